"""Fits run in a process of their own, so that they can be stopped and a crash takes only them."""

import logging
import multiprocessing
import os
import queue
import threading
import warnings
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import Any

from hierweibull.defaults import LITERATURE
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.progress import Progress, Stages
from hierweibull.plumbing.resources import EXAMPLES

_SECONDS_BETWEEN_LOOKS = 0.05


@dataclass(frozen=True)
class Order:
    """`reading` has arguments of `read`, and `settings` the model, prior, seed, draws and tune."""

    files: list[PathLike]
    reading: dict[str, Any]
    settings: dict[str, Any]
    output: PathLike


def _fit(order: Order, stages: Stages) -> None:
    from hierweibull.api.fitting import fit_inputs
    from hierweibull.api.preparing import prepare
    from hierweibull.tables import read_options

    own = dict(order.settings)
    stages("Reading the tests")
    inputs = prepare(order.files, own.pop("model"), own.pop("prior"), read_options(**order.reading))
    fit = fit_inputs(inputs, nullcontext(stages), **own)
    stages("Saving")
    fit.save(order.output)


def carry_out(order: Order, stages: Stages) -> Message | None:
    """Why it failed, if it did."""
    try:
        _fit(order, stages)
    except InputError as error:
        return error.message
    return None


def _end_with(parent: Any) -> None:
    parent.join()
    os._exit(0)


def _work(line: Any) -> None:
    """Sends a stage and its share as it goes, and at last why it failed, or None."""
    threading.Thread(
        target=_end_with, args=(multiprocessing.parent_process(),), daemon=True
    ).start()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")  # the fit keeps its doubts and failed checks
    sending = threading.Lock()

    def stages(label: str) -> Progress:
        def progress(share: float) -> None:
            with sending:
                line.send((label, share))

        progress(0.0)
        return progress

    with suppress(KeyboardInterrupt, EOFError):
        from hierweibull.api.fitting import fit

        fit(EXAMPLES / "one-series.csv", prior=LITERATURE, seed=0, progress=False)
        while order := line.recv():
            line.send(carry_out(order, stages))


@dataclass
class PendingFit:
    """`finish` hears why it failed, or None."""

    order: Order
    finish: Callable[[Message | None], None]
    stage: str = "Waiting for another fit to finish"
    share: float = 0.0
    is_cancelled: bool = False


class Fitter:
    """Runs one job after another. `jobs` are those that have not ended, by their analysis."""

    def __init__(self) -> None:
        self.jobs: dict[str, PendingFit] = {}
        self._waiting = queue.SimpleQueue[tuple[str, PendingFit]]()
        self._lock = threading.Lock()
        self._is_closed = False
        self._spawn()
        threading.Thread(target=self._serve, daemon=True).start()

    def start(self, key: str, job: PendingFit) -> None:
        self.cancel(key)
        self.jobs[key] = job
        self._waiting.put((key, job))

    def cancel(self, key: str) -> bool:
        """Whether there was a job to stop."""
        with self._lock:
            if job := self.jobs.pop(key, None):
                job.is_cancelled = True
            return job is not None

    def close(self) -> None:
        self._is_closed = True
        for key in list(self.jobs):
            self.cancel(key)

    def _spawn(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._line, other_end = context.Pipe()
        self._process = context.Process(target=_work, args=(other_end,), daemon=True)
        self._process.start()
        other_end.close()

    def _renew(self) -> None:
        self._process.kill()
        self._process.join()
        self._line.close()
        if not self._is_closed:
            self._spawn()

    def _run(self, job: PendingFit) -> Message | None:
        if not self._process.is_alive():
            self._renew()
        job.stage = "Warming up, which takes longest the first time"
        with suppress(EOFError, OSError):
            self._line.send(job.order)
            while not job.is_cancelled:
                if self._line.poll(_SECONDS_BETWEEN_LOOKS):
                    if not isinstance(news := self._line.recv(), tuple):
                        return news
                    job.stage, job.share = news
        self._renew()
        return Message("crashed")

    def _serve(self) -> None:
        while True:
            key, job = self._waiting.get()
            setback = None if job.is_cancelled else self._run(job)
            with self._lock:
                if not job.is_cancelled:
                    with suppress(InputError):  # its folder is gone, or full
                        job.finish(setback)
                    del self.jobs[key]
