"""Keeping libraries quiet in one thread, and leaving the process as it was.

`warnings.catch_warnings` swaps the filters of all threads, and two that overlap restore each
other's.
"""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_IMPORTING = threading.RLock()


class _ThisThread:
    """Stands for a warning filter's pattern, and for a logger's filter."""

    def __init__(self) -> None:
        self.thread: int | None = threading.get_ident()

    def match(self, _: str) -> bool:
        return threading.get_ident() == self.thread

    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno > logging.WARNING or threading.get_ident() != self.thread


@contextmanager
def silenced(*loggers: str) -> Iterator[None]:
    """Drops this thread's warnings, also those that it gives to these loggers."""
    own = _ThisThread()
    filters: Any = warnings.filters
    filters.insert(0, entry := ("ignore", own, Warning, None, 0))
    for name in loggers:
        logging.getLogger(name).addFilter(own)
    try:
        yield
    finally:
        own.thread = None  # a copy that was made of the filters meanwhile is then harmless
        for name in loggers:
            logging.getLogger(name).removeFilter(own)
        both: Any = (filters, warnings.filters)
        for held in both:
            with suppress(ValueError):
                held.remove(entry)


@contextmanager
def importing(*loggers: str) -> Iterator[None]:
    """For libraries that warn, or add filters of their own, as they are imported."""
    with _IMPORTING, silenced(*loggers):
        before = list(warnings.filters)
        try:
            yield
        finally:
            filters: Any = warnings.filters
            for entry in list(filters):
                if entry not in before and not isinstance(entry[1], _ThisThread):
                    filters.remove(entry)
