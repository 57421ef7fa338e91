"""Which columns of a profile's file are its position and its stress."""

from collections.abc import Iterator, Mapping

import numpy as np

from hierweibull.errors import refusal, require_choice
from hierweibull.messages import Message, Remedy
from hierweibull.tables import ListFile, column_named, stem, units

POSITION, STRESS = "position", "stress"
DIMENSIONS = {POSITION: units.LENGTH, STRESS: units.STRESS}
_OPTION = "profile_columns"
# Beside its highest tension. More suggests the other sign, or the other edge.
_MOST_COMPRESSION = 10
_OTHERS = ("span", "thickness", "node", "element")


def _candidates(points: ListFile, role: str, taken: int | None) -> dict[int, bool]:
    """The columns in such a unit or in none, each with whether it could be taken unasked."""
    found = {}
    for column, header in enumerate(points.headers):
        numbers, unit = points.measure(column) or (np.zeros(0), "")
        fits = bool(DIMENSIONS[role].factor(unit))
        if column == taken or stem(header) in _OTHERS or not len(numbers) or (unit and not fits):
            continue
        if role == STRESS and (fits or np.ptp(numbers)):
            found[column] = fits
        elif role == POSITION and (steps := np.diff(numbers)).any():
            found[column] = bool((steps >= 0).all() or (steps <= 0).all())
    in_order = {column: True for column in found if found[column] and role == POSITION}
    return in_order or found


def _named(points: ListFile, role: str, given: str) -> int | None:
    """One name serves for all of a question's files, so a file may lack it."""
    header, _, unit = given.rpartition(":")
    header, unit = (header, unit) if DIMENSIONS[role].factor(unit) else (given, "")
    if not header or len(found := column_named(points.headers, header)) != 1:
        return None
    points.renamed[found[0]] = unit
    return found[0]


def _column(points: ListFile, role: str, given: str, taken: int | None = None) -> int:
    if (named := _named(points, role, given)) is not None and named != taken:
        return named
    own = [c for c, header in enumerate(points.headers) if stem(header) == role and c != taken]
    candidates = _candidates(points, role, taken)
    is_sure = list(candidates.values()) == [True]
    is_sure |= role == POSITION and len(candidates) == 1 and len(points.headers) == 2
    if (len(own) == 1 or is_sure) and not (given and len(candidates) > 1):
        return (own or list(candidates))[0]
    raise refusal(
        "which_of_profile",
        *(
            [Remedy(_OPTION, role, points.name_of(c)) for c in list(candidates)[:8]]
            or [Remedy(_OPTION, role)]
        ),
        concerns=f"{_OPTION}.{role}",
        file=points.name,
        role=role,
        headers=points.titles(),
        given=given,
    )


def position_and_stress(points: ListFile, given: Mapping[str, str]) -> tuple[int, int, float]:
    """With the mm in one unit of the position. Of the stress, only the shape counts."""
    for role in given:
        require_choice(role, list(DIMENSIONS), "column of a profile")
    position = _column(points, POSITION, given.get(POSITION, ""))
    stress = _column(points, STRESS, given.get(STRESS, ""), position)
    points.unit(stress, units.STRESS)  # refuses one of another kind
    if not (factor := units.LENGTH.factor(points.unit(position, units.LENGTH) or "")):
        name = points.name_of(position)
        remedies = (Remedy(_OPTION, POSITION, f"{name}:{unit}") for unit in ("mm", "m"))
        raise refusal("profile_without_unit", *remedies, file=points.name, header=name)
    return position, stress, factor


def about_columns(
    points: ListFile, position: int, stress: int, values: np.ndarray
) -> Iterator[Message]:
    """Which were taken, unless they are ours. A further stress is a doubt until one is named."""
    titles = points.titles()
    further = [titles[own] for own in _candidates(points, STRESS, position) if own != stress]
    remedy, is_named = Remedy(_OPTION, STRESS, points.name_of(stress)), stress in points.renamed
    if -values.min() > _MOST_COMPRESSION * values.max() and not is_named:
        yield Message("mostly_compression", remedy, file=points.name, used=titles[stress])
    if further and not is_named:
        yield Message(
            "further_stress", remedy, file=points.name, used=titles[stress], others=further
        )
    elif further or [stem(titles[position]), stem(titles[stress])] != [POSITION, STRESS]:
        place, used = titles[position], titles[stress]
        yield Message("profile_read", file=points.name, position=place, used=used, others=further)
