"""The columns that have a role, as values in MPa, mm and MPa/s."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.assembly.dating import WRITTEN
from hierweibull.tables.assembly.guesses import doubt_guesses
from hierweibull.tables.assembly.series import OWN_LABEL
from hierweibull.tables.assembly.unused import doubt_unused
from hierweibull.tables.files.grid import require_few_rows
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning import cells
from hierweibull.tables.meaning.conversion import convert
from hierweibull.tables.meaning.dates import DATES, date_columns
from hierweibull.tables.meaning.factors import factor_name, read_factors
from hierweibull.tables.meaning.loading import from_clock
from hierweibull.tables.meaning.outcomes import read_outcomes
from hierweibull.tables.meaning.prestress import (
    as_compression,
    doubt_treated_glass,
    require_above_prestress,
    treated_labels,
)
from hierweibull.tables.options import Options
from hierweibull.tables.reading import Entry
from hierweibull.tables.table import DATE, ColumnUse, Factor
from hierweibull.tables.values.kinds_of_test import KINDS, kind_of_test
from hierweibull.tables.values.labels import as_text, common_parts
from hierweibull.tables.values.roles import (
    COLUMNS,
    LABELS,
    LOADING,
    MEASURED,
    OF_OUTCOMES,
    ROLES,
    SOURCE_COLUMN,
    split_header,
    squash,
    time_unit,
)
from hierweibull.tables.values.units import DURATION

SPANS = ("span", "support_span")


@dataclass
class FileSpecimens:
    """`frame` has a column per role found, and the `line` and `rounding` of each strength."""

    sheet: Sheet
    frame: pd.DataFrame
    uses: list[ColumnUse]
    unused: list[str]
    synthetic: bool = False
    factors: list[Factor] = field(default_factory=list)
    constants: dict[str, Any] = field(default_factory=dict)
    # If its dates are an effect.
    time_effect: Factor | None = None


class Columns:
    """One sheet's `values` by role. Its bad cells are recorded on the sheet, not yet raised."""

    def __init__(
        self, sheet: Sheet, roles: dict[str, int], options: Options, factors: dict[int, str]
    ) -> None:
        self.sheet, self.roles, self.options = sheet, roles, options
        self.survived = np.zeros(len(sheet.lines), dtype=bool)
        self.numeric = [column for role, column in roles.items() if ROLES[role].dimension]
        self.values: dict[str, Any] = {}
        self.written: dict[str, np.ndarray] = {}
        self.uses: dict[str, ColumnUse] = {}
        self.own = read_factors(sheet, factors, options, beside=self.numeric)
        self.dated = [column for column, kind in factors.items() if kind == DATES]

    def read(self, role: str, optional: bool = False) -> None:
        sheet, column = self.sheet, self.roles[role]
        use = ColumnUse(sheet.grid.name, sheet.headers[column], role)
        if role in (*OF_OUTCOMES, "survivor", "weaker"):
            if "censored" not in self.values:
                counts = self.values.get("count", np.ones(len(sheet.lines)))
                self.values |= read_outcomes(sheet, self.roles, self.options, self.survived, counts)
        elif role == "count":
            read = cells.read_numbers(sheet, [column], self.options.decimal, positive=False)
            self.values[role] = count = read[column].values
            sheet.reject(column, (count % 1 > 0) | (count < 0), "cell.no_count")
        elif role == "test":
            labels = cells.read_labels(sheet, column, optional=True)
            kinds = {label: kind_of_test(label) or "" for label in set(labels)}
            self.values[role] = np.array([kinds[label] for label in labels], dtype=object)
            sheet.reject(column, self.values[role] == "", "cell.unknown_test", kinds=KINDS)
        elif role in (*LABELS, "method", "specimen"):
            optional |= role == "specimen"
            self.values[role] = labels = cells.read_labels(sheet, column, optional=optional)
            is_named = (
                role == "series" and role in self.options.columns and self.roles.keys() & MEASURED
            )
            if is_named and (parts := common_parts(labels.tolist())):
                self.values[role] = np.array(parts, dtype=object)
                sheet.note("names", header=use.header)
        else:
            # Each kind of test needs only one of the spans; `bending` asks for that one.
            lenient = role == "prestress" or (
                role in SPANS and {"test", *SPANS} <= self.roles.keys()
            )
            may_be_zero = role in LOADING and role != "strength_to"
            if role == "held":
                stated = time_unit(use.header) or sheet.units_below[column]
                sheet.rewrite(column, partial(from_clock, unit=stated))
            numbers = cells.read_numbers(
                sheet,
                [column],
                self.options.decimal,
                optional=optional or lenient,
                positive=not (lenient or may_be_zero),
                beside=self.numeric,
                mixed_units=DURATION if role == "held" else None,
            )[column]
            if may_be_zero:
                sheet.reject(column, numbers.values < 0, "cell.not_positive")
            if role == "prestress":
                numbers.values = as_compression(sheet, column, numbers.values)
            elif lenient:
                numbers.values = np.where(numbers.values > 0, numbers.values, np.nan)
            self.values[role] = self.written[role] = numbers.values
            if ROLES[role].dimension:
                unit = time_unit(use.header) if role == "held" else split_header(use.header)[1]
                self.values[role], use = convert(sheet, column, role, numbers, self.options, unit)
        self.uses[role] = use

    def read_all(self, optional: Collection[str] = ()) -> None:
        for role in sorted(self.roles, key=lambda role: role != "count"):  # outcomes are counted
            self.read(role, role in optional)
        self.uses = {role: self.uses[role] for role in self.roles}

    def add_constants(self) -> None:
        for role, constant in self.options.constants.items():
            self.values.setdefault(role, np.full(len(self.sheet.lines), constant))

    def _read_dates(self) -> dict[str, Any]:
        """Only all files together show whether the day or the month comes first."""
        sheet = self.sheet
        if not (found := self.dated or date_columns(sheet, self.options)):
            return {}
        column, *others = found
        sheet.taken.setdefault(column, Entry(DATE))
        role = "effect (date)" if self.dated else DATE
        self.uses[DATE] = ColumnUse(sheet.grid.name, sheet.title(column), role)
        if others:
            remedy = Remedy("columns", DATE, sheet.name_of(others[0]))
            sheet.notes.append(
                Message(
                    "other_dates", remedy, used=sheet.title(column), other=sheet.title(others[0])
                )
            )
        return {WRITTEN: cells.read_labels(sheet, column, optional=True, carried=True)}

    def _time_effect(self) -> Factor | None:
        for column in self.dated:
            header = self.sheet.title(column)
            return Factor(factor_name(header), header, "effect", False, column + 1)
        return None

    def finish(self, **more: Any) -> FileSpecimens:
        sheet, values = self.sheet, self.values
        more |= self._read_dates()
        if sheet.captions is not None:
            own = values.get("series")
            more |= {} if own is None else {OWN_LABEL: own}
            values["series"] = sheet.captions if own is None else sheet.captions + " / " + own
        frame = pd.DataFrame({role: values[role] for role in COLUMNS if role in values})
        for factor, column_values in self.own.items():
            frame[factor.name] = column_values
        sources = [
            c for c, header in enumerate(sheet.headers) if squash(header) == squash(SOURCE_COLUMN)
        ]
        synthetic = any("synthetic" in map(as_text, sheet.distinct(c)[1]) for c in sources)
        doubt_guesses(sheet, self.roles, values, self.options)
        require_above_prestress(sheet, values, sheet.lines)
        labels = treated_labels(sheet, values.get("prestress", 0))
        if not np.any(values.get("prestress", 0)):
            captions = () if sheet.captions is None else set(sheet.captions)
            labels = [*labels, *sorted(captions), *map(str, self.options.constants.values())]
        doubt_treated_glass(sheet, labels, self.options)
        uses = [ColumnUse(sheet.grid.name, factor.header, factor.role) for factor in self.own]
        if twice := more.keys() & {*frame} & {*LOADING.values()}:
            raise refusal("factors_alike", name=min(twice))
        frame = frame.assign(line=sheet.lines, **more)
        if "count" in values:
            require_few_rows(int(values["count"].sum()), f"{sheet.grid.name}, counted out,")
            frame = frame.loc[frame.index.repeat(values["count"].astype(int))].reset_index(
                drop=True
            )
            if frame.empty:
                raise refusal("zero_counts", file=sheet.grid.name)
            sheet.note("counts", count=len(frame))
        return FileSpecimens(
            sheet,
            frame,
            [*self.uses.values(), *uses],
            doubt_unused(sheet, values, self.options, self.own.values()),
            synthetic,
            list(self.own),
            time_effect=self._time_effect(),
        )
