"""The columns that have a role, as values in MPa, mm and MPa/s."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
from hierweibull.tables.assembly.span_doubts import warn_of_bare_span, warn_of_three_point
from hierweibull.tables.assembly.unused import note_unused
from hierweibull.tables.files.grid import require_few_rows
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning import cells
from hierweibull.tables.meaning.factors import read_factors
from hierweibull.tables.meaning.outcomes import read_outcomes
from hierweibull.tables.meaning.prestress import (
    as_compression,
    require_above_prestress,
    treated_labels,
    warn_of_treated_glass,
)
from hierweibull.tables.options import Options
from hierweibull.tables.table import ColumnUse, Factor
from hierweibull.tables.values.kinds_of_test import FOUR_POINT, KINDS, kind_of_test
from hierweibull.tables.values.roles import CENSORING, COLUMNS, ROLES, SOURCE_COLUMN, split_header

LABELS = ("series", "supplier", "edge")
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


def convert(
    sheet: Sheet,
    column: int,
    role: str,
    numbers: cells.Numbers,
    options: Options,
    header_unit: str | None,
) -> tuple[np.ndarray, ColumnUse]:
    dimension, (low, high) = ROLES[role].dimension, ROLES[role].usual
    assert dimension is not None
    remedy, header = option("--unit", role, "UNIT"), sheet.headers[column]
    found = (header_unit, numbers.unit)
    stated = cells.unit_of(sheet, column, found, dimension, remedy, options.units.get(role))
    if stated is None and role == "displacement_rate":
        raise InputError(
            f"{sheet.grid.name}, column '{header}' has no unit, and mm/min is as common as mm/s. "
            f"Give it with {remedy}."
        )
    unit = stated or dimension.assumed
    values = numbers.values * (dimension.factor(unit) or 1.0)
    known = np.isfinite(values)
    if stated is None and known.any() and not low <= np.median(values[known]) <= high:
        sheet.warn(
            "unlikely_unit",
            lambda: (
                f"The {role} has no unit, so {unit} is assumed, but values around "
                f"{np.median(numbers.values[known]):g} are unlikely in {unit}. "
                f"Give it with {option('--unit', role, 'UNIT')}."
            ),
        )
    return values, ColumnUse(
        sheet.grid.name, header, role, dimension.spelling(unit), assumed=stated is None
    )


class Columns:
    """One sheet's `values` by role. Its bad cells are recorded on the sheet, not yet raised."""

    def __init__(
        self, sheet: Sheet, roles: dict[str, int], options: Options, factors: dict[int, str]
    ) -> None:
        self.sheet, self.roles, self.options, self._factors = sheet, roles, options, factors
        self.numeric = [column for role, column in roles.items() if ROLES[role].dimension]
        self.values: dict[str, Any] = {}
        self.written: dict[str, np.ndarray] = {}
        self.uses: dict[str, ColumnUse] = {}
        self.own = read_factors(sheet, factors, options, beside=self.numeric)

    def read(self, role: str, optional: bool = False) -> None:
        sheet, column = self.sheet, self.roles[role]
        use = ColumnUse(sheet.grid.name, sheet.headers[column], role)
        if role in CENSORING:
            if "censored" not in self.values:
                self.values |= read_outcomes(sheet, self.roles, self.options)
        elif role == "count":
            count = cells.read_numbers(sheet, [column], self.options.decimal, positive=False)[
                column
            ]
            self.values[role] = count.values
            sheet.reject(column, (count.values % 1 > 0) | (count.values < 0), "is no count")
        elif role == "test":
            labels = cells.read_labels(sheet, column, optional=True)
            kinds = {label: kind_of_test(label) or "" for label in set(labels)}
            self.values[role] = np.array([kinds[label] for label in labels], dtype=object)
            sheet.reject(column, self.values[role] == "", f"is none of {listing(KINDS)}")
        elif role in (*LABELS, "method"):
            self.values[role] = cells.read_labels(sheet, column, optional=optional)
        else:
            # Each kind of test needs only one of the spans; `bending` asks for that one.
            lenient = role == "prestress" or (
                role in SPANS and {"test", *SPANS} <= self.roles.keys()
            )
            numbers = cells.read_numbers(
                sheet,
                [column],
                self.options.decimal,
                optional=optional or lenient,
                positive=not lenient,
                beside=self.numeric,
            )[column]
            if role == "prestress":
                numbers.values = as_compression(sheet, column, numbers.values)
            elif lenient:
                numbers.values = np.where(numbers.values > 0, numbers.values, np.nan)
            self.values[role] = self.written[role] = numbers.values
            if ROLES[role].dimension:
                unit = split_header(use.header)[1]
                self.values[role], use = convert(sheet, column, role, numbers, self.options, unit)
        self.uses[role] = use

    def add_constants(self) -> None:
        for role, constant in self.options.constants.items():
            self.values.setdefault(role, np.full(len(self.sheet.lines), constant))

    def finish(self, **more: Any) -> FileSpecimens:
        sheet, values = self.sheet, self.values
        if sheet.captions is not None and len(set(sheet.captions)) > 1:
            own = values.get("series")
            values["series"] = sheet.captions if own is None else sheet.captions + " / " + own
        frame = pd.DataFrame({role: values[role] for role in COLUMNS if role in values})
        for factor, column_values in self.own.items():
            frame[factor.name] = column_values
        synthetic = SOURCE_COLUMN in sheet.headers and "synthetic" in set(
            cells.read_labels(
                sheet, sheet.headers.index(SOURCE_COLUMN), optional=True, carried=True
            )
        )
        if np.any(values.get("test", FOUR_POINT) == FOUR_POINT):
            warn_of_bare_span(sheet, self.roles, self.options)
        if "span" in values and "test" not in values:
            warn_of_three_point(sheet)
        require_above_prestress(sheet, values, sheet.lines)
        labels = treated_labels(sheet, values.get("prestress", 0))
        if not np.any(values.get("prestress", 0)):
            labels = [*labels, *map(str, self.options.constants.values())]
        warn_of_treated_glass(sheet, labels, self.options)
        uses = [ColumnUse(sheet.grid.name, factor.header, factor.role) for factor in self.own]
        frame, used = frame.assign(line=sheet.lines, **more), (*self.roles.values(), *self._factors)
        if "count" in values:
            require_few_rows(int(values["count"].sum()), f"{sheet.grid.name}, counted out,")
            frame = frame.loc[frame.index.repeat(values["count"].astype(int))].reset_index(
                drop=True
            )
            if frame.empty:
                raise InputError(f"{sheet.grid.name}: every count is zero. Check that column.")
            text = f"Each row stands for as many specimens as its count: {len(frame):,} in all."
            sheet.note("counts", text)
        return FileSpecimens(
            sheet,
            frame,
            [*self.uses.values(), *uses],
            note_unused(sheet, used, values, self.options, self.own.values()),
            synthetic,
            list(self.own),
        )
