"""Rows at the foot of a table or block that hold its statistics, in any language."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hierweibull.tables.doubts import Rank
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.values.arithmetic import rounding_step, statistics_in
from hierweibull.tables.values.labels import as_text

Rows = NDArray[np.bool_]
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_MOST_FOOT_ROWS, _LEAST_SPECIMENS = 10, 3
# In a longer table only this many rows at the end are looked at.
_EXAMINED = 5000
# That a specimen equals the mean to so many digits.
_UNLIKELY = 0.002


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


def _pattern(cell: Any) -> str:
    """A name with no number in it is known by its length."""
    text = skeleton(cell)
    return text if "0" in text else "a" * len(text)


def _breaks(sheet: Sheet, results: set[int]) -> tuple[Rows, Rows]:
    """The rows that lack the first ones' numbers or labels, and those that are otherwise odd."""
    plain, odd, numbered = np.zeros((3, len(sheet.lines)), dtype=bool)
    last = slice(-_EXAMINED, None)
    for column in set(range(len(sheet.headers))) - results:
        codes, cells = sheet.distinct(column)
        top = set(codes[:_LEAST_SPECIMENS].tolist())
        firsts = {_pattern(cells[code]) for code in top}
        own = {code: _pattern(cells[code]) for code in set(codes[last].tolist())}
        has_digits, is_blank, is_usual = (
            np.array([test(own[code]) for code in codes[last].tolist()], dtype=bool)
            for test in (lambda text: "0" in text, lambda text: not text, firsts.__contains__)
        )
        names_specimens = len(top) == _LEAST_SPECIMENS
        if all("0" in text for text in firsts):
            plain[last] |= ~has_digits
            numbered[last] |= is_usual & (names_specimens and not column)
        plain[last] |= is_blank & all(firsts)
        changes = np.r_[True, np.diff(codes) != 0, True]
        stands_alone = (changes[:-1] & changes[1:])[last] & ~is_blank
        odd[last] |= stands_alone & (~is_usual | ~(has_digits | names_specimens))
    return plain & ~numbered, odd & ~numbered


def _candidates(marked: Rows) -> list[range]:
    """Each run of marked rows, and then the end of the table, as far as a foot can reach."""
    runs = [*np.flatnonzero(np.diff(np.r_[0, marked, 0])).reshape(-1, 2), (0, len(marked))]
    return list(
        filter(None, (range(max(a, b - _MOST_FOOT_ROWS, _LEAST_SPECIMENS), b) for a, b in runs))
    )


def find_foot_rows(sheet: Sheet, value: int, labels: list[int], others: Sequence[int]) -> Rows:
    """One statistic is enough in a row that breaks the pattern. Any other row may equal the mean
    by chance, so there it takes more digits than chance would match, or the scatter too."""
    values, (plain, odd) = sheet.numbers(value), _breaks(sheet, {value, *others})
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

    # A foot closes something: the table, a block, a series, or a round of the numbering.
    firsts = sheet.distinct(0)[0]
    opens = np.r_[
        after_gap(sheet) | ((firsts == firsts[0]) & (value > 0) & (0 not in labels)), True
    ]

    def closes(run: range) -> bool:
        return opens[run.stop] or any(key[run.stop] != key[run.start - 1] for key in keys)

    for run in filter(closes, _candidates(plain | odd)):
        for start in run:
            if foot[start : run.stop].any() or not (found := held(start, run.stop)):
                continue
            rest, is_mean = slice(start, run.stop), "mean" in held(start, start + 1)
            is_pair = (
                "mean" in found
                and bool(found & {"sd", "cov"})
                and 2 * len(found) > run.stop - start
            )
            is_pair &= is_mean or bool((plain | odd)[start])
            # A scatter that is as large as the strengths is matched by too many of them.
            is_pair &= bool(np.nanmin(values[rest]) < np.nanmedian(values[:start]) / 2) or bool(
                (plain | odd)[rest].all()
            )
            stands_out = (
                is_mean and odd[rest].all() and not odd[start - _LEAST_SPECIMENS : start].any()
            )
            chance = rounding_step(np.abs(values[[start]])) / (2.5 * np.nanstd(values[:start]))
            if (
                plain[rest].all()
                or is_pair
                or (odd[rest].all() and len(found) > 2)
                or (stands_out and chance < _UNLIKELY)
            ):
                foot[rest] = True
            elif stands_out:
                place = sheet.grid.place([sheet.lines[start]])
                sheet.doubt(
                    "like_a_mean", subject=f"{values[start]:g}", rank=Rank.LIKELY, place=place
                )
    return foot
