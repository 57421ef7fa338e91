"""Writing files so that a failure or Ctrl-C never damages an older one."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from hierweibull.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def _draft_beside(path: PathLike) -> Iterator[tuple[Path, Path]]:
    target = Path(path).expanduser().resolve()
    draft = target.parent / f".hierweibull-{secrets.token_hex(6)}.part"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write to {path}: it is a folder or device. Name a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"Cannot write to {path}: it is read-only. Choose another name.")
        draft.touch(exist_ok=False)
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to {path}: {error.strerror or error}. "
            "Choose a folder that exists, has room and that you may write to."
        ) from None


def require_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Find a bad output path before the slow work, and keep it off the user's own inputs."""
    with _draft_beside(path) as (_, target):
        for source in inputs:
            if target.exists() and Path(source).exists() and target.samefile(source):
                raise InputError(f"{path} is also an input. Choose another name for the output.")


def _free_name(target: Path) -> Path:
    names = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
    return next(name for name in names if not name.exists())


class SavedElsewhereError(InputError):
    """The content is whole, but under another name."""


def write_bytes(path: PathLike, content: bytes | memoryview) -> None:
    """Through a scratch file, which takes the place of `path` once it is whole."""
    with _draft_beside(path) as (draft, target):
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        try:
            draft.replace(target)
        except OSError as error:  # Windows refuses while another program has the file open
            other = draft.rename(_free_name(target))
            raise SavedElsewhereError(
                f"Cannot replace {path} ({error.strerror}), so it is still the old file. The new "
                f"one is saved as {other}. Close the program that has the old one open, and "
                "rename the new one."
            ) from None


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))
