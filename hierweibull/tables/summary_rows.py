"""Rows that hold a mean or the like, and are no specimens."""

import re
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from hierweibull.tables.grid import is_blank
from hierweibull.tables.labels import as_text
from hierweibull.tables.numbers import read_number
from hierweibull.tables.sheet import Sheet

_STATISTIC = re.compile(
    r"(?:\S+ )?(?:mean|average|avg|median|mittelwert|mittel|durchschnitt|moyenne|std|stdev|stddev"
    r"|st\.? ?dev|standard dev\w*|standardabw\w*|stabw|variance|varianz|cov|c\.o\.v"
    r"|coefficient of variation|variationskoeff\w*|sum|summe|total|count|anzahl"
    r"|weibull (?:modulus|shape|scale)|characteristic (?:strength|value))(?![^\W_]|-).{0,30}|x̄|ø"
)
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
    kinds = np.array([_kind(value) for value in values])
    if not kinds.any():
        return kinds[codes]
    ordinary = codes[(kinds[codes] == _NONE) & ~sheet.blank(column)]
    holds_ids = len(set(ordinary)) == len(ordinary) > 0 or all(
        not np.isnan(read_number(values[code]).with_point) for code in set(ordinary)
    )
    if is_label:
        kinds[codes[1:][codes[1:] == codes[:-1]]] = _NONE
        kinds[np.bincount(codes) > max(1, len(codes) / 4)] = _NONE
    elif not holds_ids:
        kinds[np.bincount(codes) > 1] = _NONE
    return kinds[codes]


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
            sheet.reject(
                column,
                np.arange(len(values)) == first,
                "stands apart and is the mean of the values above; "
                "delete it, or delete the empty row if it is a specimen",
            )
