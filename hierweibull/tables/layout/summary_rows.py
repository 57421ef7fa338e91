"""Rows that hold a mean or the like, and are no specimens."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from hierweibull.tables.files.grid import is_blank
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_number, read_number

_WORDS = (
    r"(?:mean|average|avg|median|mittelwert|mittel|durchschnitt|moyenne|std|stdev|stddev"
    r"|std?\.? ?dev|standard dev\w*|standardabw\w*|stabw|variance|varianz|cov|c\.o\.v"
    r"|coefficient of variation|variationskoeff\w*|sum|summe|total|count|anzahl"
    r"|weibull (?:modulus|shape|scale)|characteristic (?:strength|value))"
)
_STATISTIC = re.compile(rf"(?:\S+ )?{_WORDS}(?![^\W_]|-).{{0,30}}|x̄|ø")
_STATISTIC_ALONE = re.compile(rf"{_WORDS}\.?(?: value)?:?")
# These are also remarks on a specimen, or the names of series.
_EXTREME = re.compile(r"(?:min|max|minimum|maximum|sd|s\.d|cv|range)\.?(?: value)?(?: ?[:=(\[].*)?")
_SYMBOL = re.compile(r"(?:n|s|v|ν|x|mw)(?: ?[:=(\[].*)?")
_NONE, _IS_SYMBOL, _IS_EXTREME, _IS_STATISTIC = range(4)


def _kind(cell: object) -> int:
    if not isinstance(cell, str) or cell[:1].isdigit():
        return _NONE
    text = as_text(cell).casefold()
    patterns = ((_STATISTIC, _IS_STATISTIC), (_EXTREME, _IS_EXTREME), (_SYMBOL, _IS_SYMBOL))
    return next((kind for pattern, kind in patterns if pattern.fullmatch(text)), _NONE)


def _captions(sheet: Sheet, column: int, is_label: bool) -> NDArray[np.int64]:
    """The kind of caption in each cell, leaving out words that are ordinary values there."""
    codes, values = sheet.distinct(column)
    kinds, counts = np.array([_kind(value) for value in values]), np.bincount(codes)
    if not kinds.any():
        return kinds[codes]
    if is_label:
        # A label repeats on neighbouring rows, or often, or is a longer name: 'Total Glass'.
        kinds[codes[1:][codes[1:] == codes[:-1]]] = _NONE
        kinds[counts > max(1, len(codes) / 4)] = _NONE
        for code in np.flatnonzero((counts > 1) & (kinds > _NONE) & (kinds != _IS_EXTREME)):
            if not _STATISTIC_ALONE.fullmatch(as_text(values[code]).casefold()):
                kinds[code] = _NONE
    else:
        ordinary = codes[(kinds[codes] == _NONE) & ~sheet.blank(column)]
        distinct = set(ordinary)
        if len(distinct) < len(ordinary) and not all(is_number(values[c]) for c in distinct):
            kinds[counts > 1] = _NONE  # the column holds categories, not the specimens' names
    return kinds[codes]


def _past_the_numbering(sheet: Sheet) -> NDArray[np.bool_]:
    """Rows at the foot that have words where the first column numbered the specimens."""
    codes, values = sheet.distinct(0)
    rows = np.zeros(len(codes), dtype=bool)
    end = len(codes)
    while end and re.search(r"[^\W\d_]{3}", as_text(values[codes[end - 1]])):
        end -= 1
    if 2 < end < len(codes) and all(as_text(values[code]).isdigit() for code in set(codes[:end])):
        rows[end:] = True
    return rows


def find_summary_rows(sheet: Sheet, value: int, labels: Collection[int]) -> NDArray[np.bool_]:
    """Rows captioned as a statistic; `value` is the column of strengths or forces."""
    kinds = np.zeros(len(sheet.lines), dtype=int)
    remarks = np.zeros(len(sheet.lines), dtype=bool)
    for column in range(len(sheet.headers)):
        found = _captions(sheet, column, column in labels)
        if column <= value or column in labels:
            kinds = np.maximum(kinds, found)
        else:
            remarks |= found == _IS_STATISTIC
    if value > 0 and 0 not in labels and as_text(sheet.cells[0, 0]) == "1":
        kinds[_past_the_numbering(sheet) & ~sheet.blank(value)] = _IS_STATISTIC
    summary = kinds == _IS_STATISTIC
    # Doubtful captions count only beside a sure one, or (min, max, sd) at the very foot.
    for row in range(len(kinds) - 1, -1, -1):
        if kinds[row] >= _IS_EXTREME or remarks[row]:
            summary[row] = True
        elif kinds[row] == _NONE and not is_blank(sheet.cells[row, value]):
            break
    doubtful = np.flatnonzero((kinds > _NONE) & ~summary)
    for row in (*doubtful, *doubtful[::-1]):
        summary[row] = summary[max(row - 1, 0) : row + 2].any()
    return summary


def reject_bare_mean(sheet: Sheet, column: int, values: NDArray[np.float64]) -> None:
    """A last value that stands apart and equals the mean of the rest is probably that mean."""
    present = np.flatnonzero(np.isfinite(values))
    for gap in np.flatnonzero(np.diff(sheet.lines[present]) > 1)[-1:] + 1:
        above, first = values[present[:gap]], present[gap]
        if gap > 2 and len(present) - gap <= 2 and abs(values[first] / above.mean() - 1) < 1e-3:
            sheet.reject(column, np.arange(len(values)) == first, "cell.bare_mean")


def find_total_rows(sheet: Sheet, edge: int | None) -> NDArray[np.bool_]:
    """In a list of members: rows captioned as a total, or a last one that adds up the others."""
    totals = np.array(
        [any(_STATISTIC_ALONE.fullmatch(as_text(c).casefold()) for c in row) for row in sheet.cells]
    )
    if edge is None or len(totals) < 3:
        return totals
    numbers = np.array([[read_number(c).rough for c in row] for row in sheet.cells])
    adds_up = np.isclose(numbers[-1], np.nansum(numbers[:-1], axis=0), rtol=1e-3, atol=0)
    blank = sheet.blank(edge)
    totals[-1] |= blank[-1] and not blank[:-1].any() and adds_up.any()
    return totals
