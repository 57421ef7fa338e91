"""Writing files so that a failure or Ctrl-C never damages an older one."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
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


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch file that takes the place of `path` once the block has finished."""
    with _draft_beside(path) as (draft, target):
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
