"""A progress bar on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Called with the share of the work that is done.
Progress = Callable[[float], None]
# Starts a stage of the work, and returns who hears how far it has got.
Stages = Callable[[str], Progress]


def silent(_: str) -> Progress:
    return lambda _: None


_LISTENER = ContextVar[Stages]("listener", default=silent)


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


@contextmanager
def progress_bar(shown: bool) -> Iterator[Stages]:
    if not shown:
        yield listener()
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=console, transient=console.is_jupyter, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=1)

        def drawn(label: str) -> Progress:
            bar.update(task, description=label, completed=0)
            return lambda share: bar.update(task, completed=share)

        yield drawn
