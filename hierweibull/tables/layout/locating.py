"""Finding the table of tests in a file, with or without a header."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from hierweibull.errors import InputError, refusal
from hierweibull.messages import Remedy
from hierweibull.tables.doubts import Doubt, Rank, answer, question
from hierweibull.tables.files.choice_of_sheet import (
    EVERY_SHEET,
    sheets_with_numbers,
    sheets_with_table,
)
from hierweibull.tables.files.grid import TOP_ROWS, Grid, Location, is_blank
from hierweibull.tables.files.source import OpenFile
from hierweibull.tables.layout.blocks import as_columns, side_by_side
from hierweibull.tables.layout.cutting import cut_sheet
from hierweibull.tables.layout.extent import end_before, find_extent
from hierweibull.tables.layout.finders import header_finders
from hierweibull.tables.layout.header_rows import Header, gather_header
from hierweibull.tables.layout.headers import (
    filled,
    first_data_row,
    first_row_as_header,
    header_by_content,
)
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.values.arithmetic import curves_among
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_number
from hierweibull.tables.values.roles import STRENGTHS, stem


def refuse_headerless(grid: Grid, options: Options, sheet: Sheet | None = None) -> NoReturn:
    rows = [filled(row) for row in grid.rows[:TOP_ROWS]]
    if not any(rows):
        raise refusal("empty_file", has_rows=options.location.first, file=grid.name)
    names = [
        as_text(cell)[:40] for cell in (filled(sheet.headers) if sheet else max(rows, key=len))
    ]
    if options.wide:
        raise refusal("wide_without_names", concerns="wide", file=grid.name)
    wanted = options.columns.get("strength") or options.columns.get("force")
    offers = (Remedy("columns", "strength"), Remedy("rows"))
    file, doubts = grid.name, grid.doubts
    if sheet and not sheet.header.rows and not wanted:
        raise question("no_header_row", *offers, count=len(names), file=file, doubts=doubts)
    raise question("which_strength", *offers, wanted=wanted, names=names, file=file, doubts=doubts)


def _numbered_columns(grid: Grid, options: Options) -> Sheet:
    """With no header, the columns go by their numbers."""
    start = 0 if options.location.first else first_data_row(grid.rows[:TOP_ROWS])
    if start is None or not any(map(filled, grid.rows)):
        refuse_headerless(grid, options)
    sheet = cut_sheet(replace(grid, rows=grid.rows[start:], lines=grid.lines[start:]), None)
    sheet.header.names = [str(number + 1) for number in range(len(sheet.headers))]
    skipped = [
        line for line, row in zip(grid.lines[:start], grid.rows, strict=False) if filled(row)
    ]
    if skipped:
        sheet.grid = grid
        sheet.set_aside |= dict.fromkeys(skipped, "title")
        confirm = answer("to_confirm", {"rows": f"{grid.lines[start]}:"})
        sheet.doubt("titles.above_numbers", confirm, place=grid.place(skipped))
    sheet.note("no_header.numbered")
    if options.wide:
        numbers = np.array([sheet.numbers(column) for column in range(len(sheet.headers))])
        names_first = (numbers[:, 0] % 1 == 0).all() and (numbers[:, 1:] % 1 > 0).mean() > 0.5
        if len(numbers) < 2 or (names_first and not options.location.first):
            refuse_headerless(grid, options)
    return sheet


def _bare_column(grid: Grid, options: Options) -> Sheet:
    """A column of numbers with no header."""
    top = [[i for i, c in enumerate(row) if not is_blank(c)] for row in grid.rows[:TOP_ROWS]]
    firsts = [row[filled[0]] for row, filled in zip(grid.rows, top, strict=False) if filled]
    columns = {column for filled in top for column in filled}
    if len(columns) > 1 and not any(options.sought.values()):
        return _numbered_columns(grid, options)  # to be asked for their roles
    if any(options.columns.values()) or len(columns) != 1 or not is_number(firsts[0]):
        refuse_headerless(grid, options)
    if len(firsts) > 2 and all(
        str(c).strip().startswith((f"{i},", f"{i} ")) for i, c in enumerate(firsts, 1)
    ):
        raise refusal("number_or_two", file=grid.name, first=firsts[0])
    sheet = cut_sheet(grid, None)
    sheet.headers[columns.pop()] = "strength"
    sheet.note("no_header.strengths")
    return sheet


def _open(opened: OpenFile, options: Options) -> list[Sheet]:
    location, sought = options.location, options.sought.values()
    grid, header = opened.with_header(header_finders(options), location)
    if opened.frame is not None:
        return [
            cut_sheet(own, Header.in_row(own.rows, 0)) for own in side_by_side(grid, 0, options)
        ]
    if not options.wide and (column := as_columns(grid)):
        return [cut_sheet(column, Header.in_row(column.rows, 0))]
    if header is None and (location.first or not options.wide):
        by_content = first_row_as_header if location.first else header_by_content
        header = by_content(grid.rows[:TOP_ROWS])
    if header is None:
        by_number = options.wide or any(name.isdecimal() for name in sought)
        return [_numbered_columns(grid, options) if by_number else _bare_column(grid, options)]
    blocks = side_by_side(grid, header, options)
    return [cut_sheet(own, gather_header(own.rows, header, sought)) for own in blocks]


def _starts_there(sheet: Sheet, options: Options) -> bool:
    """Whether the table does start in the line that was saved for it."""
    if sheet.header.rows:
        wanted = [header for role, header in options.sought.items() if role in STRENGTHS]
        return not wanted or any(
            sheet.find(header) or sheet.find(stem(header)) for header in wanted
        )
    before = [row for line, row in sheet.grid.outside().items() if line < sheet.lines[0]]
    rows = [*list(filter(filled, before))[-1:], *sheet.grid.rows[:3]]
    return first_data_row(rows) == len(rows) - len(sheet.grid.rows[:3])


def open_tables(opened: OpenFile, options: Options) -> list[Sheet]:
    """That of a file or a sheet, or those that stand side by side in it."""
    saved, location, sheets = options.reading, options.location, []
    if saved:
        location = replace(location, encoding=location.encoding or saved.encoding)
    if saved and saved.header_row and not location.first:
        with suppress(InputError):
            there = replace(options, location=replace(location, first=saved.header_row))
            sheets = found if _starts_there((found := _open(opened, there))[0], options) else []
    for sheet in (sheets := sheets or _open(opened, replace(options, location=location))):
        sheet.address = (opened.name, sheet.grid.sheet or "", sheet.grid.block or "")
        sheet.others = partial(opened.grids_beside, sheet.grid.sheet)
        if saved and saved.ends_before and not location.last:
            end_before(sheet, saved.ends_before)
        if sheet.header.rows and opened.frame is None:
            find_extent(sheet, may_end=location.last is None)
    return sheets


def is_one_test(opened: OpenFile, options: Options) -> bool:
    """Whether a file that could not be read is the curve of one test, whatever its headers."""
    with suppress(InputError):
        grid = opened.grid(None, options.location)
        if (start := first_data_row(grid.rows[:TOP_ROWS])) is not None:
            return bool(curves_among(grid.number_columns(start))) and not options.location.first
    return False


def _with_table(opened: OpenFile, options: Options) -> list[str]:
    assert opened.workbook
    location = Location(None, options.location.first, options.location.last)
    found = (sheets_with_table(opened.workbook, find, location) for find in header_finders(options))
    return next(filter(None, found), [])


def sheets_to_read(opened: OpenFile, options: Options) -> tuple[list[str], list[Doubt]]:
    """None, where the choice is left open; and the doubts about sheets that nobody named."""
    wanted = list(options.sheets or (options.reading.sheets if options.reading else []))
    if not (opened.workbook and wanted):
        return [], []
    if EVERY_SHEET in wanted:
        present, wanted = _with_table(opened, options), []
    elif options.sheets:
        return list(dict.fromkeys(opened.workbook.sheets(name)[0] for name in wanted)), []
    else:
        present = [sheet for sheet in opened.workbook.sheets(None, hidden=True) if sheet in wanted]
    said = {s: "sheet.missing" for s in wanted if s not in present}
    unread = (sheet for sheet in sheets_with_numbers(opened.workbook) if sheet not in present)
    said |= dict.fromkeys(unread, "sheet.unread")
    doubts = [Doubt(code, subject=s, rank=Rank.LIKELY, sheet=s) for s, code in said.items()]
    return present, doubts if present else []
