"""Results on standard output; everything else on standard error."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from hierweibull.cli.options import Format
from hierweibull.cli.terminal import print_table, tell
from hierweibull.errors import recorded_warnings
from hierweibull.plumbing.display import show
from hierweibull.tables import Table, to_csv


@contextmanager
def telling_warnings() -> Iterator[None]:
    with recorded_warnings() as texts:
        yield
    for text in texts:
        tell(f"Warning: {text}")


def tell_about(table: Table, quiet: bool = False) -> Table:
    """How the data was understood, in short; if quiet, only the warnings."""
    for text in [f"Warning: {warning}" for warning in table.to_warn_of] if quiet else [table]:
        tell(text)
    return table


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(value: Any) -> Any:
        return None if pd.isna(value) or (isinstance(value, float) and math.isinf(value)) else value

    return [{name: plain(value) for name, value in row.items()} for row in frame.to_dict("records")]


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, default=str, allow_nan=False))


def print_frame(frame: pd.DataFrame, form: Format) -> None:
    if form is Format.table:
        print_table(show(frame))
    elif form is Format.json:
        print_json(records(frame))
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(to_csv(frame).encode("utf-8"))
        sys.stdout.flush()
