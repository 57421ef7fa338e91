"""The package's error and warnings, and the checks of arguments that raise the error."""

import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any


class InputError(ValueError):
    """A file, option or question is refused. The message names the cause and the remedy."""


class DataWarning(UserWarning):
    """A table was read, but something in it needs a look."""


class CheckWarning(UserWarning):
    """A fit failed one of its named checks."""


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """The list holds the texts of the package's own, once the block has ended. Not for threads."""
    ours, texts = (DataWarning, CheckWarning), list[str]()
    with warnings.catch_warnings(record=True) as raised:
        for category in ours:
            warnings.simplefilter("always", category)
        yield texts
    texts += [str(warning.message) for warning in raised if warning.category in ours]


def listing(names: Iterable[object], most: int = 20) -> str:
    """Quoted names for a message, cut short when there are many."""
    quoted = [f"'{name}'" for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def plural(noun: str) -> str:
    if noun.endswith(("series", "'")):
        return noun
    return f"{noun}es" if noun.endswith("ch") else f"{noun}s"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def _as_float(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        return math.nan


def require_positive(value: Any, what: str, above: float = 0.0) -> float:
    number = _as_float(value)
    if not above < number < math.inf:
        kind = f"a number above {above:g}" if above else "a positive number"
        raise InputError(f"The {what} must be {kind}, not {value}.")
    return number


def require_compression(value: Any) -> float:
    """A prestress, which some write as a negative number."""
    if not math.isfinite(number := _as_float(value)):
        raise InputError(f"The prestress must be a number in MPa, not {value}.")
    return abs(number)


def require_probability(value: Any, what: str) -> float:
    number = _as_float(value)
    if not 0 < number < 1:
        raise InputError(
            f"The {what} must lie between 0 and 1, both excluded (0.05 for 5%), not {value}."
        )
    return number


def require_whole(value: Any, what: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"The {what} must be a whole number of at least {least}, not {value}.")
    return int(value)


def require_choice(value: str, choices: Iterable[str], what: str) -> str:
    known = list(choices)
    if value not in known:
        raise InputError(f"Unknown {what} '{value}'. Choose from {listing(known)}.")
    return value
