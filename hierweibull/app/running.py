"""One server for each folder. The system frees its locks when it ends, also by a crash."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from hierweibull.app.analysis import digest
from hierweibull.errors import refusal
from hierweibull.plumbing.machine import cache_folder


def _take(path: Path, locks: ExitStack) -> bool:
    """False if another process has it. A drive that has no locks keeps nobody out."""
    try:
        locks.enter_context(FileLock(path, timeout=0, mode=0o666))
    except Timeout:
        return False
    except (OSError, NotImplementedError):
        pass
    return True


class Claim:
    """`address` is that of the user's own server, if that has the folder already."""

    def __init__(self, folder: Path, locks: ExitStack) -> None:
        # The address holds the secret, so it is not kept in a folder that others may share.
        self._file, self.address = cache_folder() / f"page-{digest(str(folder))}.txt", ""
        with suppress(OSError):
            self._file.parent.mkdir(0o700, parents=True, exist_ok=True)
        if not _take(self._file.with_suffix(".lock"), locks):
            with suppress(OSError):
                self.address = self._file.read_text(encoding="ascii")
        if not self.address and not _take(folder / ".hierweibull.lock", locks):
            raise refusal("folder_in_use", path=folder)

    def announce(self, address: str) -> None:
        def privately(path: str, flags: int) -> int:
            return os.open(path, flags, 0o600)

        with suppress(OSError), open(self._file, "w", encoding="ascii", opener=privately) as file:
            file.write(address)


@contextmanager
def claiming(folder: Path) -> Iterator[Claim]:
    with ExitStack() as locks:
        yield Claim(folder, locks)
