"""Where a table of specimens ends, and the captioned blocks inside it."""

import numpy as np
from numpy.typing import NDArray

from hierweibull.errors import refusal
from hierweibull.messages import Remedy
from hierweibull.tables.doubts import Rank, answer
from hierweibull.tables.layout.foot_rows import after_gap, skeleton
from hierweibull.tables.layout.headers import filled, is_units_row, is_word, unit_in
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.values import units
from hierweibull.tables.values.arithmetic import curves_among, is_curve, is_evenly_spaced
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_number
from hierweibull.tables.values.roles import role_of

Rows = NDArray[np.bool_]
_SAMPLE = 30


def _texts(sheet: Sheet, row: int) -> list[str]:
    return [as_text(cell) for cell in sheet.cells[row]] if row < len(sheet.lines) else []


def _is_new_there(sheet: Sheet, row: int, column: int) -> bool:
    """A word unlike its neighbours in the column, so no label or name of a specimen."""
    cell, near = sheet.cells[row, column], sheet.cells[max(row - 2, 0) : row + 3, column]
    return is_word(cell) and sum(skeleton(other) == skeleton(cell) for other in near) == 1


def _lone_words(sheet: Sheet) -> Rows:
    count = sum(~sheet.blank(column) for column in range(len(sheet.headers)))
    lone = np.zeros(len(sheet.lines), dtype=bool)
    apart = after_gap(sheet)
    apart[0] = True
    for row in np.flatnonzero((count == 1) & (apart | (len(sheet.headers) > 1))).tolist():
        column = next(
            c for c, text in enumerate(_texts(sheet, row)) if text or c == len(sheet.headers) - 1
        )
        lone[row] = _is_new_there(sheet, row, column)
    return lone


def _repeated_headers(sheet: Sheet, starts: Rows) -> Rows:
    """The header again at the top of a block, with its row of units if that is the same too."""
    repeats = np.zeros(len(starts), dtype=bool)
    for row in np.flatnonzero(starts).tolist():
        following = _texts(sheet, row + 1)
        own_units = list(map(unit_in, following)) if is_units_row(following) else []
        if _texts(sheet, row) == sheet.headers and filled(own_units) == filled(sheet.units_below):
            repeats[row : row + 1 + bool(own_units)] = True
    return repeats


def _is_heading(sheet: Sheet, row: int) -> bool:
    """Names where the table above has numbers, with numbers under them again."""
    above = sheet.cells[max(row - _SAMPLE, 0) : row]
    words = [c for c in range(len(sheet.headers)) if _is_new_there(sheet, row, c)]
    over_numbers = [c for c in words if 2 * sum(map(is_number, above[:, c])) > len(above)]
    cells = filled(list(sheet.cells[row]))
    is_all_words = len(words) == len(cells) or is_units_row(_texts(sheet, row + 1))
    has_body = any(is_number(cell) for cell in sheet.cells[row + 1 : row + 4].ravel())
    return len(words) > 1 and len(over_numbers) > (not is_all_words) and has_body


def _end_at_second_table(sheet: Sheet, starts: Rows, lone: Rows) -> int:
    row = next(
        (r for r in np.flatnonzero(starts & ~lone).tolist() if r > 1 and _is_heading(sheet, r)),
        None,
    )
    if row is None:
        return len(starts)
    roles = set(map(role_of, _texts(sheet, row))) - {None}
    is_other_kind = "strength" not in roles and (roles or is_units_row(_texts(sheet, row + 1)))
    place, line = sheet.grid.place([sheet.lines[row]]), sheet.lines[row]
    sheet.doubt(
        "second_table",
        sheet.ending_at(int(line) - 1 - int(lone[row - 1])),
        *([] if is_other_kind else [answer("to_read_instead", {"rows": f"{line}:"})]),
        subject=", ".join(map(skeleton, filled(_texts(sheet, row))))[:80],
        rank=Rank.REMOTE if is_other_kind else Rank.LIKELY,
        place=place,
    )
    return int(row) - int(lone[row - 1])


def _title(sheet: Sheet) -> str:
    """The lone cell just above the header, which captions the first of several blocks."""
    above = sheet.grid.rows[: sheet.grid.lines.index(sheet.lines[0])]
    written = [filled(row) for row in above if filled(row) and not is_units_row(row)]
    return as_text(written[-2][0]) if len(written) > 1 and len(written[-2]) == 1 else ""


def find_extent(sheet: Sheet, may_end: bool) -> None:
    """Leave only the rows of the first table, each with its block's caption if there are any."""
    lone = _lone_words(sheet)
    starts = after_gap(sheet) | np.r_[False, lone[:-1]]
    repeats = _repeated_headers(sheet, starts)
    end = _end_at_second_table(sheet, starts & ~repeats, lone) if may_end else len(lone)
    kept = (np.arange(len(lone)) < end) & ~repeats
    rows = np.flatnonzero(lone & kept)
    block = np.searchsorted(rows, np.arange(len(lone)), side="right")
    sizes = np.bincount(block[kept & ~lone], minlength=len(rows) + 1)
    first = _title(sheet) if repeats.any() else ""
    names = np.array(
        [first, *("".join(_texts(sheet, row)).rstrip(":") for row in rows.tolist())], np.object_
    )
    # A remark among the specimens is no caption: then some of them would have none.
    if (sizes > 1).sum() > 1 and (first or not sizes[0]):
        sheet.captions, kept = (
            names[block] if len(set(names[sizes > 0])) > 1 else None,
            kept & ~lone,
        )
        sheet.note("blocks", names=names[sizes > 0])
    elif repeats.any():
        sheet.doubt(
            "repeated_header",
            rank=Rank.LIKELY,
            place=sheet.grid.place(sheet.lines[repeats].tolist()),
        )
    why = np.where(np.arange(len(lone)) >= end, "not read", np.where(repeats, "header", "caption"))
    sheet.set_aside |= dict(zip(sheet.lines[~kept].tolist(), why[~kept].tolist(), strict=True))
    sheet.keep(kept)


def end_before(sheet: Sheet, word: str) -> None:
    """At the row that a saved reading names. What follows it is doubted if its size changes."""
    firsts = (as_text(filled(list(row))[0]) if filled(list(row)) else "" for row in sheet.cells)
    if end := next((row for row, first in enumerate(firsts) if first == word), None):
        rest = np.arange(len(sheet.lines)) >= end
        sheet.doubt(
            "after_the_end",
            subject=str(rest.sum()),
            word=word,
            place=sheet.grid.place(sheet.lines[rest].tolist()),
        )
        sheet.put_aside(rest, "not read")


def refuse_curve(sheet: Sheet, column: int) -> None:
    """One test's readings rise steadily, and are taken at even steps of time or travel."""
    values = sheet.numbers(column)
    known = np.isfinite(values)
    is_smooth = known.sum() >= 20 and np.diff(values[known]).var() < 0.05 * values[known].var()
    if not ((rises := is_curve(values[known])) or is_smooth):
        return

    def is_clock(other: int) -> bool:
        unit = sheet.written_unit(other)
        own = sheet.numbers(other)[known]
        is_travel = units.LENGTH.factor(unit) or unit == "%" or other == column or (own % 1).any()
        return bool(units.TIME.factor(unit) or (rises and is_travel)) and is_evenly_spaced(own)

    columns = [own[np.isfinite(own)] for own in map(sheet.numbers, range(len(sheet.headers)))]
    # Sorted strengths can pass for one curve, but never fall again.
    is_sure = len(curves := curves_among(columns)) > 1 or any(
        (own[-1] < own.max() / 2) for own in curves
    )
    if is_sure or any(map(is_clock, range(len(sheet.headers)))):
        raise refusal("test_curve", Remedy("rows"), file=sheet.grid.name)
