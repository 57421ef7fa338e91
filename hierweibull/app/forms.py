"""Fields, what was typed into them, and which of them a message concerns."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from hierweibull.app.words import LABELS, mentions
from hierweibull.errors import InputError
from hierweibull.plumbing.display import printable
from hierweibull.tables import plain_number, seconds_of, units

NUMBER, COUNT, DURATION, TEXT, CHOICE, SWITCH = (
    "number",
    "count",
    "duration",
    "text",
    "choice",
    "switch",
)


def require_no_thousands_point(text: str) -> None:
    """For lengths and durations, which run into thousands and are never given to three decimals."""
    if found := re.match(r"([1-9]\d{0,2})\.(\d{3})(?![\d.,eE])", text):
        small, large = float(found[0]), found[1] + found[2]
        raise InputError(f"'{text}' could mean {small:.3g} or {large}. Write it as one of those.")


@dataclass(frozen=True)
class Field:
    """`usual` says what holds if it is empty. `cue` is a pattern of the messages about it."""

    name: str
    kind: str = NUMBER
    unit: str = ""
    usual: str = ""
    hint: str = ""
    cue: str = ""
    # By value, what is shown. Beside a text, they are suggestions.
    choices: Mapping[str, str] = field(default_factory=dict)
    # Where these differ from those that go with its name.
    own_label: str = ""
    own_argument: str = ""

    @property
    def argument(self) -> str:
        return self.own_argument or self.name

    @property
    def label(self) -> str:
        return self.own_label or LABELS[self.argument]

    def _number(self, text: str) -> float:
        what = self.label[:1].lower() + self.label[1:]
        number, unit = plain_number(text, what)
        is_alike = self.unit == "MPa" and units.STRESS.factor(unit or "") == 1
        if not math.isfinite(number) or not (unit in (None, self.unit) or is_alike):
            wanted = "a whole number" if self.kind == COUNT else "a number"
            wanted += f" in {self.unit}" if self.unit else ""
            raise InputError(f"Give the {what} as {wanted}, not as '{text}'.")
        return int(number) if number.is_integer() and abs(number) < 2**53 else number

    def _choice(self, text: str) -> str:
        """A label's control characters and line ends do not come back as they were."""
        alike = (own for own in self.choices if printable(own).split() == text.split())
        if (found := text if text in self.choices else next(alike, None)) is None:
            raise InputError(f"'{text}' is no choice here. Choose again.")
        return found

    def parse(self, text: str) -> Any:
        if self.unit == "mm" or self.kind == DURATION:
            require_no_thousands_point(text)
        if self.kind in (NUMBER, COUNT):
            return self._number(text)
        if self.kind == DURATION:
            seconds_of(text)
            if not plain_number(text, "duration")[1]:
                raise InputError(f"Add the unit, as in {text} s, {text} min, {text} d or {text} y.")
            return "".join(text.split())
        if self.kind == CHOICE:
            return self._choice(text)
        return True if self.kind == SWITCH else text


def plain_choices(values: Iterable[str], none: str | None = None) -> dict[str, str]:
    return ({} if none is None else {"": none}) | {value: value for value in values}


@dataclass
class Form:
    """By the fields' names. An error under '' concerns none of them."""

    values: dict[str, str]
    errors: dict[str, str] = field(default_factory=dict)

    def text(self, name: str) -> str:
        return self.values.get(name, "").strip()

    def read(self, one: Field) -> Any:
        """None if it is empty or wrong."""
        try:
            return one.parse(self.text(one.name)) if self.text(one.name) else None
        except InputError as error:
            self.errors[one.name] = str(error)
            return None

    def blame(self, message: str, fields: Iterable[Field]) -> None:
        """Put it at the field that its cue or its remedy names."""
        fields = list(fields)
        cued = (one for one in fields if one.cue and re.search(one.cue, message))
        named = (
            one
            for mention in mentions(message)
            for one in fields
            if one.argument == ".".join(filter(None, mention[:2]))
        )
        concerned = next(cued, None) or next(named, None)
        self.errors[concerned.name if concerned else ""] = message

    def has_any(self, fields: Iterable[Field]) -> bool:
        return any(self.text(one.name) or one.name in self.errors for one in fields)
