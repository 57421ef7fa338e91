"""The residual compression of toughened and heat-strengthened glass."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from hierweibull.errors import refusal
from hierweibull.messages import Remedy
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
        sheet.reject(column, values > 0, "cell.other_sign")
        sheet.note("prestress_sign", header=header)
    if (blank := sheet.blank(column)).any():
        place = sheet.grid.place(sheet.lines[blank].tolist())
        sheet.doubt("no_prestress", header=header, place=place)
    return np.nan_to_num(np.abs(values))


def require_above_prestress(sheet: Sheet, values: dict[str, Any], lines: np.ndarray) -> None:
    if (below := values.get("lowest", values["strength"]) <= values.get("prestress", 0)).any():
        raise refusal(
            "not_above_prestress",
            file=sheet.grid.name,
            place=sheet.grid.place(lines[below].tolist()),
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
            Remedy("constants", "prestress"),
            as_role("if_none", "prestress", None),
            subject=", ".join(sorted(treated)[:10]),
            rank=Rank.GRAVE,
            treated=treated,
        )
