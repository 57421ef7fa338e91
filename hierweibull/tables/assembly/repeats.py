"""Series that hold the same tests as another one, perhaps rounded or extended."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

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


def _parts(table: Table) -> pd.DataFrame:
    """What each series has from each source: its sorted `values`, and their rounding `step`."""
    source = table.places.source if table.places else 0
    each = {"series": table.series_index, "source": source, "step": table.rounding_mpa}
    rows = pd.DataFrame({"values": table.measured, **each}).dropna().sort_values("values")
    return rows.groupby(["series", "source"], as_index=False).agg(
        {"values": list, "step": "median"}
    )


def _pairs(parts: pd.DataFrame, nearest: int) -> Iterator[tuple[int, int]]:
    values, series = list(map(np.array, parts["values"])), parts["series"].to_numpy()
    steps, source = parts["step"].to_numpy(), parts["source"].to_numpy()
    for earlier, later in _alike(values, steps, source, nearest) if values else ():
        yield series[earlier], series[later]


def _of_specimens(table: Table) -> Iterator[tuple[int, int]]:
    if table.places is not None and len(table.sources) > 1 and len(table):
        yield from _pairs(_parts(table), _NEAREST)


def repeated_from(earlier: Table, new: Table) -> list[str]:
    """The series of the `new` table whose specimens are those of an `earlier` one."""
    if not (len(earlier) and len(new)):
        return []
    parts = pd.concat([_parts(earlier).assign(source=0), _parts(new).assign(source=1)])
    return [new.series["series"][later] for _, later in _pairs(parts, _NEAREST_TO_A_PART)]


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
