"""The folder in which work is saved as it goes, with a folder for each analysis."""

import json
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import date, datetime
from itertools import count
from pathlib import Path
from typing import IO

from hierweibull.app.analysis import Analysis, Upload
from hierweibull.errors import InputError
from hierweibull.plumbing.files import StoredFile, replacing, require_writable, write_text

FORMAT = 1
_RECORD, _FORMAT_KEY = "analysis.json", "analysis_format"
_KEY = re.compile(r"\d{4}-\d\d-\d\d-\d{1,9}", re.ASCII)
_SUFFIXES = (".csv", ".xlsx", ".xls", ".ods", ".toml", ".nc")
# Windows cannot replace a file while another thread reads it.
_ONE_AT_A_TIME = threading.RLock()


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
            analysis = Analysis.of_record(record) if version <= FORMAT else None
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                f"The analysis in {self.path} is damaged, or cannot be read. Start again with the "
                "files that are in that folder."
            ) from None
        if analysis is None:
            raise InputError("A newer hierweibull saved this analysis. Upgrade hierweibull.")
        return analysis

    def save(self, analysis: Analysis) -> None:
        text = json.dumps({_FORMAT_KEY: FORMAT} | asdict(analysis), indent=1)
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


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        try:
            self.path.mkdir(0o700, parents=True, exist_ok=True)
            require_writable(self.path / _RECORD)
        except (OSError, InputError):
            raise InputError(
                f"Cannot save work in {self.path}. Name a folder that you may write to with "
                "--folder."
            ) from None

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
                (path := self.path / f"{date.today()}-{number}").mkdir(0o700, parents=True)
                break
        try:
            yield Place(path)
        except BaseException:
            shutil.rmtree(path, ignore_errors=True)
            raise
