"""Notes as named records, with remedies worded for Python or for the command line."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

SEPARATOR = "; "
_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
# Where a flag's argument in Python is not simply its name.
_ARGUMENTS = {
    "--column": "columns",
    "--set": "constants",
    "--unit": "units",
    "--effect": "effects",
    "--group": "groups",
    "--load": "loads",
    "--span": "span_mm",
    "--rate": "stress_rate_mpa_s",
    "--stress": "stress_mpa",
    "--prestress": "prestress_mpa",
    "--prestress-sd": "prestress_sd_mpa",
    "--thickness": "thickness_mm",
    "--test-span": "test_span_mm",
    "--test-rate": "test_rate_mpa_s",
    "--target": "target_mpa",
}
_UNQUOTED = re.compile(r"COLUMN|HEADER|MM|MPA|MPA_PER_S|NAME|SECONDS|UNIT|VALUE")
_SWITCHES = ("--wide", "--by-testing")
_FLAGS = {argument: flag for flag, argument in _ARGUMENTS.items()}


@contextmanager
def wording(command_line: bool) -> Iterator[None]:
    token = _ON_COMMAND_LINE.set(command_line)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def either(python: str, command_line: str) -> str:
    return command_line if _ON_COMMAND_LINE.get() else python


def flag_of(argument: str) -> str:
    return _FLAGS.get(argument, f"--{argument.replace('_', '-')}")


def option(flag: str, *given: Any) -> str:
    """A flag as its user would type it: alone, with a value, or with a key and a value.

    A value of None stands for nothing after the '='.
    """
    if _ON_COMMAND_LINE.get():
        words = ["" if part is None else str(part) for part in given]
        quoted = [word if re.fullmatch(r"[\w.:+-]*", word) else f'"{word}"' for word in words]
        return f"{flag} {'='.join(quoted)}".rstrip()
    name = _ARGUMENTS.get(flag, flag.removeprefix("--").replace("-", "_"))
    literals = [
        json.dumps(part, ensure_ascii=False)
        if isinstance(part, str) and not _UNQUOTED.fullmatch(part)
        else str(part)
        for part in given
    ]
    if flag in ("--effect", "--group", "--ignore") and literals:
        return f"{name}=[{literals[0]}]"
    if not literals:
        return f"{name}=True" if flag in _SWITCHES else f"{name}="
    return f"{name}={literals[0]}" if len(literals) == 1 else f"{name}={{{': '.join(literals)}}}"


def literal(value: Any) -> str:
    """As it is written in Python."""
    if isinstance(value, dict):
        return f"{{{', '.join(f'{literal(k)}: {literal(v)}' for k, v in value.items())}}}"
    if isinstance(value, list | tuple):
        parts = ", ".join(map(literal, value))
        return f"[{parts}]" if isinstance(value, list) else f"({parts})"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)


def options(arguments: Mapping[str, Any]) -> str:
    """Python's keyword arguments, as their user would type them."""

    def flags(name: str, value: Any) -> list[str]:
        flag = flag_of(name)
        if isinstance(value, dict):
            return [option(flag, *pair) for pair in value.items()]
        values = value if isinstance(value, list) else [value]
        return [flag] if value is True else [option(flag, one) for one in values]

    if _ON_COMMAND_LINE.get():
        return " ".join(flag for pair in arguments.items() for flag in flags(*pair))
    return ", ".join(f"{name}={literal(value)}" for name, value in arguments.items())


def _worded(text: Callable[[], str], command_line: bool) -> str:
    with wording(command_line):
        return text()


class Note(str):
    """Text with a name, by which code knows it.

    Text that names an option is given as a function, and is kept in both wordings, since it may be
    made in another thread than shows it, or saved from Python and opened on the command line.
    """

    name: str
    wordings: tuple[str, str]

    def __new__(cls, name: str, text: str | Callable[[], str]) -> Self:
        if isinstance(text, Note):
            wordings = list(text.wordings)
        elif callable(text):
            wordings = [_worded(text, command_line) for command_line in (False, True)]
        else:
            wordings = [str(text)] * 2
        note = super().__new__(cls, either(*wordings))
        note.name, note.wordings = name, (wordings[0], wordings[1])
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).of_record, (self.record(),)

    def worded(self) -> str:
        """The text in the wording now in force, for use inside another note."""
        return either(*self.wordings)

    def as_shown(self) -> "Note":
        """In the wording now in force, wherever and whenever it was made."""
        return self if self == self.worded() else Note(self.name, self.worded)

    def within(self, before: str, after: str = "") -> "Note":
        return Note(self.name, lambda: f"{before}{self.worded()}{after}")

    def record(self) -> dict[str, Any]:
        return {"name": self.name, "python": self.wordings[0], "command_line": self.wordings[1]}

    @classmethod
    def of_record(cls, record: dict[str, Any]) -> "Note":
        return cls(record["name"], lambda: either(record["python"], record["command_line"]))


class Notes(str):
    """A cell of a result's `note` column: it reads as its notes joined, and still holds them."""

    parts: tuple[Note, ...]

    def __new__(cls, parts: Iterable[Note] = ()) -> "Notes":
        distinct = tuple(dict.fromkeys(part.as_shown() for part in parts if part))
        notes = super().__new__(cls, SEPARATOR.join(distinct))
        notes.parts = distinct
        return notes

    def __reduce__(self) -> tuple[Any, ...]:
        return Notes, (self.parts,)

    def has(self, name: str) -> bool:
        return any(part.name == name for part in self.parts)


SYNTHETIC = Note("synthetic", "synthetic data")
