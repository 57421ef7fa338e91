"""A stress profile by its name, or from a file."""

import os
import warnings
from pathlib import Path

import pandas as pd

from hierweibull.design.profiles import NAMED, Profile, profile_through
from hierweibull.errors import DataWarning, InputError, listing
from hierweibull.tables.layout.sheet import Source, open_sheet
from hierweibull.tables.meaning import cells
from hierweibull.tables.values import units
from hierweibull.tables.values.roles import split_header, stem


def _profile_from(source: Source, encoding: str | None = None) -> Profile:
    wanted = "one column position_mm and one column stress_mpa"
    sheet = open_sheet(source, lambda text: stem(text) in ("position", "stress"), wanted, encoding)
    found = [
        [i for i, h in enumerate(sheet.headers) if stem(h) == s] for s in ("position", "stress")
    ]
    if any(len(columns) != 1 for columns in found):
        raise InputError(f"{sheet.grid.name} needs {wanted}, but has {listing(sheet.headers)}.")
    columns = [column for (column,) in found]
    numbers = cells.read_numbers(sheet, columns, None, positive=False)
    sheet.raise_faults()
    for warning in sheet.warnings:
        warnings.warn(str(warning), DataWarning, stacklevel=4)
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


def load_profile(
    profile: Source | None, folder: Path = Path(), encoding: str | None = None
) -> Profile | None:
    """A named shape, or the points in a file or DataFrame."""
    if profile is None or isinstance(profile, pd.DataFrame):
        return None if profile is None else _profile_from(profile)
    if isinstance(profile, str) and profile.strip().casefold() in NAMED:
        return NAMED[profile.strip().casefold()]
    for path in (folder / profile, Path(profile).expanduser()):
        if path.exists():
            loaded = _profile_from(path, encoding)
            return Profile(os.fspath(profile), loaded.log_share, loaded.span_mm)
    raise InputError(
        f"Unknown profile '{profile}'. Give one of {listing(NAMED)}, or the path of a file with "
        "position_mm and stress_mpa."
    )
