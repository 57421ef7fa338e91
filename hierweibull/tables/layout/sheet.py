"""The table inside a grid: its header, its row of units and its body."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hierweibull.errors import InputError, counted
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.notes import Note
from hierweibull.tables.files.encodings import require_encoding
from hierweibull.tables.files.grid import (
    TOP_ROWS,
    Grid,
    HeaderFinder,
    NoTableError,
    Opening,
    Row,
    grid_of_frame,
    is_blank,
    read_bytes,
    require_few_columns,
)
from hierweibull.tables.files.text_files import BLANKS, WIDE_BLANKS, grid_of_text
from hierweibull.tables.layout.headers import filled, header_finder, is_rule, is_units_row, unit_in
from hierweibull.tables.values.labels import as_text, restore
from hierweibull.tables.values.numbers import Reading, read_number
from hierweibull.tables.values.roles import split_header
from hierweibull.tables.values.units import STRESS

Source: TypeAlias = PathLike | pd.DataFrame
_MOST_SHOWN = 20


def _grid(content: bytes, name: str, find_header: HeaderFinder | None, opening: Opening) -> Grid:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from hierweibull.tables.files.workbooks import grid_of_workbook

        return grid_of_workbook(content, name, find_header, opening)
    return grid_of_text(content, name, find_header, opening)


def open_grid(
    source: Source, finders: Sequence[HeaderFinder], opening: Opening
) -> tuple[Grid, int | None]:
    """The cells, and the header's row by the first of the `finders` that finds one."""
    if isinstance(source, pd.DataFrame):
        grid = grid_of_frame(source).within(opening)
        return grid, finders[0](grid.rows[:1])
    path = Path(source).expanduser()
    content = read_bytes(path)
    for find_header in finders:
        with suppress(NoTableError):
            grid = _grid(content, path.name, find_header, opening)
            header = find_header(grid.rows[:TOP_ROWS])
            if header is not None and not (opening.first and any(map(filled, grid.rows[:header]))):
                return grid, header
    return _grid(content, path.name, None, opening), None


@dataclass
class Sheet:
    """Columns of cells under their headers, with what has been noted and found wrong so far."""

    grid: Grid
    headers: list[str]
    units_below: list[str]
    cells: NDArray[np.object_]
    lines: NDArray[np.int64]
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    # Rows with more cells than the header, or with fewer where that shifts the others.
    ragged: set[int] = field(default_factory=set)
    # By row, where the table falls into captioned blocks.
    captions: NDArray[np.object_] | None = None
    # By column: what to do instead, should its cells be bad.
    ways_out: dict[int, str] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    _faulty: set[int] = field(default_factory=set)
    _readings: dict[int, list[Reading]] = field(default_factory=dict)
    _faults: list[tuple[int, str]] = field(default_factory=list)
    _fault_count: int = 0
    _distinct: dict[int, tuple[NDArray[np.intp], list[Any]]] = field(default_factory=dict)

    def distinct(self, column: int) -> tuple[NDArray[np.intp], list[Any]]:
        """Each cell's index into the column's distinct values, which need parsing only once."""
        if column not in self._distinct:
            codes, values = pd.factorize(self.cells[:, column])
            self._distinct[column] = codes, values.tolist()
        return self._distinct[column]

    def readings(self, column: int) -> list[Reading]:
        """Of the column's distinct values."""
        if column not in self._readings:
            self._readings[column] = list(map(read_number, self.distinct(column)[1]))
        return self._readings[column]

    def numbers(self, column: int) -> NDArray[np.float64]:
        """By row, and only `Reading.rough`."""
        return np.array([r.rough for r in self.readings(column)], float)[self.distinct(column)[0]]

    def shown(self, column: int) -> list[str]:
        """Each cell as its number format shows it, or ''; no entries if the column has none."""
        by_line = self.grid.shown(column)
        return [by_line.get(line, "") for line in self.lines.tolist()] if by_line else []

    def written_unit(self, column: int) -> str:
        """From the row of units or else the header; '' if there is none."""
        return self.units_below[column] or split_header(self.headers[column])[1] or ""

    def in_stress_units(self, columns: Iterable[int]) -> list[int]:
        return [column for column in columns if STRESS.factor(self.written_unit(column))]

    def name_of(self, column: int) -> str:
        """As an option can name it."""
        header = self.headers[column]
        return header if header and self.headers.count(header) == 1 else str(column + 1)

    def keep(self, rows: NDArray[np.bool_]) -> None:
        if not rows.all():
            self.cells, self.lines = self.cells[rows], self.lines[rows]
            self.captions = None if self.captions is None else self.captions[rows]
            self._distinct, self._readings = {}, {}

    def blank_out(self, column: int) -> None:
        self.headers[column], self.units_below[column], self.cells[:, column] = "", "", ""
        self._distinct, self._readings = {}, {}

    def blank(self, column: int) -> NDArray[np.bool_]:
        codes, values = self.distinct(column)
        return np.fromiter(map(is_blank, values), dtype=bool)[codes]

    def note(self, name: str, text: str | Callable[[], str]) -> None:
        self.notes.append(Note(name, text))

    def warn(self, name: str, text: str | Callable[[], str]) -> None:
        self.warnings.append(Note(name, text))

    def leave_out(
        self, rows: NDArray[np.bool_], what: str, why: str, name: str = "rows_left_out"
    ) -> None:
        if rows.any():
            place = self.grid.place(self.lines[rows].tolist())
            self.warn(name, f"Left out {counted(int(rows.sum()), what)} {why}: {place}.")
            self.keep(~rows)

    def reject(self, column: int, rows: NDArray[np.bool_], why: str) -> None:
        self._fault_count += int(rows.sum())
        self._faulty.update([column] if rows.any() else [])
        for row in np.flatnonzero(rows)[:_MOST_SHOWN]:
            text = as_text(self.cells[row, column])[:60]
            header = f"'{self.headers[column]}'" if self.headers[column] else column + 1
            cell = f"'{text}'" if text else "the cell"
            self._faults.append((int(self.lines[row]), f", column {header}: {cell} {why}"))

    def reject_ragged_rows(self) -> None:
        for line in sorted(self.ragged.intersection(self.lines.tolist())) if self.ragged else []:
            self._fault_count += 1
            self._faults.append(
                (
                    line,
                    f": the row does not have the header's {counted(len(self.headers), 'cell')}; "
                    "put quotation marks around cells that hold the delimiter, and fill empty ones",
                )
            )

    def raise_faults(self) -> None:
        """Report every bad cell found so far in one message."""
        if not self._faults:
            return
        shown = sorted(self._faults, key=lambda fault: fault[0])[:_MOST_SHOWN]
        report = [f"  {self.grid.line_word} {line}{fault}" for line, fault in shown]
        if self._fault_count > len(shown):
            report.append(f"  and {self._fault_count - len(shown):,} more")
        report += [text for column, text in self.ways_out.items() if column in self._faulty]
        count = counted(self._fault_count, "bad cell")
        raise InputError("\n".join([f"{self.grid.name} has {count}. Correct:", *report]))


def _holds_something(row: Row) -> bool:
    for cell in row:
        if not is_blank(cell):
            return not isinstance(cell, str) or cell[0].isalnum() or not is_rule(row)
    return False


def cut_sheet(grid: Grid, header: int | None) -> Sheet:
    """The rows below the header; with no header, all of them."""
    start = 0 if header is None else header + 1
    headers = [] if header is None else [restore(as_text(cell)) for cell in grid.rows[header]]
    written = [i for i in range(start, len(grid.rows)) if _holds_something(grid.rows[i])]
    # A header cell that is merged downwards repeats in the row of units.
    below = [
        "" if (grid.lines[written[0]], column) in grid.merged else cell
        for column, cell in enumerate(grid.rows[written[0]] if written else [])
    ]
    units_below = []
    if header is not None and is_units_row(below):
        grid.notes.append(
            Note("units_row", f"The units are in {grid.place([grid.lines[written[0]]])}.")
        )
        units_below, written = [unit_in(cell) for cell in below], written[1:]
    if not written:
        raise InputError(f"{grid.name} has no rows of data. Name a file that holds some.")

    rows = [grid.rows[index] for index in written]
    lines = [grid.lines[index] for index in written]
    by_blanks = grid.delimiter in (BLANKS, WIDE_BLANKS)
    if by_blanks and len(rows[0]) == len(headers) + 1 and len(set(map(len, rows))) == 1:
        headers = ["", *headers]  # R leaves the column of row names without a header
    if by_blanks and units_below and len(units_below) != len(headers):
        raise InputError(
            f"{grid.name}: blanks do not show which column each unit below the header belongs to. "
            "Write '-' under the columns that have none."
        )
    width = len(headers) if grid.delimiter is not None and headers else max(map(len, grid.rows))
    ragged = {
        line
        for line, row in zip(lines, rows, strict=True)
        if len(row) != width and (by_blanks or not all(map(is_blank, row[width:])))
    }
    require_few_columns(width, grid.name)
    cells = np.full((len(rows), width), "", dtype=object)
    for column, values in zip(range(width), zip_longest(*rows, fillvalue=""), strict=False):
        # Python holds True equal to 1, which would let it pass for a number.
        has_flags = grid.delimiter is None and bool in set(map(type, values))
        cells[:, column] = (
            [str(v) if type(v) is bool else v for v in values] if has_flags else values
        )

    def padded(texts: list[str]) -> list[str]:
        return (texts + [""] * width)[:width]

    sheet = Sheet(grid, padded(headers), padded(units_below), cells, np.array(lines))
    sheet.ragged, sheet.notes, sheet.warnings = ragged, list(grid.notes), list(grid.warnings)
    titles = [
        grid.lines[index]
        for index in range(header or 0)
        if not all(map(is_blank, grid.rows[index]))
    ]
    if hidden := sorted(grid.hidden_lines.intersection(lines)):
        sheet.warn(
            "hidden_rows",
            f"The workbook hides {grid.place(hidden)}, and they are read like the others. If they "
            "do not belong, delete them; if they do, show them.",
        )
    if titles:
        sheet.note("titles", f"Above the header, and not read: {grid.place(titles)}.")
    return sheet


def said_of(grid: Grid) -> str:
    """To follow a refusal, which a wrong guess at the encoding may have caused."""
    return "".join(f" {warning.worded()}" for warning in grid.warnings)


def open_sheet(
    source: Source, is_key: Callable[[str], bool], wanted: str, encoding: str | None = None
) -> Sheet:
    """A table other than one of specimens, found by a key header."""
    find_header = header_finder(is_key)
    grid, header = open_grid(
        source, [find_header], Opening(encoding=encoding and require_encoding(encoding))
    )
    if header is None:
        raise InputError(
            f"{grid.name} needs a header row with {wanted}. Add or correct it." + said_of(grid)
        )
    sheet = cut_sheet(grid, header)
    sheet.reject_ragged_rows()
    return sheet
