"""The folder in which work is saved as it goes, with a folder for each analysis."""

import io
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
from hierweibull.app.migration import FORMAT, migrated
from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message
from hierweibull.plumbing import machine
from hierweibull.plumbing.files import (
    StoredFile,
    patiently,
    replacing,
    require_writable,
    write_text,
)

_RECORD, _FORMAT_KEY = "analysis.json", "analysis_format"
_USUAL_KEY = re.compile(r"\d{4}-\d\d-\d\d-\d+")
_SUFFIXES = (".csv", ".xlsx", ".xls", ".ods", ".toml", ".nc")
_EDITORS: dict[Path, threading.RLock] = {}


def _as_record(part: Any) -> dict[str, Any]:
    return part.record() if isinstance(part, Message) else vars(part)


def _read(path: Path) -> Any:
    return json.loads(patiently(lambda: path.read_text(encoding="utf-8")))


def as_lost(file: StoredFile) -> Message:
    return Message("file_lost", name=file.name, path=file.path)


def content_of(file: StoredFile) -> bytes:
    try:
        return patiently(file.path.read_bytes)
    except OSError:
        raise InputError(as_lost(file)) from None


@dataclass(frozen=True)
class Place:
    """The folder of one analysis."""

    path: Path

    @property
    def key(self) -> str:
        return self.path.name

    @property
    def is_renamed(self) -> bool:
        return not _USUAL_KEY.fullmatch(self.key)

    @property
    def changed(self) -> datetime:
        return datetime.fromtimestamp((self.path / _RECORD).stat().st_mtime)

    def spare_records(self) -> dict[Path, dict[str, Any]]:
        """They are written while another program keeps the usual one from being replaced."""
        found = {}
        for path in self.path.glob("analysis-*.json"):
            with suppress(OSError, ValueError, TypeError):
                if re.fullmatch(r"analysis-\d+", path.stem) and "saves" in (own := _read(path)):
                    found[path] = own
        return found

    def load(self) -> Analysis:
        try:
            spares = self.spare_records().values()
            record = max([_read(self.path / _RECORD), *spares], key=lambda r: r.get("saves", 0))
            version = record.pop(_FORMAT_KEY)
            analysis = Analysis.of_record(migrated(record, version)) if version <= FORMAT else None
        except OSError as error:
            raise refusal("analysis_unreadable", path=self.path, cause=error.strerror) from None
        except (ValueError, LookupError, TypeError, AttributeError):
            raise refusal("analysis_damaged", path=self.path) from None
        if analysis is None:
            raise refusal("analysis_newer")
        return analysis

    def save(self, analysis: Analysis) -> None:
        analysis.saves += 1
        text = json.dumps({_FORMAT_KEY: FORMAT} | vars(analysis), indent=1, default=_as_record)
        older = self.spare_records()
        try:
            write_text(self.path / _RECORD, text)
        except InputError as error:
            if error.message.code != "saved_elsewhere":
                raise refusal("not_saved", error=error) from None
        for path in older:
            with suppress(OSError):
                path.unlink()

    @contextmanager
    def editing(self) -> Iterator[Analysis]:
        with _EDITORS.setdefault(self.path, threading.RLock()):
            yield (analysis := self.load())
            self.save(analysis)

    def file(self, upload: Upload, beside: tuple[StoredFile, ...] = ()) -> StoredFile:
        return StoredFile(self.path / Path(upload.file).name, upload.name, beside)

    def reserve(self, name: str, purpose: str) -> Upload:
        """Nothing of the user's name for it gets into its path."""
        suffix = next((own for own in _SUFFIXES if name.casefold().endswith(own)), ".txt")
        return Upload(f"{purpose}-{secrets.token_hex(4)}{suffix}", name, purpose)

    def _write(self, content: IO[bytes], upload: Upload) -> Upload:
        with replacing(self.file(upload)) as file:
            shutil.copyfileobj(content, file)
        return upload

    def add(self, content: IO[bytes], name: str, purpose: str) -> Upload:
        return self._write(content, self.reserve(name, purpose))

    def copy(self, source: StoredFile, upload: Upload) -> Upload:
        return self._write(io.BytesIO(content_of(source)), upload)

    def discard(self, upload: Upload) -> None:
        with suppress(OSError):
            self.file(upload).path.unlink()


def _make_folder(path: Path, exist_ok: bool = False) -> None:
    """On Windows, 0o700 would set aside the access that a shared drive gives to colleagues."""
    path.mkdir(0o777 if machine.IS_WINDOWS else 0o700, parents=True, exist_ok=exist_ok)


class Folder:
    """Each folder in it that holds a record is an analysis, whatever its name."""

    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        # A tab may still show one that is gone, so its name is not given to another.
        self._seen: set[str] = set()
        try:
            _make_folder(self.path, exist_ok=True)
            require_writable(self.path / _RECORD)
        except (OSError, InputError):
            raise refusal("folder_not_writable", path=self.path) from None

    def _names(self) -> list[str]:
        names = [path.name for path in self.path.glob("*") if path.name.isprintable()]
        self._seen.update(found[0] for name in names if (found := _USUAL_KEY.match(name)))
        return names

    def _place(self, name: str) -> Place | None:
        with suppress(OSError):  # a colleague's, which we may not enter
            return Place(self.path / name) if (self.path / name / _RECORD).is_file() else None
        return None

    def find(self, key: str) -> Place | None:
        return self._place(key) if key in self._names() else None

    def analyses(self) -> list[tuple[Place, Analysis | None]]:
        """The latest first. One that cannot be read says why when it is opened."""
        found: list[tuple[Place, Analysis | None]] = []
        for place in filter(None, map(self._place, self._names())):
            try:
                found.append((place, place.load()))
            except InputError:
                found.append((place, None))
        return sorted(found, key=lambda pair: pair[0].changed, reverse=True)

    def readable(self) -> list[tuple[Place, Analysis]]:
        return [(place, analysis) for place, analysis in self.analyses() if analysis]

    @contextmanager
    def new_place(self) -> Iterator[Place]:
        """It is gone again if the block fails."""
        self._names()
        for name in (f"{date.today()}-{number}" for number in count(1)):
            if name not in self._seen:
                with suppress(FileExistsError):
                    _make_folder(path := self.path / name)
                    break
        try:
            yield Place(path)
        except BaseException:
            shutil.rmtree(path, ignore_errors=True)
            raise
