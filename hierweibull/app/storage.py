"""The folder in which work is saved as it goes, with a folder for each analysis."""

import json
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime
from itertools import count
from pathlib import Path
from typing import IO, Any

from hierweibull.app.analysis import Analysis, Upload
from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message
from hierweibull.messages.migration import quoted
from hierweibull.plumbing import machine
from hierweibull.plumbing.files import StoredFile, replacing, require_writable, write_text

FORMAT = 3
_RECORD, _FORMAT_KEY = "analysis.json", "analysis_format"
_KEY = re.compile(r"\d{4}-\d\d-\d\d-\d{1,9}", re.ASCII)
_SUFFIXES = (".csv", ".xlsx", ".xls", ".ods", ".toml", ".nc")
# Windows cannot replace a file while another thread reads it.
_ONE_AT_A_TIME = threading.RLock()


def _as_record(part: Any) -> dict[str, Any]:
    return part.record() if isinstance(part, Message) else vars(part)


def _from_format_1(record: dict[str, Any]) -> None:
    """It saved sentences. Only migrations may read them."""
    stops = {
        "The program was closed during the last fit. Fit again.": Message("stopped.closed"),
        "You cancelled the fit.": Message("stopped.cancelled"),
    }
    setback = record["setback"]
    record["setback"] = stops.get(setback, quoted(setback)).record() if setback else None
    for tests in filter(None, (record["tests"], record["delivery"])):
        tests["unsaved"] = quoted(tests["unsaved"]).record() if tests["unsaved"] else None
        for choice in tests["choices"]:
            choice[1] = quoted(choice[1], names_options=False).record()


@dataclass(frozen=True)
class Place:
    """The folder of one analysis."""

    path: Path

    @property
    def key(self) -> str:
        return self.path.name

    @property
    def changed(self) -> datetime:
        return datetime.fromtimestamp((self.path / _RECORD).stat().st_mtime)

    def load(self) -> Analysis:
        try:
            with _ONE_AT_A_TIME:
                record = json.loads((self.path / _RECORD).read_text(encoding="utf-8"))
            version = record.pop(_FORMAT_KEY)
            if version == 1:
                _from_format_1(record)
            if version <= 2:
                record["head"] = {}
            analysis = Analysis.of_record(record) if version <= FORMAT else None
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            raise refusal("analysis_damaged", path=self.path) from None
        if analysis is None:
            raise refusal("analysis_newer")
        return analysis

    def save(self, analysis: Analysis) -> None:
        text = json.dumps({_FORMAT_KEY: FORMAT} | vars(analysis), indent=1, default=_as_record)
        with _ONE_AT_A_TIME:
            write_text(self.path / _RECORD, text)

    @contextmanager
    def editing(self) -> Iterator[Analysis]:
        with _ONE_AT_A_TIME:
            yield (analysis := self.load())
            self.save(analysis)

    def file(self, upload: Upload, beside: tuple[StoredFile, ...] = ()) -> StoredFile:
        return StoredFile(self.path / Path(upload.file).name, upload.name, beside)

    def reserve(self, name: str, purpose: str) -> Upload:
        """Nothing of the user's name for it gets into its path."""
        suffix = next((own for own in _SUFFIXES if name.casefold().endswith(own)), ".txt")
        return Upload(f"{purpose}-{secrets.token_hex(4)}{suffix}", name, purpose)

    def add(self, content: IO[bytes], name: str, purpose: str) -> Upload:
        upload = self.reserve(name, purpose)
        with replacing(self.file(upload)) as file:
            shutil.copyfileobj(content, file)
        return upload

    def copy(self, source: StoredFile, purpose: str) -> Upload:
        with source.path.open("rb") as content:
            return self.add(content, source.name, purpose)

    def discard(self, upload: Upload) -> None:
        with suppress(OSError):
            self.file(upload).path.unlink()


def _make_folder(path: Path, exist_ok: bool = False) -> None:
    """On Windows, 0o700 would set aside the access that a shared drive gives to colleagues."""
    path.mkdir(0o777 if machine.IS_WINDOWS else 0o700, parents=True, exist_ok=exist_ok)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        try:
            _make_folder(self.path, exist_ok=True)
            require_writable(self.path / _RECORD)
        except (OSError, InputError):
            raise refusal("folder_not_writable", path=self.path) from None

    def find(self, key: str) -> Place | None:
        is_there = _KEY.fullmatch(key) and (self.path / key / _RECORD).is_file()
        return Place(self.path / key) if is_there else None

    def analyses(self) -> list[tuple[Place, Analysis | None]]:
        """The latest first. One that cannot be read says why when it is opened."""
        found: list[tuple[Place, Analysis | None]] = []
        for place in filter(None, (self.find(path.name) for path in self.path.glob("*"))):
            try:
                found.append((place, place.load()))
            except InputError:
                found.append((place, None))
        return sorted(found, key=lambda pair: pair[0].changed, reverse=True)

    @contextmanager
    def new_place(self) -> Iterator[Place]:
        """It is gone again if the block fails."""
        for number in count(1):
            with suppress(FileExistsError):
                _make_folder(path := self.path / f"{date.today()}-{number}")
                break
        try:
            yield Place(path)
        except BaseException:
            shutil.rmtree(path, ignore_errors=True)
            raise
