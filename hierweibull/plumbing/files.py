"""Writing files so that a failure or Ctrl-C never damages an older one."""

import io
import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from time import sleep
from typing import Any, TypeVar

from hierweibull.errors import refusal

PathLike = str | os.PathLike[str]
_Result = TypeVar("_Result")
# Three seconds in all.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.75, 1.5)


@dataclass(frozen=True)
class StoredFile:
    """A copy at a path of our choosing, which messages call by the `name` that its user knows.

    Its content can name no other files than those `beside` it.
    """

    path: Path
    name: str
    beside: tuple["StoredFile", ...] = ()

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return self.name


def as_given(path: PathLike) -> str:
    return path.name if isinstance(path, StoredFile) else os.fspath(path)


def name_of(path: PathLike) -> str:
    """A file's name as text, though the system allows any bytes in it."""
    if isinstance(path, StoredFile):
        return path.name
    return os.fsencode(Path(path).name).decode("utf-8", "backslashreplace")


def patiently(action: Callable[[], _Result]) -> _Result:
    """Windows denies access for as long as a virus scanner or OneDrive has a file open."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        sleep(pause)
    return action()


@contextmanager
def _draft_beside(path: PathLike) -> Iterator[tuple[Path, Path]]:
    target = Path(path).expanduser().resolve()
    draft = target.parent / f".hierweibull-{secrets.token_hex(6)}.part"
    try:
        if target.exists() and not target.is_file():
            raise refusal("cannot_write.folder", path=path)
        if target.exists() and not os.access(target, os.W_OK):
            raise refusal("cannot_write.read_only", path=path)
        draft.touch(exist_ok=False)
        try:
            yield draft, target
        finally:
            with suppress(OSError):
                patiently(draft.unlink)
    except OSError as error:
        raise refusal("cannot_write.other", path=path, cause=error.strerror or error) from None


def require_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Find a bad output path before the slow work, and keep it off the user's own inputs."""
    with _draft_beside(path) as (_, target):
        for source in inputs:
            if target.exists() and Path(source).exists() and target.samefile(source):
                raise refusal("output_is_input", path=path)


def _free_name(target: Path) -> Path:
    names = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
    return next(name for name in chain([target], names) if not name.exists())


class _ErrorDeferringFile(io.RawIOBase):
    """A file that goes on in memory after an error, which it keeps for later.

    HDF5 crashes the process if a write fails under it.
    """

    def __init__(self, disk: io.FileIO) -> None:
        self.file: Any = disk
        self.error: OSError | None = None

    def _go_on_in_memory(self, error: OSError) -> None:
        place, self.error = self.file.tell(), error
        self.file.seek(0)
        self.file = io.BytesIO(self.file.read())
        self.file.seek(place)

    def write(self, content: Any) -> int:
        rest = whole = memoryview(content).cast("B")
        while rest:
            try:
                rest = rest[self.file.write(rest) :]
            except OSError as error:
                self._go_on_in_memory(error)
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return int(self.file.truncate(size))
        except OSError as error:
            self._go_on_in_memory(error)
            return self.truncate(size)

    def readinto(self, buffer: Any) -> int:
        return int(self.file.readinto(buffer))

    def seek(self, offset: int, whence: int = 0) -> int:
        return int(self.file.seek(offset, whence))


@contextmanager
def replacing(path: PathLike) -> Iterator[io.RawIOBase]:
    """A scratch file that takes the place of `path` once the block has finished."""
    with _draft_beside(path) as (draft, target):
        with io.FileIO(draft, "r+") as disk:
            yield (file := _ErrorDeferringFile(disk))
            if file.error:
                raise file.error
            os.fsync(disk.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        try:
            patiently(lambda: draft.replace(target))
        except OSError as error:
            # It may be the draft that is held open, which can then be copied but not renamed.
            if (other := shutil.copyfile(draft, _free_name(target))) != target:
                cause = error.strerror
                raise refusal("saved_elsewhere", path=path, cause=cause, other=other) from None


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode("utf-8", "backslashreplace"))


def require_image_file(path: Path, inputs: Iterable[PathLike] = ()) -> None:
    if path.suffix.casefold() not in (".png", ".svg", ".pdf"):
        raise refusal("plot_file_name", path=path)
    require_writable(path, inputs)
