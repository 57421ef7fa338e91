"""What this process may use."""

import os
import sys
from pathlib import Path

IS_WINDOWS = sys.platform == "win32"
_USUAL_BYTES, _LARGE_BLOCK = 16e9, 30_000_000
# The address space of a default fit, which is mostly that of the libraries and their threads.
_LIBRARY_BYTES = 2.85e9


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("HIERWEIBULL_CACHE_DIR") or user_cache_path("hierweibull"))


def allowed_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def reuse_freed_memory() -> None:
    """Once glibc has had a large block back, as after any large array, it reuses the memory of
    smaller ones instead of asking the system for each."""
    bytes(_LARGE_BLOCK)


def allowed_bytes() -> float:
    """The machine's memory, or what a limit on this process leaves beside the libraries."""
    if sys.platform == "win32":
        return _USUAL_BYTES
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if limit == resource.RLIM_INFINITY:
        return physical
    # The limit is on address space, of which the sampler reserves twice what it fills.
    return min(physical, (limit - _LIBRARY_BYTES) / 2)
