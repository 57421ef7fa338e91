"""Workbooks in .xlsx, .xls and .ods: which sheet, and its cells as their author sees them."""

import io
import re
import zipfile
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import Note, option
from hierweibull.tables.files import looks
from hierweibull.tables.files.grid import (
    TOP_ROWS,
    Grid,
    HeaderFinder,
    NoTableError,
    Opening,
    Row,
    is_blank,
    require_few_bytes,
)
from hierweibull.tables.values.arithmetic import is_curve, statistics_in
from hierweibull.tables.values.numbers import read_number

# The parser lays a sheet out as a full rectangle, however few cells are filled.
_MOST_CELLS = 50_000_000
_STYLE_OF_HUGE = re.compile(
    rb' s="\d+"(?=[^>]*>(?:<f[^<]*(?:</f>)?)?<v>-?(?:\d{7}|[\d.]+[eE]\+?\d))'
)
_MOST_STATISTICS = 20


def _put(rows: list[Row], row: int, column: int, value: Any) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = value


class _Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self.content, self.name, self.archive = content, name, None
        if content.startswith(b"PK"):
            self.archive = zipfile.ZipFile(io.BytesIO(content))
            size = sum(member.file_size for member in self.archive.infolist())
            require_few_bytes(size, f"{name}, unpacked,")
        self.is_ods = self.archive is not None and "content.xml" in self.archive.namelist()
        self.book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def _looks(self, sheet: str) -> looks.Looks | None:
        if self.archive:
            return (looks.of_ods if self.is_ods else looks.of_xlsx)(self.archive, sheet)
        try:
            return looks.of_xls(self.content, sheet)
        except Exception:  # machines write .xls files that only a lenient parser takes
            return None

    def _without_huge_dates(self, sheet: str) -> CalamineWorkbook:
        """A huge number in a date's format overflows, and must not block the other cells."""
        if self.archive is None or self.is_ods:
            raise OverflowError("a date or time is out of range")
        copy, part = io.BytesIO(), looks.sheet_part(self.archive, sheet)
        with zipfile.ZipFile(copy, "w") as archive:
            for member in self.archive.namelist():
                data = self.archive.read(member)
                archive.writestr(member, _STYLE_OF_HUGE.sub(b"", data) if member == part else data)
        return CalamineWorkbook.from_filelike(io.BytesIO(copy.getvalue()))

    def grid(self, sheet: str) -> Grid:
        name, found = f"{self.name}, sheet '{sheet}'", self._looks(sheet)
        seen = found or looks.Looks()
        if seen.extent[0] * seen.extent[1] > _MOST_CELLS:
            raise InputError(
                f"{name} reaches to row {seen.extent[0]:,} and column {seen.extent[1]:,}, over "
                f"{_MOST_CELLS:,} cells. Copy the table to a new workbook."
            )
        parsed = self.book.get_sheet_by_name(sheet)
        try:
            rows: list[Row] = parsed.to_python(skip_empty_area=False)
        except (OverflowError, ValueError):
            rows = (
                self._without_huge_dates(sheet)
                .get_sheet_by_name(sheet)
                .to_python(skip_empty_area=False)
            )
        for (row, column), text in seen.broken.items():
            _put(rows, row, column, text)
        grid = Grid(name, rows, list(range(1, len(rows) + 1)), "row")
        grid.hidden_lines, grid.hidden_columns = (
            {r + 1 for r in seen.hidden_rows},
            seen.hidden_columns,
        )
        grid.shown = lambda column: {row + 1: text for row, text in seen.shown(column).items()}
        if found is None:
            text = "Its hidden rows and number formats could not be checked. Save it as .xlsx."
            grid.warnings.append(Note("unchecked_looks", text))
        for (top, left), (bottom, _) in parsed.merged_cell_ranges or []:
            if top < len(rows) and left < len(rows[top]):
                for row in range(top + 1, min(bottom + 1, len(rows))):
                    _put(rows, row, left, rows[top][left])
                    grid.merged.add((row + 1, left))
        return grid

    def sheets(self, wanted: str | None) -> list[str]:
        every = self.book.sheets_metadata
        if wanted is None:
            return [sheet.name for sheet in every if sheet.visible == SheetVisibleEnum.Visible]
        found = [s.name for s in every if s.name.strip().casefold() == wanted.strip().casefold()]
        if not found:
            names = listing(sheet.name for sheet in every)
            raise InputError(f"{self.name} has no sheet '{wanted}'. Its sheets: {names}.")
        return found


def _number_columns(grid: Grid) -> list[np.ndarray]:
    rows = grid.rows[:5000]
    columns = (
        np.array([read_number(row[column]).rough for row in rows if column < len(row)])
        for column in range(min(max(map(len, rows)), 100))
    )
    return [numbers[np.isfinite(numbers)] for numbers in columns if np.isfinite(numbers).any()]


def _of_specimens(tables: dict[str, Grid]) -> dict[str, Grid]:
    """Without the sheets that hold one test's curve, or another sheet's statistics."""
    columns = {sheet: _number_columns(grid) for sheet, grid in tables.items()}

    def is_derived(sheet: str) -> bool:
        own = columns[sheet]
        if sum(map(is_curve, own)) > 1:
            return True
        if not own or max(map(len, own)) > _MOST_STATISTICS:
            return False
        others = (c for other in columns if other != sheet for c in columns[other] if len(c) > 3)
        # Whole numbers, such as the specimens' own, match too easily.
        numbers = np.concatenate(own)
        found = (statistics_in(numbers[numbers % 1 > 0], column) for column in others)
        return any("mean" in names and names & {"sd", "cov"} for names in found)

    return {sheet: grid for sheet, grid in tables.items() if not is_derived(sheet)} or tables


def _choose(grids: dict[str, Grid], name: str, find_header: HeaderFinder | None) -> Grid:
    filled = {
        sheet: grid
        for sheet, grid in grids.items()
        if any(not is_blank(cell) for row in grid.rows for cell in row)
    }
    tables = {
        s: g
        for s, g in filled.items()
        if find_header and find_header(g.rows[:TOP_ROWS]) is not None
    }
    candidates = tables or filled
    if not candidates:
        raise InputError(f"{name} is empty. Name a workbook that holds the test results.")
    if len(candidates) > 1 and len(candidates := _of_specimens(candidates)) > 1:
        raise (InputError if tables else NoTableError)(
            f"Several sheets of {name} could hold the table: {listing(candidates)}. "
            f"Choose one with {option('--sheet', 'NAME')}."
        )
    ((sheet, grid),) = candidates.items()
    if others := [other for other in filled if other != sheet]:
        text = f"Sheets not read, as they have no table of specimens: {listing(others)}."
        grid.notes.append(Note("other_sheets", text))
    return grid


def grid_of_workbook(
    content: bytes, name: str, find_header: HeaderFinder | None, opening: Opening
) -> Grid:
    try:
        book = _Workbook(content, name)
        grids = {sheet: book.grid(sheet).within(opening) for sheet in book.sheets(opening.sheet)}
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # each parser has its own, and Rust's panics are no Exception
        raise InputError(
            f"{name} is damaged, has a password, or is no workbook ({error}). "
            "Save it again as .xlsx or as CSV."
        ) from None
    return _choose(grids, name, find_header)
