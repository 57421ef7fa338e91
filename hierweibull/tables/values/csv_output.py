"""CSV that is safe to open in a spreadsheet, and to print."""

from typing import Any

import pandas as pd

from hierweibull.messages.formats import printable
from hierweibull.tables.values.labels import defuse


def _safe(cell: Any) -> Any:
    return "\t".join(map(printable, defuse(cell).split("\t"))) if isinstance(cell, str) else cell


def to_csv(frame: pd.DataFrame) -> str:
    safe = frame.copy()
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(_safe)
    safe.columns = [_safe(str(name)) for name in safe.columns]
    return safe.to_csv(index=False, lineterminator="\n")
