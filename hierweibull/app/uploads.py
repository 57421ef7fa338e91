"""Files and pasted cells, as they come from the browser."""

import io
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import count
from typing import IO

from flask import request

from hierweibull.app.analysis import Tests, Upload
from hierweibull.app.storage import Place
from hierweibull.errors import refusal
from hierweibull.messages.formats import printable
from hierweibull.tables import read_reading, require_few_bytes, require_no_picture

_LONGEST_NAME, _START_BYTES = 120, 32
Received = tuple[str, IO[bytes]]


def free_name(name: str, taken: Collection[str]) -> str:
    while name.casefold() in map(str.casefold, taken):
        name = f"other {name}"
    return name


def _label(name: str, taken: Collection[str]) -> str:
    own = printable(re.split(r"[/\\]", name)[-1]).strip()[-_LONGEST_NAME:] or "file"
    return free_name(own, taken)


def is_fit(name: str) -> bool:
    return name.casefold().endswith(".nc")


def is_toml(name: str) -> bool:
    return name.casefold().endswith(".toml")


def _sent(purpose: str, older: Collection[str]) -> Iterator[Received]:
    for file in request.files.getlist(f"add-{purpose}"):
        if file.filename:
            yield file.filename, file.stream
    if request.form.get("use-pasted") == purpose:
        if not (cells := request.form.get("pasted", "")).strip():
            raise refusal("nothing_pasted")
        names = (f"pasted-cells{f'-{n}' if n > 1 else ''}.txt" for n in count(1))
        yield (
            next(name for name in names if name not in older),
            io.BytesIO(cells.encode("utf-8", "replace")),
        )


def received(purpose: str, older: Collection[str] = ()) -> list[Received]:
    """With names that differ, and within the reader's limit. Pasted cells get no `older` name."""
    found: dict[str, IO[bytes]] = {}
    for given, content in _sent(purpose, older):
        name = _label(given, found)
        if not is_fit(name):
            require_few_bytes(content.seek(0, io.SEEK_END), name)
            content.seek(0)
            require_no_picture(content.read(_START_BYTES), name)
            content.seek(0)
        found[name] = content
    return list(found.items())


def add_all(place: Place, files: Iterable[Received], purpose: str) -> list[Upload]:
    return [place.add(content, name, purpose) for name, content in files]


def as_tests(place: Place, files: list[Received], purpose: str) -> Tests:
    """Tables, and at most one reading for them."""
    readings = [file for file in files if is_toml(file[0])]
    tables = [file for file in files if file not in readings]
    if not tables or len(readings) > 1 or any(is_fit(name) for name, _ in tables):
        raise refusal("mixed_uploads")
    earlier = next(iter(add_all(place, readings, purpose)), None)
    if earlier:
        read_reading(place.file(earlier))
    return Tests(add_all(place, tables, purpose), earlier)
