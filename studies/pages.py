"""Writing measured tables into the marked places of a Markdown page."""

import re
from pathlib import Path

import pandas as pd

from hierweibull.plumbing.files import write_text


def markdown(frame: pd.DataFrame) -> str:
    rows = [list(frame.columns), ["---"] * frame.shape[1], *frame.to_numpy().tolist()]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)


def fill(page: Path, sections: dict[str, str], target: Path | None = None) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- end -->`."""
    text = page.read_text(encoding="utf-8")
    for name, content in sections.items():
        found = re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if found is None:
            raise LookupError(f"{page} has no place marked '{name}'")
        text = f"{text[: found.start(1)]}{content}\n{text[found.end(1) :]}"
    write_text(target or page, text)
