"""The same work on many items, on several cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from hierweibull.plumbing.machine import allowed_cores, reuse_freed_memory
from hierweibull.plumbing.progress import Progress

THREADS = 4


def in_threads(
    function: Callable[[Any], Any],
    items: Iterable[Any],
    progress: Progress | None = None,
    threads: int = THREADS,
) -> list[Any]:
    reuse_freed_memory()
    items, done = list(items), []
    pool = ThreadPoolExecutor(threads := max(min(allowed_cores(), threads, len(items)), 1))
    try:
        for result in (pool.map if threads > 1 else map)(function, items):
            done.append(result)
            if progress:
                progress(len(done) / len(items))
        return done
    finally:
        pool.shutdown(cancel_futures=True)
