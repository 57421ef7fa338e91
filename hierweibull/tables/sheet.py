"""The table inside a grid: its header, its row of units and its body."""

from collections.abc import Callable, Sequence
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
from hierweibull.tables import units
from hierweibull.tables.grid import (
    TOP_ROWS,
    Grid,
    NoTableError,
    Row,
    grid_of_frame,
    is_blank,
    read_bytes,
)
from hierweibull.tables.labels import as_text, restore
from hierweibull.tables.numbers import is_number
from hierweibull.tables.text_files import BLANKS, WIDE_BLANKS, HeaderFinder, grid_of_text

Source: TypeAlias = PathLike | pd.DataFrame
_MOST_SHOWN = 20


def _grid(content: bytes, name: str, find_header: HeaderFinder, sheet: str | None) -> Grid:
    if content.startswith(b"PK\x03\x04"):
        from hierweibull.tables.workbooks import grid_of_workbook

        return grid_of_workbook(content, name, sheet, find_header)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name} is an old .xls workbook, or has a password. Save it as plain .xlsx."
        )
    return grid_of_text(content, name, find_header)


def open_grid(
    source: Source, finders: Sequence[HeaderFinder], sheet: str | None = None
) -> tuple[Grid, int | None]:
    """The cells, and the header's row by the first of the `finders` that finds one."""
    if isinstance(source, pd.DataFrame):
        grid = grid_of_frame(source)
        return grid, finders[0](grid.rows[:1])
    path = Path(source).expanduser()
    content = read_bytes(path)
    for find_header in finders:
        with suppress(NoTableError):
            grid = _grid(content, path.name, find_header, sheet)
            if (header := find_header(grid.rows[:TOP_ROWS])) is not None:
                return grid, header
    return _grid(content, path.name, finders[0], sheet), None


def header_finder(
    is_key: Callable[[str], bool], is_known: Callable[[str], bool] | None = None
) -> HeaderFinder:
    """Find the header by its key column. A title may name that too, so look until data starts."""

    def find(rows: list[Row]) -> int | None:
        best, best_score = None, 0
        keys: list[int] = []
        for index, row in enumerate(rows):
            if any(key < len(row) and is_number(row[key]) for key in keys):
                break
            texts = [as_text(cell) if isinstance(cell, str) else "" for cell in row]
            found = [column for column, text in enumerate(texts) if text and is_key(text)]
            score = sum(map(is_known or is_key, filter(None, texts))) if found else 0
            if found and score >= best_score:
                best, best_score, keys = index, score, found
        return best

    return find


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
    _faults: list[tuple[int, str]] = field(default_factory=list)
    _fault_count: int = 0
    _distinct: dict[int, tuple[NDArray[np.intp], list[Any]]] = field(default_factory=dict)

    def distinct(self, column: int) -> tuple[NDArray[np.intp], list[Any]]:
        """Each cell's index into the column's distinct values, which need parsing only once."""
        if column not in self._distinct:
            codes, values = pd.factorize(self.cells[:, column])
            self._distinct[column] = codes, values.tolist()
        return self._distinct[column]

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
            self.cells, self.lines = self.cells[~rows], self.lines[~rows]
            self._distinct.clear()

    def reject(self, column: int, rows: NDArray[np.bool_], why: str) -> None:
        self._fault_count += int(rows.sum())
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
        count = counted(self._fault_count, "bad cell")
        raise InputError("\n".join([f"{self.grid.name} has {count}. Correct:", *report]))


def _unit_in(cell: Any) -> str:
    text = as_text(cell)
    return (text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text).strip(" -–")


def is_units_row(row: Row) -> bool:
    texts = [as_text(cell) for cell in row if not is_blank(cell)]
    if not texts or any(map(is_number, texts)):
        return False
    # One letter alone is more often a label (series M, edge s) than a unit.
    plain = any(units.is_unit(t) and (len(t) > 1 or t == "N") for t in map(_unit_in, texts))
    return plain or all(text[0] + text[-1] in ("()", "[]", "--") for text in texts)


def cut_sheet(grid: Grid, header: int | None) -> Sheet:
    """The rows below the header; with no header, all of them."""
    start = 0 if header is None else header + 1
    headers = [] if header is None else [restore(as_text(cell)) for cell in grid.rows[header]]
    filled = [i for i in range(start, len(grid.rows)) if not all(map(is_blank, grid.rows[i]))]
    # A header cell that is merged downwards repeats in the row of units.
    below = [
        "" if (grid.lines[filled[0]], column) in grid.merged else cell
        for column, cell in enumerate(grid.rows[filled[0]] if filled else [])
    ]
    units_below = []
    if header is not None and is_units_row(below):
        grid.notes.append(
            Note("units_row", f"The units are in {grid.place([grid.lines[filled[0]]])}.")
        )
        units_below, filled = [_unit_in(cell) for cell in below], filled[1:]
    if not filled:
        raise InputError(f"{grid.name} has no rows of data. Name a file that holds some.")

    rows = [grid.rows[index] for index in filled]
    lines = [grid.lines[index] for index in filled]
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
    sheet.ragged, sheet.notes = ragged, list(grid.notes)
    titles = [
        grid.lines[index]
        for index in range(header or 0)
        if not all(map(is_blank, grid.rows[index]))
    ]
    if titles:
        sheet.note("titles", f"Above the header, and not read: {grid.place(titles)}.")
    return sheet


def open_sheet(source: Source, is_key: Callable[[str], bool], wanted: str) -> Sheet:
    """A table other than one of specimens, found by a key header."""
    find_header = header_finder(is_key)
    grid, header = open_grid(source, [find_header])
    if header is None:
        raise InputError(f"{grid.name} needs a header row with {wanted}. Add or correct it.")
    sheet = cut_sheet(grid, header)
    sheet.reject_ragged_rows()
    return sheet
