"""Which column takes which role."""

from collections.abc import Callable, Mapping
from typing import Any

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import answer, as_role, question
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning import bending
from hierweibull.tables.meaning.contents import (
    FITS,
    SAYS_WEAKER,
    by_second_thought,
    has_label,
    has_three_point,
    holds_durations,
    role_by_content,
)
from hierweibull.tables.meaning.dates import DATES
from hierweibull.tables.options import Options
from hierweibull.tables.reading import Entry
from hierweibull.tables.values.roles import CENSORING, FLAGS, MEASURED, RESULTS, role_of

Claim = Callable[[str], str | None]
_SENSES = {"censored": (*CENSORING, "weaker"), "failed": ("weaker",)}


def _chosen(sheet: Sheet, options: Options) -> dict[str, int]:
    chosen: dict[str, int] = {}
    for role, header in options.columns.items():
        found = sheet.find(header) if header else []
        if len(found) > 1:
            about: dict[str, Any] = {"file": sheet.grid.name, "count": len(found), "header": header}
            raise refusal("header_twice", Remedy("columns", role, header), **about)
        if found and (found[0] in chosen.values() or found[0] in sheet.ignored):
            raise refusal("two_roles_or_ignored", header=header)
        if found:
            # A column called 'failed' keeps its sense when it is chosen to give the censoring.
            own = role_of(sheet.headers[found[0]])
            own = "weaker" if SAYS_WEAKER.search(sheet.headers[found[0]]) else own
            chosen[own if role in FLAGS and own in _SENSES[role] else role] = found[0]
    if all(role in chosen for role in FLAGS):
        raise refusal("two_flags", flags=FLAGS)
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
            without = as_role("without_it", role, None)
            raise question(
                "empty_column", without, file=sheet.grid.name, header=sheet.headers[column]
            )
    return claims


def _settle_time(candidates: dict[str, list[int]], options: Options) -> None:
    """Beside a held stress a time to failure is the hold's, and without one no time is."""
    if "held_stress" in (*candidates, *options.constants):
        if "held" not in (*candidates, *options.constants) and "time_to_failure" in candidates:
            candidates["held"] = candidates.pop("time_to_failure")
        if "held" in candidates and not options.columns.get("duration"):
            candidates.pop("duration", None)
    elif not options.columns.get("held"):
        candidates.pop("held", None)


def _require_one_each(sheet: Sheet, candidates: dict[str, list[int]]) -> None:
    flags = {column: role for role in FLAGS for column in candidates.get(role, [])}
    for role, columns in {**candidates, "censored": list(flags)}.items():
        if len(columns) > 1:
            answers = [
                as_role("if_column", flags.get(c, role), sheet.name_of(c), title=sheet.title(c))
                for c in columns[:4]
            ]
            if role == "strength":
                answers.append(answer("if_each", {"wide": True}))
            file, titles = sheet.grid.name, map(sheet.title, columns)
            said = Message(
                "which_column", Remedy("columns", role), file=file, titles=titles, role=role
            )
            raise question(said.but(kind=f"which_{role}"), *answers)


def assign_roles(
    sheet: Sheet, options: Options, taken: Mapping[int, str], claim: Claim = role_of
) -> dict[str, int]:
    """`taken` are the columns of the user's own factors."""
    chosen = _chosen(sheet, options)
    settled, spoken_for = _settled(chosen, options), {*taken, *chosen.values(), *sheet.ignored}
    # Dates are read last, and as an effect they tell the series apart by themselves.
    chosen = {
        role: column
        for role, column in chosen.items()
        if role != "date" and (role, taken.get(column)) != ("series", DATES)
    }
    for column in set(taken) & set(chosen.values()):
        raise refusal("two_roles", header=sheet.headers[column])
    free = [column for column in range(len(sheet.headers)) if column not in spoken_for]
    candidates = {role: [column] for role, column in chosen.items()}
    candidates |= _claims(sheet, options, free, settled, claim)
    _settle_time(candidates, options)
    free = [column for column in free if not claim(sheet.headers[column])]
    for role, columns in by_second_thought(sheet, free, {*candidates, *options.constants}).items():
        if role not in settled and len(columns) == 1 and claim is role_of:
            candidates[role] = columns
    if "duration" not in chosen and not holds_durations(sheet, candidates):
        candidates.pop("duration", None)
    if len(status := candidates.pop("status", [])) == 1 and not candidates.keys() & set(CENSORING):
        candidates["failed"] = status
    if options.censored and "remark" not in settled:
        claimed = [own for role in CENSORING for own in candidates.get(role, [])]
        free = [c for c in free if c not in (own for found in candidates.values() for own in found)]
        marked = [c for c in (*claimed, *free) if has_label(sheet, c, options.censored)]
        candidates |= {"remark": marked} if marked and marked[0] not in claimed else {}
    present = {*candidates, *options.constants}
    present |= {"strength"} if "force" not in present and present & {*RESULTS} else set()
    spare = bending.not_needed(present, has_three_point(sheet, candidates, options))
    if "displacement_rate" in chosen and not candidates.keys() & {"rate", "time_to_failure"}:
        spare &= {"force"}  # asked for by name, so what it lacks must be said
    candidates = {role: columns for role, columns in candidates.items() if role not in spare}
    _require_one_each(sheet, candidates)
    roles = {role: columns[0] for role, columns in candidates.items()}
    sheet.taken |= {column: Entry(role) for role, column in roles.items()}
    return roles
