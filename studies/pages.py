"""Writing measured tables into the marked places of a Markdown page."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from hierweibull.plumbing.files import write_text


def markdown(frame: pd.DataFrame) -> str:
    rows = [list(frame.columns), ["---"] * frame.shape[1], *frame.to_numpy().tolist()]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def percent(per_table: Any, digits: int = 2) -> str:
    """The mean over tables, with its standard error."""
    values = 100 * np.asarray(per_table, dtype=float).reshape(len(per_table), -1).mean(axis=1)
    return f"{values.mean():.{digits}f} ± {stats.sem(values):.{digits}f}"


def fill(page: Path, sections: dict[str, str], target: Path | None = None) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- end -->`."""
    text = page.read_text(encoding="utf-8")
    for name, content in sections.items():
        found = re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if found is None:
            raise LookupError(f"{page} has no place marked '{name}'")
        text = f"{text[: found.start(1)]}{content}\n{text[found.end(1) :]}"
    write_text(target or page, text)
