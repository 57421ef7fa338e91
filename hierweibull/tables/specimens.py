"""One file's specimens, in MPa, mm and MPa/s."""

from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
from hierweibull.tables import bending, cells, wide
from hierweibull.tables.arithmetic import rounding_step
from hierweibull.tables.assignment import (
    assign_roles,
    in_stress_units,
    specimen_header_finders,
    summary_header_finder,
)
from hierweibull.tables.columns import LABELS, Columns, FileSpecimens, convert
from hierweibull.tables.extent import find_extent, refuse_curve
from hierweibull.tables.factors import factor_columns
from hierweibull.tables.foot_rows import find_foot_rows
from hierweibull.tables.grid import TOP_ROWS, Grid, is_blank
from hierweibull.tables.headers import (
    filled,
    first_data_row,
    first_row_as_header,
    gather_header,
    header_by_content,
)
from hierweibull.tables.labels import EDGE_LETTERS, as_text
from hierweibull.tables.numbers import is_number
from hierweibull.tables.options import Options
from hierweibull.tables.prestress import require_above_prestress, warn_of_treated_glass
from hierweibull.tables.roles import COLUMNS
from hierweibull.tables.sheet import Sheet, Source, cut_sheet, open_grid, said_of
from hierweibull.tables.summaries import holds_summaries, read_summaries
from hierweibull.tables.summary_rows import find_summary_rows, reject_bare_mean


def _refuse_headerless(grid: Grid, options: Options, sheet: Sheet | None = None) -> NoReturn:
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
    likely = in_stress_units(sheet, range(len(sheet.headers))) if sheet else []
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
        _refuse_headerless(grid, options)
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
            _refuse_headerless(grid, options)
    return sheet


def _open(source: Source, options: Options) -> Sheet:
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
        _refuse_headerless(grid, options)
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


def _drop_other_rows(sheet: Sheet, value: int, labels: list[int]) -> None:
    summary = find_summary_rows(sheet, value, labels)
    sheet.leave_out(summary, "summary row", "(a mean or the like)", "summary_rows")
    if len(sheet.lines):
        foot = find_foot_rows(sheet, value, labels)
        sheet.leave_out(foot, "summary row", "(a statistic of the rows above)", "summary_rows")
    sheet.reject_ragged_rows()


def _read_long(sheet: Sheet, options: Options) -> FileSpecimens:
    taken = factor_columns(sheet, options)
    roles = assign_roles(sheet, options, taken)
    key = "strength" if "strength" in roles else "force"
    if key not in roles:
        _refuse_headerless(sheet.grid, options, sheet)
    if not options.opening.first:
        refuse_curve(sheet, roles[key])
    _drop_other_rows(sheet, roles[key], [*(roles[r] for r in LABELS if r in roles), *taken])
    if sheet.grid.merged:
        repeated = np.array([(line, roles[key]) in sheet.grid.merged for line in sheet.lines], bool)
        sheet.leave_out(repeated, "row", f"that shares a merged {key} with the row above")
    sheet.leave_out(sheet.blank(roles[key]), "row", f"with an empty {key}")
    if not len(sheet.lines):
        sheet.raise_faults()
        raise InputError(f"{sheet.grid.name}: column '{sheet.headers[roles[key]]}' has no values.")

    columns = Columns(sheet, roles, options, taken)
    for role in roles:
        columns.read(role)
    written = columns.written[key]
    if not (taken or any(role in roles for role in LABELS)):
        reject_bare_mean(sheet, roles[key], written)
    sheet.raise_faults()
    columns.add_constants()
    bending.derive(sheet, columns.values, options)
    return columns.finish(rounding=rounding_step(written) * columns.values["strength"] / written)


def _read_wide(sheet: Sheet, options: Options) -> FileSpecimens:
    if any(options.columns.values()) or options.factors or "series" in options.constants:
        raise InputError(
            f"With {option('--wide')} every column is a series. Leave out the options that name "
            "a column or set the series."
        )
    _drop_other_rows(sheet, len(sheet.headers) - 1, [])
    if sheet.captions is not None:
        raise InputError(
            f"{sheet.grid.name} has captioned blocks, and series in its columns too. Read each "
            f"block on its own, with {option('--rows', 'FIRST:LAST')}."
        )
    columns = wide.series_columns(sheet)
    numbers = cells.read_numbers(sheet, columns, options.decimal, optional=True)
    names = {column: wide.split_series_header(sheet.headers[column]) for column in columns}
    if len({name for name, _ in names.values()}) < len(names):
        raise InputError(f"{sheet.grid.name}: two columns name the same series. Rename one.")
    for column in columns:
        reject_bare_mean(sheet, column, numbers[column].values)
    sheet.raise_faults()
    frames, uses = [], []
    for column, (name, unit) in names.items():
        strength, use = convert(sheet, column, "strength", numbers[column], options, unit)
        uses.append(use)
        kept, written = np.isfinite(strength), numbers[column].values
        frame = pd.DataFrame({"series": name, "strength": strength, "line": sheet.lines})[kept]
        frame["rounding"] = rounding_step(written[kept]) * (strength / written)[kept]
        frames.append(frame)
    if len({use.assumed for use in uses}) > 1 and any(use.unit != "MPa" for use in uses):
        raise InputError(
            f"{sheet.grid.name}: only some columns have a unit. "
            f"Give it with {option('--unit', 'strength', 'UNIT')}."
        )
    frame = pd.concat(frames, ignore_index=True)
    values = {role: np.full(len(frame), value) for role, value in options.constants.items()}
    values["strength"] = frame["strength"].to_numpy()
    bending.derive(sheet, values, options)
    require_above_prestress(sheet, values, frame["line"].to_numpy())
    if not options.constants.get("prestress"):
        warn_of_treated_glass(
            sheet, [*sheet.headers, *map(str, options.constants.values())], options
        )
    frame = frame.assign(**{role: values[role] for role in COLUMNS if role in values})
    unused = [h for i, h in enumerate(sheet.headers) if h and i not in columns]
    return FileSpecimens(sheet, frame, uses, unused)


def read_file(source: Source, options: Options) -> FileSpecimens:
    sheet = _open(source, options)
    for header, columns in [(h, cells.column_named(sheet.headers, h)) for h in options.ignore]:
        sheet.ignored += [header] if columns else []
        for column in columns:
            sheet.blank_out(column)
    if options.wide:
        read = _read_wide(sheet, options)
    elif holds_summaries(sheet, options):
        read = read_summaries(sheet, options)
    else:
        read = _read_long(sheet, options)
    if "edge" in read.frame:
        letters = {label: label.casefold() for label in read.frame["edge"].unique()}
        if set(letters.values()) <= set(EDGE_LETTERS):
            edges = {label: EDGE_LETTERS[letter] for label, letter in letters.items()}
            read.frame["edge"] = read.frame["edge"].map(edges)
            meanings = ", ".join(f"{label} as {edge}" for label, edge in edges.items())
            sheet.note("edge_letters", f"The edge letters are read so: {meanings}.")
    return read
