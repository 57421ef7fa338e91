"""Files, DataFrames and bundled names become one table."""

import gc
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from hierweibull.errors import DataWarning, InputError, listing
from hierweibull.plumbing.resources import DATA, DATA_SETS
from hierweibull.tables.cells import find_column
from hierweibull.tables.grid import require_few_rows
from hierweibull.tables.labels import loosely, unify_edges
from hierweibull.tables.options import Options, check_options
from hierweibull.tables.roles import COLUMNS
from hierweibull.tables.series import group_into_series
from hierweibull.tables.sheet import Source
from hierweibull.tables.specimens import FileSpecimens, read_file
from hierweibull.tables.table import Table

Data: TypeAlias = Table | Source | Sequence[Source]
# A slipped decimal point moves a value tenfold; real strengths lie far below a median more often.
_SUSPECT_ABOVE, _SUSPECT_BELOW = 5.0, 1 / 8


def read(
    source: Source | Sequence[Source],
    *,
    columns: Mapping[str, str | None] | None = None,
    constants: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    wide: bool = False,
    decimal: str | None = None,
) -> Table:
    """Read strength tests from a path, a DataFrame, a bundled name, or a list of these.

    Args:
        columns: The header for a role, as {"supplier": "lab"} (--column). None ignores the role.
        constants: A value for a role that has no column, as {"span": 200} (--set).
        units: The unit for a role whose header gives none, as {"strength": "ksi"} (--unit).
        sheet: The workbook's sheet.
        wide: Whether each column is a series.
        decimal: "point" or "comma", where the numbers do not show it.
    """
    options = check_options(columns, constants, units, sheet, wide, decimal)
    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not sources or not all(isinstance(s, str | os.PathLike | pd.DataFrame) for s in sources):
        raise InputError("Give the data as a path, a DataFrame, a bundled name or a list of these.")
    located = [_locate(one) for one in sources]
    paths = [one.resolve() for one in located if isinstance(one, Path)]
    if len(set(paths)) < len(paths):
        raise InputError("A file is given twice, so its specimens would count twice. Name it once.")
    with _collector_paused():
        files = [read_file(one, options) for one in located]
    _require_options_used(files, options)
    table = _combine(files, _distinct_names(sources, files), options)
    for warning in table.warnings:
        warnings.warn(warning, DataWarning, stacklevel=2)
    return table


def as_table(data: Data, **options: Any) -> Table:
    """What `read` takes, or what it gave."""
    if not isinstance(data, Table):
        return read(data, **options)
    if any(options.values()):
        raise InputError(f"The table is read already. Pass {listing(options)} to read() instead.")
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
        if header and not find_column(headers, header):
            raise InputError(
                f"There is no column '{header}' for --column {role}. "
                f"The columns are {listing(dict.fromkeys(headers))}."
            )
    roles = [{use.role for use in file.uses} for file in files]
    for role in options.constants:
        if all(role in found for found in roles):
            raise InputError(
                f"The data has a {role} column already. Leave out --set {role}, or ignore the "
                f"column with --column {role}= (nothing after the '=')."
            )
    for role in options.units:
        if role not in options.constants and not any(role in found for found in roles):
            raise InputError(
                f"--unit {role} has no column to apply to. Name it with --column {role}=HEADER."
            )
    if options.sheet and not any("sheet" in file.sheet.grid.name for file in files):
        raise InputError("--sheet applies only to a workbook. Leave it out.")


def _require_same_roles(files: list[FileSpecimens], names: list[str]) -> None:
    for role in ("supplier", "edge", "span", "rate"):
        lacking = [name for name, file in zip(names, files, strict=True) if role not in file.frame]
        if 0 < len(lacking) < len(files):
            raise InputError(
                f"The {role} is missing from {listing(lacking)}, but the other files have it. "
                f"Add the column, or fill it in with --set {role}=VALUE."
            )


def _doubts(frame: pd.DataFrame) -> list[str]:
    doubts = []
    ratio = frame["strength"] / frame.groupby("series")["strength"].transform("median")
    suspects = frame[((ratio > _SUSPECT_ABOVE) | (ratio < _SUSPECT_BELOW)) & ~frame["censored"]]
    if len(suspects):
        places = (f"{row.file} line {row.line}" for row in suspects.itertuples())
        doubts.append(
            f"Far from the rest of its series, and kept: {listing(places, 5)}. "
            "Check the decimal mark and the unit."
        )
    for role in ("supplier", "series"):
        names = pd.Series(frame[role].unique() if role in frame else [], dtype=object)
        if (alike := names.map(loosely).duplicated(keep=False)).any():
            doubts.append(
                f"The {role} labels {listing(names[alike])} differ only in case, spaces or a full "
                "stop, and count as different. If they are one, spell them alike."
            )
    return doubts


def _combine(files: list[FileSpecimens], names: list[str], options: Options) -> Table:
    _require_same_roles(files, names)
    frame = pd.concat(
        [
            file.frame.assign(file=name, censored=file.frame.get("censored", False))
            for name, file in zip(names, files, strict=True)
        ],
        ignore_index=True,
    )
    require_few_rows(len(frame), "The table")
    edges = frame.get("edge", pd.Series("all", index=frame.index))
    frame["edge"] = edges.map(unify_edges(edges.unique()))
    frame = group_into_series(frame)

    def per_file(kind: str) -> list[str]:
        return [
            f"{name}: {text}" if len(files) > 1 else text
            for name, file in zip(names, files, strict=True)
            for text in dict.fromkeys(getattr(file.sheet, kind))
        ]

    uses = tuple(use for file in files for use in file.uses)
    notes = per_file("notes")
    for role, unit in dict.fromkeys((use.role, use.unit) for use in uses if use.assumed):
        notes.append(f"The {role} has no unit, so {unit} is assumed.")
    if options.constants:
        given = ", ".join(f"{role} = {value}" for role, value in options.constants.items())
        notes.append(f"Set where there is no column (in mm, s and MPa): {given}.")
    if unused := dict.fromkeys(header for file in files for header in file.unused):
        notes.append(f"Columns not used: {listing(unused, 50)}.")
    if "thickness" in frame and frame["thickness"].isna().any():
        frame = frame.drop(columns="thickness")
        notes.append("Only some files give a thickness, so the table has none.")

    specimens = frame[[role for role in COLUMNS if role in frame]].rename(columns=COLUMNS)
    labels = [name for name in ("series", "supplier", "edge_type") if name in specimens]
    return Table(
        specimens.astype({"censored": "int64", **dict.fromkeys(labels, str)}),
        frame["rounding"].to_numpy(),
        tuple(names),
        any(file.synthetic for file in files),
        uses,
        tuple(notes),
        (*per_file("warnings"), *_doubts(frame)),
    )
