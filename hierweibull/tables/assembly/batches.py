"""A table whose series are parted by their stress rates, or are whole batches."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.messages import Message
from hierweibull.tables.assembly.series import HELD, group_into_series
from hierweibull.tables.table import Table, loading_of
from hierweibull.tables.values.roles import COLUMNS

_LOAD = re.compile(rf"[\d.e+-]+ MPa/s|{HELD}")
_LEVEL = re.compile(r"[\d.e+-]+ (mm|MPa|s)\b")


def _label(name: str, sources: tuple[str, ...]) -> str:
    """A series' name without the rate, and without the file that stands behind its label."""
    parts = enumerate(name.split(" / "))
    return " / ".join(p for i, p in parts if not (_LOAD.fullmatch(p) or (i and p in sources)))


def _grouped(
    specimens: pd.DataFrame, table: Table, labels: Any, by_rate: bool, files: Any = ""
) -> pd.DataFrame:
    """These of the table's specimens, with their series made anew from the labels."""
    frame = specimens.rename(columns={column: role for role, column in COLUMNS.items()})
    frame = frame.assign(series=labels, file=files, specimens=np.nan)
    frame["strength"] = np.fmin(frame["strength"], loading_of(frame, table.factors, "strength_to"))
    grouped = group_into_series(frame, table.factors, by_rate).drop(columns="strength")
    return specimens.assign(**grouped.rename(columns=COLUMNS).filter(list(specimens)))


def rejoined(table: Table, pairs: dict[str, str], same_batch: bool) -> Table:
    """Each of the `pairs` is a series and a later one that had the same name. They become one if
    they would be one in files that are read together."""
    specimens = table.specimens.copy()
    for earlier, name in pairs.items() if same_batch or table.is_held.any() else ():
        own = specimens[specimens["series"].isin([earlier, name])]
        # A name that the reader made of these is no label.
        conditions = {"all", *table.sources, *own.drop(columns="series").astype(str).stack()}
        label = name.split(" / ")[0]
        if own["series"].nunique() < 2 or label in conditions or _LEVEL.match(label):
            continue
        files = "" if same_batch else own["series"]
        if (joined := _grouped(own, table, name, not same_batch, files))["series"].nunique() == 1:
            specimens.loc[own.index] = joined
    return replace(table, specimens=specimens)


def regrouped(table: Table, same_batch: bool) -> Table:
    """With one series for each label, or else as the reader parts them."""
    specimens, rate = table.specimens, COLUMNS["rate"]
    if rate not in specimens or not len(table):
        return table
    ramps = specimens[np.isnan(table.loading("held"))].groupby("series")[rate]
    if not (same_batch or (ramps.nunique() > 1).any()):
        return table
    names = specimens["series"]
    labels = {name: _label(name, table.sources) if same_batch else name for name in names.unique()}
    grouped = _grouped(specimens, table, names.map(labels), not same_batch)
    if (pd.factorize(grouped["series"])[0] == table.series_index).all():
        return table
    table = replace(table, specimens=grouped)
    others = tuple(own for own in table.warned if own.kind != "one_batch")
    if len(table.series) > 1 and len(others) < len(table.warned):
        label = next(dict(own.values).get("label") for own in table.warned if own not in others)
        others += (Message("one_batch", label=label),)
    return replace(table, warned=others) if same_batch else table
