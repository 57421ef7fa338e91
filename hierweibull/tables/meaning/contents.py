"""Whether a column's content fits a role."""

import re
from collections.abc import Collection

import numpy as np

from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.outcomes import outcome_key
from hierweibull.tables.options import Options
from hierweibull.tables.values.arithmetic import is_running_number
from hierweibull.tables.values.kinds_of_test import THREE_POINT, kind_of_test
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.numbers import is_value, read_number
from hierweibull.tables.values.roles import (
    RESULTS,
    hinted_role,
    role_of,
    split_header,
    without_number_word,
)

SAYS_WEAKER = re.compile(
    r"(left|links|gauche).*(cens|zens)|(cens|zens).*(left|links|gauche)|weaker.?than", re.IGNORECASE
)
_NAMES_A_STRENGTH = re.compile("(?<!pre)(?<!residual )stress|strength|festigkeit", re.IGNORECASE)


def holds_durations(sheet: Sheet, candidates: dict[str, list[int]]) -> bool:
    """Beside a rate, or with a value for each specimen, it is the time of a ramp."""
    if candidates.keys() & {"rate", "time_to_failure", "displacement_rate"}:
        return False
    return all(
        2 * len(sheet.distinct(column)[1]) <= len(sheet.lines)
        for column in candidates.get("duration", [])
    )


def first_labels(sheet: Sheet, column: int) -> list[str]:
    return [label for label in map(as_text, sheet.distinct(column)[1][:50]) if label]


def has_label(sheet: Sheet, column: int, labels: Collection[str]) -> bool:
    """A number may be anywhere, so it is a label only in a column that is named."""
    words = {outcome_key(label) for label in labels if not is_value(label)}
    return any(outcome_key(as_text(cell)) in words for cell in sheet.distinct(column)[1][:5000])


def role_by_content(sheet: Sheet, column: int, options: Options) -> str | None:
    labels = first_labels(sheet, column)
    if SAYS_WEAKER.search(sheet.headers[column]):
        return "weaker"
    if labels and all(map(kind_of_test, labels)):
        return "test"
    keys, failures = set(map(outcome_key, labels)), set(map(outcome_key, options.failure))
    return "status" if failures and len(keys) < len(failures) + 3 and failures <= keys else None


def has_three_point(sheet: Sheet, candidates: dict[str, list[int]], options: Options) -> bool:
    labels = [
        label for column in candidates.get("test", []) for label in first_labels(sheet, column)
    ]
    return THREE_POINT in (options.constants.get("test"), *map(kind_of_test, labels))


def _holds_prestress(sheet: Sheet, column: int) -> bool:
    """Numbers of one sign, by the majority, so that a mistyped one is an error."""
    numbers = [read_number(label).rough for label in first_labels(sheet, column)]
    known = [number for number in numbers if np.isfinite(number)]
    return 2 * len(known) > len(numbers) and min(known) * max(known) >= 0


def holds_counts(sheet: Sheet, column: int) -> bool:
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


def _holds_stresses(sheet: Sheet, column: int) -> bool:
    """And not a yes or a no."""
    return bool((sheet.numbers(column) > 1).any() or sheet.in_stress_units([column]))


# These headers take their role only if the content fits.
FITS = {"prestress": _holds_prestress, "count": holds_counts, "proof": _holds_stresses}


def are_class_limits(sheet: Sheet, first: int, second: int) -> bool:
    """Most classes begin where another ends."""
    lower, upper = sheet.numbers(first), sheet.numbers(second)
    return bool(not (lower >= upper).any() and np.isin(lower, upper).mean() >= 0.5)


def by_second_thought(sheet: Sheet, free: list[int], present: set[str]) -> dict[str, list[int]]:
    """For roles that no header claims outright: the columns whose header and content agree."""
    found: dict[str, list[int]] = {}
    for column in free:
        role = role_of(without_number_word(sheet.headers[column]))
        repeats = 1 < len(sheet.distinct(column)[1]) <= len(sheet.lines) / 2
        if role in {"series", "supplier"} - present and repeats and not sheet.blank(column).any():
            found[role] = [*found.get(role, []), column]
    has_section = len({"thickness", "depth", "width"} & present) > 1
    if "strength" not in present and not ("force" in present and has_section):
        named = [
            c for c in sheet.in_stress_units(free) if _NAMES_A_STRENGTH.search(sheet.headers[c])
        ]
        pair = sheet.in_stress_units(free)
        if len(pair) == 2 and not present & {*RESULTS} and are_class_limits(sheet, *pair):
            found, named = found | {"strength_from": pair[:1], "strength_to": pair[1:]}, []
        is_other = present & {"held_stress", "strength_to"}
        found["strength"] = [
            c for c in named if not (is_other and hinted_role(sheet.headers[c]) == "proof")
        ]
    for column, quantity in sheet.header.quantities.items():
        if column in free and (role := role_of(quantity)) and role not in present:
            found[role] = [column]
    return found
