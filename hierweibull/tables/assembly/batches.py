"""A table whose series are parted by their stress rates, or are whole batches."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from hierweibull.messages import Message
from hierweibull.tables.assembly.series import HELD, group_into_series
from hierweibull.tables.table import Table
from hierweibull.tables.values.roles import COLUMNS

_LOAD = re.compile(rf"[\d.e+-]+ MPa/s|{HELD}")


def _label(name: str, sources: tuple[str, ...]) -> str:
    """A series' name without the rate, and without the file that stands behind its label."""
    parts = enumerate(name.split(" / "))
    return " / ".join(p for i, p in parts if not (_LOAD.fullmatch(p) or (i and p in sources)))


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
    frame = specimens.rename(columns={column: role for role, column in COLUMNS.items()})
    frame = frame.assign(series=names.map(labels), file="", specimens=np.nan)
    frame["strength"] = np.fmin(frame["strength"], table.loading("strength_to"))
    grouped = group_into_series(frame, table.factors, by_rate=not same_batch)
    if (pd.factorize(grouped["series"])[0] == table.series_index).all():
        return table
    own = grouped.drop(columns="strength").rename(columns=COLUMNS)
    table = replace(table, specimens=specimens.assign(**own.filter(list(specimens))))
    others = tuple(own for own in table.warned if own.kind != "one_batch")
    if len(table.series) > 1 and len(others) < len(table.warned):
        label = next(dict(own.values).get("label") for own in table.warned if own not in others)
        others += (Message("one_batch", label=label),)
    return replace(table, warned=others) if same_batch else table
