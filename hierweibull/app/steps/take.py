"""Step 5: the report, the tables, the fit, and how to repeat it all."""

import io
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

from flask import Blueprint, Response, abort, send_file

from hierweibull.app.analysis import Analysis
from hierweibull.app.asking.answers import Result, answer_to, computing
from hierweibull.app.asking.fields import KINDS
from hierweibull.app.asking.questions import Asking, is_superseded
from hierweibull.app.fits import opened, source_of
from hierweibull.app.forms import Field, Form
from hierweibull.app.guard import POLICY, REPORT_POLICY
from hierweibull.app.repeating import Repetition, shell_name
from hierweibull.app.steps.shared import (
    go_on,
    go_to,
    page,
    place_of,
    question_values,
    require_current,
    typed,
)
from hierweibull.app.storage import Place
from hierweibull.messages import TERMINAL
from hierweibull.options import TEXT
from hierweibull.plumbing.frames import worded
from hierweibull.tables import to_csv

routes = Blueprint("take", __name__, url_prefix="/<key>/take")
OF_THE_FIT = "fit"
_HEAD = [Field(label, TEXT, own_label=label) for label in ("Project", "Firm", "Author")]


def _answers(place: Place, analysis: Analysis, kinds: list[str] | None = None) -> dict[str, Result]:
    """Of the questions that are complete, with the last that was asked first."""
    values = question_values(analysis)
    kinds = sorted(kinds or KINDS, key=lambda kind: kind != values.get("kind"))
    found = {kind: answer_to(Asking(place, analysis, values, kind)) for kind in kinds}
    return {kind: answer for kind, answer in found.items() if answer}


@routes.get("")
def show(key: str) -> Response | str:
    analysis = (place := place_of(key)).load()
    if not analysis.can_answer:
        return go_on(place, analysis)
    answers, question = _answers(place, analysis), question_values(analysis)
    return page(
        "take.html",
        place,
        analysis,
        fit=(fit := opened(source_of(place, analysis))),
        is_superseded=is_superseded(analysis, fit, question),
        answers=answers,
        kinds=KINDS,
        question=question,
        repetition=Repetition(place, analysis, list(answers.values())),
        shell=shell_name(),
        head=(_HEAD, Form(analysis.head)),
    )


@routes.post("")
def change(key: str) -> Response:
    with place_of(key).editing() as analysis:
        given = Form(typed())
        analysis.head = {one.name: text for one in _HEAD if (text := given.text(one.name))}
    return go_to("take.show", key, question_values(analysis))


def _current(key: str) -> tuple[Place, Analysis]:
    require_current(analysis := (place := place_of(key)).load())
    return (place, analysis) if analysis.can_answer else abort(404)


def _sent(name: str, content: bytes, as_attachment: bool = True) -> Response:
    kinds = {".html": "text/html", ".csv": "text/csv"}  # Windows may be set up with others
    kind = kinds.get(Path(name).suffix, "application/octet-stream")
    return send_file(io.BytesIO(content), kind, as_attachment, name)


def _written(name: str, write: Callable[[Path], object]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch, computing():
        write(path := Path(scratch) / name)
        return path.read_bytes()


@routes.get("/<kind>/<any(report, 'report.html', 'answers.csv'):name>")
def of_question(key: str, kind: str, name: str) -> Response:
    """They are the very files that the commands write."""
    place, analysis = _current(key)
    fit = opened(source_of(place, analysis))
    answer = _answers(place, analysis, [kind]).get(kind)
    if name == "answers.csv":
        asked = answer or abort(404)
        with computing():
            table = to_csv(worded(getattr(fit, asked.method)(**asked.in_python), TERMINAL))
        return _sent(f"{kind}.csv", table.encode("utf-8-sig"))  # by which Excel knows UTF-8
    if kind != OF_THE_FIT and not (answer and answer.has_report):
        abort(404)
    arguments = answer.arguments if answer else {}
    content = _written(
        "report.html", lambda path: fit.report(path, fields=analysis.head, **arguments)
    )
    response = _sent("report.html", content, as_attachment=name != "report")
    response.headers[POLICY] = REPORT_POLICY
    return response


@routes.get("/<any('tests.csv', 'fit.nc', 'prior.toml', 'reading.toml'):name>")
def of_fit(key: str, name: str) -> Response:
    place, analysis = _current(key)
    if name == "reading.toml":
        reading = (analysis.tests and analysis.tests.reading) or abort(404)
        return _sent(name, place.file(reading).path.read_bytes())
    fit = opened(source_of(place, analysis))
    write = {"tests.csv": fit.data.to_csv, "fit.nc": fit.save, "prior.toml": fit.save_prior}[name]
    return _sent(name, _written(name, write))


@routes.get("/repeat.zip")
def archive(key: str) -> Response:
    place, analysis = _current(key)
    repetition = Repetition(place, analysis, list(_answers(place, analysis).values()))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for path, file in repetition.files.items():
            packed.write(file.path, path)
        for name, lines in (
            ("commands.txt", repetition.commands),
            ("repeat.py", repetition.python),
        ):
            packed.writestr(name, "\n".join(lines) + "\n")
    return _sent("repeat.zip", content.getvalue())
