"""The residual compression of toughened and heat-strengthened glass."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
from hierweibull.tables.doubts import Rank, as_role
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.values.labels import as_text

_TREATED = re.compile(
    r"(?<!un)(?<!non)(?<!non.)(?<!not.)(?<!nicht.)"
    r"(tempered|toughened|strengthened|vorgespannt|gehärtet|trempé)"
    r"|(?<![a-z])(esg|tvg|ftg|hsg)(?![a-z])",
    re.IGNORECASE,
)
_MOST_LABELS = 1000


def as_compression(sheet: Sheet, column: int, values: np.ndarray) -> np.ndarray:
    header = sheet.headers[column]
    if (values < 0).any():
        sheet.reject(column, values > 0, "is positive, where the other prestresses are negative")
        sheet.note("prestress_sign", f"The negative numbers in '{header}' are compression.")
    if (blank := sheet.blank(column)).any():
        place = sheet.grid.place(sheet.lines[blank].tolist())
        sheet.doubt("no_prestress", f"Column '{header}' is empty in {place}, which is taken as 0.")
    return np.nan_to_num(np.abs(values))


def require_above_prestress(sheet: Sheet, values: dict[str, Any], lines: np.ndarray) -> None:
    if (below := values["strength"] <= values.get("prestress", 0)).any():
        raise InputError(
            f"{sheet.grid.name}, {sheet.grid.place(lines[below].tolist())}: the strength is not "
            "above the prestress, and no crack grows in compression. Give the prestress where the "
            "cracks start, which at an edge is often below the value for the middle of the pane."
        )


def treated_labels(sheet: Sheet, prestress: Any) -> Iterable[str]:
    """The words for prestressed glass in rows that have no prestress."""
    bare = np.broadcast_to(np.asarray(prestress) == 0, len(sheet.lines))
    for column in range(len(sheet.headers)):
        codes, cells = sheet.distinct(column)
        if len(cells) <= _MOST_LABELS:
            yield from (as_text(cells[code]) for code in np.unique(codes[bare]))


def doubt_treated_glass(sheet: Sheet, labels: Iterable[str], options: Options) -> None:
    treated = [label[:40] for label in dict.fromkeys(labels) if _TREATED.search(label)]
    if treated and options.columns.get("prestress") != "":
        sheet.doubt(
            "prestressed",
            lambda: (
                f"{listing(treated, 3)} reads like prestressed glass, but has no prestress. The "
                "size and rate laws hold only above it, so long edges and lasting loads come out "
                "wrong, for the other glass too. Add a column prestress_mpa, or pass "
                f"{option('--set', 'prestress', 'MPA')}."
            ),
            as_role("If there is none", "prestress", None),
            subject=", ".join(sorted(treated)[:10]),
            rank=Rank.GRAVE,
        )
