"""An answer is worked out once. Of a long one we save the result, or that it was stopped."""

import json
from contextlib import suppress
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from hierweibull.app.analysis import digest
from hierweibull.app.asking.answers import Answer, Arguments, answered
from hierweibull.app.asking.fields import LIST, PLAN
from hierweibull.app.asking.questions import Asking
from hierweibull.app.worker import Job, Workers
from hierweibull.errors import InputError
from hierweibull.options import STRENGTH, VERIFY, arguments_of
from hierweibull.plumbing.files import write_text
from hierweibull.plumbing.resources import MODELS


@cache
def _edition() -> str:
    """Another once any file of the package has changed, whose answers may have been corrected."""
    files = (path for home in (Path(__file__).parents[2], MODELS) for path in home.rglob("*.*"))
    return digest(sorted((str(p), p.stat().st_mtime) for p in files if p.suffix != ".pyc"))


class Result(NamedTuple):
    """An answer with the `arguments` that its method was given."""

    answer: Answer
    arguments: Arguments

    @property
    def in_python(self) -> Arguments:
        return self.answer.implied | self.arguments

    @property
    def has_report(self) -> bool:
        return self.answer.method in (STRENGTH, VERIFY)


class Pending:
    """After `look`, there is a `result`, or a `job` for it, or an error in the form; or else the
    question is not complete, or waits for its button."""

    def __init__(self, workers: Workers, asking: Asking) -> None:
        self._workers, self.asking = workers, asking
        self._file = asking.place.path / f"answer-{asking.kind}.json"
        self.result: Result | None = None
        self.job: Job | None = None
        self.was_stopped = False

    def _write(self, answer: Answer | None) -> None:
        record = {"for": [self.asking.key, _edition()], "answer": answer and asdict(answer)}
        with suppress(InputError):  # it can be worked out again
            write_text(self._file, json.dumps(record, default=float))

    def _keep(self, job: Job) -> None:
        if job.is_long or self.asking.kind == PLAN or self._saved():
            self._write(job.outcome.result if job.outcome else None)

    def _saved(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads(self._file.read_text(encoding="utf-8"))
            if record["for"] == [self.asking.key, _edition()]:
                return {"answer": record["answer"] and Answer(**record["answer"])}
        return {}

    def _take(self, answer: Answer) -> None:
        given = self.asking.arguments
        own = arguments_of(answer.method, given) if self.asking.kind == LIST else given
        self.result = Result(answer, own)

    def start(self) -> None:
        """Also after it was stopped, or has failed."""
        asking, older = self.asking, self._workers.find(self.asking.key)
        if older and older.outcome and older.outcome.setback:
            self._workers.forget(asking.key)
        task = partial(answered, asking.source, asking.kind, asking.arguments)
        self.job = self._workers.start(Job(asking.key, task, self._keep))

    def stop(self) -> None:
        if (job := self._workers.find(self.asking.key)) and not job.outcome:
            self._workers.forget(job.key)
            self._write(None)

    def look(self) -> "Pending":
        """A plan always takes seconds, so it is not made at each change."""
        if not self.asking.is_complete:
            return self
        self.job = self._workers.find(self.asking.key)
        if self.job:
            return self
        if (saved := self._saved()).get("answer"):
            self._take(saved["answer"])
        elif saved:
            self.was_stopped = True
        elif self.asking.kind != PLAN:
            self.start()
        return self

    def wait(self, seconds: float) -> "Pending":
        if not (job := self.job) or not job.ended.wait(seconds) or not job.outcome:
            return self
        self.job = None
        if (setback := job.outcome.setback) is None:
            self._take(job.outcome.result)
            return self
        self.asking.blame(setback)
        self.was_stopped = setback.code == "crashed"
        if not job.is_long and self.asking.kind != PLAN:  # its cause may pass, as a locked file's
            self._workers.forget(job.key)
        return self
