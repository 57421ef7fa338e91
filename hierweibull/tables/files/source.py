"""A file or a DataFrame, read once and then opened in as many ways as are tried."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

from hierweibull.plumbing.files import PathLike, name_of
from hierweibull.tables.files.choice_of_sheet import only_table
from hierweibull.tables.files.grid import (
    TOP_ROWS,
    Grid,
    HeaderFinder,
    Location,
    NoTableError,
    grid_of_frame,
    is_blank,
    read_bytes,
)
from hierweibull.tables.files.text_files import grid_of_text

if TYPE_CHECKING:
    from hierweibull.tables.files.workbooks import Workbook

Source: TypeAlias = PathLike | pd.DataFrame


class OpenFile:
    def __init__(self, source: Source) -> None:
        self.frame = source if isinstance(source, pd.DataFrame) else None
        self.path = None if isinstance(source, pd.DataFrame) else Path(source).expanduser()
        self.name = "the DataFrame" if isinstance(source, pd.DataFrame) else name_of(source)
        self.content = read_bytes(self.path) if self.path else b""

    @cached_property
    def workbook(self) -> "Workbook | None":
        if not self.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return None
        from hierweibull.tables.files.workbooks import Workbook

        return Workbook(self.content, self.name)

    @property
    def cells(self) -> int:
        """Roughly how many have been parsed."""
        if self.frame is not None:
            return int(self.frame.size)
        if self.workbook:
            return sum(len(row) for grid in self.workbook.grids.values() for row in grid.rows)
        return len(self.content) // 6

    def grid(self, find_header: HeaderFinder | None, location: Location) -> Grid:
        if self.frame is not None:
            return grid_of_frame(self.frame, self.name).within(location)
        if self.workbook:
            return only_table(self.workbook, find_header, location)
        return grid_of_text(self.content, self.name, find_header, location)

    def grids_beside(self, sheet: str | None) -> list[Grid]:
        book = self.workbook
        return (
            [book.grid(own, Location()) for own in book.sheets(None) if own != sheet]
            if book
            else []
        )

    def with_header(
        self, finders: Sequence[HeaderFinder], location: Location
    ) -> tuple[Grid, int | None]:
        """The cells, and the header's row by the first of the `finders` that finds one."""
        if self.frame is not None:
            grid = self.grid(None, location)
            return grid, finders[0](grid.rows[:1])
        for find_header in finders:
            with suppress(NoTableError):
                grid = self.grid(find_header, location)
                header = find_header(grid.rows[:TOP_ROWS])
                is_first = all(is_blank(cell) for row in grid.rows[: header or 0] for cell in row)
                if header is not None and (is_first or not location.first):
                    return grid, header
        return self.grid(None, location), None
