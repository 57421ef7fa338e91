"""A stress profile by its name, or from a file."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from hierweibull.design.inputs.profile_columns import DIMENSIONS, about_columns, position_and_stress
from hierweibull.design.strength.profiles import NAMED, UNIFORM, Profile, profile_through
from hierweibull.errors import concerning, refusal
from hierweibull.messages import Message, Remedy
from hierweibull.plumbing.files import PathLike, StoredFile, as_given
from hierweibull.tables import FileOptions, ListFile, Source, stem


def file_options(encoding: str | None, decimal: str | None, profile_columns: Any) -> FileOptions:
    """From the arguments as the user gives them."""
    if not isinstance(profile_columns or {}, Mapping):
        raise refusal("profile_columns_by_role", Remedy("profile_columns", "stress", "sx"))
    roles = {str(role): str(header) for role, header in (profile_columns or {}).items()}
    return FileOptions(encoding, decimal, roles)


def _profile_from(source: Source, given: FileOptions) -> Profile:
    wanted = Message("columns.profile")
    points = ListFile(source, lambda text: stem(text) in DIMENSIONS, wanted, given, False, True)
    of_position, of_stress, mm = position_and_stress(points, given.profile_columns)
    columns = of_position, of_stress
    position, stress = (points.numbers(column, columns, positive=False) for column in columns)
    remarks = (*points.finish(), *about_columns(points, *columns, stress))
    return replace(profile_through(points.name, mm * position, stress), remarks=remarks)


def _places(name: PathLike, within: Source | None) -> Sequence[PathLike]:
    if isinstance(name, StoredFile):
        return [name]
    if isinstance(within, StoredFile):
        return [file for file in within.beside if file.name.casefold() == str(name).casefold()]
    folder = Path(within).parent if isinstance(within, str | os.PathLike) else Path()
    return [folder / name, Path(name).expanduser()]


def _file_named(name: PathLike, within: Source | None) -> PathLike:
    for place in _places(name, within):
        if Path(place).exists():
            return place
    raise refusal(
        "unknown_profile", name=name, named=NAMED, is_uploaded=isinstance(within, StoredFile)
    )


@concerning("profile")
def load_profile(
    profile: Source | Profile | None, within: Source | None, options: FileOptions
) -> Profile | None:
    """A named shape, or the points in a file or DataFrame. `within` is the list that names it."""
    if profile is None or isinstance(profile, Profile):
        return profile
    if isinstance(profile, pd.DataFrame):
        return _profile_from(profile, options)
    if not isinstance(profile, str | os.PathLike):
        raise refusal("not_a_profile", profile=repr(profile))
    if isinstance(profile, str) and profile.strip().casefold() in NAMED:
        return NAMED[profile.strip().casefold()]
    return replace(_profile_from(_file_named(profile, within), options), name=as_given(profile))


def profile_loader(within: Source | None, options: FileOptions) -> Callable[[Source], Profile]:
    """As `load_profile`, but the same name or DataFrame gives the same object."""
    loaded: dict[object, tuple[Source, Profile]] = {}

    def load(given: Source) -> Profile:
        key = given if isinstance(given, str | os.PathLike) else id(given)
        if key not in loaded:
            loaded[key] = given, load_profile(given, within, options) or UNIFORM
        return loaded[key][1]

    return load
