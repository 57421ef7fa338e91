"""The table inside a grid: its header, its row of units and its body."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Answer, Doubt, answer, question
from hierweibull.tables.files.grid import Grid, is_blank
from hierweibull.tables.layout.header_rows import Header
from hierweibull.tables.reading import Entry
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import Number, read_number
from hierweibull.tables.values.roles import column_named, find_column, split_header
from hierweibull.tables.values.units import STRESS

_MOST_SHOWN = 20


@dataclass
class Sheet:
    """Columns of cells under their headers, with what has been noted and found wrong so far."""

    grid: Grid
    header: Header
    units_below: list[str]
    cells: NDArray[np.object_]
    lines: NDArray[np.int64]
    notes: list[Message] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    # What a program's options settle, but a person who chose them from lists should be asked.
    presumed: list[Doubt] = field(default_factory=list)
    # Rows with more cells than the header, or with fewer where that shifts the others.
    ragged: set[int] = field(default_factory=set)
    # By row, where the table falls into captioned blocks.
    captions: NDArray[np.object_] | None = None
    # What each line that holds no data was taken for, and each column.
    set_aside: dict[int, str] = field(default_factory=dict)
    taken: dict[int, Entry] = field(default_factory=dict)
    # By column: what a saved reading says of it.
    confirmed: dict[int, Entry] = field(default_factory=dict)
    ignored: set[int] = field(default_factory=set)
    # Columns that a saved reading does not know, and those whose header had a unit there.
    new: set[int] = field(default_factory=set)
    lost_units: set[int] = field(default_factory=set)
    # Its file, sheet and block, by which an option can name its rows.
    address: tuple[str, ...] = ()
    # The other sheets of its workbook.
    others: Callable[[], Iterable[Grid]] = list
    # The rows that the user left out, as they read; and the rows and labels that options named.
    omitted: list[str] = field(default_factory=list)
    met: set[str] = field(default_factory=set)
    # By column, the lines of its bad cells.
    bad_lines: dict[int, list[int]] = field(default_factory=dict)
    _readings: dict[int, list[Number]] = field(default_factory=dict)
    _faults: list[tuple[int, Message]] = field(default_factory=list)
    _fault_count: int = 0
    _distinct: dict[int, tuple[NDArray[np.intp], list[Any]]] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        return self.header.names

    @property
    def heeded(self) -> list[str]:
        """The headers, with none for an ignored column."""
        return ["" if c in self.ignored else header for c, header in enumerate(self.headers)]

    def find(self, wanted: str) -> list[int]:
        """The columns that an option names."""
        by_alias = [c for c, names in self.header.aliases.items() if find_column(names, wanted)]
        return find_column(self.headers, wanted) or by_alias or column_named(self.headers, wanted)

    def title(self, column: int) -> str:
        return self.headers[column] or str(column + 1)

    def distinct(self, column: int) -> tuple[NDArray[np.intp], list[Any]]:
        """Each cell's index into the column's distinct values, which need parsing only once."""
        if column not in self._distinct:
            codes, values = pd.factorize(self.cells[:, column])
            self._distinct[column] = codes, values.tolist()
        return self._distinct[column]

    def readings(self, column: int) -> list[Number]:
        """Of the column's distinct values."""
        if column not in self._readings:
            self._readings[column] = list(map(read_number, self.distinct(column)[1]))
        return self._readings[column]

    def numbers(self, column: int) -> NDArray[np.float64]:
        """By row, and only `Number.rough`."""
        return np.array([r.rough for r in self.readings(column)], float)[self.distinct(column)[0]]

    @staticmethod
    def rough(cells: Iterable[Any]) -> NDArray[np.float64]:
        return np.array([read_number(cell).rough for cell in cells], float)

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
        """As an option can name it, also in a shell."""
        header = self.headers[column]
        is_plain = header.isprintable() and not re.search(r'["$`\\!]', header)
        return (
            header if header and is_plain and self.headers.count(header) == 1 else str(column + 1)
        )

    def keep(self, rows: NDArray[np.bool_]) -> None:
        if not rows.all():
            self.cells, self.lines = self.cells[rows], self.lines[rows]
            self.captions = None if self.captions is None else self.captions[rows]
            self._distinct, self._readings = {}, {}

    def put_aside(self, rows: NDArray[np.bool_], taken_for: str) -> None:
        self.set_aside |= dict.fromkeys(self.lines[rows].tolist(), taken_for)
        self.keep(~rows)

    def fill(self, column: int, rows: NDArray[np.bool_], source: int) -> None:
        self.cells[rows, column] = self.cells[rows, source]
        self._distinct, self._readings = {}, {}

    def rewrite(self, column: int, change: Callable[[Any], Any]) -> None:
        self.cells[:, column] = list(map(change, self.cells[:, column]))
        self._distinct, self._readings = {}, {}

    def clear(self, column: int) -> None:
        self.headers[column] = self.units_below[column] = self.cells[:, column] = ""
        self._distinct, self._readings = {}, {}

    def column_of(self, roles: Iterable[str]) -> int | None:
        """That of the first of these roles that has one."""
        columns = {entry.role: column for column, entry in self.taken.items()}
        return next((columns[role] for role in roles if role in columns), None)

    def blank(self, column: int) -> NDArray[np.bool_]:
        codes, values = self.distinct(column)
        return np.fromiter(map(is_blank, values), dtype=bool)[codes]

    def note(self, code: str, /, **values: Any) -> None:
        self.notes.append(Message(code, **values))

    def doubt(self, said: str | Message, /, *offers: Answer | Remedy, **values: Any) -> None:
        self.doubts.append(Doubt(said, *offers, **values))

    def ending_at(self, line: int) -> Answer:
        first = self.grid.lines[0]
        return answer("to_confirm", {"rows": f"{first if first > 1 else ''}:{line}"})

    def omitting(self, code: str, lines: Iterable[int], /, **values: Any) -> Answer:
        return answer(
            code, {"leave_out": ["/".join([*self.address, str(n)]) for n in lines]}, **values
        )

    def leave_out(self, rows: NDArray[np.bool_], why: Message, **about: Any) -> None:
        """The doubt is of the same kind as the reason."""
        if rows.any():
            lines, kept = self.lines[rows].tolist(), self.lines[~rows].tolist()
            answers = [self.ending_at(kept[-1])] if kept and kept[-1] < lines[0] else []
            answers += [self.omitting("to_confirm", lines)] * (len(lines) <= _MOST_SHOWN)
            what = Message(why.code, **dict(why.values), several=len(lines) > 1)
            said = what.within("rows_left_out", count=len(lines), place=self.grid.place(lines))
            self.doubt(said, *answers, **about)
            self.put_aside(
                rows, f"left out: {Message(why.code, **dict(why.values), several=False)}"
            )

    def reject(self, column: int, rows: NDArray[np.bool_], code: str, /, **values: Any) -> None:
        self._fault_count += int(rows.sum())
        for row in np.flatnonzero(rows)[:_MOST_SHOWN]:
            cell = {"text": as_text(self.cells[row, column])[:60], "header": self.headers[column]}
            fault = Message("bad_cell", **cell, number=column + 1, why=Message(code, **values))
            self.bad_lines.setdefault(column, []).append(line := int(self.lines[row]))
            self._faults.append((line, fault.within("in_cell", place=self.grid.place([line]))))

    def reject_ragged_rows(self) -> None:
        for line in sorted(self.ragged.intersection(self.lines.tolist())) if self.ragged else []:
            self._fault_count += 1
            fault = Message("ragged_row", count=len(self.headers))
            self._faults.append((line, fault.within("in_line", place=self.grid.place([line]))))

    def raise_faults(self) -> None:
        """Report every bad cell found so far in one message."""
        if not self._faults:
            return
        shown = sorted(self._faults, key=lambda fault: fault[0])[:_MOST_SHOWN]
        faults = [own for _, own in shown]
        counts = {"count": self._fault_count, "more": self._fault_count - len(shown)}
        raise question("bad_cells", file=self.grid.name, faults=faults, **counts)
