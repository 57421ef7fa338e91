"""Each code's wording and severity, from the files in `wordings`. See CONTRIBUTING.md."""

import tomllib
from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

# A file is read only once a code is in none before it, so that an answer needs few of them.
FILES = ("answers", "fits", "tables", "questions", "models", "files", "page")


class Severity(IntEnum):
    """How much a message matters. In the files, each is a section."""

    PART = 0  # of another message, or a label
    DETAIL = 1  # only repeats the question or the fit
    NOTE = 2
    BASIS = 3  # what a number rests on
    DOUBT = 4  # about how a file was read
    CAUTION = 5  # the value may not be the one to use
    WARNING = 6  # the value may be too high for what it rests on: both a basis and a caution
    OBJECTION = 7  # no member holds, and no delivery is accepted
    FAILURE = 8  # a failed check
    ERROR = 9

    @property
    def is_basis(self) -> bool:
        return self in (Severity.BASIS, Severity.WARNING)

    @property
    def is_caution(self) -> bool:
        return self in (Severity.CAUTION, Severity.WARNING)


class Entry(NamedTuple):
    """The wordings are for Python, the terminal and the page."""

    severity: Severity
    wordings: tuple[str, ...]


def _flat(table: dict[str, Any], before: str = "") -> Iterator[tuple[str, tuple[str, ...]]]:
    for key, own in table.items():
        if isinstance(own, dict):
            yield from _flat(own, f"{before}{key}.")
        else:
            given = own if isinstance(own, list) else [own]
            yield before + key, tuple([given[0]] * (3 - len(given)) + given)


@cache
def entries(file: str) -> dict[str, Entry]:
    text = (Path(__file__).with_name("wordings") / f"{file}.toml").read_text(encoding="utf-8")
    return {
        code: Entry(Severity[section.upper()], wordings)
        for section, table in tomllib.loads(text).items()
        for code, wordings in _flat(table)
    }


def entry(code: str) -> Entry | None:
    return next((found for file in FILES if (found := entries(file).get(code))), None)
