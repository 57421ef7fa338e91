"""A progress bar on standard error."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_SECONDS_WITHOUT_BAR = 0.7

# Called with the share of the work that is done.
Progress = Callable[[float], None]
# Starts a stage of the work, and returns who hears how far it has got.
Stages = Callable[[str], Progress]


def silent(_: str) -> Progress:
    return lambda _: None


_LISTENER = ContextVar[Stages]("listener", default=silent)


def counting(items: Sequence[Any], label: str) -> Iterator[Any]:
    """The items, as a stage of the work."""
    progress = stage(label)
    for done, item in enumerate(items, 1):
        yield item
        progress(done / len(items))


@contextmanager
def listening(stages: Stages) -> Iterator[None]:
    """Hear how far the work in this block has got, where it shows no bar."""
    before = _LISTENER.set(stages)
    try:
        yield
    finally:
        _LISTENER.reset(before)


def listener() -> Stages:
    return _LISTENER.get()


def stage(label: str) -> Progress:
    return listener()(label)


def _bar(is_passing: bool) -> Any:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    transient = is_passing or console.is_jupyter
    return progress.Progress(*columns, console=console, transient=transient, redirect_stdout=False)


def _drawing(bar: Any) -> Stages:
    task = bar.add_task("Working", total=1)

    def drawn(label: str) -> Progress:
        bar.update(task, description=label, completed=0)
        # Rich stops its clock at the total, and another stage may follow.
        return lambda share: bar.update(task, completed=min(share, 0.9999))

    return drawn


@contextmanager
def progress_bar(shown: bool) -> Iterator[Stages]:
    if not shown:
        yield listener()
        return
    with _bar(is_passing=False) as bar, listening(stages := _drawing(bar)):
        yield stages


@contextmanager
def progress_if_long() -> Iterator[None]:
    """On a terminal, a bar appears if the block takes a while, and goes when it ends."""
    if not sys.stderr.isatty():
        yield
        return
    bar = _bar(is_passing=True)
    timer = threading.Timer(_SECONDS_WITHOUT_BAR, bar.start)
    try:
        with listening(_drawing(bar)):
            timer.start()
            yield
    finally:
        timer.cancel()
        if timer.ident:
            timer.join()
        bar.stop()
