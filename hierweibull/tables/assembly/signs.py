"""Signs that a table's results are no single strengths, but means, class limits or upper limits."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from hierweibull.tables.assembly.candidates import Candidate, candidates_in
from hierweibull.tables.doubts import answer
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.contents import SAYS_WEAKER, are_class_limits, holds_counts
from hierweibull.tables.values.arithmetic import is_running_number
from hierweibull.tables.values.roles import FLAGS, STRENGTHS

_MOST_COMBINED = 12


class Sign:
    """`what` the results look like, and by role the columns that could serve to read them so."""

    def __init__(self, what: str, **roles: list[Candidate]) -> None:
        found = {role: columns[0] for role, columns in roles.items() if columns}
        self.what, self.role, self.titles = (
            what,
            next(iter(roles)),
            [c.title for c in found.values()],
        )
        options = {"columns": {role: own.name for role, own in found.items()}}
        self.answer = answer(f"if_they_are.{what}", options, titles=self.titles)


def _is_scatter(mean: Candidate, other: Candidate, is_counted: bool) -> bool:
    """By their headers, or else by the size of their numbers beside a count."""
    if mean.statistic or other.statistic:
        return mean.statistic in (None, "mean") and other.statistic in ("sd", "cov")
    share = other.numbers / np.where(mean.numbers > 0, mean.numbers, np.nan)
    varies = other.is_measured and other.unit in ("", mean.unit) and other.scatter > 0.05
    return is_counted and varies and bool(((share > 0.01) & (share < 0.5)).all())


def _of_means(mean: Candidate, columns: list[Candidate], whole: list[Candidate]) -> Iterator[Sign]:
    sizes = [c for c in whole if c.statistic or not is_running_number(c.numbers)]
    sizes = [own for own in sizes if own.numbers.min() > 1]
    sizes = [own for own in sizes if own is not mean and own.statistic in (None, "specimens")]
    others = [own for own in columns if own.is_numeric and own not in (mean, *sizes[:1])]
    others.sort(key=lambda own: (own.column < mean.column, abs(own.column - mean.column)))
    scatter = [own for own in others if _is_scatter(mean, own, bool(sizes))]
    if scatter or mean.statistic == "mean":
        role = (
            "cov" if scatter and (scatter[0].statistic == "cov" or scatter[0].unit == "%") else "sd"
        )
        yield Sign("means", mean=[mean], **{role: scatter}, specimens=sizes)


def signs_in(sheet: Sheet) -> Iterator[Sign]:
    columns, result = candidates_in(sheet), sheet.column_of(STRENGTHS[:1])
    is_open = result is not None or sheet.column_of({*STRENGTHS} - {"force"}) is None
    measured = [own for own in columns if is_open and own.is_measured][:_MOST_COMBINED]
    whole = [c for c in columns if c.claim in (None, "count") and not c.unit]
    whole = [own for own in whole if (own.numbers % 1 == 0).all()]
    whole.sort(key=lambda own: own.statistic != "specimens" and not own.hint)
    for own in measured:
        yield from _of_means(own, columns, whole) if result in (None, own.column) else ()
    for lower, upper in permutations(measured, 2):
        pair = lower.column, upper.column
        if result in (None, *pair) and are_class_limits(sheet, *pair):
            counts = [c for c in whole if c.column not in pair and holds_counts(sheet, c.column)]
            yield Sign("limits", strength_from=[lower], strength_to=[upper], count=counts)
    for own in columns:
        # A factor of a designed experiment has only -1 and 1.
        is_coded = "-1" in own.labels and own.labels.keys() <= {"-1", "0", "1", ""}
        is_coded &= own.claim in FLAGS or (not own.claim and bool(own.labels.keys() & {"0", ""}))
        if is_coded or SAYS_WEAKER.search(own.title):
            yield Sign("weaker", weaker=[own])
