"""Results that are only limits: written as '>80' or '40-50', or where the rig stopped."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.tables.doubts import Rank, answer
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.values.arithmetic import log_chance_of_top_ties
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import read_number
from hierweibull.tables.values.roles import OF_OUTCOMES

LIMIT = re.compile(
    r"(?:([<≤])=?|([>≥])=?|([\d.,]+) ?(?:[-–]|to|bis))\s*(\d[\d.,]*(?: ?[^\W\d]\S*)?)"
)
_LEAST_TIED, _BY_CHANCE = 3, 1e-3


def take_in_limits(sheet: Sheet, column: int) -> tuple[np.ndarray, ...]:
    """Leaves one number in each cell. By row: is it an upper or a lower limit; a class's start.

    A single dash between two numbers is as likely to be a slip of the hand.
    """
    codes, cells = sheet.distinct(column)
    found = {c: own for c in cells if isinstance(c, str) and (own := LIMIT.fullmatch(as_text(c)))}
    if sum(bool(own[3]) for own in found.values()) == 1:
        found = {cell: own for cell, own in found.items() if not own[3]}
    parts = (
        np.array([found[c].groups("")[:3] if c in found else ("",) * 3 for c in cells], object)[
            codes
        ]
        if found
        else np.full((len(codes), 3), "")
    )
    below, above, in_class = (parts != "").T
    if found:
        sheet.rewrite(column, lambda cell: found[cell][4] if cell in found else cell)
        sheet.note("limits_in_cells", title=sheet.title(column), cells=found)
    return (
        below | in_class,
        above,
        sheet.rough(parts[:, 2]) if in_class.any() else np.zeros(len(codes)),
    )


def settle_capacity(sheet: Sheet, column: int, rows: pd.DataFrame, options: Options) -> np.ndarray:
    """The rows that are at a value where the rig stopped, which is the highest of their series.

    `rows` have the `value` as written, their `series`, their `count`, and whether it `is_failure`.
    """
    saved = sheet.confirmed[column].censored if column in sheet.confirmed else ()
    labels = {
        own for entry in sheet.taken.values() if entry.role in OF_OUTCOMES for own in entry.censored
    }
    given = [own for own in (*options.censored, *saved) if own not in labels]
    top = rows["value"].groupby(rows["series"]).transform("max")
    at_top, stopped = (rows["value"] == top) & rows["is_failure"], np.zeros(len(rows), bool)
    for label in dict.fromkeys(given):
        if (own := at_top & np.isclose(top, read_number(label).rough, rtol=1e-9)).any():
            stopped |= own.to_numpy()
            sheet.met.add(label)
            sheet.note("capacity_censored", count=int(rows["count"][own].sum()), value=label)
    kept = tuple(own for own in dict.fromkeys(given) if own in sheet.met or own in saved)
    sheet.taken[column] = sheet.taken[column]._replace(censored=kept)
    tied = rows["count"][at_top & ~stopped].groupby(top).sum()
    least = math.log(_BY_CHANCE / rows["series"].nunique())
    for value, count in tied[tied >= _LEAST_TIED].nlargest(10).items():
        sample: Any = rows[
            (top == value) & (rows["value"] > 0) & (rows["is_failure"] | (rows["value"] < top))
        ]
        each = [
            np.repeat(own["value"].to_numpy(), own["count"].astype(int))
            for _, own in sample.groupby("series")
        ]
        if (
            min(
                sum(map(log_chance_of_top_ties, each)), log_chance_of_top_ties(np.concatenate(each))
            )
            < least
        ):
            label = f"{value:.12g}"
            about = {"title": sheet.title(column), "count": int(count), "value": label}
            stop = answer("if_rig_stopped", {"censored": [label]})
            sheet.doubt("at_capacity", stop, subject=label, rank=Rank.GRAVE, **about)
    return stopped
