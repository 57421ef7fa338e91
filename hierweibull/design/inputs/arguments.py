"""An argument becomes typed values, by what the table of options says of it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import concerning, refusal, require_allowed
from hierweibull.messages import Remedy
from hierweibull.options import CHOICE, COUNT, DURATION, NUMBER, OPTIONS, SWITCH
from hierweibull.tables import as_text, seconds_of


def several(name: str, value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    is_one = isinstance(value, str | pd.DataFrame) or not isinstance(value, Iterable)
    if not (values := [value] if is_one else list(value)):
        raise refusal("no_value_in_list", concerns=name, name=name)
    return values


def only(name: str, values: Any, code: str = "one_value.member") -> Any:
    """Where a member or a delivery takes no more than one."""
    if len(values := several(name, values)) > 1:
        raise refusal(code, concerns=name, option=name, count=len(values))
    return values[0]


def typed(name: str, value: Any) -> Any:
    """One value. None stays None, and a file stays its name."""
    option = OPTIONS[name]
    if option.kind == SWITCH and not isinstance(value, bool):
        raise refusal("not_a_switch", concerns=name, name=name, value=repr(value))
    if value is None:
        return None
    if option.kind in (NUMBER, COUNT):
        return require_allowed(name, value)
    if option.kind == CHOICE and option.choices:
        return require_allowed(name, "-".join(str(value).casefold().replace("_", " ").split()))
    if option.kind == DURATION:
        with concerning(name):
            return seconds_of(value)
    if name == "supplier" and value == "":  # the terminal's way to name a new one among others
        return None
    return as_text(value) if option.kind == CHOICE else value


def each_typed(name: str, given: Any) -> Any:
    """A tuple of values, or for an option with keys a tuple for each key."""
    if not OPTIONS[name].key:
        return tuple(typed(name, value) for value in several(name, given))
    if given is not None and not isinstance(given, Mapping):
        raise refusal("factors_by_name", Remedy(name))
    return {key: tuple(several(str(key), own)) for key, own in (given or {}).items()}
