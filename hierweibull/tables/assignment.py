"""Which column takes which role."""

from collections.abc import Callable, Collection

import numpy as np

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import Note, option
from hierweibull.tables import bending
from hierweibull.tables.cells import find_column
from hierweibull.tables.grid import Row
from hierweibull.tables.labels import as_text
from hierweibull.tables.numbers import read_number
from hierweibull.tables.options import Options
from hierweibull.tables.outcomes import outcome_key
from hierweibull.tables.roles import (
    CENSORING,
    COLUMNS,
    FLAGS,
    ROLES,
    SOURCE_COLUMN,
    hinted_role,
    is_summary,
    role_of,
    stem,
    summary_role_of,
)
from hierweibull.tables.sheet import Sheet, header_finder
from hierweibull.tables.test_kinds import THREE_POINT, kind_of_test
from hierweibull.tables.text_files import HeaderFinder

_MEASURED = ("strength", "force")


def specimen_header_finder(options: Options) -> HeaderFinder:
    def named(text: str, roles: tuple[str, ...]) -> bool:
        chosen = (options.columns.get(role) for role in roles)
        return role_of(text) in roles or any(h and find_column([text], h) for h in chosen)

    return header_finder(lambda t: named(t, _MEASURED), lambda t: named(t, tuple(ROLES)))


def summary_roles(headers: list[str], options: Options) -> set[str | None]:
    named = {role for role, h in options.columns.items() if h and find_column(headers, h)}
    return named | (set(map(summary_role_of, headers)) - options.columns.keys())


def summary_header_finder(options: Options) -> HeaderFinder:
    def find(rows: list[Row]) -> int | None:
        for index, row in enumerate(rows):
            if is_summary(summary_roles([c for c in row if isinstance(c, str)], options)):
                return index
        return None

    return find


def _chosen(sheet: Sheet, options: Options) -> dict[str, int]:
    chosen: dict[str, int] = {}
    for role, header in options.columns.items():
        found = find_column(sheet.headers, header) if header else []
        if len(found) > 1:
            raise InputError(
                f"{sheet.grid.name} has {len(found)} columns named '{header}', so "
                f"{option('--column', role, header)} cannot tell them apart. Rename one."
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


def _holds_durations(sheet: Sheet, candidates: dict[str, list[int]]) -> bool:
    """Beside a rate, or with a value for each specimen, it is the time of a ramp."""
    if candidates.keys() & {"rate", "time_to_failure", "displacement_rate"}:
        return False
    return all(
        2 * len(sheet.distinct(column)[1]) <= len(sheet.lines)
        for column in candidates.get("duration", [])
    )


def _labels(sheet: Sheet, column: int) -> list[str]:
    return [label for label in map(as_text, sheet.distinct(column)[1][:50]) if label]


def _role_by_content(sheet: Sheet, column: int, options: Options) -> str | None:
    labels = _labels(sheet, column)
    if labels and all(map(kind_of_test, labels)):
        return "test"
    keys = set(map(outcome_key, labels))
    return (
        "status"
        if options.failure and len(keys) < 4 and outcome_key(options.failure) in keys
        else None
    )


def _has_three_point(sheet: Sheet, candidates: dict[str, list[int]], options: Options) -> bool:
    labels = [label for column in candidates.get("test", []) for label in _labels(sheet, column)]
    return THREE_POINT in (options.constants.get("test"), *map(kind_of_test, labels))


def _holds_prestress(sheet: Sheet, column: int) -> bool:
    """Numbers of one sign, by the majority, so that a mistyped one is an error."""
    numbers = [np.fmin(*read_number(label)[:2]) for label in _labels(sheet, column)]
    known = [number for number in numbers if np.isfinite(number)]
    return 2 * len(known) > len(numbers) and min(known) * max(known) >= 0


def warn_of_bare_span(sheet: Sheet, roles: dict[str, int], options: Options) -> None:
    stated = {*options.columns, *options.constants, *roles, *map(role_of, sheet.headers)}
    if "span" not in roles or "span" in options.columns or "support_span" in stated:
        return
    header = sheet.headers[roles["span"]]
    if stem(header) == "span" and header != COLUMNS["span"]:
        sheet.warn(
            "bare_span",
            lambda: (
                f"Column '{header}' is taken as the length under the full stress, between the "
                "loading points. If it is the support span, the strengths for long edges come out "
                f"too high. For a three-point test, pass {option('--set', 'test', THREE_POINT)}. "
                f"To confirm it as it is, pass {option('--column', 'span', header)}."
            ),
        )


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
        role = claim(header) or _role_by_content(sheet, column, options)
        if role == "prestress" and not _holds_prestress(sheet, column):
            continue
        if not role or role in settled or column in (*chosen.values(), *taken):
            continue
        if role in _MEASURED or not sheet.blank(column).all():
            candidates.setdefault(role, []).append(column)
        elif role in ("supplier", "edge") and role not in options.constants:
            raise InputError(
                f"{sheet.grid.name}: every cell of column '{header}' is empty. Fill it in, or "
                f"ignore the column with {option('--column', role, None)}."
            )
    if "duration" not in chosen and not _holds_durations(sheet, candidates):
        candidates.pop("duration", None)
    if candidates.keys() & set(CENSORING) or len(candidates.get("status", [])) != 1:
        candidates.pop("status", None)
    else:
        candidates["failed"] = candidates.pop("status")
    spare = bending.not_needed(
        {*candidates, *options.constants}, _has_three_point(sheet, candidates, options)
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
            rename = "Rename all but one. " * (len(set(names)) < len(names))
            raise InputError(
                f"{sheet.grid.name}: {listing(names)} could each be the {role} column. "
                f"{rename}Choose one with {option('--column', role, names[0])}.{wide}"
            )
    return {role: columns[0] for role, columns in candidates.items()}


def note_unused(
    sheet: Sheet, roles: dict[str, int], options: Options, taken: Collection[int]
) -> list[str]:
    """The unused columns' names, with a warning for any that may hold a missing role."""
    unused = []
    filled = {*roles, *options.constants, *options.columns}
    if filled & set(CENSORING):
        filled.add("censored")
    for column, header in enumerate(sheet.headers):
        if column in (*roles.values(), *taken) or header == SOURCE_COLUMN:
            continue
        if header or not sheet.blank(column).all():
            unused.append(header or f"column {column + 1}")
        role = hinted_role(header)
        if role == "duration" and not filled & {"duration", "rate", "time_to_failure"}:
            sheet.warnings.append(_may_be_duration(header))
        elif role not in (None, "duration", *filled) and len(sheet.distinct(column)[1]) > 1:
            assert role
            sheet.warnings.append(_may_give(header, role))
    return unused


def _may_be_duration(header: str) -> Note:
    return Note(
        "unused_column",
        lambda: (
            f"Column '{header}' is not used. If the strengths hold for a constant load of that "
            f"duration, pass {option('--column', 'duration', header)}. If it is the time of a "
            f"rising load, pass {option('--column', 'time_to_failure', header)}."
        ),
    )


def _may_give(header: str, role: str) -> Note:
    return Note(
        "unused_column",
        lambda: (
            f"Column '{header}' is not used. If it gives the {role}, "
            f"pass {option('--column', role, header)}."
        ),
    )
