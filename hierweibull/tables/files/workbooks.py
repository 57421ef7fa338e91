"""Workbooks in .xlsx, .xls and .ods: their cells as their author sees them."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from hierweibull.errors import InputError, refusal
from hierweibull.messages.formats import listing
from hierweibull.tables.doubts import Doubt, Rank
from hierweibull.tables.files import formatting, sizes
from hierweibull.tables.files.grid import (
    Grid,
    Location,
    Row,
    require_few_bytes,
    require_few_cells,
)

_STYLE_OF_HUGE = re.compile(
    rb' s="\d+"(?=[^>]*>(?:<f[^<]*(?:</f>)?)?<v>-?(?:\d{7}|[\d.]+[eE]\+?\d))'
)


def _put(rows: list[Row], row: int, column: int, value: Any) -> None:
    rows.extend([] for _ in range(row + 1 - len(rows)))
    rows[row].extend([""] * (column + 1 - len(rows[row])))
    rows[row][column] = value


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # each parser has its own, and Rust's panics are no Exception
        raise refusal("workbook_damaged", file=name, error=error) from None


class Workbook:
    """Each sheet is parsed once, when it is first asked for."""

    def __init__(self, content: bytes, name: str) -> None:
        self.content, self.name, self.archive, self.size = content, name, None, len(content)
        self.grids: dict[str, Grid] = {}
        self._cells = self._letters = 0
        with _parsing(name):
            if content.startswith(b"PK"):
                self.archive = zipfile.ZipFile(io.BytesIO(content))
                self.size = sum(member.file_size for member in self.archive.infolist())
                require_few_bytes(self.size, f"{name}, unpacked,")
            self.is_ods = self.archive is not None and "content.xml" in self.archive.namelist()
            self._tables = (
                formatting.ods_tables(self.archive) if self.archive and self.is_ods else []
            )
            for table in self._tables:  # the parser lays out all these sheets at once
                self._require_room(*sizes.of_ods(table))
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def _require_room(self, cells: int, letters: int) -> None:
        require_few_cells(self._cells + cells, self.size, self.name)
        require_few_bytes(self._letters + letters, f"{self.name}, with its texts written out,")
        self._cells, self._letters = self._cells + cells, self._letters + letters

    def _formatting(self, sheet: str) -> formatting.Formatting | None:
        if self.is_ods:
            return formatting.of_ods(self._tables, sheet)
        if self.archive:
            self._require_room(*sizes.of_xlsx(self.archive, sheet))
            return formatting.of_xlsx(self.archive, sheet)
        try:
            return formatting.of_xls(self.content, sheet)
        except Exception:  # machines write .xls files that only a lenient parser takes
            return None

    def _without_huge_dates(self, sheet: str) -> CalamineWorkbook:
        """A huge number in a date's format overflows, and must not block the other cells."""
        if self.archive is None or self.is_ods:
            raise OverflowError("a date or time is out of range")
        copy, part = io.BytesIO(), formatting.sheet_part(self.archive, sheet)
        with zipfile.ZipFile(copy, "w") as archive:
            for member in self.archive.namelist():
                data = self.archive.read(member)
                archive.writestr(member, _STYLE_OF_HUGE.sub(b"", data) if member == part else data)
        return CalamineWorkbook.from_filelike(io.BytesIO(copy.getvalue()))

    def grid(self, sheet: str, location: Location) -> Grid:
        if sheet not in self.grids:
            with _parsing(self.name):
                self.grids[sheet] = self._parsed(sheet)
        return self.grids[sheet].within(location)

    def _parsed(self, sheet: str) -> Grid:
        name, found = f"{self.name}, sheet '{sheet}'", self._formatting(sheet)
        seen = found or formatting.Formatting()
        parsed = self.book.get_sheet_by_name(sheet, load_merged_cells=not self.is_ods)
        try:
            rows: list[Row] = parsed.to_python(skip_empty_area=False)
        except (OverflowError, ValueError):
            rows = (
                self._without_huge_dates(sheet)
                .get_sheet_by_name(sheet, load_merged_cells=False)
                .to_python(skip_empty_area=False)
            )
        for (row, column), text in seen.broken.items():
            _put(rows, row, column, text)
        grid = Grid(name, rows, list(range(1, len(rows) + 1)), "row", size=self.size, sheet=sheet)
        grid.hidden_lines, grid.hidden_columns = (
            {r + 1 for r in seen.hidden_rows},
            seen.hidden_columns,
        )
        grid.shown = lambda column: {row + 1: text for row, text in seen.shown(column).items()}
        if found is None:
            grid.doubts.append(Doubt("unchecked_looks", rank=Rank.REMOTE))
        for (top, left), (bottom, _) in [] if self.is_ods else parsed.merged_cell_ranges:
            if top < len(rows) and left < len(rows[top]):
                for row in range(top + 1, min(bottom + 1, len(rows))):
                    _put(rows, row, left, rows[top][left])
                    grid.merged.add((row + 1, left))
        return grid

    def sheets(self, wanted: str | None, hidden: bool = False) -> list[str]:
        every = self.book.sheets_metadata
        if wanted is None:
            return [
                sheet.name for sheet in every if hidden or sheet.visible == SheetVisibleEnum.Visible
            ]
        found = [s.name for s in every if s.name.strip().casefold() == wanted.strip().casefold()]
        if not found:
            names = listing(sheet.name for sheet in every)
            raise refusal("no_such_sheet", file=self.name, wanted=wanted, names=names)
        return found
