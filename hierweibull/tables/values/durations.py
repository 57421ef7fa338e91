"""Load durations as people write them."""

import math

from hierweibull.errors import refusal, require_positive
from hierweibull.messages.formats import in_words
from hierweibull.tables.values.numbers import plain_number
from hierweibull.tables.values.units import DURATION


def seconds_of(duration: float | str) -> float:
    """A number of seconds, or text such as '10min' or '50y'."""
    if not isinstance(duration, str):
        return require_positive(duration, "duration")
    number, unit = plain_number(duration, "duration")
    factor = DURATION.factor(unit or DURATION.assumed)
    if factor is None or math.isnan(number):
        raise refusal("bad_duration", duration=duration)
    return require_positive(number, "duration") * factor


def load_in_words(column: str, value: float) -> str:
    return f"a load of {in_words(value)}" if column == "duration_s" else f"{value:.3g} MPa/s"
