"""A stress profile by its name, or from a file."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hierweibull.design.strength.profiles import NAMED, UNIFORM, Profile, profile_through
from hierweibull.errors import concerning, refusal
from hierweibull.messages import Message
from hierweibull.plumbing.files import PathLike, StoredFile, as_given
from hierweibull.tables import ListFile, Source, stem, units

_COLUMNS = {"position": units.LENGTH, "stress": units.STRESS}


def _profile_from(source: Source, encoding: str | None = None) -> Profile:
    wanted = Message("columns.profile")
    points = ListFile(source, lambda text: stem(text) in _COLUMNS, wanted, encoding)
    columns = points.one_each(_COLUMNS, stem)
    values = [points.numbers(column, columns, positive=False) for column in columns]
    doubts = points.finish()
    for column, dimension, own in zip(columns, _COLUMNS.values(), values, strict=True):
        if (factor := points.factor(column, dimension)) is None:
            raise refusal(
                "profile_without_unit",
                file=points.name,
                header=points.headers[column],
                wanted=wanted,
            )
        own *= factor
    return replace(profile_through(points.name, *values), doubts=doubts)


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
    profile: Source | Profile | None, within: Source | None = None, encoding: str | None = None
) -> Profile | None:
    """A named shape, or the points in a file or DataFrame. `within` is the list that names it."""
    if profile is None or isinstance(profile, Profile):
        return profile
    if isinstance(profile, pd.DataFrame):
        return _profile_from(profile)
    if not isinstance(profile, str | os.PathLike):
        raise refusal("not_a_profile", profile=repr(profile))
    if isinstance(profile, str) and profile.strip().casefold() in NAMED:
        return NAMED[profile.strip().casefold()]
    return replace(_profile_from(_file_named(profile, within), encoding), name=as_given(profile))


def profile_loader(within: Source | None, encoding: str | None) -> Callable[[Source], Profile]:
    """As `load_profile`, but the same name or DataFrame gives the same object."""
    loaded: dict[object, tuple[Source, Profile]] = {}

    def load(given: Source) -> Profile:
        key = given if isinstance(given, str | os.PathLike) else id(given)
        if key not in loaded:
            loaded[key] = given, load_profile(given, within, encoding) or UNIFORM
        return loaded[key][1]

    return load
