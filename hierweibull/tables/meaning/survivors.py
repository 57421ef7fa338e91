"""Specimens that survived, and whose stress stands in a column of its own."""

import numpy as np
from numpy.typing import NDArray

from hierweibull.errors import refusal
from hierweibull.tables.doubts import Rank, as_role, ignoring
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.reading import AUTO, Entry
from hierweibull.tables.values.roles import ROLES


def _has_same_unit(sheet: Sheet, key: str, value: int, column: int) -> bool:
    dimension, own = ROLES[key].dimension, sheet.written_unit(column)
    assert dimension
    factor = dimension.factor(sheet.written_unit(value) or dimension.assumed)
    return not own or dimension.factor(own) == factor


def take_in_survivors(sheet: Sheet, key: str, value: int, column: int) -> NDArray[np.int64]:
    """Put their stresses where the strength is empty, and return those lines."""
    if not _has_same_unit(sheet, key, value, column):
        raise refusal(
            "survivor_units",
            file=sheet.grid.name,
            survived=sheet.title(column),
            strength=sheet.title(value),
        )
    rows = sheet.blank(value) & ~sheet.blank(column)
    sheet.fill(value, rows, column)
    sheet.note("survivors.taken", count=int(rows.sum()), key=key, title=sheet.title(column))
    return sheet.lines[rows]


def doubt_survivors(sheet: Sheet, key: str, value: int) -> None:
    """Another column has such numbers where the strength is empty, and else none or the same."""
    empty, strengths = sheet.blank(value), sheet.numbers(value)
    if not (empty.any() and np.isfinite(strengths).any()):
        return
    for column in sorted(set(range(len(sheet.headers))) - {*sheet.taken, *sheet.ignored}):
        own = sheet.numbers(column)
        held = own[empty & np.isfinite(own)]
        is_elsewhere = (abs(own / np.where(strengths > 0, strengths, np.nan) - 1) > 0.1).any()
        if is_elsewhere or not (len(held) and _has_same_unit(sheet, key, value, column)):
            continue
        if 0.2 < np.median(held) / max(np.nanmedian(strengths), 1e-300) < 5:
            title, name = sheet.title(column), sheet.name_of(column)
            sheet.doubt(
                "survivors.unused",
                as_role("if_survived", "survivor", name),
                ignoring(name),
                subject=title,
                rank=Rank.GRAVE,
                essential=True,
                title=title,
                count=len(held),
                key=key,
            )
            sheet.taken[column] = Entry(AUTO)
