"""Results on standard output; everything else on standard error."""

import json
import math
import sys
from typing import Any

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from hierweibull.cli.options import Format
from hierweibull.plumbing.display import printable, show
from hierweibull.tables.csv_output import to_csv
from hierweibull.tables.table import Table

_HEADLINE_COLUMNS = ("design_strength_mpa", "failure_probability")


def _encodable(text: str, stream: Any) -> str:
    encoding = stream.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def tell(text: object) -> None:
    print(_encodable(printable(str(text)), sys.stderr), file=sys.stderr)


def say(text: object = "") -> None:
    print(_encodable(printable(str(text)), sys.stdout))


def tell_about(table: Table, quiet: bool = False) -> Table:
    """How the data was understood, in short; if quiet, only the warnings."""
    for text in [f"Warning: {warning}" for warning in table.warnings] if quiet else [table]:
        tell(text)
    return table


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(value: Any) -> Any:
        return None if pd.isna(value) or (isinstance(value, float) and math.isinf(value)) else value

    return [{name: plain(value) for name, value in row.items()} for row in frame.to_dict("records")]


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, default=str, allow_nan=False))


def _print_table(frame: pd.DataFrame) -> None:
    shown = show(frame)
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    total = 0
    for index, (column, heading) in enumerate(zip(shown.columns, shown.headings, strict=True)):
        width = max(map(cell_len, [*heading.split(), "-", *(row[index] for row in shown.rows)]))
        grid.add_column(
            Text(_encodable(heading, sys.stdout)),
            justify="right" if shown.is_number[index] else "left",
            style="bold" if column in _HEADLINE_COLUMNS else None,
            width=width,
        )
        total += width + 2
    for row in shown.rows:
        grid.add_row(*(Text(_encodable(cell, sys.stdout)) for cell in row))
    # As wide as the table needs: Rich would otherwise cut digits off to fit the window.
    Console(width=total, highlight=False).print(grid)
    if shown.general or shown.numbered:
        say()
    for note in shown.general:
        say(f"  *  {note}")
    for number, note in enumerate(shown.numbered, 1):
        say(f"{number:>3}  {note}")


def print_frame(frame: pd.DataFrame, form: Format) -> None:
    if form is Format.table:
        _print_table(frame)
    elif form is Format.json:
        print_json(records(frame))
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(to_csv(frame).encode("utf-8"))
        sys.stdout.flush()
