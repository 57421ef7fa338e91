"""Design questions that come in files: stress profiles and lists of members."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.answers import RESULTS, answer, members_for
from hierweibull.design.basis import Basis
from hierweibull.design.notes import SEPARATOR
from hierweibull.design.profiles import NAMED, Profile, profile_through
from hierweibull.errors import InputError, counted, listing
from hierweibull.tables import cells, units
from hierweibull.tables.grid import TOP_ROWS
from hierweibull.tables.roles import split_header, squash
from hierweibull.tables.sheet import Sheet, Source, cut_sheet, header_finder, open_grid

# A cases file's columns, and the argument that each gives.
_ARGUMENTS = {
    "edge_type": "edge",
    "supplier": "supplier",
    "profile": "profile",
    "duration_s": "duration",
    **{n: n for n in ("span_mm", "stress_rate_mpa_s", "thickness_mm", "stress_mpa")},
    **{n: n for n in ("probability", "confidence", "n")},
}
_TEXT = ("edge_type", "supplier", "profile", "duration_s")
_BY_SQUASHED = {squash(name): name for name in _ARGUMENTS}
# If such a column were carried through as the user's own, the default would quietly apply.
_MISTAKABLE = {
    "edge_type": "edge edgefinish finish",
    "span_mm": "span loadspan length",
    "stress_rate_mpa_s": "rate stressrate",
    "duration_s": "time",
    "thickness_mm": "thickness",
    "stress_mpa": "stress",
    "probability": "p prob pf",
    "profile": "stressprofile",
}


def _stem(header: str) -> str:
    return squash(split_header(header)[0])


def _open(source: Source, is_key: Any, wanted: str) -> Sheet:
    find_header = header_finder(is_key)
    grid = open_grid(source, find_header)
    header = find_header(grid.rows[:TOP_ROWS])
    if header is None:
        raise InputError(f"{grid.name} needs a header row with {wanted}. Add or correct it.")
    sheet = cut_sheet(grid, header)
    sheet.reject_ragged_rows()
    return sheet


def _profile_from(source: Source) -> Profile:
    wanted = "one column position_mm and one column stress_mpa"
    sheet = _open(source, lambda text: _stem(text) in ("position", "stress"), wanted)
    found = [
        [i for i, h in enumerate(sheet.headers) if _stem(h) == s] for s in ("position", "stress")
    ]
    if any(len(columns) != 1 for columns in found):
        raise InputError(f"{sheet.grid.name} needs {wanted}, but has {listing(sheet.headers)}.")
    columns = [column for (column,) in found]
    numbers = cells.read_numbers(sheet, columns, None, positive=False)
    sheet.raise_faults()
    values = []
    for column, dimension in zip(columns, (units.LENGTH, units.STRESS), strict=True):
        written = (split_header(sheet.headers[column])[1], numbers[column].unit)
        unit = cells.unit_of(sheet, column, written, dimension, "")
        if unit is None:
            raise InputError(
                f"{sheet.grid.name}: '{sheet.headers[column]}' has no unit. Use {wanted}."
            )
        values.append(numbers[column].values * (dimension.factor(unit) or 1.0))
    return profile_through(sheet.grid.name, *values)


def load_profile(profile: Source | None, folder: Path = Path()) -> Profile | None:
    """A named shape, or the points in a file or DataFrame."""
    if profile is None or isinstance(profile, pd.DataFrame):
        return None if profile is None else _profile_from(profile)
    if isinstance(profile, str) and profile.strip().casefold() in NAMED:
        return NAMED[profile.strip().casefold()]
    for path in (folder / profile, Path(profile).expanduser()):
        if path.exists():
            loaded = _profile_from(path)
            return Profile(os.fspath(profile), loaded.log_share, loaded.span_mm)
    raise InputError(
        f"Unknown profile '{profile}'. Give one of {listing(NAMED)}, or the path of a file with "
        "position_mm and stress_mpa."
    )


def _case_columns(sheet: Sheet, basis: Basis) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, header in enumerate(sheet.headers):
        # 'N' is as likely to be an axial force as the exponent.
        if (name := _BY_SQUASHED.get(squash(header))) and header != "N":
            if name in columns:
                raise InputError(f"{sheet.grid.name} has two columns for {name}. Remove one.")
            columns[name] = column
    mistakable = dict(_MISTAKABLE)
    if not basis.inputs.terms.uses_thickness:
        del mistakable["thickness_mm"]
        columns.pop("thickness_mm", None)
    for name, stems in mistakable.items():
        for header in sheet.headers:
            # A duration's units are too many to list, so the word alone decides.
            alike = _stem(header) in stems.split() or (
                name == "duration_s" and "duration" in squash(header)
            )
            if alike and name not in columns:
                raise InputError(
                    f"{sheet.grid.name}: column '{header}' would be ignored, and a default used. "
                    f"If it is the {name}, name it so, in that unit; if not, rename it."
                )
    return columns


def _case_values(sheet: Sheet, columns: dict[str, int]) -> dict[str, list[Any]]:
    """Each argument's value in each row; None where the cell is empty."""
    numeric = [column for name, column in columns.items() if name not in _TEXT]
    numbers = cells.read_numbers(sheet, numeric, None, optional=True)
    values: dict[str, list[Any]] = {}
    for name, column in columns.items():
        if sheet.units_below[column] or (column in numbers and numbers[column].unit):
            raise InputError(
                f"{sheet.grid.name}: give {name} as plain numbers, with no other unit."
            )
        if name in _TEXT:
            labels = cells.read_labels(sheet, column, optional=True)
            values[_ARGUMENTS[name]] = [label or None for label in labels]
        else:
            values[_ARGUMENTS[name]] = [None if np.isnan(v) else v for v in numbers[column].values]
    sheet.raise_faults()
    return values


def answer_cases(basis: Basis, source: Source, **defaults: Any) -> pd.DataFrame:
    """One row per member, after the user's other columns. `defaults` fill the empty cells."""
    keys = {*_BY_SQUASHED, "edge", "span"}
    sheet = _open(source, lambda text: squash(text) in keys, f"some of {listing(_ARGUMENTS)}")
    columns = _case_columns(sheet, basis)
    values = _case_values(sheet, columns)
    folder = Path() if isinstance(source, pd.DataFrame) else Path(source).parent
    profile_named = cache(lambda name: load_profile(name, folder))

    members, rows, faults = [], [], []
    for row, line in enumerate(sheet.lines):
        given = {name: column[row] for name, column in values.items() if column[row] is not None}
        # A row's own kind of load, or own profile file, sets aside the default that it excludes.
        question = dict(defaults)
        if given.keys() & {"duration", "stress_rate_mpa_s"}:
            question |= {"duration": None, "stress_rate_mpa_s": None}
        try:
            if "profile" in given:
                given["profile"] = profile_named(given["profile"])
                question |= {"span_mm": None} if given["profile"].span_mm else {}
            own = members_for(basis, **{"edge": None, **question, **given})
        except InputError as error:
            faults.append(f"  {sheet.grid.place([line])}: {error}")
            continue
        members += own
        rows += [row] * len(own)
    if faults:
        heading = (
            f"{sheet.grid.name} has {counted(len(faults), 'case')} that the fit cannot answer:"
        )
        raise InputError("\n".join([heading, *faults[:20]]))

    results = answer(basis, members)
    if "thickness_mm" in sheet.headers and "thickness_mm" not in columns:
        results["note"] += f"{SEPARATOR}the model has no thickness term, so thickness plays no part"
    return pd.concat([_carried(sheet, columns, rows), results], axis=1)


def _carried(sheet: Sheet, used: dict[str, int], rows: list[int]) -> pd.DataFrame:
    carried: dict[str, Any] = {}
    for column, header in enumerate(sheet.headers):
        if column in used.values() or (not header and sheet.blank(column).all()):
            continue
        name = header or f"column_{column + 1}"
        while name in carried or name in RESULTS:
            name = f"input_{name}"
        labels = cells.read_labels(sheet, column, optional=True)
        original = sheet.cells[:, column]
        carried[name] = [
            labels[row] if isinstance(original[row], str) else original[row] for row in rows
        ]
    return pd.DataFrame(carried, index=range(len(rows)))
