"""Series that hold the same tests as another one, perhaps rounded or extended."""

import math
from collections.abc import Iterator

import numpy as np

from hierweibull.messages import Message
from hierweibull.tables.table import Table

Pair = tuple[str, str]
# The share of tables in which unrelated series may be taken for the same.
_LEVEL = 0.002
_LEAST_SHARED, _NEAREST = 4, 8
# A few specimens of a series need not have its mean and scatter.
_NEAREST_TO_A_PART = 100


def _shared(first: list[float], second: list[float], reach: float) -> int:
    """How many of two sorted lists' values pair off."""
    count = i = j = 0
    while i < len(first) and j < len(second):
        gap = first[i] - second[j]
        count += abs(gap) <= reach
        i, j = i + (gap <= reach), j + (gap >= -reach)
    return count


def _log_chance(first: np.ndarray, second: np.ndarray, steps: np.ndarray) -> float:
    """At most that of two samples of one glass sharing as many values as these do."""
    reach = 0.499 * steps.sum() + 1e-9 * first[-1]
    shared, sd = _shared(first.tolist(), second.tolist(), reach), min(first.std(), second.std())
    if shared < max(_LEAST_SHARED, min(len(first), len(second)) / 2) or not sd:
        return 0.0
    one_pair = max(steps.max(), reach) / (2 * math.sqrt(math.pi) * sd)
    # Among many ties the orderings are not distinct, and each value in its rank is a coin's toss.
    in_order = min(math.lgamma(shared + 1) + shared * math.log(one_pair), -shared * math.log(2))
    return in_order + math.log(math.comb(len(first), shared) * math.comb(len(second), shared))


def _alike(
    values: list[np.ndarray], steps: np.ndarray, source: np.ndarray, nearest: int
) -> Iterator[tuple[int, int]]:
    """Each series is compared with those of earlier sources that are most like it."""
    mean, sd = np.array([(own.mean(), own.std()) for own in values]).T
    for later in range(len(values)):
        (others,) = np.nonzero(source < source[later])
        distance = np.hypot(mean[others] - mean[later], sd[others] - sd[later])
        for earlier in others[np.argsort(distance)[:nearest]]:
            chance = _log_chance(values[earlier], values[later], steps[[earlier, later]])
            if chance < math.log(_LEVEL / len(values)):
                yield earlier, later
                break


def _sorted(table: Table) -> list[np.ndarray]:
    groups = table.specimens["strength_mpa"].groupby(table.series_index)
    return [np.sort(own.to_numpy()) for _, own in groups]


def _of_specimens(table: Table) -> Iterator[tuple[int, int]]:
    if table.places is not None and len(table.sources) > 1 and len(table):
        source = table.places.source[np.unique(table.series_index, return_index=True)[1]]
        yield from _alike(_sorted(table), table.series_rounding_mpa, source, _NEAREST)


def repeated_from(earlier: Table, new: Table) -> list[str]:
    """The series of the `new` table whose specimens are those of an `earlier` one."""
    if not (len(earlier) and len(new)):
        return []
    before, after = _sorted(earlier), _sorted(new)
    steps = np.r_[earlier.series_rounding_mpa[: len(before)], new.series_rounding_mpa[: len(after)]]
    source = np.repeat([0, 1], [len(before), len(after)])
    pairs = _alike([*before, *after], steps, source, _NEAREST_TO_A_PART)
    return [new.series["series"][later - len(before)] for _, later in pairs]


def repeated_series(table: Table) -> list[Pair]:
    """The earlier and the later name of each."""
    names = table.specimens["series"].unique()
    pairs = [(names[earlier], names[later]) for earlier, later in _of_specimens(table)]
    if (rows := table.summaries) is not None:
        alike = rows.groupby(list(rows.columns.drop("series")), dropna=False)["series"]
        firsts = alike.transform("first")
        pairs += [pair for pair in zip(firsts, rows["series"], strict=True) if pair[0] != pair[1]]
    return pairs


def as_message(pairs: list[Pair]) -> Message:
    earlier, later = map(dict.fromkeys, zip(*pairs, strict=True))
    return Message("repeated_tests", earlier=earlier, later=later)
