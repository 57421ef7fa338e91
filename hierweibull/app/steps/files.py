"""A file that a worker makes, sent to the browser."""

import io
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from flask import Response, make_response, send_file

from hierweibull.app.analysis import Analysis, digest
from hierweibull.app.guard import POLICY, REPORT_POLICY
from hierweibull.app.steps.shared import MOMENT_SECONDS, answerers, page
from hierweibull.app.storage import Place
from hierweibull.app.worker import Job
from hierweibull.errors import InputError


def sent(name: str, content: bytes, as_attachment: bool = True) -> Response:
    kinds = {".html": "text/html", ".csv": "text/csv"}  # Windows may be set up with others
    kind = kinds.get(Path(name).suffix, "application/octet-stream")
    response = send_file(io.BytesIO(content), kind, as_attachment, name)
    if kind == "text/html":
        response.headers[POLICY] = REPORT_POLICY
    return response


def waiting(place: Place, analysis: Analysis, job: Job) -> Response:
    """This page asks for its address again once the job has ended."""
    return make_response(page("making.html", place, analysis, job=job), 202)


def made_file(
    place: Place,
    analysis: Analysis,
    name: str,
    write: Callable[..., bytes],
    arguments: tuple[Any, ...],
    as_attachment: bool,
) -> Response:
    key = digest([name, arguments, date.today()])
    job = answerers().start(Job(key, partial(write, *arguments)))
    if not (job.ended.wait(MOMENT_SECONDS) and job.outcome):
        return waiting(place, analysis, job)
    if job.outcome.setback:
        answerers().forget(job.key)
        raise InputError(job.outcome.setback)
    return sent(name, job.outcome.result, as_attachment)
