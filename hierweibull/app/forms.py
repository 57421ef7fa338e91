"""Fields, what was typed into them, and which of them a message concerns."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from hierweibull import options
from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message
from hierweibull.messages.formats import printable
from hierweibull.options import CHOICE, COUNT, DURATION, NUMBER, OPTIONS, SWITCH
from hierweibull.tables import plain_number, seconds_of, units

# Before the name of an upload, as a choice.
FILE = "file:"


def require_no_thousands_point(text: str) -> None:
    """For what runs into thousands and is never given to three decimals, such as a length."""
    if found := re.match(r"([1-9]\d{0,2})\.(\d{3})(?![\d.,eE])", text):
        small, large = float(found[0]), found[1] + found[2]
        raise refusal("thousands_point", text=text, small=small, large=large)


@dataclass(frozen=True)
class Field:
    """`usual` says what holds if it is empty."""

    name: str
    kind: str = NUMBER
    unit: str = ""
    usual: str = ""
    hint: str = ""

    # By value, what is shown. Beside a text, they are suggestions.
    choices: Mapping[str, str] = field(default_factory=dict)
    # Where these differ from those that go with its name.
    own_label: str = ""
    own_argument: str = ""

    @classmethod
    def of(cls, name: str, **changes: Any) -> "Field":
        """As the table of options has it. A file is chosen among those that were added."""
        option = OPTIONS[name]
        kind = CHOICE if option.kind == options.FILE else option.kind
        none = option.usual.capitalize() if kind == CHOICE else None
        own = cls(
            name, kind, option.unit, option.usual, option.hint, plain_choices(option.choices, none)
        )
        return replace(own, **changes)

    @property
    def argument(self) -> str:
        return self.own_argument or self.name

    @property
    def label(self) -> str:
        return self.own_label or OPTIONS[self.argument].label

    def in_words(self, text: str) -> str:
        unit = self.unit if text[-1:].isdecimal() else ""
        value = f"{self.choices.get(text, text)} {unit}".strip()
        return self.label if self.kind == SWITCH else f"{self.label}: {value}"

    def _number(self, text: str) -> float:
        what = self.label[:1].lower() + self.label[1:]
        number, unit = plain_number(text, what)
        is_alike = self.unit == "MPa" and units.STRESS.factor(unit or "") == 1
        if not math.isfinite(number) or not (unit in (None, self.unit) or is_alike):
            is_count = self.kind == COUNT
            raise refusal("not_a_number", what=what, is_count=is_count, unit=self.unit, text=text)
        return int(number) if number.is_integer() and abs(number) < 2**53 else number

    def _choice(self, text: str) -> str:
        """A label's control characters and line ends do not come back as they were."""
        alike = (own for own in self.choices if printable(own).split() == text.split())
        if (found := text if text in self.choices else next(alike, None)) is None:
            raise refusal("no_such_choice", text=text)
        return found

    def parse(self, text: str) -> Any:
        if self.unit == "mm" or self.kind == DURATION or self.argument == "repeat":
            require_no_thousands_point(text)
        if self.kind in (NUMBER, COUNT):
            return self._number(text)
        if self.kind == DURATION:
            seconds_of(text)
            if not plain_number(text, "duration")[1]:
                raise refusal("duration_without_unit", text=text)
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
    errors: dict[str, Message] = field(default_factory=dict)

    def text(self, name: str) -> str:
        return self.values.get(name, "").strip()

    def read(self, one: Field) -> Any:
        """None if it is empty or wrong."""
        try:
            return one.parse(self.text(one.name)) if self.text(one.name) else None
        except InputError as error:
            self.errors[one.name] = error.message
            return None

    def blame(self, message: Message, fields: Sequence[Field]) -> None:
        """Put it at the field that it concerns, or else at one that a remedy names."""
        names = [message.concerns]
        for remedy in message.all_remedies():
            names.append(
                remedy.given[0] if remedy.option == "at" and remedy.given else remedy.option
            )
        own = [one for name in names for one in fields if one.argument.removeprefix("at.") == name]
        # Of several profiles, the one whose file it names.
        files = {f"{FILE}{dict(part.values).get('file')}" for part in message.parts()}
        own.sort(key=lambda one: self.text(one.name) not in files)
        self.errors[own[0].name if own else ""] = message

    def has_any(self, fields: Iterable[Field]) -> bool:
        return any(self.text(one.name) or one.name in self.errors for one in fields)
