"""Results that are only limits: written as '>80' or '40-50', or where the rig stopped."""

import math
import re

import numpy as np
import pandas as pd

from hierweibull.messages import Message
from hierweibull.tables.doubts import Rank, answer
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.values.arithmetic import log_chance_of_top_ties
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import read_number
from hierweibull.tables.values.roles import OF_OUTCOMES, role_of

LIMIT = re.compile(
    r"(?:([<≤])=?|([>≥])=?|([\d.,]+) ?(?:[-–]|to|bis))\s*(\d[\d.,]*(?: ?[^\W\d]\S*)?)"
)
_LEAST_TIED, _BY_CHANCE = 3, 3e-3


def take_in_limits(sheet: Sheet, column: int) -> pd.DataFrame:
    """Leaves one number in each cell. By row: is it `below` or `above` that, and a class's `start`.

    A single dash between two numbers is as likely to be a slip of the hand.
    """
    codes, cells = sheet.distinct(column)
    found = {c: own for c in cells if isinstance(c, str) and (own := LIMIT.fullmatch(as_text(c)))}
    if sum(bool(own[3]) for own in found.values()) == 1:
        found = {cell: own for cell, own in found.items() if not own[3]}
    if found:
        sheet.rewrite(column, lambda cell: found[cell][4] if cell in found else cell)
        sheet.note("limits_in_cells", title=sheet.title(column), cells=found)
    parts = np.array([found[c].groups("")[:3] if c in found else ("",) * 3 for c in cells])[codes]
    below, above, in_class = (parts != "").T
    return pd.DataFrame({"below": below | in_class, "above": above, "start": parts[:, 2]})


def class_starts(texts: pd.Series, ends: np.ndarray) -> np.ndarray:
    """Where the decimal mark is open, with the one that the class's end was read with."""
    both = np.array([read_number(text or "0")[:2] for text in texts]).T
    return np.where(np.fmax(*both) < ends, np.fmax(*both), np.fmin(*both))


def _at_top(rows: pd.DataFrame) -> pd.DataFrame:
    top = rows["value"].groupby(rows["series"]).transform("max")
    return rows.assign(top=top, at_top=(rows["value"] == top) & rows["is_failure"])


def _doubt_ties(sheet: Sheet, column: int, rows: pd.DataFrame) -> None:
    named = {} if column in sheet.taken else {"columns": {"remark": sheet.name_of(column)}}
    tied = rows["count"][rows["at_top"]].groupby(rows["top"]).sum()
    least = math.log(_BY_CHANCE / rows["series"].nunique())
    for top, count in tied[tied >= _LEAST_TIED].nlargest(10).items():
        own = rows[(rows["top"] == top) & (rows["at_top"] | (rows["value"] < top))]
        own = own.loc[own.index.repeat(own["count"].astype(int))]
        in_each = sum(
            log_chance_of_top_ties(v.to_numpy()) for _, v in own.groupby("series")["value"]
        )
        # Among many series some have the same highest value by chance, but not the highest of all.
        in_all = log_chance_of_top_ties(own["value"].to_numpy()) if top == rows["top"].max() else 0
        if min(in_each, in_all) < least:
            label = as_text(sheet.cells[own["at_top"].idxmax(), column]) if named else f"{top:.12g}"
            said = Message("at_capacity", title=sheet.title(column), count=int(count), value=label)
            stopped = answer("if_rig_stopped", named | {"censored": [label]})
            sheet.doubt(said, stopped, subject=label, rank=Rank.GRAVE)


def settle_capacity(sheet: Sheet, column: int, rows: pd.DataFrame, options: Options) -> np.ndarray:
    """The rows that are at a value where the rig stopped, which is the highest of their series.

    `rows` have the `value` as written, their `series`, their `count`, and whether it `is_failure`.
    """
    saved = sheet.confirmed[column].censored if column in sheet.confirmed else ()
    labels = [
        v for entry in sheet.taken.values() if entry.role in OF_OUTCOMES for v in entry.censored
    ]
    given = [own for own in dict.fromkeys([*options.censored, *saved]) if own not in labels]
    rows, stopped = _at_top(rows), np.zeros(len(rows), bool)
    for label in given:
        if (
            own := rows["at_top"] & np.isclose(rows["top"], read_number(label).rough, rtol=1e-9)
        ).any():
            stopped |= own.to_numpy()
            sheet.met.add(label)
            sheet.note("capacity_censored", count=int(rows["count"][own].sum()), value=label)
    kept = tuple(own for own in given if own in (*sheet.met, *saved))
    sheet.taken[column] = sheet.taken[column]._replace(censored=kept)
    rows.loc[stopped, ["is_failure", "at_top"]] = False
    before = len(sheet.doubts)
    _doubt_ties(sheet, column, rows)
    # A rig stops at a force, which is another stress in each specimen.
    for other in (c for c, header in enumerate(sheet.heeded) if role_of(header) == "force"):
        forces = sheet.numbers(other)
        if other not in sheet.taken and len(sheet.doubts) == before and len(forces) == len(rows):
            _doubt_ties(sheet, other, _at_top(rows.assign(value=forces))[forces > 0])
    return stopped
