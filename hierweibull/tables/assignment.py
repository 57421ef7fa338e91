"""Which column takes which role."""

import re
from collections.abc import Callable, Collection

import numpy as np

from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import option
from hierweibull.tables import bending, units
from hierweibull.tables.arithmetic import is_running_number
from hierweibull.tables.cells import column_named, find_column
from hierweibull.tables.grid import HeaderFinder, Row
from hierweibull.tables.headers import filled, first_data_row, header_finder
from hierweibull.tables.labels import as_text
from hierweibull.tables.numbers import read_number
from hierweibull.tables.options import Options
from hierweibull.tables.outcomes import outcome_key
from hierweibull.tables.roles import (
    CENSORING,
    COLUMNS,
    FLAGS,
    ROLES,
    is_summary,
    role_of,
    split_header,
    stem,
    summary_role_of,
    without_number_word,
)
from hierweibull.tables.sheet import Sheet
from hierweibull.tables.test_kinds import THREE_POINT, kind_of_test

_MEASURED = ("strength", "force")
_NAMES_A_STRENGTH = re.compile("(?<!pre)(?<!residual )stress|strength|festigkeit", re.IGNORECASE)


def specimen_header_finders(options: Options) -> list[HeaderFinder]:
    """The user's own header first, since a preamble may hold the usual ones."""

    def is_chosen(text: str, roles: Collection[str] = _MEASURED) -> bool:
        return any(h and find_column([text], h) for h in map(options.columns.get, roles))

    def is_known(text: str) -> bool:
        return bool(role_of(text)) or is_chosen(text, ROLES)

    def find_chosen(rows: list[Row]) -> int | None:
        header = header_finder(is_chosen, is_known)(rows)
        if header is None or not any(name.isdecimal() for name in names):
            return header
        # A column's number is also found among the data.
        is_top = not any(map(filled, rows[:header])) and first_data_row(rows) != header
        return (
            header if is_top or int(max(filter(str.isdecimal, names))) > len(rows[header]) else None
        )

    names = list(filter(None, map(options.columns.get, _MEASURED)))
    usual = header_finder(lambda text: role_of(text) in _MEASURED, is_known)
    return [find_chosen, usual] if names else [usual]


def summary_roles(headers: list[str], options: Options) -> set[str | None]:
    named = {role for role, h in options.columns.items() if h and column_named(headers, h)}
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
    numbers = [read_number(label).rough for label in _labels(sheet, column)]
    known = [number for number in numbers if np.isfinite(number)]
    return 2 * len(known) > len(numbers) and min(known) * max(known) >= 0


def _holds_counts(sheet: Sheet, column: int) -> bool:
    """Not the specimens' running number, nor each series' size repeated in its rows."""
    numbers = sheet.numbers(column)
    numbers = numbers[np.isfinite(numbers)]
    values, rows = np.unique(numbers, return_counts=True)
    if (
        not len(values)
        or (values % 1 != 0).any()
        or values[0] < 0
        or split_header(sheet.headers[column])[1]
    ):
        return False
    is_size = values[0] > 1 and (len(values) == 1 or not (rows % values).any())
    return not (is_size or is_running_number(numbers))


# These headers take their role only if the content fits.
_FITS = {"prestress": _holds_prestress, "count": _holds_counts}


def in_stress_units(sheet: Sheet, columns: Collection[int]) -> list[int]:
    written = {c: sheet.units_below[c] or split_header(sheet.headers[c])[1] for c in columns}
    return [column for column, unit in written.items() if units.STRESS.factor(unit or "")]


def _by_second_thought(sheet: Sheet, free: list[int], present: set[str]) -> dict[str, list[int]]:
    """For roles that no header claims outright: the columns whose header and content agree."""
    found: dict[str, list[int]] = {}
    for column in free:
        role = role_of(without_number_word(sheet.headers[column]))
        repeats = 1 < len(sheet.distinct(column)[1]) <= len(sheet.lines) / 2
        if role in {"series", "supplier"} - present and repeats and not sheet.blank(column).any():
            found[role] = [*found.get(role, []), column]
    has_section = len({"thickness", "depth", "width"} & present) > 1
    if "strength" not in present and not ("force" in present and has_section):
        found["strength"] = [
            c for c in in_stress_units(sheet, free) if _NAMES_A_STRENGTH.search(sheet.headers[c])
        ]
    return found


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
        if role in _FITS and not _FITS[role](sheet, column):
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
    free = [
        c
        for c in range(len(sheet.headers))
        if c not in (*taken, *chosen.values()) and not claim(sheet.headers[c])
    ]
    for role, columns in _by_second_thought(sheet, free, {*candidates, *options.constants}).items():
        if role not in settled and len(columns) == 1 and claim is role_of:
            candidates[role] = columns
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
            raise InputError(
                f"{sheet.grid.name}: {listing(names)} could each be the {role} column. "
                f"Choose one with {option('--column', role, sheet.name_of(columns[0]))}.{wide}"
            )
    roles = {role: columns[0] for role, columns in candidates.items()}
    for role in roles.keys() - {*chosen, *_MEASURED}:
        sheet.ways_out[roles[role]] = (
            f"If '{sheet.headers[roles[role]]}' is something else, ignore it with "
            f"{option('--column', role, None)}."
        )
    if hidden := [sheet.headers[c] for c in roles.values() if c in sheet.grid.hidden_columns]:
        sheet.warn("hidden_columns", f"The workbook hides column {listing(hidden)}, which is read.")
    return roles
