"""A file, sheet or DataFrame as rows of cells, before any of them has a meaning."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import Note
from hierweibull.plumbing.resources import DATA_SETS

MOST_ROWS = 2_000_000
MOST_BYTES = 200_000_000
# The header and the delimiter are looked for in this many rows.
TOP_ROWS = 300

Row = list[Any]


class NoTableError(InputError):
    """No sheet has the header that was looked for."""


@dataclass
class Grid:
    """Empty cells are ''. `lines` gives each row's number as its author sees it."""

    name: str
    rows: list[Row]
    lines: list[int]
    line_word: str = "line"
    delimiter: str | None = None
    notes: list[Note] = field(default_factory=list)
    # (line, column) of the cells that took their value from a merged cell above.
    merged: set[tuple[int, int]] = field(default_factory=set)

    def place(self, lines: list[int]) -> str:
        shown = ", ".join(map(str, lines[:10])) + (", ..." if len(lines) > 10 else "")
        return f"{self.line_word}{'s' if len(lines) > 1 else ''} {shown}"


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def require_few_rows(rows: int, name: str) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"{name} has more than {MOST_ROWS:,} rows, the limit. Use a part of it.")


def require_few_bytes(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name} holds more than {MOST_BYTES // 1_000_000} MB, the limit. "
            "Remove the columns and sheets that are not needed."
        )


def read_bytes(path: Path) -> bytes:
    try:
        require_few_bytes(path.stat().st_size, path.name)
        with path.open("rb") as file:
            # A pipe has no size until it has been read.
            content = file.read(MOST_BYTES + 1 if not path.is_file() else -1)
    except FileNotFoundError:
        raise InputError(
            f"There is no file {path}. Check the path. (The bundled tables: {listing(DATA_SETS)}.)"
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Name a file you may read."
        ) from None
    require_few_bytes(len(content), path.name)
    return content


def grid_of_frame(frame: pd.DataFrame, name: str = "the DataFrame") -> Grid:
    require_few_rows(len(frame), name)
    levels = [level for level in frame.index.names if level and level not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Grid(name, [[str(c) for c in frame.columns], *cells], list(range(len(cells) + 1)), "row")
