"""Step 5: the report, the tables, the fit, and how to repeat it all."""

import io
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, request

from hierweibull.app.analysis import Analysis, digest
from hierweibull.app.asking.fields import KINDS
from hierweibull.app.asking.pending import Pending, Result
from hierweibull.app.fits import FitSource, is_ready, opened, source_of
from hierweibull.app.forms import Field, Form
from hierweibull.app.repeating import Repetition, batch_file, shell_name
from hierweibull.app.steps.files import made_file, sent, waiting
from hierweibull.app.steps.shared import (
    MOMENT_SECONDS,
    OutdatedError,
    answerers,
    go_on,
    go_to,
    page,
    place_of,
    question_of,
    require_current,
    typed,
)
from hierweibull.app.storage import Place, content_of
from hierweibull.options import TEXT

routes = Blueprint("take", __name__, url_prefix="/<key>/take")
OF_THE_FIT = "fit"
_HEAD = [Field(label, TEXT, own_label=label) for label in ("Project", "Firm", "Author")]


def _questions(place: Place, analysis: Analysis) -> dict[str, Pending]:
    """With the tab's own first."""
    own = question_of(place, analysis)
    others = (question_of(place, analysis, kind) for kind in KINDS if kind != own.kind)
    each = [Pending(answerers(), asking).look() for asking in (own, *others)]
    end = time.monotonic() + MOMENT_SECONDS
    return {one.asking.kind: one.wait(max(end - time.monotonic(), 0)) for one in each}


def _shown(*questions: Pending) -> str:
    """By which a download notices that it would hold other answers than the page."""
    return digest([own.asking.key for own in questions if own.result or own.job])


def _results(questions: dict[str, Pending]) -> list[Result]:
    return [own.result for own in questions.values() if own.result]


@routes.get("")
def show(key: str) -> Response | str:
    analysis = (place := place_of(key)).load()
    if not is_ready(place, analysis):
        return go_on(place, analysis)
    questions = _questions(place, analysis)
    asking = next(iter(questions.values())).asking
    return page(
        "take.html",
        place,
        analysis,
        fit=opened(asking.source),
        asking=asking,
        questions=questions,
        results=(results := _results(questions)),
        shown=_shown,
        kinds=KINDS,
        question=asking.query,
        repetition=Repetition(place, analysis, results),
        shell=shell_name(),
        head=(_HEAD, Form(analysis.head)),
    )


@routes.post("")
def change(key: str) -> Response:
    with place_of(key).editing() as analysis:
        given = Form(typed())
        analysis.head = {one.name: text for one in _HEAD if (text := given.text(one.name))}
    return go_to("take.show", key, request.args.to_dict())


@routes.post("/cancel")
def cancel(key: str) -> Response:
    answerers().forget(request.form.get("job", ""))
    return go_to("take.show", key)


def _current(key: str) -> tuple[Place, Analysis]:
    require_current(analysis := (place := place_of(key)).load())
    return (place, analysis) if is_ready(place, analysis) else abort(404)


def _written(source: FitSource, name: str, arguments: dict[str, Any]) -> bytes:
    """In a worker. They are the very files that the commands write."""
    fit = opened(source)
    writers = {"tests.csv": fit.data.to_csv, "fit.nc": fit.save, "prior.toml": fit.save_prior}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        writers.get(name, partial(fit.report, **arguments))(path := Path(scratch) / name)
        return path.read_bytes()


def _made(place: Place, analysis: Analysis, name: str, arguments: dict[str, Any]) -> Response:
    own = (source_of(place, analysis), "report.html" if name == "report" else name, arguments)
    return made_file(place, analysis, own[1], _written, own, as_attachment=name != "report")


@routes.get("/<kind>/<any(report, 'report.html', 'answers.csv'):name>")
def of_question(key: str, kind: str, name: str) -> Response:
    place, analysis = _current(key)
    if kind == OF_THE_FIT and name != "answers.csv":
        return _made(place, analysis, name, {"fields": analysis.head})
    asking = question_of(place, analysis, kind if kind in KINDS else abort(404))
    if (pending := Pending(answerers(), asking).look().wait(MOMENT_SECONDS)).job:
        return waiting(place, analysis, pending.job)
    if not (result := pending.result) or request.args.get("shown") != _shown(pending):
        raise OutdatedError
    if name == "answers.csv":  # Excel knows UTF-8 by its mark
        return sent(f"{kind}.csv", result.answer.csv.encode("utf-8-sig"))
    arguments = result.arguments if result.has_report else abort(404)
    return _made(place, analysis, name, arguments | {"fields": analysis.head})


@routes.get("/<any('tests.csv', 'fit.nc', 'prior.toml', 'reading.toml'):name>")
def of_fit(key: str, name: str) -> Response:
    place, analysis = _current(key)
    if name != "reading.toml":
        return _made(place, analysis, name, {})
    last = max(analysis.to_read, default=0)
    tests = analysis.to_read.get(request.args.get("table", last, int)) or abort(404)
    return sent(name, content_of(place.file(tests.reading or abort(404))))


@routes.get("/repeat.zip")
def archive(key: str) -> Response:
    place, analysis = _current(key)
    questions = _questions(place, analysis)
    if job := next((own.job for own in questions.values() if own.job), None):
        return waiting(place, analysis, job)
    if request.args.get("shown") != _shown(*questions.values()):
        raise OutdatedError
    repetition = Repetition(place, analysis, _results(questions))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for path, file in repetition.files.items():
            packed.writestr(path, content_of(file))
        packed.writestr("commands.txt", "\n".join(repetition.commands) + "\n")
        packed.writestr("repeat.py", "\n".join(repetition.python) + "\n")
        packed.writestr("repeat.bat", batch_file())
    return sent("repeat.zip", content.getvalue())
