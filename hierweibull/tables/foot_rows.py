"""Rows at the foot of a table or block that hold its statistics, in any language."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hierweibull.tables.arithmetic import statistics_in
from hierweibull.tables.labels import as_text
from hierweibull.tables.sheet import Sheet

Rows = NDArray[np.bool_]
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_MOST_FOOT_ROWS, _LEAST_SPECIMENS = 10, 3
# In a longer table only this many rows at the end are looked at.
_EXAMINED = 5000


def skeleton(cell: Any) -> str:
    """'Probe 7' and 'Probe 12' have the same."""
    return _NUMBER.sub("0", as_text(cell))


def after_gap(sheet: Sheet) -> Rows:
    steps = np.diff(sheet.lines)
    return (
        np.r_[False, steps > np.median(steps[:1000])]
        if len(steps)
        else np.zeros(len(sheet.lines), bool)
    )


def _breaks(sheet: Sheet, value: int) -> tuple[Rows, Rows]:
    """The rows that plainly break the first ones' pattern, and those with a word of their own."""
    count = len(sheet.lines)
    plain, odd, numbered = np.zeros((3, count), dtype=bool)
    last = slice(-_EXAMINED, None)
    for column in set(range(len(sheet.headers))) - {value}:
        codes, cells = sheet.distinct(column)
        firsts = {skeleton(cells[code]) for code in codes[:_LEAST_SPECIMENS]}
        own = {code: skeleton(cells[code]) for code in set(codes[last].tolist())}
        has_digits, is_blank = (
            np.array([test(own[code]) for code in codes[last].tolist()], dtype=bool)
            for test in (lambda text: "0" in text, lambda text: not text)
        )
        if all("0" in text for text in firsts):
            plain[last] |= ~has_digits
            if not column and len(set(codes[:_LEAST_SPECIMENS])) == _LEAST_SPECIMENS:
                numbered[last] = has_digits
        plain[last] |= is_blank & all(firsts)
        changes = np.r_[True, np.diff(codes) != 0, True]
        odd[last] |= ~has_digits & ~is_blank & (changes[:-1] & changes[1:])[last]
    return plain & ~numbered, odd & ~numbered


def _candidates(marked: Rows) -> list[range]:
    """Each run of marked rows, and the end of the table, as far as a foot can reach."""
    marked = marked.copy()
    marked[-_MOST_FOOT_ROWS:] = True
    edges = np.flatnonzero(np.diff(np.r_[0, marked, 0]))
    return [range(max(a, b - _MOST_FOOT_ROWS), b) for a, b in edges.reshape(-1, 2)]


def find_foot_rows(sheet: Sheet, value: int, labels: list[int]) -> Rows:
    """One statistic is enough in a row that breaks the pattern. Any other row may equal the mean
    by chance, so there it takes the mean and its scatter."""
    values, (plain, odd) = sheet.numbers(value), _breaks(sheet, value)
    foot = np.zeros(len(values), dtype=bool)
    keys: list[Any] = [sheet.distinct(column)[0] for column in labels]
    keys += [] if sheet.captions is None else [sheet.captions]

    def held(start: int, stop: int) -> set[str]:
        """Of all rows above, of those since the last foot, or of the block or series above."""
        above = np.isfinite(values[:start]) & ~foot[:start]
        since = np.arange(start) > np.flatnonzero(foot[:start]).max(initial=-1)
        blocks = [above, above & since, *(above & (key[:start] == key[start - 1]) for key in keys)]
        samples = [values[:start][rows] for rows in blocks if rows.sum() >= _LEAST_SPECIMENS]
        found = (
            statistics_in(values[start:stop], own)
            for own in samples
            if statistics_in(values[start : start + 1], own)
        )
        return max(found, key=len, default=set())

    for run in _candidates(plain | odd):
        for start in (row for row in run if row >= _LEAST_SPECIMENS):
            found, rest = held(start, run.stop), slice(start, run.stop)
            is_pair = (
                "mean" in found
                and bool(found & {"sd", "cov"})
                and 2 * len(found) > run.stop - start
            )
            is_pair &= "mean" in held(start, start + 1) or bool((plain | odd)[start])
            if found and (plain[rest].all() or is_pair or (odd[rest].all() and len(found) > 2)):
                foot[rest] = True
                break
            if found == {"mean"} and odd[start] and not odd[start - _LEAST_SPECIMENS : start].any():
                place = sheet.grid.place([sheet.lines[start]])
                text = f"The mean of the values above stands in {place}, and is kept as a specimen."
                sheet.warn("like_a_mean", text)
    return foot
