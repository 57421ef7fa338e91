"""Finding the table of tests in a file, with or without a header."""

from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
from hierweibull.tables.files.grid import TOP_ROWS, Grid, is_blank
from hierweibull.tables.layout import wide
from hierweibull.tables.layout.extent import find_extent
from hierweibull.tables.layout.finders import (
    specimen_header_finders,
    summary_header_finder,
)
from hierweibull.tables.layout.headers import (
    filled,
    first_data_row,
    first_row_as_header,
    gather_header,
    header_by_content,
)
from hierweibull.tables.layout.sheet import Sheet, Source, cut_sheet, open_grid, said_of
from hierweibull.tables.options import Options
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_number


def refuse_headerless(grid: Grid, options: Options, sheet: Sheet | None = None) -> NoReturn:
    rows = [filled(row) for row in grid.rows[:TOP_ROWS]]
    if not any(rows):
        raise InputError(
            f"{grid.name} is empty there. Name a file and rows that hold results."
            if options.opening.first
            else f"{grid.name} is empty. Name a file that holds the test results."
        )
    names = [
        as_text(cell)[:40] for cell in (filled(sheet.headers) if sheet else max(rows, key=len))
    ]
    if options.wide:
        raise InputError(
            f"{grid.name}: {option('--wide')} needs two or more columns of strengths, below a row "
            f"that names their series. Add that row, or leave out {option('--wide')}."
        )
    wanted = options.columns.get("strength") or options.columns.get("force")
    problem = f"no column '{wanted}'" if wanted else "no column that is clearly the strength"
    likely = sheet.in_stress_units(range(len(sheet.headers))) if sheet else []
    name = sheet.name_of(likely[0]) if sheet and len(likely) == 1 else "HEADER"
    raise InputError(
        f"{grid.name} has {problem} among {listing(names)}. Name it, or give its number, with "
        f"{option('--column', 'strength', name)}. If each column is a series, pass "
        f"{option('--wide')}. If the table starts further down, pass "
        f"{option('--rows', 'FIRST:LAST')}.{said_of(grid)}"
    )


def _numbered_columns(grid: Grid, options: Options) -> Sheet:
    """With no header, the columns go by their numbers."""
    start = 0 if options.opening.first else first_data_row(grid.rows[:TOP_ROWS])
    if start is None or not any(map(filled, grid.rows)):
        refuse_headerless(grid, options)
    sheet = cut_sheet(replace(grid, rows=grid.rows[start:], lines=grid.lines[start:]), None)
    sheet.headers = [str(number + 1) for number in range(len(sheet.headers))]
    skipped = [
        line for line, row in zip(grid.lines[:start], grid.rows, strict=False) if filled(row)
    ]
    if skipped:
        sheet.warn("titles", f"Above the numbers, and not read: {grid.place(skipped)}.")
    sheet.note("no_header", "There is no header, so the columns go by their numbers.")
    if options.wide:
        numbers = np.array([sheet.numbers(column) for column in range(len(sheet.headers))])
        names_first = (numbers[:, 0] % 1 == 0).all() and (numbers[:, 1:] % 1 > 0).mean() > 0.5
        if len(numbers) < 2 or (names_first and not options.opening.first):
            refuse_headerless(grid, options)
    return sheet


def open_table(source: Source, options: Options) -> Sheet:
    finders = [*specimen_header_finders(options), summary_header_finder(options)]
    grid, header = open_grid(
        source, [wide.find_wide_header] if options.wide else finders, options.opening
    )
    if isinstance(source, pd.DataFrame):
        return cut_sheet(grid, 0)
    if header is None and (options.opening.first or not options.wide):
        by_content = first_row_as_header if options.opening.first else header_by_content
        header = by_content(grid.rows[:TOP_ROWS])
    if header is None:
        by_number = options.wide or any(h.isdecimal() for h in options.columns.values())
        return _numbered_columns(grid, options) if by_number else _bare_column(grid, options)
    gather_header(grid, header)
    sheet = cut_sheet(grid, header)
    find_extent(sheet, may_end=options.opening.last is None)
    return sheet


def _bare_column(grid: Grid, options: Options) -> Sheet:
    """A column of numbers with no header."""
    top = [[i for i, c in enumerate(row) if not is_blank(c)] for row in grid.rows[:TOP_ROWS]]
    firsts = [row[filled[0]] for row, filled in zip(grid.rows, top, strict=False) if filled]
    columns = {column for filled in top for column in filled}
    if any(options.columns.values()) or len(columns) != 1 or not is_number(firsts[0]):
        refuse_headerless(grid, options)
    if len(firsts) > 2 and all(
        str(c).strip().startswith((f"{i},", f"{i} ")) for i, c in enumerate(firsts, 1)
    ):
        raise InputError(
            f"{grid.name}: '{firsts[0]}' could be one number, or a specimen's number and its "
            "strength. Add a header row."
        )
    sheet = cut_sheet(grid, None)
    sheet.headers[columns.pop()] = "strength"
    sheet.note("no_header", "There is no header, so every value is taken as a strength.")
    return sheet
