"""Files, DataFrames and bundled names become one table."""

import gc
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from hierweibull.errors import DataWarning, InputError, listing
from hierweibull.plumbing.notes import Note, option
from hierweibull.plumbing.resources import DATA, DATA_SETS
from hierweibull.tables.assembly import repeats
from hierweibull.tables.assembly.combining import combine
from hierweibull.tables.assembly.specimens import FileSpecimens, read_file
from hierweibull.tables.layout.sheet import Source
from hierweibull.tables.options import (
    Columns,
    Headers,
    Options,
    Rows,
    check_options,
    factors_by_header,
)
from hierweibull.tables.table import Table, factor_named
from hierweibull.tables.values.roles import CENSORING, column_named

Data: TypeAlias = Table | Source | Sequence[Source]


def read(
    source: Source | Sequence[Source],
    *,
    columns: Columns = None,
    constants: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    wide: bool = False,
    decimal: str | None = None,
    effects: Headers = None,
    groups: Headers = None,
    failure: str | int | None = None,
    rows: Rows = None,
    encoding: str | None = None,
    ignore: Headers = None,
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
        The workbook's sheet.
    wide
        Whether each column is a series.
    decimal
        "point" or "comma", where the numbers do not show it.
    effects, groups
        Columns to keep as your own fixed effects and random groups.
    failure
        The value of the status or origin column that is a failure.
    rows
        The first and last line to read, as "5:40", "26:" or (5, 40).
    encoding
        That of a text file, such as "cp1251".
    ignore
        Columns that do not matter.

    Returns
    -------
    Table
        Its `specimens` and `series` are DataFrames in MPa, mm and MPa/s. Printing it shows how the
        source was understood.

    Examples
    --------
    >>> len(hw.read("carbon-epoxy", constants={"span": 150}))
    19
    """
    return _read_checked(source, check_options(**reading_options(locals())))


def reading_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a function's arguments that `read` takes too."""
    return {name: arguments[name] for name in read.__kwdefaults__ or () if name in arguments}


def _read_checked(source: Source | Sequence[Source], options: Options) -> Table:
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources or not all(isinstance(s, str | os.PathLike | pd.DataFrame) for s in sources):
        raise InputError("Give the data as a path, a DataFrame, a bundled name or a list of these.")
    located = [_locate(one) for one in sources]
    paths = [one.resolve() for one in located if isinstance(one, Path)]
    if len(set(paths)) < len(paths):
        raise InputError("A file is given twice, so its specimens would count twice. Name it once.")
    table = _read(sources, options)
    for warning in table.warnings:
        warnings.warn(str(warning), DataWarning, stacklevel=3)
    return table


def _read(sources: list[Source], options: Options) -> Table:
    with _collector_paused():
        files = [read_file(_locate(one), options) for one in sources]
    _require_options_used(files, options)
    table = combine(files, _distinct_names(sources, files), options)
    if twice := repeats.repeated_series(table):
        text = f"The {repeats.in_words(twice)}. Give each test once."
        table = replace(table, warnings=(*table.warnings, Note("counted_twice", text)))
    return replace(table, read_again=partial(_read_again, sources, options))


def _read_again(
    sources: list[Source], options: Options, effects: list[str], groups: list[str]
) -> Table:
    return _read(sources, replace(options, factors=factors_by_header(effects, groups)))


def with_factors(table: Table, effects: Sequence[str], groups: Sequence[str]) -> Table:
    """The table with these columns too, from its sources if it was read without them."""
    lacking = {
        kind: [h for h in headers if getattr(factor_named(table.factors, h), "kind", "") != kind]
        for kind, headers in (("effect", effects), ("group", groups))
    }
    if not any(lacking.values()):
        return table
    again = table.read_again and table.read_again(*(table.headers(k) + lacking[k] for k in lacking))
    if again is None or not again.specimens["strength_mpa"].equals(table.specimens["strength_mpa"]):
        raise InputError(
            f"The table was read without {listing(lacking['effect'] + lacking['group'])}, and its "
            "source has changed or is not at hand. Read it again with effects= or groups=."
        )
    return again


def as_table(data: Data, every_origin_fails: bool = False, **options: Any) -> Table:
    """What `read` takes, or what it gave."""
    if not isinstance(data, Table):
        checked = check_options(**dict(read.__kwdefaults__ or {}) | options)
        return _read_checked(data, replace(checked, every_origin_fails=every_origin_fails))
    if given := [
        name for name, value in options.items() if value not in (None, {}) and value is not False
    ]:
        raise InputError(f"The table is read already. Pass {listing(given)} to read() instead.")
    return data


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows form no cycles, yet scanning them for some doubles the time to read a long table."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _locate(source: Any) -> Path | pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if str(source) in DATA_SETS and not Path(source).is_file():
        return DATA / f"{source}.csv"
    return Path(source).expanduser()


def _distinct_names(sources: list[Any], files: list[FileSpecimens]) -> list[str]:
    names = [
        file.sheet.grid.name if isinstance(source, pd.DataFrame) else Path(source).name
        for source, file in zip(sources, files, strict=True)
    ]
    return [name if names.count(name) == 1 else f"{name} #{i}" for i, name in enumerate(names, 1)]


def _require_options_used(files: list[FileSpecimens], options: Options) -> None:
    """An option that does nothing is a misunderstanding, and must not pass in silence."""
    headers = [header for file in files for header in file.sheet.headers if header]
    for role, header in options.columns.items():
        if header and not any(column_named(file.sheet.headers, header) for file in files):
            raise InputError(
                f"There is no column '{header}' for the {role}. "
                f"The columns are {listing(dict.fromkeys(headers))}."
            )
    roles = [{use.role for use in file.uses} for file in files]
    for role in options.constants:
        if all(role in found for found in roles):
            raise InputError(
                f"The data has a {role} column already. Leave out "
                f"{option('--set', role, 'VALUE')}, or ignore the column with "
                f"{option('--column', role, None)}."
            )
    for role in options.units:
        if role not in options.constants and not any(role in found for found in roles):
            raise InputError(
                f"The unit of the {role} has no column to apply to. "
                f"Name it with {option('--column', role, 'HEADER')}."
            )
    for header in options.ignore:
        if not any(header in file.sheet.ignored for file in files):
            raise InputError(f"There is no column '{header}' to ignore. Check its spelling.")
    if options.opening.encoding and all(file.sheet.grid.delimiter is None for file in files):
        raise InputError(f"{option('--encoding')} applies only to a text file. Leave it out.")
    if options.failure and not any(found & set(CENSORING) for found in roles):
        raise InputError(
            f"No column could be told to hold the failure '{options.failure}'. Name it with "
            f"{option('--column', 'failed', 'HEADER')}."
        )
    if options.opening.sheet and not any("sheet" in file.sheet.grid.name for file in files):
        raise InputError(f"{option('--sheet')} applies only to a workbook. Leave it out.")
