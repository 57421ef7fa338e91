"""Settings that make a command quicker, and that only a process of our own may change."""

import atexit
import gc
import os

from hierweibull.plumbing.machine import reuse_freed_memory

_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def own_the_process() -> None:
    """Call it before NumPy is imported."""
    # Our matrices are small and our own threads fill the cores, where more would only spin.
    for name in _THREAD_COUNTS:
        os.environ.setdefault(name, "1")
    # The libraries' imports make many objects and no garbage, and at the exit none matters.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    reuse_freed_memory()
