"""A column of cells as numbers, labels or flags. Bad cells are recorded on the sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hierweibull.errors import refusal
from hierweibull.messages import Remedy
from hierweibull.tables.doubts import answer, question
from hierweibull.tables.files.grid import ERROR, UNCALCULATED
from hierweibull.tables.layout.headers import unit_in
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.values import units
from hierweibull.tables.values.labels import as_text, restore


@dataclass
class Numbers:
    """A column as written, in `unit` if its cells give one. Blank and bad cells are NaN."""

    values: NDArray[np.float64]
    unit: str | None
    # Whether a separator was taken for one of thousands, and could be the decimal mark.
    has_thousands: bool = False


class _Readings:
    def __init__(self, sheet: Sheet, column: int) -> None:
        codes, readings = sheet.distinct(column)[0], sheet.readings(column)
        self.point = np.array([reading.with_point for reading in readings])[codes]
        self.comma = np.array([reading.with_comma for reading in readings])[codes]
        self.suffix = np.array([reading.unit or "" for reading in readings], dtype=object)[codes]
        shown = sheet.shown(column)
        behind = {text: unit_in(text.lstrip("-−0123456789.,' \xa0")) for text in set(shown)}
        for row, text in enumerate(shown):  # a unit that only the number format has
            if behind[text] != "%" and units.is_unit(behind[text]):
                self.suffix[row] = behind[text]
        self.for_point = int((~np.isnan(self.point) & np.isnan(self.comma)).sum())
        self.for_comma = int((np.isnan(self.point) & ~np.isnan(self.comma)).sum())
        self.doubtful = np.isfinite(self.point + self.comma) & (self.point != self.comma)


def _decimal_mark(sheet: Sheet, column: int, own: _Readings, others: list[_Readings]) -> str:
    if own.for_point or own.for_comma:
        return "point" if own.for_point >= own.for_comma else "comma"
    if not own.doubtful.any():
        return "point"
    point, comma = any(r.for_point for r in others), any(r.for_comma for r in others)
    if point != comma:
        return "point" if point else "comma"
    # '608.781' is taken at face value, unless the file or the column's other values speak against.
    dotted = (own.point < own.comma)[own.doubtful].all()
    dwarfed = (own.point[~own.doubtful] > 20 * own.point[own.doubtful].max()).any()
    if dotted and not dwarfed and not comma and sheet.grid.delimiter != ";":
        return "point"
    row = int(np.argmax(own.doubtful))
    raise question(
        "decimal_mark",
        *(Remedy("decimal", mark) for mark in ("point", "comma")),
        *[
            answer("for_value", {"decimal": mark}, value=values[row])
            for mark, values in (("point", own.point), ("comma", own.comma))
        ],
        file=sheet.grid.name,
        place=sheet.grid.place([int(sheet.lines[row])]),
        header=sheet.headers[column],
        cell=as_text(sheet.cells[row, column]),
        point=own.point[row],
        comma=own.comma[row],
    )


def read_numbers(
    sheet: Sheet,
    columns: Sequence[int],
    decimal: str | None,
    *,
    positive: bool = True,
    optional: bool = False,
    beside: Sequence[int] = (),
    mixed_units: units.Dimension | None = None,
) -> dict[int, Numbers]:
    """The columns are read together, and `beside` others, since one may show another's mark.

    Cells that each name one of the `mixed_units` are converted to the first one's.
    """
    readings = {column: _Readings(sheet, column) for column in (*columns, *beside)}
    numbers = {}
    for column in columns:
        own = readings[column]
        mark = decimal or _decimal_mark(sheet, column, own, list(readings.values()))
        values, other = (own.point, own.comma) if mark == "point" else (own.comma, own.point)
        blank = sheet.blank(column)
        suffixes = [suffix for suffix in dict.fromkeys(own.suffix) if suffix]
        unit = next(filter(units.is_unit, suffixes), None)
        stray = (own.suffix != "") & (own.suffix != unit)
        if mixed_units and (known := {u: f for u in suffixes if (f := mixed_units.factor(u))}):
            unit = next(iter(known))
            known |= {"": known[unit]} if len({*known.values()}) == 1 else {}
            ratio = np.array([known.get(suffix, np.nan) for suffix in own.suffix]) / known[unit]
            values, other, stray = values * ratio, other * ratio, np.isnan(ratio) & ~blank
        mixed = np.isnan(values) & ~np.isnan(other) & ~stray
        unreadable = ~blank & ~mixed & (stray | ~np.isfinite(values))
        sheet.reject(column, mixed, "cell.other_mark", mark=mark)
        sheet.reject(column, unreadable, "cell.no_number", unit=unit)
        if positive:
            sheet.reject(column, ~unreadable & (values <= 0), "cell.not_positive")
        if not optional:
            sheet.reject(column, blank, "cell.empty")
        has_thousands = bool((values > other).any())
        numbers[column] = Numbers(np.where(unreadable, np.nan, values), unit, has_thousands)
    return numbers


def units_in_cells(sheet: Sheet, column: int) -> list[str]:
    suffixes = dict.fromkeys(_Readings(sheet, column).suffix)
    return [own for own in suffixes if units.is_unit(own) or units.DURATION.factor(own)]


def has_bare_numbers(sheet: Sheet, column: int) -> bool:
    own = _Readings(sheet, column)
    return bool(((own.suffix == "") & np.isfinite(np.fmax(own.point, own.comma))).any())


def each_with_its_unit(
    sheet: Sheet, column: int, beside: Sequence[int], usual: str, decimal: str | None
) -> list[str]:
    """Cells that may each have another unit, with their numbers in a form that is not ambiguous."""
    own, others = _Readings(sheet, column), [_Readings(sheet, other) for other in beside]
    mark = decimal or _decimal_mark(sheet, column, own, others)
    values = own.point if mark == "point" else own.comma
    return [
        f"{value:.12e} {unit or usual}".strip() if np.isfinite(value) else as_text(cell)
        for value, unit, cell in zip(values, own.suffix, sheet.cells[:, column], strict=True)
    ]


def read_labels(
    sheet: Sheet, column: int, *, optional: bool = False, carried: bool = False
) -> NDArray[np.object_]:
    codes, cells = sheet.distinct(column)
    labels = np.array([restore(as_text(cell)) for cell in cells], dtype=object)[codes]
    shown = np.array(sheet.shown(column), dtype=object)
    if len(shown) and not optional:
        seen = np.where(shown == "", labels, shown)
        # 1.1 and 1.10 are one number, and two labels.
        if len(set(seen)) > len(set(labels)) and len(set(zip(labels, seen, strict=True))) == len(
            set(seen)
        ):
            labels = seen
            sheet.doubt("labels_by_format", header=sheet.headers[column], seen=dict.fromkeys(seen))
    if not optional:
        sheet.reject(column, labels == "", "cell.no_label")
    if sheet.grid.delimiter is None and not carried:
        sheet.reject(column, (labels == ERROR) | (labels == UNCALCULATED), "cell.no_result")
    return labels


def unit_of(
    sheet: Sheet,
    column: int,
    written: Sequence[str | None],
    dimension: units.Dimension,
    role: str | None,
    given: str | None = None,
) -> str | None:
    """The column's unit: the `given` one, or as it is `written` in, under or above the cells."""
    header = sheet.headers[column]
    # The user's word may stand in for a bracket that is no unit, but not overrule a real one.
    found = [u for u in written if u and (given is None or dimension.factor(u) or units.is_unit(u))]
    found += [given] if given else []
    for unit in found:
        if dimension is units.STRESS and units.FORCE.factor(unit):
            raise refusal(
                "force_as_stress",
                Remedy("columns", "force"),
                file=sheet.grid.name,
                header=header,
                unit=unit,
            )
        if dimension.factor(unit) is None:
            about = {"header": header, "unit": unit, "offered": dimension.offered, "role": role}
            remedies = [Remedy("units", role)] if role else []
            raise refusal("unknown_column_unit", *remedies, file=sheet.grid.name, **about)
    if len({dimension.factor(unit) for unit in found}) > 1:
        raise refusal(
            "different_units", file=sheet.grid.name, header=header, found=dict.fromkeys(found)
        )
    return found[0] if found else None
