"""Load durations as people write them."""

import re

from hierweibull.errors import InputError, require_positive

_DAY = 86_400.0
_UNITS = (
    (365.25 * _DAY, "y yr yrs a year years"),
    (7 * _DAY, "w wk week weeks"),
    (_DAY, "d day days"),
    (3600.0, "h hr hrs hour hours"),
    (60.0, "min mins minute minutes"),
    (1.0, "s sec secs second seconds"),
)
_SECONDS = {name: seconds for seconds, names in _UNITS for name in names.split()} | {"": 1.0}


def seconds_of(duration: float | str) -> float:
    """A number of seconds, or text such as '10min' or '50y'."""
    if not isinstance(duration, str):
        return require_positive(duration, "duration")
    parts = re.fullmatch(r"([-+]?[\d.]+(?:e[-+]?\d+)?)\s*([a-z]*)", duration.strip().lower())
    if not parts or parts[2] not in _SECONDS:
        raise InputError(
            f"The duration '{duration}' is not understood. Write a number and one of s, min, h, d, "
            "w and y, as in 10min or 50y."
        )
    return require_positive(parts[1], "duration") * _SECONDS[parts[2]]


def in_words(seconds: float) -> str:
    size, names = next((u for u in _UNITS if seconds >= u[0] and u[0] != 7 * _DAY), _UNITS[-1])
    return f"{seconds / size:.4g} {names.split()[0]}"
