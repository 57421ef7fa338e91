"""The package's error and warnings, and the checks of arguments that raise the error."""

import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from hierweibull.messages import Message, Remedy, Worded
from hierweibull.options import ANY_SIGN, CHOICE, COUNT, OPTIONS, SHARE, Limits


class _Said(Exception):
    """Its text is in Python's words. The terminal and the page word its `message` themselves."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(Worded(one) if isinstance(one, Message) else one for one in args))

    @property
    def message(self) -> Message:
        first = self.args[0] if self.args else ""
        return first.message if isinstance(first, Worded) else Message("text", text=str(self))


class InputError(_Said, ValueError):
    """A file, option or question is refused. The message names the cause and the remedy."""


class DataWarning(_Said, UserWarning):
    """A table was read, but something in it needs a look."""


class CheckWarning(_Said, UserWarning):
    """A fit failed one of its named checks."""


def refusal(code: str, /, *remedies: Remedy, **values: Any) -> InputError:
    """Takes the arguments of `Message`."""
    return InputError(Message(code, *remedies, **values))


@contextmanager
def concerning(option: str) -> Iterator[None]:
    """A refusal in this block is about that option, unless it names its own."""
    try:
        yield
    except InputError as error:
        error.args = (Worded(error.message.but(concerns=error.message.concerns or option)),)
        raise


@contextmanager
def recorded_warnings() -> Iterator[list[Message]]:
    """The list holds the package's own, once the block has ended. Not for threads."""
    messages = list[Message]()
    with warnings.catch_warnings(record=True) as raised:
        for category in (DataWarning, CheckWarning):
            warnings.simplefilter("always", category)
        yield messages
    messages += [one.message.message for one in raised if isinstance(one.message, _Said)]


def _within(value: Any, what: str, limits: Limits, whole: bool = False) -> Any:
    low, high, included, advice, rarest = limits
    try:
        is_wrong_type = isinstance(value, bool) or (whole and not isinstance(value, Integral))
        number = math.nan if is_wrong_type else int(value) if whole else float(value)
    except (TypeError, ValueError):
        number = math.nan
    if low < number < high or (included and number in (low, high) and number != math.inf):
        if number >= rarest:
            return number
        code, low = "limits.rare", rarest
    elif included:
        code = "limits.between" if high < math.inf else "limits.at_least"
    else:
        named = {SHARE[:2]: "limits.share", ANY_SIGN[:2]: "limits.any"}
        code = named.get((low, high), "limits.above")
    wanted = Message(code, low=low, high=high, whole=whole)
    raise refusal("out_of_limits", what=what, wanted=wanted, value=str(value), advice=advice)


def require_allowed(name: str, value: Any) -> Any:
    """A number within the limits, or one of the choices, that the table of options gives."""
    option = OPTIONS[name]
    with concerning(name):
        if option.kind == CHOICE:
            return require_choice(value, option.choices, option.what)
        return _within(value, option.what, option.limits, option.kind == COUNT)


def require_positive(value: Any, what: str, above: float = 0.0) -> float:
    return _within(value, what, Limits(above))


def require_probability(value: Any, what: str) -> float:
    return _within(value, what, SHARE)


def require_whole(value: Any, what: str, least: int) -> int:
    return _within(value, what, Limits(least, included=True), whole=True)


def require_choice(value: str, choices: Iterable[str], what: str) -> str:
    if value not in (known := list(choices)):
        raise refusal("unknown_choice", what=what, value=str(value), known=known)
    return value
