"""A file, sheet or DataFrame as rows of cells, before any of them has a meaning."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.plumbing.files import name_of
from hierweibull.plumbing.resources import DATA_SETS
from hierweibull.tables.doubts import Doubt, QuestionError
from hierweibull.tables.values.numbers import read_number

# PNG, JPEG, GIF, TIFF, WebP, BMP, and HEIC or AVIF.
_PICTURE = re.compile(
    rb"(?s)\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP|BM.{4}\0{4}|\0.{3}ftyp"
)
MOST_ROWS = 2_000_000
MOST_COLUMNS = 16_384
MOST_BYTES = 200_000_000
# Rows are laid out as a full rectangle, and a few bytes can ask for a vast one. So a file may have
# as many cells as bytes and the second number more, up to the first.
MOST_CELLS, FREE_CELLS = 50_000_000, 12_000_000
# The header and the delimiter are looked for in this many rows.
TOP_ROWS = 300
ERROR, UNCALCULATED = "#ERROR", "#FORMULA never calculated: open and save the workbook"

Row = list[Any]
HeaderFinder = Callable[[list[Row]], int | None]


class NoTableError(QuestionError):
    """No sheet has the header that was looked for."""


@dataclass(frozen=True)
class Location:
    """Where in a file the table is, and how its text is encoded. Lines count from 1."""

    sheet: str | None = None
    first: int | None = None
    last: int | None = None
    encoding: str | None = None
    is_export: bool = False

    def takes(self, line: int) -> bool:
        return (self.first or 0) <= line <= (self.last or line)


@dataclass
class Grid:
    """Empty cells are ''. `lines` gives each row's number as its author sees it."""

    name: str
    rows: list[Row]
    lines: list[int]
    line_word: str = "line"
    delimiter: str | None = None
    notes: list[Message] = field(default_factory=list)
    # (line, column) of the cells that took their value from a merged cell above.
    merged: set[tuple[int, int]] = field(default_factory=set)
    doubts: list[Doubt] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # A column's numbers as their formats show them, by line.
    shown: Callable[[int], dict[int, str]] = lambda _: {}
    # The rows before the first line that was asked for and after the last, by line.
    outside: Callable[[], dict[int, Row]] = dict
    # Those of the file, or of the workbook unpacked.
    size: int = MOST_BYTES
    sheet: str | None = None
    # Its caption, if it is one of several tables side by side.
    block: str | None = None

    def within(self, location: Location) -> "Grid":
        """A copy, to which notes may be added."""
        own = replace(self, notes=[*self.notes], doubts=[*self.doubts])
        if not (location.first or location.last):
            return own
        # A DataFrame's header is its row 0, and always stays.
        kept = [i for i, line in enumerate(self.lines) if location.takes(line) or not line]
        own.rows, own.lines = [self.rows[i] for i in kept], [self.lines[i] for i in kept]
        every = list(zip(self.lines, self.rows, strict=True))
        own.outside = lambda: {
            line: row for line, row in every if line and not location.takes(line)
        }
        return own

    def every_row(self) -> dict[int, Row]:
        """By line, with those that were not asked for."""
        return dict(
            sorted((self.outside() | dict(zip(self.lines, self.rows, strict=True))).items())
        )

    def number_columns(self, start: int = 0) -> list[np.ndarray]:
        """Roughly, and without their other cells."""
        rows = self.rows[start : start + 5000]
        columns = (
            np.array([read_number(row[column]).rough for row in rows if column < len(row)])
            for column in range(min(max(map(len, rows)), 100))
        )
        return [numbers[np.isfinite(numbers)] for numbers in columns if np.isfinite(numbers).any()]

    def place(self, lines: list[int]) -> str:
        shown = ", ".join(map(str, lines[:10])) + (", ..." if len(lines) > 10 else "")
        return f"{self.line_word}{'s' if len(lines) > 1 else ''} {shown}"


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def require_few_rows(rows: int, name: str) -> None:
    if rows > MOST_ROWS:
        raise refusal("too_many_rows", name=name, most=MOST_ROWS)


def require_few_columns(columns: int, name: str) -> None:
    if columns > MOST_COLUMNS:
        raise refusal("too_many_columns", name=name, most=MOST_COLUMNS)


def require_few_cells(cells: int, size: int, name: str) -> None:
    if cells > (most := min(MOST_CELLS, FREE_CELLS + size)):
        raise refusal("too_many_cells", name=name, cells=cells, most=most)


def require_few_bytes(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise refusal("too_many_bytes", name=name, megabytes=MOST_BYTES // 1_000_000)


def require_no_picture(start: bytes, name: str) -> None:
    """A laboratory's report may show a table, but holds no cells."""
    if (is_pdf := start.startswith(b"%PDF-")) or _PICTURE.match(start):
        raise refusal("no_cells", file=name, is_pdf=is_pdf)


def read_bytes(path: Path) -> bytes:
    try:
        require_few_bytes(path.stat().st_size, name_of(path))
        with path.open("rb") as file:
            # A pipe has no size until it has been read.
            content = file.read(MOST_BYTES + 1 if not path.is_file() else -1)
    except FileNotFoundError:
        raise refusal("no_file", path=path, bundled=DATA_SETS) from None
    except OSError as error:
        raise refusal("cannot_read", path=path, cause=error.strerror) from None
    require_few_bytes(len(content), name_of(path))
    require_no_picture(content, name_of(path))
    return content


def _plain(cell: Any) -> Any:
    if isinstance(cell, Decimal):
        return float(cell)
    return cell if pd.api.types.is_scalar(cell) else str(cell)


def grid_of_frame(frame: pd.DataFrame, name: str) -> Grid:
    require_few_rows(len(frame), name)
    require_few_columns(frame.shape[1], name)
    levels = [level for level in frame.index.names if level and level not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    values = frame.astype(object).where(frame.notna(), "").to_numpy(copy=True)
    for column in np.flatnonzero([dtype.kind == "O" for dtype in frame.dtypes]):
        values[:, column] = [
            cell if type(cell) is str else _plain(cell) for cell in values[:, column]
        ]
    cells = values.tolist()
    return Grid(name, [[str(c) for c in frame.columns], *cells], list(range(len(cells) + 1)), "row")
