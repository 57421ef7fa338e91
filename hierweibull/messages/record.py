"""A message as data: what is the matter, how much it matters, and what would help."""

import copy
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Self

from hierweibull.messages import catalogue
from hierweibull.messages.catalogue import Severity


def _plain(value: Any) -> Any:
    """As it can be compared and saved. An error stands for its message."""
    if type(value) in (str, float, int, bool):
        return value
    value = getattr(value, "message", value)
    if type(value).__name__ in ("bool", "bool_"):  # NumPy has its own
        return bool(value)
    if value is None or isinstance(value, Message):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(_plain, value))
    return str(value)


@dataclass(frozen=True, init=False)
class Remedy:
    """An option of the table, with its key if it takes one, and its value if that is known."""

    option: str
    given: tuple[Any, ...]

    def __init__(self, option: str, *given: Any) -> None:
        vars(self).update(option=option, given=_plain(given))

    def with_sole(self, values: Collection[Any]) -> "Remedy":
        """With its value if there is only one. Among several, the user chooses."""
        return Remedy(self.option, *self.given, *values) if len(values) == 1 else self


@dataclass(frozen=True, init=False)
class Message:
    """The `code` names its wording, into which go the `values` and the `remedies`.

    It `concerns` an option or a column. Codes that start alike, up to a dot, are of one `kind`.
    """

    code: str
    values: tuple[tuple[str, Any], ...]
    remedies: tuple[Remedy, ...]
    concerns: str
    kind: str
    severity: Severity

    def __init__(self, code: str, /, *remedies: Remedy, concerns: str = "", **values: Any) -> None:
        known = catalogue.entry(code)
        vars(self).update(
            code=code,
            values=tuple((name, _plain(values[name])) for name in sorted(values)),
            remedies=remedies,
            concerns=concerns,
            kind=code.partition(".")[0],
            severity=known.severity if known else Severity.NOTE,
        )

    def __hash__(self) -> int:
        return hash((self.code, self.values))

    def but(self, **changes: Any) -> Self:
        vars(changed := copy.copy(self)).update(changes)
        return changed

    def bare(self) -> "Message":
        """Only what its wording needs."""
        return Message(self.code, *self.remedies, **dict(self.values))

    def within(self, code: str, /, **values: Any) -> Self:
        """As the `inner` part of another wording. It is of the same kind, and matters as much."""
        outer = Message(code, inner=self.bare(), **values)
        return self.but(code=code, values=outer.values, remedies=())

    def parts(self) -> Iterator["Message"]:
        """Itself, and all messages among its values."""
        yield self
        for _, value in self.values:
            for one in value if isinstance(value, tuple) else [value]:
                yield from one.parts() if isinstance(one, Message) else ()

    def all_remedies(self) -> list[Remedy]:
        return list(dict.fromkeys(remedy for part in self.parts() for remedy in part.remedies))

    def __str__(self) -> str:
        from hierweibull.messages.renderers import PYTHON

        return PYTHON(self)

    def record(self) -> dict[str, Any]:
        """For a file, which holds no wording. What follows from the code is left out."""
        usual = Message(self.code)
        found = {
            "code": self.code,
            "values": {name: _recorded(value) for name, value in self.values},
            "remedies": [[one.option, *_recorded(one.given)] for one in self.remedies],
            "concerns": self.concerns,
            "kind": self.kind != usual.kind and self.kind,
            "severity": self.severity != usual.severity and self.severity.name.lower(),
        }
        return {key: value for key, value in found.items() if value}

    @staticmethod
    def of_record(record: dict[str, Any]) -> "Message":
        values = {name: _restored(value) for name, value in record.get("values", {}).items()}
        remedies = (Remedy(*one) for one in record.get("remedies", ()))
        own = Message(record["code"], *remedies, concerns=record.get("concerns", ""), **values)
        severity = Severity[record.get("severity", own.severity.name).upper()]
        return own.but(kind=record.get("kind", own.kind), severity=severity)


def _recorded(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_recorded, value))
    return Message.record(value) if isinstance(value, Message) else value


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_restored, value))
    return Message.of_record(value) if isinstance(value, dict) else value
