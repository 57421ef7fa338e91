"""The rows below a header become a sheet of columns."""

import re
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.tables.doubts import Rank, answer
from hierweibull.tables.files.grid import (
    Grid,
    Row,
    is_blank,
    require_few_cells,
    require_few_columns,
)
from hierweibull.tables.files.text_files import BLANKS, WIDE_BLANKS
from hierweibull.tables.layout.header_rows import Header
from hierweibull.tables.layout.headers import filled, is_rule, is_units_row, unit_in
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_number
from hierweibull.tables.values.roles import hinted_role

_CONDITIONS = ("span", "rate", "duration", "prestress")


def _holds_something(row: Row) -> bool:
    for cell in row:
        if not is_blank(cell):
            return not isinstance(cell, str) or cell[0].isalnum() or not is_rule(row)
    return False


def _laid_out(grid: Grid, rows: list[Row], width: int) -> NDArray[np.object_]:
    require_few_columns(width, grid.name)
    require_few_cells(len(rows) * width, grid.size, grid.name)
    cells = np.full((len(rows), width), "", dtype=object)
    for column, values in zip(range(width), zip_longest(*rows, fillvalue=""), strict=False):
        # Python holds True equal to 1, which would let it pass for a number.
        has_flags = grid.delimiter is None and bool in set(map(type, values))
        cells[:, column] = (
            [str(v) if type(v) is bool else v for v in values] if has_flags else values
        )
    return cells


def _say_what_lies_above(sheet: Sheet) -> None:
    grid, top = sheet.grid, min(sheet.header.rows, default=0)
    titles = {grid.lines[i]: grid.rows[i] for i in range(top) if filled(grid.rows[i])}
    sheet.set_aside |= dict.fromkeys(titles, "title")
    rows = (" ".join(map(as_text, filled(row)))[:80] for row in titles.values())
    stated = [row for row in rows if hinted_role(row) in _CONDITIONS and re.search(r"\d", row)]
    said = Message("titles.above_header", place=grid.place(list(titles)), stated=stated)
    if stated or any(is_number(cell) for row in titles.values() for cell in row):
        confirm = answer("to_confirm", {"rows": f"{grid.lines[top]}:"})
        rank = Rank.POSSIBLE if stated else Rank.REMOTE
        sheet.doubt(said, confirm, subject=", ".join(stated), rank=rank)
    elif titles:
        sheet.notes.append(said)


def cut_sheet(grid: Grid, header: Header | None) -> Sheet:
    """The rows below the header; with no header, all of them."""
    header = header or Header([], [])
    headers, start = header.names, header.rows[0] + 1 if header.rows else 0
    aside = {grid.lines[index]: "header" for index in header.rows}
    written = [
        i
        for i in range(start, len(grid.rows))
        if i not in header.rows and _holds_something(grid.rows[i])
    ]
    # A header cell that is merged downwards repeats in the row of units.
    below = [
        "" if (grid.lines[written[0]], column) in grid.merged else cell
        for column, cell in enumerate(grid.rows[written[0]] if written else [])
    ]
    units_below, notes = [], list(grid.notes)
    if header.rows and is_units_row(below):
        aside[line := grid.lines[written.pop(0)]] = "units"
        notes.append(Message("units_row", place=grid.place([line])))
        units_below = [unit_in(cell) for cell in below]
    if not written:
        raise refusal("no_data_rows", file=grid.name)

    rows, lines = [grid.rows[i] for i in written], [grid.lines[i] for i in written]
    by_blanks = grid.delimiter in (BLANKS, WIDE_BLANKS)
    if by_blanks and len(rows[0]) == len(headers) + 1 and len(set(map(len, rows))) == 1:
        headers = ["", *headers]  # R leaves the column of row names without a header
    if by_blanks and units_below and len(units_below) != len(headers):
        raise refusal("units_misaligned", file=grid.name)
    width = max(map(len, grid.rows))
    if grid.delimiter is not None and headers:
        named = max((column + 1 for column, name in enumerate(headers) if name), default=0)
        width = min(len(headers), max(named, max(map(len, rows))))

    header.names, units_below = ((own + [""] * width)[:width] for own in (headers, units_below))
    sheet = Sheet(grid, header, units_below, _laid_out(grid, rows, width), np.array(lines))
    sheet.notes, sheet.doubts, sheet.set_aside = notes, list(grid.doubts), aside
    sheet.ragged = {
        line
        for line, row in zip(lines, rows, strict=True)
        if len(row) != width and (by_blanks or not all(map(is_blank, row[width:])))
    }
    if hidden := sorted(grid.hidden_lines.intersection(lines)):
        sheet.doubt("hidden_rows", rank=Rank.LIKELY, place=grid.place(hidden))
    _say_what_lies_above(sheet)
    return sheet
