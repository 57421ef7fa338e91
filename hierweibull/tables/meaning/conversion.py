"""A column's numbers in the package's own unit, with a doubt where theirs is not written."""

import numpy as np

from hierweibull.plumbing.notes import option
from hierweibull.tables.doubts import Answer, Rank, question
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
    return Answer(f"If it is {unit}", {"units": {role: unit}})


def _doubt_unwritten(sheet: Sheet, role: str, numbers: Numbers, unit: str, is_saved: bool) -> None:
    dimension, (low, high) = ROLES[role].dimension, ROLES[role].usual
    assert dimension
    known = numbers.values[np.isfinite(numbers.values)]
    if role in _NEVER_DOUBTED or not known.any():
        return
    usual, is_strength = float(np.median(known[known != 0])), role in STRENGTHS
    common = dict.fromkeys([unit, *dimension.common])
    likely = [own for own in common if low <= usual * (dimension.factor(own) or 0) <= high]
    if unit not in likely:
        text, rank = f", but values around {usual:g} are unlikely in {unit}", Rank.GRAVE
        likely.append(unit)
    elif is_saved:
        return
    elif is_strength and likely[1:]:
        text, rank = (
            f", though values around {usual:g} could be {' or '.join(likely[1:])}",
            Rank.LIKELY,
        )
    else:
        text, rank, likely = "", Rank.POSSIBLE, [unit]
    whose = "the reading's " if is_saved else ""
    sheet.doubt(
        "unlikely_unit" if is_saved else "assumed_unit",
        f"The {role} has no unit, so {whose}{unit} is assumed{text}.",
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
    remedy, header = option("--unit", role, "UNIT"), sheet.headers[column]
    entry = sheet.confirmed.get(column)
    saved = entry.unit if entry and entry.role == role and not given else None
    found = (in_header, numbers.unit, sheet.units_below[column])
    written = next((u for u in found if u and (dimension.factor(u) or is_unit(u))), None)
    stated = unit_of(
        sheet, column, found, dimension, remedy, given or (saved and (written or saved))
    )
    if stated is None and role == "displacement_rate":
        raise question(
            "unit_of_speed",
            f"{sheet.grid.name}, column '{header}' has no unit, and mm/min is as common as mm/s. "
            f"Give it with {remedy}.",
            [_in_unit(role, unit) for unit in ("mm/min", "mm/s")],
        )
    unit = dimension.spelling(stated or dimension.assumed)
    if saved and dimension.factor(saved) != dimension.factor(unit):
        text = f"Column '{header}' is in {unit} and is read so, but the reading has {saved}."
        about = {"subject": role, "rank": Rank.LIKELY, "essential": role in STRENGTHS}
        sheet.doubt("other_unit", text, _in_unit(role, unit), **about)
    elif not (written or given):
        _doubt_unwritten(sheet, role, numbers, unit, bool(saved) and column not in sheet.lost_units)
    if numbers.has_thousands and options.reading and (mark := options.reading.decimal):
        other = Answer("If not", {"decimal": "point" if mark == "comma" else "comma"})
        usual = np.nanmedian(numbers.values)
        text = f"By the reading's decimal {mark}, column '{header}' has values around {usual:g}."
        if options.decimal == mark:
            sheet.doubt("thousands", text, other, subject=role, rank=Rank.GRAVE)
    sheet.taken[column] = Entry(role, None if role in _NEVER_DOUBTED and not stated else unit)
    use = ColumnUse(sheet.grid.name, header, role, unit, assumed=stated is None)
    return numbers.values * (dimension.factor(unit) or 1.0), use
