"""The compiled callbacks, kept on disk between processes.

Numba's own cache trusts its files and does not notice a change in a function's helpers. So each
build gets a folder that is named after all it depends on, filled out of sight and renamed into
place, and checked against its digest before any machine code is loaded.
"""

import hashlib
import os
import shutil
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba

from hierweibull.engines.compiled import kernel
from hierweibull.plumbing.machine import cache_folder

_DOUBLES = numba.types.CPointer(numba.float64)
_DENSITY = numba.int64(numba.uint64, _DOUBLES, _DOUBLES, _DOUBLES, numba.int64)
_RECORD = numba.int64(numba.uint64, numba.uint64, _DOUBLES, _DOUBLES, numba.int64)
_DIGEST = "digest"
_LOCK = threading.Lock()


def _digest(folder: Path, pattern: str, start: str = "") -> str:
    digest = hashlib.sha256(start.encode())
    for path in sorted(folder.glob(pattern)):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _folder() -> Path:
    source = Path(kernel.__file__)
    features = llvmlite.binding.get_host_cpu_features().flatten()
    processor = f"{llvmlite.binding.get_host_cpu_name()} {features}"
    build = f"{sys.version} {numba.__version__} {processor} {source} {source.stat().st_mtime}"
    return cache_folder() / f"kernel-{_digest(source.parent, '*.py', build)[:24]}"


def _compile(folder: Path | None) -> tuple[Any, Any]:
    """Numba loads from the folder what it finds there, and writes the rest."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)
    try:
        options = {"cache": folder is not None, "error_model": "numpy"}
        return (
            numba.cfunc(_DENSITY, **options)(kernel.log_density),
            numba.cfunc(_RECORD, **options)(kernel.record),
        )
    finally:
        numba.config.CACHE_DIR = usual


def _is_intact(folder: Path) -> bool:
    try:
        return (folder / _DIGEST).read_bytes() == _digest(folder, "*/*.nb?").encode()
    except OSError:
        return False


def _load_or_build() -> tuple[Any, Any]:
    folder = _folder()
    if _is_intact(folder) and os.access(folder, os.W_OK):
        return _compile(folder)
    folder.parent.mkdir(0o700, parents=True, exist_ok=True)
    draft = Path(tempfile.mkdtemp(prefix="draft-", dir=folder.parent))
    try:
        compiled = _compile(draft)
        with suppress(OSError):  # another fit got there first
            (draft / _DIGEST).write_text(_digest(draft, "*/*.nb?"))
            if not _is_intact(folder):
                shutil.rmtree(folder, ignore_errors=True)
                draft.rename(folder)
        return compiled
    finally:
        shutil.rmtree(draft, ignore_errors=True)


@cache
def callbacks() -> tuple[Any, Any]:
    """The density and the recorder, as C functions."""
    with _LOCK:
        try:
            return _load_or_build()
        except Exception:  # whatever is wrong with the cache, compiling afresh needs no disk
            return _compile(None)
