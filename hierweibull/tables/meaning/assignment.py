"""Which column takes which role."""

from collections.abc import Callable, Collection

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
from hierweibull.tables.doubts import Answer, as_role, question
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning import bending
from hierweibull.tables.meaning.contents import (
    FITS,
    by_second_thought,
    has_three_point,
    holds_durations,
    role_by_content,
)
from hierweibull.tables.options import Options
from hierweibull.tables.reading import Entry
from hierweibull.tables.values.roles import (
    CENSORING,
    FLAGS,
    MEASURED,
    role_of,
)

Claim = Callable[[str], str | None]


def _chosen(sheet: Sheet, options: Options) -> dict[str, int]:
    chosen: dict[str, int] = {}
    for role, header in options.columns.items():
        found = sheet.find(header) if header else []
        if len(found) > 1:
            raise InputError(
                f"{sheet.grid.name} has {len(found)} columns named '{header}', so "
                f"{option('--column', role, header)} cannot tell them apart. Give its number."
            )
        if found and (found[0] in chosen.values() or found[0] in sheet.ignored):
            raise InputError(f"Column '{header}' is given two roles, or is ignored too. Keep one.")
        if found:
            # A column called 'failed' keeps its sense when it is chosen to give the censoring.
            own = role_of(sheet.headers[found[0]])
            chosen[own if role == "censored" and own in CENSORING else role] = found[0]
    if all(role in chosen for role in FLAGS):
        raise InputError(f"Name a column for only one of {listing(FLAGS)}.")
    return chosen


def _settled(chosen: dict[str, int], options: Options) -> set[str]:
    """The roles for which no column is looked for."""
    settled = {*chosen, *(role for role, header in options.columns.items() if not header)}
    if settled & set(FLAGS) or "origin" in chosen:
        settled |= set(CENSORING)
    return settled | ({"strength"} if "force" in chosen else set())


def _claims(
    sheet: Sheet, options: Options, free: list[int], settled: set[str], claim: Claim
) -> dict[str, list[int]]:
    """By role: the columns that claim it by their header or their content."""
    claims: dict[str, list[int]] = {}
    for column in free:
        role = claim(sheet.headers[column]) or role_by_content(sheet, column, options)
        if not role or role in settled or (role in FITS and not FITS[role](sheet, column)):
            continue
        if role in MEASURED or not sheet.blank(column).all():
            claims.setdefault(role, []).append(column)
        elif role in ("supplier", "edge") and role not in options.constants:
            raise question(
                "empty_column",
                f"{sheet.grid.name}: every cell of column '{sheet.headers[column]}' is empty. "
                "Fill it in.",
                [as_role("To do without it", role, None)],
            )
    return claims


def _require_one_each(sheet: Sheet, candidates: dict[str, list[int]]) -> None:
    flags = {column: role for role in FLAGS for column in candidates.get(role, [])}
    for role, columns in {**candidates, "censored": list(flags)}.items():
        if len(columns) > 1:
            answers = [
                as_role(f"If it is '{sheet.title(c)}'", flags.get(c, role), sheet.name_of(c))
                for c in columns[:4]
            ]
            if role == "strength":
                answers.append(Answer("If each is a series", {"wide": True}))
            raise question(
                f"which_{role}",
                f"{sheet.grid.name}: {listing(map(sheet.title, columns))} could each be the {role} "
                f"column. Choose one with {option('--column', role, 'HEADER')}.",
                answers,
            )


def assign_roles(
    sheet: Sheet, options: Options, taken: Collection[int], claim: Claim = role_of
) -> dict[str, int]:
    """`taken` are the columns of the user's own factors."""
    chosen = _chosen(sheet, options)
    for column in set(taken) & set(chosen.values()):
        raise InputError(f"Column '{sheet.headers[column]}' is given two roles. Keep one.")
    settled, spoken_for = _settled(chosen, options), {*taken, *chosen.values(), *sheet.ignored}
    free = [column for column in range(len(sheet.headers)) if column not in spoken_for]
    candidates = {role: [column] for role, column in chosen.items()}
    candidates |= _claims(sheet, options, free, settled, claim)
    free = [column for column in free if not claim(sheet.headers[column])]
    for role, columns in by_second_thought(sheet, free, {*candidates, *options.constants}).items():
        if role not in settled and len(columns) == 1 and claim is role_of:
            candidates[role] = columns
    if "duration" not in chosen and not holds_durations(sheet, candidates):
        candidates.pop("duration", None)
    if len(status := candidates.pop("status", [])) == 1 and not candidates.keys() & set(CENSORING):
        candidates["failed"] = status
    spare = bending.not_needed(
        {*candidates, *options.constants}, has_three_point(sheet, candidates, options)
    )
    if "displacement_rate" in chosen and not candidates.keys() & {"rate", "time_to_failure"}:
        spare &= {"force"}  # asked for by name, so what it lacks must be said
    candidates = {role: columns for role, columns in candidates.items() if role not in spare}
    _require_one_each(sheet, candidates)
    roles = {role: columns[0] for role, columns in candidates.items()}
    for role, column in roles.items():
        sheet.taken[column] = Entry(role)
        if role not in (*chosen, *MEASURED):
            sheet.ways_out[column] = as_role(
                f"If '{sheet.title(column)}' is something else", role, None
            )
    return roles
