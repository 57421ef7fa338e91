"""What the user has clicked and typed about a table, as arguments of `read`."""

from collections.abc import Iterable
from typing import Any

from hierweibull.app.analysis import Choice
from hierweibull.app.forms import require_no_thousands_point
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.options import LISTS_OF_COLUMNS
from hierweibull.tables import ADDING_UP, as_headers, read_options


def fault(choice: Choice) -> Message | None:
    """What is wrong with it, whatever the file."""
    try:
        read_options(**choice.options)
        for role in ("span", "support_span", "duration"):
            require_no_thousands_point(str(choice.options.get("constants", {}).get(role, "")))
    except InputError as error:
        return error.message
    return None


def arguments(choices: Iterable[Choice]) -> dict[str, Any]:
    """The later ones win."""
    merged: dict[str, Any] = {}
    for choice in choices:
        for name, value in choice.options.items():
            if isinstance(value, dict):
                value = merged.get(name, {}) | value
            elif name in LISTS_OF_COLUMNS:
                value = merged.get(name, []) + as_headers(value)
            elif name in ADDING_UP:
                value = merged.get(name, []) + value
            merged[name] = value
    if "constants" in merged:  # an answer takes one back with None
        merged["constants"] = {r: own for r, own in merged["constants"].items() if own is not None}
    return merged


def own_part(options: dict[str, Any], made: Iterable[Choice]) -> dict[str, Any]:
    """Of an answer: without what earlier choices gave, so that each can be undone alone."""
    given = arguments(made)
    return {
        name: [one for one in value if one not in given.get(name, [])]
        if name in ADDING_UP
        else value
        for name, value in options.items()
    }


def _columns_in(options: dict[str, Any]) -> list[str]:
    columns = [name for name in options.get("columns", {}).values() if name]
    return columns + [name for own in LISTS_OF_COLUMNS for name in as_headers(options.get(own))]


def with_choice(choices: list[Choice], new: Choice) -> list[Choice]:
    """All that was said of a column's role, or of its unit, gives way to the next such thing."""
    columns = [] if new.options.keys() & {*ADDING_UP} else _columns_in(new.options)
    if not new.key:
        of_unit = f"unit {new.column}" if new.column else repr(new.options)
        new = new._replace(key=f"column {columns[0]}" if len(columns) == 1 else of_unit)

    def stays(one: Choice) -> bool:
        is_about = len(columns) == 1 and columns[0] in _columns_in(one.options)
        return one.key != new.key and not is_about

    return [*filter(stays, choices), new]


def without(choices: list[Choice], name: str, role: str = "") -> list[Choice]:
    """Without those that set this argument, or this role in it."""

    def sets_it(choice: Choice) -> bool:
        return name in choice.options and (not role or role in choice.options[name])

    return [choice for choice in choices if not sets_it(choice)]


def in_force(choices: list[Choice]) -> list[Choice]:
    """A role that went to another column comes back if that one gives it up."""
    roles = arguments(choices).get("columns", {})
    return [one for one in choices if one.options.get("columns", {}).items() <= roles.items()]
