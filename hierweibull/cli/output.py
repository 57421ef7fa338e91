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
from hierweibull.messages import TERMINAL
from hierweibull.plumbing.frames import worded
from hierweibull.plumbing.progress import progress_if_long
from hierweibull.tables import Table, read, to_csv
from hierweibull.views.tables import show


@contextmanager
def telling_warnings() -> Iterator[None]:
    with recorded_warnings() as warned:
        yield
    for warning in warned:
        tell(warning, "Warning: ")


@contextmanager
def working() -> Iterator[None]:
    """For the work of a command that has no bar of its own. Print the answer after it."""
    with telling_warnings(), progress_if_long():
        yield


def tell_about(table: Table, quiet: bool = False) -> Table:
    """How the data was understood, in short; if quiet, only the warnings."""
    if not quiet:
        tell(table.described(TERMINAL))
    for warning in table.to_warn_of if quiet else ():
        tell(warning, "Warning: ")
    return table


def table_of(data: list[str], reading: dict[str, Any]) -> Table:
    return tell_about(read(data, **reading))


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    def plain(value: Any) -> Any:
        return None if pd.isna(value) or (isinstance(value, float) and math.isinf(value)) else value

    rows = worded(frame, TERMINAL).to_dict("records")
    return [{name: plain(value) for name, value in row.items()} for row in rows]


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, default=str, allow_nan=False))


def print_frame(frame: pd.DataFrame, form: Format) -> None:
    if form is Format.table:
        print_table(show(frame))
    elif form is Format.json:
        print_json(records(frame))
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(to_csv(worded(frame, TERMINAL)).encode("utf-8"))
        sys.stdout.flush()
