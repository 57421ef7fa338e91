"""Series that hold the same tests as another one, perhaps rounded or extended."""

import math
from collections.abc import Iterator

import numpy as np

from hierweibull.errors import listing
from hierweibull.tables.table import Table

Pair = tuple[str, str]
# The share of tables in which unrelated series may be taken for the same.
_LEVEL = 0.002
_LEAST_SHARED, _NEAREST = 4, 8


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


def _of_specimens(table: Table) -> Iterator[tuple[int, int]]:
    """Only series of different files are compared, each with those that are most like it."""
    if table.places is None or len(table.sources) < 2 or not len(table):
        return
    groups = table.specimens["strength_mpa"].groupby(table.series_index)
    values, steps = [np.sort(own.to_numpy()) for _, own in groups], table.series_rounding_mpa
    source = table.places.source[np.unique(table.series_index, return_index=True)[1]]
    mean, sd = groups.mean().to_numpy(), groups.std(ddof=0).to_numpy()
    for later in range(len(values)):
        (others,) = np.nonzero(source < source[later])
        distance = np.hypot(mean[others] - mean[later], sd[others] - sd[later])
        for earlier in others[np.argsort(distance)[:_NEAREST]]:
            chance = _log_chance(values[earlier], values[later], steps[[earlier, later]])
            if chance < math.log(_LEVEL / len(values)):
                yield earlier, later
                break


def repeated_series(table: Table) -> list[Pair]:
    """The earlier and the later name of each."""
    names = table.specimens["series"].unique()
    pairs = [(names[earlier], names[later]) for earlier, later in _of_specimens(table)]
    if (rows := table.summaries) is not None:
        alike = rows.groupby(list(rows.columns.drop("series")), dropna=False)["series"]
        firsts = alike.transform("first")
        pairs += [pair for pair in zip(firsts, rows["series"], strict=True) if pair[0] != pair[1]]
    return pairs


def in_words(pairs: list[Pair]) -> str:
    earlier, later = (listing(dict.fromkeys(names), 3) for names in zip(*pairs, strict=True))
    return f"tests in series {later} repeat those in {earlier}, so they would count twice"
