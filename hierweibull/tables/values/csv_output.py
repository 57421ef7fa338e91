"""CSV that is safe to open in a spreadsheet."""

import pandas as pd

from hierweibull.tables.values.labels import defuse


def to_csv(frame: pd.DataFrame) -> str:
    safe = frame.copy()
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].map(lambda cell: defuse(cell) if isinstance(cell, str) else cell)
    safe.columns = [defuse(str(name)) for name in safe.columns]
    return safe.to_csv(index=False, lineterminator="\n")
