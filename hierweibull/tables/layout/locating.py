"""Finding the table of tests in a file, with or without a header."""

from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

import numpy as np

from hierweibull.errors import InputError, refusal
from hierweibull.messages import Remedy
from hierweibull.tables.doubts import Answer, Doubt, Rank, answer, as_role, question
from hierweibull.tables.files.choice_of_sheet import (
    EVERY_SHEET,
    sheets_with_numbers,
    sheets_with_table,
)
from hierweibull.tables.files.grid import TOP_ROWS, Grid, Location, is_blank
from hierweibull.tables.files.source import OpenFile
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
from hierweibull.tables.values.arithmetic import is_running_number
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_number
from hierweibull.tables.values.roles import STRENGTHS, role_of, statistic_of_strength, stem


def could_be_strength(sheet: Sheet) -> list[int]:
    """The columns in a unit of stress, or else those of measured numbers with no unit."""
    free = [c for c, h in enumerate(sheet.heeded) if h and role_of(h) in (None, "strength")]
    free = [c for c in free if statistic_of_strength(sheet.headers[c]) not in ("sd", "cov")]
    measured = [
        column
        for column in free[:100]
        if np.isfinite(numbers := sheet.numbers(column)).mean() > 0.5
        and 3 * len(sheet.distinct(column)[1]) > min(len(numbers), 60)
        and not is_running_number(numbers[np.isfinite(numbers)])
    ]
    return sheet.in_stress_units(measured) or [c for c in measured if not sheet.written_unit(c)]


def _as_strength(sheet: Sheet, column: int) -> Answer:
    if not sheet.header.rows:
        return as_role("if_column_number", "strength", sheet.name_of(column), number=column + 1)
    return as_role("if_column", "strength", sheet.name_of(column), title=sheet.title(column))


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
    likely = could_be_strength(sheet) if sheet else []
    answers = [_as_strength(sheet, column) for column in likely[:4] if sheet]
    if len(likely) != 1:
        answers.append(answer("if_each_column", {"wide": True}))
    offers: list[Answer | Remedy] = [Remedy("columns", "strength"), Remedy("rows"), *answers]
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
        refuse_headerless(grid, options, _numbered_columns(grid, options))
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


def _open(opened: OpenFile, options: Options) -> Sheet:
    location, sought = options.location, options.sought.values()
    grid, header = opened.with_header(header_finders(options), location)
    if opened.frame is not None:
        return cut_sheet(grid, Header.in_row(grid.rows, 0))
    if header is None and (location.first or not options.wide):
        by_content = first_row_as_header if location.first else header_by_content
        header = by_content(grid.rows[:TOP_ROWS])
    if header is None:
        by_number = options.wide or any(name.isdecimal() for name in sought)
        return _numbered_columns(grid, options) if by_number else _bare_column(grid, options)
    return cut_sheet(grid, gather_header(grid.rows, header, sought))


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


def open_table(opened: OpenFile, options: Options) -> Sheet:
    saved, location, sheet = options.reading, options.location, None
    if saved:
        location = replace(location, encoding=location.encoding or saved.encoding)
    if saved and saved.header_row and not location.first:
        with suppress(InputError):
            there = replace(options, location=replace(location, first=saved.header_row))
            sheet = found if _starts_there(found := _open(opened, there), options) else None
    sheet = sheet or _open(opened, replace(options, location=location))
    if saved and saved.ends_before and not location.last:
        end_before(sheet, saved.ends_before)
    if sheet.header.rows and opened.frame is None:
        find_extent(sheet, may_end=location.last is None)
    return sheet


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
