"""One file's specimens, in MPa, mm and MPa/s."""

from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
from hierweibull.tables import bending, cells, wide
from hierweibull.tables.assignment import (
    assign_roles,
    note_unused,
    specimen_header_finder,
    warn_of_bare_span,
)
from hierweibull.tables.factors import factor_columns, read_factors
from hierweibull.tables.grid import TOP_ROWS, Grid, is_blank
from hierweibull.tables.labels import EDGE_LETTERS, as_text
from hierweibull.tables.numbers import is_number
from hierweibull.tables.options import Options
from hierweibull.tables.roles import CENSORING, COLUMNS, ROLES, SOURCE_COLUMN, split_header
from hierweibull.tables.sheet import Sheet, Source, cut_sheet, open_grid
from hierweibull.tables.summary_rows import find_summary_rows, reject_bare_mean
from hierweibull.tables.table import ColumnUse, Factor

_LABELS = ("series", "supplier", "edge")


@dataclass
class FileSpecimens:
    """`frame` has a column per role found, and the `line` and `rounding` of each strength."""

    sheet: Sheet
    frame: pd.DataFrame
    uses: list[ColumnUse]
    unused: list[str]
    synthetic: bool = False
    factors: list[Factor] = field(default_factory=list)


def _rounding_step(values: np.ndarray) -> float:
    """The column's last decimal place, looking no further than the sixth digit."""
    first = int(np.floor(np.log10(values.min())))
    for place in range(first, first - 6, -1):
        steps = values / 10.0**place
        if np.allclose(steps, np.round(steps), rtol=0, atol=1e-6):
            break
    return 10.0**place


def _convert(
    sheet: Sheet,
    column: int,
    role: str,
    numbers: cells.Numbers,
    options: Options,
    header_unit: str | None,
) -> tuple[np.ndarray, ColumnUse]:
    dimension, (low, high) = ROLES[role].dimension, ROLES[role].usual
    assert dimension is not None
    remedy, header = option("--unit", role, "UNIT"), sheet.headers[column]
    found = (header_unit, numbers.unit)
    stated = cells.unit_of(sheet, column, found, dimension, remedy, options.units.get(role))
    if stated is None and role == "displacement_rate":
        raise InputError(
            f"{sheet.grid.name}, column '{header}' has no unit, and mm/min is as common as mm/s. "
            f"Give it with {remedy}."
        )
    unit = stated or dimension.assumed
    values = numbers.values * (dimension.factor(unit) or 1.0)
    known = np.isfinite(values)
    if stated is None and known.any() and not low <= np.median(values[known]) <= high:
        sheet.warn(
            "unlikely_unit",
            lambda: (
                f"The {role} has no unit, so {unit} is assumed, but values around "
                f"{np.median(numbers.values[known]):g} are unlikely in {unit}. "
                f"Give it with {option('--unit', role, 'UNIT')}."
            ),
        )
    return values, ColumnUse(
        sheet.grid.name, header, role, dimension.spelling(unit), assumed=stated is None
    )


def _refuse_headerless(grid: Grid, options: Options) -> NoReturn:
    rows = [[c for c in row if not is_blank(c)] for row in grid.rows[:TOP_ROWS]]
    if not any(rows):
        raise InputError(f"{grid.name} is empty. Name a file that holds the test results.")
    names = [as_text(cell)[:40] for cell in max(rows, key=len)]
    if options.wide:
        raise InputError(
            f"{grid.name}: {option('--wide')} needs a row that names the series above two or more "
            "columns of strengths (with names, or numbered 1, 2, ...). Add that row, or leave out "
            f"{option('--wide')}."
        )
    wanted = options.columns.get("strength") or options.columns.get("force")
    problem = f"no column '{wanted}'" if wanted else "no column that is clearly the strength"
    raise InputError(
        f"{grid.name} has {problem} among {listing(names)}. Name it with "
        f"{option('--column', 'strength', 'HEADER')} (add a header row if there is none). "
        f"If each column is a series, pass {option('--wide')}."
    )


def _bare_column(grid: Grid, options: Options) -> Sheet:
    """A column of numbers with no header."""
    top = [[i for i, c in enumerate(row) if not is_blank(c)] for row in grid.rows[:TOP_ROWS]]
    firsts = [row[filled[0]] for row, filled in zip(grid.rows, top, strict=False) if filled]
    columns = {column for filled in top for column in filled}
    if options.wide or options.columns or len(columns) != 1 or not is_number(firsts[0]):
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
    sheet.reject_ragged_rows()


def _read_long(sheet: Sheet, options: Options) -> FileSpecimens:
    taken = factor_columns(sheet, options)
    roles = assign_roles(sheet, options, taken)
    key = "strength" if "strength" in roles else "force"
    if key not in roles:
        _refuse_headerless(sheet.grid, options)
    _drop_other_rows(sheet, roles[key], [*(roles[r] for r in _LABELS if r in roles), *taken])
    if sheet.grid.merged:
        repeated = np.array([(line, roles[key]) in sheet.grid.merged for line in sheet.lines], bool)
        sheet.leave_out(repeated, "row", f"that shares a merged {key} with the row above")
    sheet.leave_out(sheet.blank(roles[key]), "row", f"with an empty {key}")
    if not len(sheet.lines):
        sheet.raise_faults()
        raise InputError(f"{sheet.grid.name}: column '{sheet.headers[roles[key]]}' has no values.")

    numeric = [column for role, column in roles.items() if ROLES[role].dimension]
    numbers = cells.read_numbers(sheet, numeric, options.decimal)
    own = read_factors(sheet, taken, options, beside=numeric)
    values: dict[str, Any] = {}
    uses = []
    for role, column in roles.items():
        use = ColumnUse(sheet.grid.name, sheet.headers[column], role)
        if role in CENSORING:
            values["censored"] = cells.read_censoring(sheet, column, role)
        elif role in _LABELS:
            values[role] = cells.read_labels(sheet, column)
        else:
            unit = split_header(use.header)[1]
            values[role], use = _convert(sheet, column, role, numbers[column], options, unit)
        uses.append(use)
    uses += [ColumnUse(sheet.grid.name, factor.header, factor.role) for factor in own]
    written = numbers[roles[key]].values
    if not (own or any(role in roles for role in _LABELS)):
        reject_bare_mean(sheet, roles[key], written)
    sheet.raise_faults()

    for role, constant in options.constants.items():
        values.setdefault(role, np.full(len(written), constant))
    bending.derive(sheet, values)
    frame = pd.DataFrame({role: values[role] for role in COLUMNS if role in values})
    for factor, column_values in own.items():
        frame[factor.name] = column_values
    frame["line"] = sheet.lines
    frame["rounding"] = _rounding_step(written) * values["strength"] / written
    synthetic = SOURCE_COLUMN in sheet.headers and "synthetic" in set(
        cells.read_labels(sheet, sheet.headers.index(SOURCE_COLUMN), optional=True)
    )
    warn_of_bare_span(sheet, roles, options)
    unused = note_unused(sheet, roles, options, taken)
    return FileSpecimens(sheet, frame, uses, unused, synthetic, list(own))


def _read_wide(sheet: Sheet, options: Options) -> FileSpecimens:
    if options.columns or options.factors or "series" in options.constants:
        raise InputError(
            f"With {option('--wide')} every column is a series. Leave out the options that name "
            "a column or set the series."
        )
    _drop_other_rows(sheet, len(sheet.headers) - 1, [])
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
        strength, use = _convert(sheet, column, "strength", numbers[column], options, unit)
        uses.append(use)
        kept, written = np.isfinite(strength), numbers[column].values
        frame = pd.DataFrame({"series": name, "strength": strength, "line": sheet.lines})[kept]
        frame["rounding"] = _rounding_step(written[kept]) * (strength / written)[kept]
        frames.append(frame)
    if len({use.assumed for use in uses}) > 1 and any(use.unit != "MPa" for use in uses):
        raise InputError(
            f"{sheet.grid.name}: only some columns have a unit. "
            f"Give it with {option('--unit', 'strength', 'UNIT')}."
        )
    frame = pd.concat(frames, ignore_index=True)
    values = {role: np.full(len(frame), value) for role, value in options.constants.items()}
    values["strength"] = frame["strength"].to_numpy()
    bending.derive(sheet, values)
    frame = frame.assign(**{role: values[role] for role in COLUMNS if role in values})
    unused = [h for i, h in enumerate(sheet.headers) if h and i not in columns]
    return FileSpecimens(sheet, frame, uses, unused)


def read_file(source: Source, options: Options) -> FileSpecimens:
    find_header = wide.find_wide_header if options.wide else specimen_header_finder(options)
    grid = open_grid(source, find_header, options.sheet)
    header = find_header(grid.rows[:TOP_ROWS])
    if isinstance(source, pd.DataFrame):
        header = 0
    sheet = _bare_column(grid, options) if header is None else cut_sheet(grid, header)
    read = _read_wide(sheet, options) if options.wide else _read_long(sheet, options)
    if "edge" in read.frame:
        letters = {label: label.casefold() for label in read.frame["edge"].unique()}
        if set(letters.values()) <= set(EDGE_LETTERS):
            edges = {label: EDGE_LETTERS[letter] for label, letter in letters.items()}
            read.frame["edge"] = read.frame["edge"].map(edges)
            meanings = ", ".join(f"{label} as {edge}" for label, edge in edges.items())
            sheet.note("edge_letters", f"The edge letters are read so: {meanings}.")
    return read
