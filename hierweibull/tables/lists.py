"""Tables other than those of tests, such as a list of members or a stress profile."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hierweibull.errors import DataWarning, refusal
from hierweibull.messages import Message
from hierweibull.tables.doubts import QuestionError
from hierweibull.tables.files.grid import TOP_ROWS, Row, is_blank
from hierweibull.tables.files.source import OpenFile, Source
from hierweibull.tables.inspection import SheetView, view_of
from hierweibull.tables.layout.cutting import cut_sheet
from hierweibull.tables.layout.header_rows import Header
from hierweibull.tables.layout.headers import (
    filled,
    header_by_content,
    header_finder,
    is_units_row,
    written,
)
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.layout.summary_rows import find_total_rows
from hierweibull.tables.meaning import cells
from hierweibull.tables.options import read_options
from hierweibull.tables.values import units
from hierweibull.tables.values.arithmetic import is_running_number
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.roles import column_named, split_header

# Such as 'ca. 3000', '2000-2500', '50 år' or '00:10:00', but no date.
_AMOUNT = re.compile(
    r"\W*((ca|c|approx|about|max|min|up to|bis)\W+)?(?!\d{1,4}([-/.])\d{1,2}\3\d)\d", re.IGNORECASE
)


def _amounts(row: Row) -> set[int]:
    return {column for column, cell in enumerate(row) if _AMOUNT.match(as_text(cell))}


def _words_above_amounts(rows: list[Row]) -> int | None:
    """A row that could be a member's is never taken for the header, which would lose its load."""
    own = [index for index in written(rows) if not is_units_row(rows[index])]
    width = max((len(filled(rows[index])) for index in own), default=0)
    own = [index for index in own if 2 * len(filled(rows[index])) > width]
    first = next((place for place, index in enumerate(own) if _amounts(rows[index])), 0)
    if not first:
        return None
    names = {column for column, cell in enumerate(rows[own[0]]) if not is_blank(cell)}
    return own[0] if names & _amounts(rows[own[first]]) else None


class FileOptions(NamedTuple):
    """What the user says of the files that a question names."""

    encoding: str | None = None
    decimal: str | None = None
    profile_columns: Mapping[str, str] = {}


class ListFile:
    """Found by a key header. Its columns go by their index, and bad cells wait for `finish`.

    Unless it `needs_key`, any header will do, or none. A program's export may have comments.
    """

    def __init__(
        self,
        source: Source,
        is_key: Callable[[str], bool],
        wanted: Message,
        given: FileOptions,
        needs_key: bool = True,
        is_export: bool = False,
    ) -> None:
        options = read_options(encoding=given.encoding, decimal=given.decimal)
        location, self._decimal = replace(options.location, is_export=is_export), options.decimal
        finders = [header_finder(is_key), *[header_by_content] * is_export]
        try:
            grid, header = OpenFile(source).with_header(finders, location)
        except QuestionError as error:
            raise refusal("several_lists", **dict(error.doubt.values)) from None
        if header is None and needs_key:
            raise refusal("list_without_header", file=grid.name, wanted=wanted, doubts=grid.doubts)
        if not needs_key and (header is None or (_amounts(grid.rows[header]) and not is_export)):
            header = _words_above_amounts(grid.rows[:TOP_ROWS])
        self._sheet = cut_sheet(grid, None if header is None else Header.in_row(grid.rows, header))
        self._sheet.reject_ragged_rows()
        self.name, self.headers, self._wanted = grid.name, self._sheet.headers, wanted
        self._as_written = list(self.headers)
        # By column: the unit that came with its new header, or ''.
        self.renamed: dict[int, str] = {}

    def _unrenamed(self) -> Sheet:
        return replace(self._sheet, header=replace(self._sheet.header, names=self._as_written))

    def view(self) -> SheetView:
        return view_of(self._sheet.grid, self._unrenamed())

    def name_of(self, column: int) -> str:
        return self._unrenamed().name_of(column)

    def titles(self) -> list[str]:
        return list(map(self._sheet.title, range(len(self.headers))))

    def rename(self, header: str, name: str, unit: str) -> None:
        """With no name, the column is left out."""
        if len(found := column_named(self._as_written, header)) != 1:
            headers = filter(None, self._as_written)
            raise refusal("no_column_in_list", file=self.name, header=header, headers=headers)
        self.headers[found[0]], self.renamed[found[0]] = name, unit
        if not name:
            self.leave_out(found[0])

    def leave_out(self, column: int) -> None:
        self._sheet.clear(column)
        self.renamed[column] = ""

    def __len__(self) -> int:
        return len(self._sheet.lines)

    def place(self, row: int) -> str:
        return self._sheet.grid.place([int(self._sheet.lines[row])])

    def one_each(self, names: Iterable[str], spelling: Callable[[str], str]) -> list[int]:
        """The columns whose headers are spelt as these names. Each must be there once."""
        found = [[i for i, h in enumerate(self.headers) if spelling(h) == name] for name in names]
        if any(len(columns) != 1 for columns in found):
            raise refusal("list_columns", file=self.name, wanted=self._wanted, headers=self.headers)
        return [column for (column,) in found]

    def leave_out_totals(self, label: int | None) -> None:
        self._sheet.leave_out(find_total_rows(self._sheet, label), Message("totals"))

    def written_units(self, column: int, in_cells: bool = True) -> list[str]:
        """Below its header, and in its cells."""
        found = cells.units_in_cells(self._sheet, column) if in_cells else []
        return list(filter(None, [self._sheet.units_below[column], *found]))

    def measure(self, column: int) -> tuple[np.ndarray, str] | None:
        """Its rough numbers and any unit; None if it holds words, or counts the rows."""
        numbers = self._sheet.numbers(column)
        numbers = numbers[np.isfinite(numbers)]
        texts = [as_text(cell) for cell in self._sheet.cells[:, column] if not is_blank(cell)]
        found = [split_header(self.headers[column])[1] or "", *self.written_units(column)]
        unit = next(
            (u for u in found if units.is_unit(u) or units.DURATION.factor(u) or "/" in u), ""
        )
        if 2 * len(numbers) <= len(texts):
            is_amount = 2 * sum(bool(_AMOUNT.match(text)) for text in texts) > len(texts)
            return (numbers, "") if is_amount else None
        return None if not unit and is_running_number(numbers) else (numbers, unit)

    def numbers(self, column: int, beside: Sequence[int], **kind: Any) -> np.ndarray:
        """As written. `beside` are other columns of numbers, which may show the decimal mark."""
        read = cells.read_numbers(self._sheet, [column], self._decimal, beside=beside, **kind)
        return read[column].values

    def unit(self, column: int, dimension: units.Dimension, in_cells: bool = True) -> str | None:
        found = [split_header(self._as_written[column])[1], *self.written_units(column, in_cells)]
        given = self.renamed.get(column) or None
        return cells.unit_of(self._unrenamed(), column, found, dimension, None, given)

    def has_bare_numbers(self, column: int) -> bool:
        return cells.has_bare_numbers(self._sheet, column)

    def with_units(self, column: int, beside: Sequence[int], usual: str = "") -> list[str]:
        """A bare number is in the `usual` unit."""
        return cells.each_with_its_unit(self._sheet, column, beside, usual, self._decimal)

    def labels(self, column: int) -> list[str]:
        return list(cells.read_labels(self._sheet, column, optional=True))

    def as_given(self, column: int) -> list[Any]:
        labels = cells.read_labels(self._sheet, column, optional=True, carried=True)
        pairs = zip(labels, self._sheet.cells[:, column], strict=True)
        return [label if isinstance(cell, str) else cell for label, cell in pairs]

    def finish(self) -> tuple[Message, ...]:
        """Raise its bad cells, or else warn of its doubts and return them."""
        self._sheet.raise_faults()
        doubts = tuple(
            doubt.statement
            for doubt in self._sheet.doubts
            if doubt.subject or doubt.kind not in ("titles", "other_sheets")
        )
        for doubt in doubts:
            warnings.warn(DataWarning(doubt), stacklevel=5)
        return doubts
