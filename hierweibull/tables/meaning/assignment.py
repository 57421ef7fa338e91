"""Which column takes which role."""

from collections.abc import Callable, Collection

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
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
from hierweibull.tables.values.roles import (
    CENSORING,
    FLAGS,
    MEASURED,
    column_named,
    role_of,
)


def _chosen(sheet: Sheet, options: Options) -> dict[str, int]:
    chosen: dict[str, int] = {}
    for role, header in options.columns.items():
        found = column_named(sheet.headers, header) if header else []
        if len(found) > 1:
            raise InputError(
                f"{sheet.grid.name} has {len(found)} columns named '{header}', so "
                f"{option('--column', role, header)} cannot tell them apart. Give its number."
            )
        if found and found[0] in chosen.values():
            raise InputError(f"Column '{header}' is given two roles. Keep one.")
        if found:
            # A column called 'failed' keeps its sense when it is chosen to give the censoring.
            own = role_of(sheet.headers[found[0]])
            chosen[own if role == "censored" and own in CENSORING else role] = found[0]
    if all(role in chosen for role in FLAGS):
        raise InputError(f"Name a column for only one of {listing(FLAGS)}.")
    return chosen


def assign_roles(
    sheet: Sheet,
    options: Options,
    taken: Collection[int],
    claim: Callable[[str], str | None] = role_of,
) -> dict[str, int]:
    """`taken` are the columns of the user's own factors."""
    chosen = _chosen(sheet, options)
    for column in set(taken) & set(chosen.values()):
        raise InputError(f"Column '{sheet.headers[column]}' is given two roles. Keep one.")
    settled = {*chosen, *(role for role, header in options.columns.items() if not header)}
    if settled & set(FLAGS) or "origin" in chosen:
        settled |= set(CENSORING)
    if "force" in chosen and "strength" not in chosen:
        settled.add("strength")
    candidates: dict[str, list[int]] = {role: [column] for role, column in chosen.items()}
    for column, header in enumerate(sheet.headers):
        role = claim(header) or role_by_content(sheet, column, options)
        if role in FITS and not FITS[role](sheet, column):
            continue
        if not role or role in settled or column in (*chosen.values(), *taken):
            continue
        if role in MEASURED or not sheet.blank(column).all():
            candidates.setdefault(role, []).append(column)
        elif role in ("supplier", "edge") and role not in options.constants:
            raise InputError(
                f"{sheet.grid.name}: every cell of column '{header}' is empty. Fill it in, or "
                f"ignore the column with {option('--column', role, None)}."
            )
    free = [
        c
        for c in range(len(sheet.headers))
        if c not in (*taken, *chosen.values()) and not claim(sheet.headers[c])
    ]
    for role, columns in by_second_thought(sheet, free, {*candidates, *options.constants}).items():
        if role not in settled and len(columns) == 1 and claim is role_of:
            candidates[role] = columns
    if "duration" not in chosen and not holds_durations(sheet, candidates):
        candidates.pop("duration", None)
    if candidates.keys() & set(CENSORING) or len(candidates.get("status", [])) != 1:
        candidates.pop("status", None)
    else:
        candidates["failed"] = candidates.pop("status")
    spare = bending.not_needed(
        {*candidates, *options.constants}, has_three_point(sheet, candidates, options)
    )
    if "displacement_rate" in chosen and not candidates.keys() & {"rate", "time_to_failure"}:
        spare &= {"force"}  # asked for by name, so what it lacks must be said
    for role in spare:
        candidates.pop(role, None)

    censoring = [column for role in FLAGS for column in candidates.get(role, [])]
    for role, columns in {**candidates, "censored": censoring}.items():
        if len(columns) > 1:
            names = [sheet.headers[column] for column in columns]
            wide = f" If each is a series, pass {option('--wide')}." if role == "strength" else ""
            raise InputError(
                f"{sheet.grid.name}: {listing(names)} could each be the {role} column. "
                f"Choose one with {option('--column', role, sheet.name_of(columns[0]))}.{wide}"
            )
    roles = {role: columns[0] for role, columns in candidates.items()}
    for role in roles.keys() - {*chosen, *MEASURED}:
        sheet.ways_out[roles[role]] = (
            f"If '{sheet.headers[roles[role]]}' is something else, ignore it with "
            f"{option('--column', role, None)}."
        )
    if hidden := [sheet.headers[c] for c in roles.values() if c in sheet.grid.hidden_columns]:
        sheet.warn("hidden_columns", f"The workbook hides column {listing(hidden)}, which is read.")
    return roles
