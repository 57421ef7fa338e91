"""A column's numbers in the package's own unit, with a doubt where theirs is not written."""

import numpy as np

from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Answer, Rank, answer, question
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.cells import Numbers, unit_of
from hierweibull.tables.options import Options
from hierweibull.tables.reading import Entry
from hierweibull.tables.table import ColumnUse
from hierweibull.tables.values.roles import ROLES, STRENGTHS
from hierweibull.tables.values.units import is_unit

# An sd shares the mean's unit, and a COV shows its own.
_NEVER_DOUBTED = ("sd", "cov")


def _in_unit(role: str, unit: str) -> Answer:
    return answer("if_unit", {"units": {role: unit}}, unit=unit)


def _doubt_unwritten(sheet: Sheet, role: str, numbers: Numbers, unit: str, is_saved: bool) -> None:
    dimension, (low, high) = ROLES[role].dimension, ROLES[role].usual
    assert dimension
    known = numbers.values[np.isfinite(numbers.values)]
    if role in _NEVER_DOUBTED or not known.any():
        return
    usual, is_strength = float(np.median(known[known != 0])), role in STRENGTHS
    common = dict.fromkeys([unit, *dimension.common])
    likely = [own for own in common if low <= usual * (dimension.factor(own) or 0) <= high]
    more: Message | None
    if unit not in likely:
        more, rank = Message("unit.unlikely", usual=usual, unit=unit), Rank.GRAVE
        likely.append(unit)
    elif is_saved:
        return
    elif is_strength and likely[1:]:
        more, rank = Message("unit.possible", usual=usual, others=likely[1:]), Rank.LIKELY
    else:
        more, rank, likely = None, Rank.POSSIBLE, [unit]
    code = "unlikely_unit" if is_saved else "assumed_unit"
    sheet.doubt(
        Message(code, role=role, unit=unit, more=more),
        *(_in_unit(role, own) for own in likely),
        subject=role,
        rank=rank,
        essential=is_strength and not is_saved,
    )


def convert(
    sheet: Sheet, column: int, role: str, numbers: Numbers, options: Options, in_header: str | None
) -> tuple[np.ndarray, ColumnUse]:
    dimension, given = ROLES[role].dimension, options.units.get(role)
    assert dimension is not None
    header = sheet.headers[column]
    entry = sheet.confirmed.get(column)
    saved = entry.unit if entry and entry.role == role and not given else None
    found = (in_header, numbers.unit, sheet.units_below[column])
    written = next((u for u in found if u and (dimension.factor(u) or is_unit(u))), None)
    stated = unit_of(sheet, column, found, dimension, role, given or (saved and (written or saved)))
    if stated is None and role == "displacement_rate":
        raise question(
            "unit_of_speed",
            Remedy("units", role),
            *(_in_unit(role, unit) for unit in ("mm/min", "mm/s")),
            file=sheet.grid.name,
            header=header,
        )
    unit = dimension.spelling(stated or dimension.assumed)
    if saved and dimension.factor(saved) != dimension.factor(unit):
        said = Message("other_unit", header=header, unit=unit, saved=saved)
        essential = role in STRENGTHS
        sheet.doubt(said, _in_unit(role, unit), subject=role, rank=Rank.LIKELY, essential=essential)
    elif not (written or given):
        _doubt_unwritten(sheet, role, numbers, unit, bool(saved) and column not in sheet.lost_units)
    if numbers.has_thousands and options.reading and (mark := options.reading.decimal):
        other = answer("if_not", {"decimal": "point" if mark == "comma" else "comma"})
        usual = np.nanmedian(numbers.values)
        said = Message("thousands", mark=mark, header=header, usual=usual)
        if options.decimal == mark:
            sheet.doubt(said, other, subject=role, rank=Rank.GRAVE)
    sheet.taken[column] = Entry(role, None if role in _NEVER_DOUBTED and not stated else unit)
    use = ColumnUse(sheet.grid.name, header, role, unit, assumed=stated is None)
    return numbers.values * (dimension.factor(unit) or 1.0), use
