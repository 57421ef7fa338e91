"""Work runs in processes of its own, so that it blocks no page and can be stopped."""

import logging
import multiprocessing
import os
import queue
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.plumbing.progress import Progress, Stages, listening

# A task is sent to another process, so it is a function of a module or a `partial` of one.
Task = Callable[[], Any]
_SECONDS_BETWEEN_LOOKS = 0.05
# Work that is no longer wanted may run for as long as a new process would take to start.
_GRACE_SECONDS = 2.0
_SECONDS_UNTIL_SPARE, _SECONDS_UNTIL_LONG = 1.0, 3.0
_ENDED_JOBS_KEPT = 24


class Outcome(NamedTuple):
    """The `setback` says why there is no `result`."""

    result: Any = None
    setback: Message | None = None


def carry_out(task: Task, stages: Stages) -> Outcome:
    try:
        with listening(stages):
            return Outcome(task())
    except InputError as error:
        return Outcome(setback=error.message)


def _end_with(parent: Any) -> None:
    parent.join()
    os._exit(0)


def _work(line: Any, warm_up: Task) -> None:
    """Says when it is ready. Of each task it sends stages and shares, and then the outcome."""
    threading.Thread(
        target=_end_with, args=(multiprocessing.parent_process(),), daemon=True
    ).start()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")  # a task keeps those that matter
    sending = threading.Lock()

    def stages(label: str) -> Progress:
        def progress(share: float) -> None:
            with sending:
                line.send((label, share))

        progress(0.0)
        return progress

    with suppress(KeyboardInterrupt, EOFError):
        warm_up()
        line.send(None)
        while task := line.recv():
            line.send(carry_out(task, stages))


@dataclass(eq=False)
class Job:
    """`keep` is called once it has proved long, and when it has its `outcome`."""

    key: str
    task: Task
    keep: Callable[["Job"], None] = lambda _: None
    stage: str = "Warming up, which takes longest the first time"
    share: float = 0.0
    outcome: Outcome | None = None
    is_long: bool = False
    is_cancelled: bool = False
    ended: threading.Event = field(default_factory=threading.Event)

    def finish(self, outcome: Outcome) -> None:
        self.outcome = outcome
        try:
            self.keep(self)
        except InputError as error:  # its folder is gone, or full
            self.outcome = Outcome(setback=error.message)
        finally:
            self.ended.set()


class _Process:
    def __init__(self, warm_up: Task) -> None:
        context = multiprocessing.get_context("spawn")
        self.line, other_end = context.Pipe()
        self.process = context.Process(target=_work, args=(other_end, warm_up), daemon=True)
        self.process.start()
        other_end.close()
        with suppress(EOFError, OSError):  # then its first job says that it has crashed
            self.line.recv()

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self.line.close()


class Workers:
    """Up to `most` jobs run at once. The latest that have ended can still be found."""

    def __init__(self, most: int, warm_up: Task) -> None:
        self._most, self._warm_up = most, warm_up
        self._jobs: dict[str, Job] = {}
        self._idle = queue.LifoQueue[_Process]()
        self._count = self._warming = 0
        self._lock = threading.RLock()
        self._is_closed = False
        self._add_process()

    def find(self, key: str) -> Job | None:
        return self._jobs.get(key)

    def start(self, job: Job) -> Job:
        """Or give the one that has its key."""
        with self._lock:
            if (found := self._jobs.setdefault(job.key, job)) is job:
                threading.Thread(target=self._serve, args=(job,), daemon=True).start()
            ended = [key for key, own in self._jobs.items() if own.ended.is_set()]
            for key in ended[:-_ENDED_JOBS_KEPT]:
                del self._jobs[key]
            return found

    def forget(self, key: str) -> bool:
        """Whether there was a job to stop."""
        with self._lock:
            if job := self._jobs.pop(key, None):
                job.is_cancelled = True
            return job is not None and job.outcome is None

    def close(self) -> None:
        self._is_closed = True
        for key in list(self._jobs):
            self.forget(key)

    def _add_process(self) -> None:
        """Unless there is one to spare, or on its way."""

        def add() -> None:
            process = _Process(self._warm_up)
            with self._lock:
                self._warming -= 1
                self._idle.put(process)

        with self._lock:
            is_needed = self._idle.empty() and not self._warming and not self._is_closed
            if is_needed and self._count < self._most:
                self._count, self._warming = self._count + 1, 1
                threading.Thread(target=add, daemon=True).start()

    def _replace(self, process: _Process) -> None:
        process.kill()
        with self._lock:
            self._count -= 1
        self._add_process()

    def _process_for(self, job: Job) -> _Process | None:
        while not job.is_cancelled:
            try:
                return self._idle.get(timeout=_SECONDS_UNTIL_SPARE)
            except queue.Empty:
                self._add_process()
                job.stage = job.stage if self._warming else "Waiting for other work to finish"
        return None

    def _run(self, job: Job, process: _Process) -> Outcome | None:
        """None if the process has ended, or must."""
        started, job.stage = time.monotonic(), "Working"
        with suppress(EOFError, OSError):
            process.line.send(job.task)
            while (seconds := time.monotonic() - started) < _GRACE_SECONDS or not job.is_cancelled:
                if seconds > _SECONDS_UNTIL_SPARE:
                    self._add_process()
                if seconds > _SECONDS_UNTIL_LONG and not job.is_long:
                    job.is_long = True
                    job.keep(job)
                if process.line.poll(_SECONDS_BETWEEN_LOOKS):
                    if isinstance(news := process.line.recv(), Outcome):
                        return news
                    job.stage, job.share = news
        return None

    def _serve(self, job: Job) -> None:
        process, outcome = self._process_for(job), None
        for _ in range(self._most):  # each may have been ended while it was idle
            if process and not process.process.is_alive():
                self._replace(process)
                process = self._process_for(job)
        if process and (outcome := self._run(job, process)):
            self._idle.put(process)
        elif process:
            self._replace(process)
        with self._lock:
            if job.is_cancelled:
                return job.ended.set()
            job.outcome = outcome or Outcome(setback=Message("crashed"))
        job.finish(job.outcome)
