"""The rows of a list of members or loads, as arguments."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.case_columns import (
    ARGUMENTS,
    DIMENSIONS,
    PRESTRESS,
    case_columns,
    columns_of,
    open_cases,
)
from hierweibull.design.inputs.factors import answerable, by_name
from hierweibull.design.inputs.limits import require_at_most
from hierweibull.design.inputs.profile_files import profile_loader
from hierweibull.design.inputs.questions import Question
from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.options import COUNT, NUMBER, OPTIONS, STRENGTH, SWITCH, VERIFY
from hierweibull.tables import Factor, Source, squash

_KINDS = {column: OPTIONS[name].kind for column, name in ARGUMENTS.items()}
_TEXT = [column for column, kind in _KINDS.items() if kind not in (NUMBER, COUNT)]
_YES, _NO = (
    ("yes", "y", "true", "1", "x", "ja", "wahr"),
    ("no", "n", "false", "0", "nein", "falsch"),
)


class CaseRows:
    """`rows` has each row's arguments, without those whose cell is empty."""

    def __init__(
        self, fitted: FittedModel, source: Source, question: Question, of_loads: bool = False
    ) -> None:
        factors, known = answerable(fitted), columns_of(STRENGTH, *([VERIFY] if of_loads else []))
        of_files = question.of_files
        self.listed = open_cases(fitted, source, of_files, known, question.case_columns or None)
        require_at_most(len(self.listed), "rows")
        self.columns = case_columns(self.listed, fitted, known)
        self.listed.leave_out_totals(self.columns.get("edge_type"))
        if not len(self.listed):
            raise refusal("empty_list", file=self.listed.name)
        values = self._values(factors, ["stress_mpa"] if of_loads else [])
        self.doubts = self.listed.finish()
        self.rows = [
            {
                ARGUMENTS.get(name, name): self._typed(name, own[row])
                for name, own in values.items()
                if own[row] is not None
            }
            for row in range(len(self.listed))
        ]
        self.profile_named = profile_loader(source, of_files)

    def _values(self, factors: list[Factor], signed: list[str]) -> dict[str, list[Any]]:
        listed, values = self.listed, dict[str, list[Any]]()
        text = (*_TEXT, *(factor.name for factor in factors if not factor.numeric))
        signed = [*signed, *(factor.name for factor in factors)]
        signed += [column for column, name in ARGUMENTS.items() if OPTIONS[name].limits.allows_zero]
        numeric = [column for name, column in self.columns.items() if name not in text]
        for name, column in self.columns.items():
            unit = self._unit(name, column, in_cells=name not in text)
            if name == "duration_s":
                values[name] = [cell or None for cell in listed.with_units(column, numeric, unit)]
            elif name in text:
                values[name] = [cell or None for cell in listed.labels(column)]
            else:
                read = listed.numbers(column, numeric, optional=True, positive=name not in signed)
                read *= (unit and DIMENSIONS[name].factor(unit)) or 1
                values[name] = [None if np.isnan(v) else v for v in read]
        return values

    def _unit(self, name: str, column: int, in_cells: bool) -> str:
        """Only a column that the user has named may be in another unit than its name says."""
        listed = self.listed
        if column in listed.renamed and name in DIMENSIONS:
            return listed.unit(column, DIMENSIONS[name], in_cells) or ""
        for unit in listed.written_units(column, in_cells):
            if name not in DIMENSIONS or DIMENSIONS[name].factor(unit) != 1:
                raise refusal("wrong_unit_in_list", file=listed.name, name=name, unit=unit)
        return ""

    def _typed(self, column: str, cell: Any) -> Any:
        if _KINDS.get(column) == SWITCH:
            if squash(cell) not in (*_YES, *_NO):
                raise refusal("not_yes_or_no", file=self.listed.name, name=column, value=cell)
            return squash(cell) in _YES
        return int(cell) if _KINDS.get(column) == COUNT and cell.is_integer() else cell

    def idle_notes(self) -> Iterator[Message]:
        for name, word in (("thickness_mm", "thickness"), *((n, "prestress") for n in PRESTRESS)):
            if name in self.listed.headers and name not in self.columns:
                yield Message("no_term", term=word)

    def asking(self, fitted: FittedModel, question: Question, row: Mapping[str, Any]) -> Question:
        """The question, with a row's own arguments in the place of those given for all."""
        own = {f.name: row[f.name] for f in answerable(fitted) if f.name in row}
        given = {name: value for name, value in row.items() if name not in own}
        return question.but(**given, at=by_name(fitted, question.at) | own)

    def carried(self, also_used: Collection[int] = ()) -> dict[str, list[Any]]:
        """The cells of the user's other columns, by header."""
        used, found = {*self.columns.values(), *also_used}, dict[str, list[Any]]()
        for column, header in enumerate(self.listed.headers):
            if column in used:
                continue
            cells = self.listed.as_given(column)
            if header or any(cell != "" for cell in cells):
                found[free_name(header or f"column_{column + 1}", found)] = cells
        return found


def free_name(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name = f"input_{name}"
    return name


def before(
    results: pd.DataFrame, own: pd.DataFrame, reserved: Collection[str] = ()
) -> pd.DataFrame:
    """The results after the user's `own` columns, whose names give way."""
    names: list[str] = []
    for name in own:
        names.append(free_name(name, [*names, *results, *reserved]))
    return pd.concat([own.set_axis(names, axis=1), results], axis=1)
