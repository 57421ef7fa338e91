"""What all steps need of a request."""

from typing import Any
from urllib.parse import urlencode

from flask import Response, abort, current_app, redirect, render_template, request, url_for

from hierweibull.app.analysis import Analysis
from hierweibull.app.storage import Folder, Place
from hierweibull.app.worker import Fitter
from hierweibull.errors import InputError
from hierweibull.messages import Message

# What a form sends beside its fields.
_CONTROLS = ("changed", "revision", "do", "pasted", "use-pasted", "remedy", "replaced")
_LONGEST_VALUE = 500


class OutdatedError(InputError):
    def __init__(self) -> None:
        super().__init__(Message("outdated"))


def folder() -> Folder:
    return current_app.extensions["folder"]


def fitter() -> Fitter:
    return current_app.extensions["fitter"]


def place_of(key: str) -> Place:
    return folder().find(key) or abort(404)


def require_current(analysis: Analysis) -> None:
    if request.values.get("revision") != analysis.revision:
        raise OutdatedError


def typed() -> dict[str, str]:
    """The posted fields that are not empty. A button overrides a field of its name."""
    own = ((name, texts[-1]) for name, texts in request.form.lists() if name not in _CONTROLS)
    return {name: text[:_LONGEST_VALUE] for name, text in own if text}


def question_values(analysis: Analysis) -> dict[str, str]:
    """A tab keeps its own question in its address. The one that is saved is the last of any."""
    own = {name: text for name, text in request.args.items() if name not in _CONTROLS}
    return own if "kind" in own else analysis.question


def go_to(endpoint: str, key: str, query: dict[str, str] | None = None, **values: Any) -> Response:
    return current_app.make_response(redirect(address(endpoint, key, query, **values), 303))


def address(endpoint: str, key: str, query: dict[str, str] | None = None, **values: Any) -> str:
    return url_for(endpoint, key=key, **values) + (f"?{urlencode(query)}" if query else "")


def go_on(place: Place, analysis: Analysis) -> Response:
    """To the furthest step that is open."""
    if analysis.tests and not analysis.tests.is_confirmed:
        return go_to("read.show", place.key, part="tests")
    is_fitting = place.key in fitter().jobs
    return go_to("ask.show" if analysis.can_answer and not is_fitting else "fit.show", place.key)


def page(template: str, place: Place, analysis: Analysis, **content: Any) -> str:
    content.setdefault("question", {})
    return render_template(template, place=place, analysis=analysis, **content)
