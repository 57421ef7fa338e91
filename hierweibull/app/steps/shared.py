"""What all steps need of a request."""

import re
from typing import Any
from urllib.parse import urlencode

from flask import Response, abort, current_app, redirect, render_template, request, url_for

from hierweibull.app.analysis import Analysis, Values, digest
from hierweibull.app.asking.fields import KINDS, STRENGTH
from hierweibull.app.asking.questions import Asking
from hierweibull.app.fits import is_ready
from hierweibull.app.storage import Folder, Place
from hierweibull.app.worker import Job, Workers
from hierweibull.errors import InputError
from hierweibull.messages import Message

# A request waits this long for its work, and then shows how far that has got.
MOMENT_SECONDS = 1.0
# What a form or an address has beside its fields.
_CONTROL = re.compile(
    r"changed|revision|shown|do|go|kind|job|(use-)?pasted|remedy|replaced|(role|unit)-\d+"
    r"|earlier|variant|undo|remove-file|put-back"
)
_LONGEST_VALUE = 500


class OutdatedError(InputError):
    def __init__(self) -> None:
        super().__init__(Message("outdated"))


def folder() -> Folder:
    return current_app.extensions["folder"]


def fitter() -> Workers:
    return current_app.extensions["fitter"]


def answerers() -> Workers:
    return current_app.extensions["answerers"]


def place_of(key: str) -> Place:
    return folder().find(key) or abort(404)


def key_of_fit(place: Place) -> str:
    return digest(["fit", place.key])


def running_fit(place: Place) -> Job | None:
    job = fitter().find(key_of_fit(place))
    return job if job and not job.ended.is_set() else None


def require_current(analysis: Analysis) -> None:
    if request.values.get("revision") != analysis.revision:
        raise OutdatedError


def _fields_in(sent: Any) -> Values:
    """Those that are not empty. A button overrides a field of its name."""
    own = ((name, texts[-1]) for name, texts in sent.lists() if not _CONTROL.fullmatch(name))
    return {name: text[:_LONGEST_VALUE] for name, text in own if text}


def typed() -> Values:
    return _fields_in(request.form)


def known_kind(*kinds: str | None) -> str:
    return next((kind for kind in kinds if kind in KINDS), STRENGTH)


def question_of(place: Place, analysis: Analysis, kind: str = "") -> Asking:
    """A tab keeps its own question in its address. The one that is saved is the last of any."""
    kind = known_kind(kind, request.args.get("kind"), analysis.last_kind)
    is_own = request.args.get("kind") == kind
    values = _fields_in(request.args) if is_own else analysis.questions.get(kind, {})
    return Asking(place, analysis, kind, values)


def go_to(endpoint: str, key: str, query: Values | None = None, **values: Any) -> Response:
    return current_app.make_response(redirect(address(endpoint, key, query, **values), 303))


def address(endpoint: str, key: str, query: Values | None = None, **values: Any) -> str:
    path = url_for(endpoint, key=key, **values)
    return path + (f"{'&' if '?' in path else '?'}{urlencode(query)}" if query else "")


def go_on(place: Place, analysis: Analysis) -> Response:
    """To the furthest step that is open."""
    for number, tests in analysis.to_read.items():
        if not tests.is_confirmed:
            return go_to("read.show", place.key, part="tests", table=number)
    can_ask = is_ready(place, analysis) and not running_fit(place)
    return go_to("ask.show" if can_ask else "fit.show", place.key)


def page(template: str, place: Place, analysis: Analysis, **content: Any) -> str:
    content.setdefault("question", {})
    return render_template(template, place=place, analysis=analysis, **content)
