"""The laboratory's test report, which needs a confirmed reading and no fit."""

import tempfile
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, request

from hierweibull.api.estimating import estimate
from hierweibull.app.analysis import Analysis
from hierweibull.app.forms import Field, Form, plain_choices
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.steps.files import made_file
from hierweibull.app.steps.shared import go_on, go_to, page, place_of, require_current, typed
from hierweibull.app.storage import Place
from hierweibull.classical.methods import METHODS
from hierweibull.classical.per_series import Method
from hierweibull.classical.regression import PLOTTING_POSITIONS
from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.errors import InputError
from hierweibull.messages import PAGE, Message
from hierweibull.options import CHOICE, TEXT
from hierweibull.plumbing.files import StoredFile

routes = Blueprint("laboratory", __name__, url_prefix="/<key>/laboratory")
# Its form is kept among the questions, under this kind.
_KIND, _FILE = "test report", "test-report.html"
_LABELS = ("Laboratory", "Report no.", "Client", "Product", "Test method", "Climate")
_HEAD = [Field(f"head-{number}", TEXT, own_label=own) for number, own in enumerate(_LABELS)]


def _method_fields() -> list[Field]:
    names = {own: PAGE(Message(f"estimator.{own}", position="")) for own in METHODS}
    methods = {own: words.removeprefix("the ") for own, words in names.items()}
    return [
        Field(
            "method",
            CHOICE,
            choices={k: v[:1].upper() + v[1:] for k, v in methods.items()},
            own_label="Method",
        ),
        Field(
            "plotting_position",
            CHOICE,
            choices=plain_choices(PLOTTING_POSITIONS, "(hazen)"),
            own_label="Plotting position",
        ),
        Field(
            "interval",
            CHOICE,
            choices=plain_choices(["shortest"], "equal-tailed"),
            own_label="Interval of the shape",
        ),
        Field("level", usual="0.95", own_label="Level of the intervals"),
        Field("probability", usual=f"{PROBABILITY}", own_label="Fractile of the tolerance bound"),
        Field("confidence", usual=f"{CONFIDENCE}", own_label="Its confidence"),
    ]


def _form(analysis: Analysis) -> tuple[Form, dict[str, Any]]:
    """With the arguments of `estimate`."""
    form, fields = Form({"method": "mle"} | analysis.questions.get(_KIND, {})), _method_fields()
    own = {one.name: value for one in fields if (value := form.read(one)) is not None}
    try:
        Method(own.get("method", "mle"), **{n: v for n, v in own.items() if n != "method"})
    except InputError as error:
        form.blame(error.message, fields)
    return form, own | {"fields": {one.label: form.text(one.name) for one in _HEAD}}


@routes.get("")
def show(key: str) -> Response | str:
    analysis = (place := place_of(key)).load()
    if not (tables := {n: own for n, own in analysis.to_read.items() if own.is_confirmed}):
        return go_on(place, analysis)
    content = {
        "tables": tables,
        "head": _HEAD,
        "method": _method_fields(),
        "form": _form(analysis)[0],
    }
    return page("laboratory.html", place, analysis, **content)


@routes.post("")
def change(key: str) -> Response:
    with place_of(key).editing() as analysis:
        analysis.questions[_KIND] = typed()
    return go_to("laboratory.show", key)


def _written(files: list[StoredFile], arguments: dict[str, Any]) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        estimate(files, report=(path := Path(scratch) / _FILE), **arguments)
        return path.read_bytes()


def _reading(place: Place, analysis: Analysis) -> ReadingForm:
    tests = analysis.to_read.get(request.args.get("table", 0, int))
    return ReadingForm(place, tests if tests and tests.is_confirmed else abort(404))


@routes.get("/<any(report, 'test-report.html'):name>")
def report(key: str, name: str) -> Response:
    require_current(analysis := (place := place_of(key)).load())
    (form, arguments), reading = _form(analysis), _reading(place, analysis)
    if form.errors:
        return go_to("laboratory.show", key)
    own = (list(reading.files), reading.confirmed_arguments() | arguments)
    return made_file(place, analysis, _FILE, _written, own, as_attachment=name == _FILE)
