"""Files, DataFrames and bundled names become one table."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from hierweibull.errors import DataWarning, refusal
from hierweibull.plumbing.files import PathLike, StoredFile
from hierweibull.plumbing.resources import DATA, DATA_SETS
from hierweibull.tables import confirming
from hierweibull.tables.assembly.dating import with_effect_of_dates
from hierweibull.tables.doubts import Doubt
from hierweibull.tables.files.source import OpenFile, Source
from hierweibull.tables.options import (
    Columns,
    Headers,
    Options,
    Rows,
    factors_by_header,
    options_among,
)
from hierweibull.tables.pipeline import Pipeline
from hierweibull.tables.table import Table, factor_named

Data: TypeAlias = Table | Source | Sequence[Source]


def read(
    source: Source | Sequence[Source],
    *,
    columns: Columns = None,
    constants: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: Headers = None,
    wide: bool = False,
    decimal: str | None = None,
    effects: Headers = None,
    groups: Headers = None,
    failure: Headers = None,
    rows: Rows = None,
    encoding: str | None = None,
    ignore: Headers = None,
    reading: PathLike | None = None,
    censored: Headers = None,
    leave_out: Headers = None,
    changing: Headers = None,
    date_order: str | None = None,
) -> Table:
    """Read a table of strength tests.

    Parameters
    ----------
    source
        A path, a DataFrame, a bundled name, or a list of these.
    columns
        The header or number of a role's column, as {"supplier": "lab"}. None ignores the
        role.
    constants
        A value for a role that has no column, as {"span": 200}.
    units
        The unit for a role whose header gives none, as {"strength": "ksi"}.
    sheet
        The workbook's sheet. Several are a series each, and "*" is every one with a table.
    wide
        Whether each column is a series.
    decimal
        "point" or "comma", where the numbers do not show it.
    effects, groups
        Columns to keep as your own fixed effects and random groups.
    failure
        The value, or the values, of the status or origin column that are a failure.
    rows
        The first and last line to read, as "5:40", "26:" or (5, 40).
    encoding
        That of a text file, such as "cp1251".
    ignore
        Columns that do not matter.
    reading
        A file that `Table.save_reading` wrote. The other options win over it.
    censored
        The labels that mark a censored specimen, with all other cells as failures. Or the strength
        or force at which the rig stopped.
    leave_out
        Lines to leave out, as [5, "7:9"], or as "May/5" among several sheets or files.
    date_order
        "day-first", "month-first" or "year-first", where dates such as 03/04/2024 do not show it.
    changing
        The start of a title line that differs in every file, and so is no doubt under a reading.

    Returns
    -------
    Table
        Its `specimens` and `series` are DataFrames in MPa, mm and MPa/s. Printing it shows how the
        source was understood, and `doubts` holds what was set aside or assumed.

    Examples
    --------
    >>> len(hw.read("carbon-epoxy", constants={"span": 150}))
    19
    """
    return as_table(source, options_among(locals()))


def _locate(source: Source) -> Source:
    if isinstance(source, str) and source in DATA_SETS and not Path(source).is_file():
        return DATA / f"{source}.csv"
    return source


def sources_of(data: Source | Sequence[Source]) -> list[Source]:
    sources: list[Any] = list(data) if isinstance(data, list | tuple) else [data]
    if not sources or not all(isinstance(s, str | os.PathLike | pd.DataFrame) for s in sources):
        raise refusal("bad_source")
    located = [
        _locate(s if isinstance(s, pd.DataFrame | StoredFile) else os.fspath(s)) for s in sources
    ]
    paths = [Path(s).expanduser().resolve() for s in located if not isinstance(s, pd.DataFrame)]
    if len(set(paths)) < len(paths):
        raise refusal("file_twice")
    return located


@dataclass(frozen=True)
class Sources:
    """A table's origin, from which it can be read again."""

    sources: list[Source]
    options: Options

    @property
    def paths(self) -> list[PathLike]:
        """Of those that are files."""
        return [Path(own).expanduser() for own in self.sources if not isinstance(own, pd.DataFrame)]

    def pipeline(self) -> Pipeline:
        return Pipeline(list(map(OpenFile, self.sources)), self.options)

    def table(self) -> Table:
        return replace(self.pipeline().table(), origin=self)

    def with_factors(self, effects: list[str], groups: list[str]) -> Table:
        options = replace(self.options, factors=factors_by_header(effects, groups))
        return Sources(self.sources, options).table()

    def save_reading(self, table: Table, path: PathLike) -> list[Doubt]:
        return confirming.save_reading(self.pipeline(), table, path)


def with_factors(table: Table, effects: Sequence[str], groups: Sequence[str]) -> Table:
    """The table with these columns too, from its sources if it was read without them."""
    table = reduce(with_effect_of_dates, effects, table)
    lacking = {
        kind: [h for h in headers if getattr(factor_named(table.factors, h), "kind", "") != kind]
        for kind, headers in (("effect", effects), ("group", groups))
    }
    if not any(lacking.values()):
        return table
    every = (table.headers(kind) + lacking[kind] for kind in lacking)
    again = table.origin.with_factors(*every) if table.origin else None
    if again is None or not again.specimens["strength_mpa"].equals(table.specimens["strength_mpa"]):
        headers = lacking["effect"] + lacking["group"]
        raise refusal("source_gone", concerns=headers[0], headers=headers)
    return again


def as_table(data: Data, options: Options) -> Table:
    """What `read` takes, or what it gave."""
    if isinstance(data, Table):
        if options != Options():
            raise refusal("already_read")
        return data
    table = Sources(sources_of(data), options).table()
    for warning in table.to_warn_of:
        warnings.warn(DataWarning(warning), stacklevel=3)
    return table
