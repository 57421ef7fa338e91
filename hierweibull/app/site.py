"""The steps put together as one site."""

import mimetypes

from flask import Flask, render_template, request
from jinja2 import ChoiceLoader, PackageLoader, PrefixLoader
from werkzeug.exceptions import HTTPException

from hierweibull.app.asking.answers import answered
from hierweibull.app.asking.fields import VERIFY
from hierweibull.app.asking.questions import Query
from hierweibull.app.steps import ask, fit, read, start, take
from hierweibull.app.steps.shared import OutdatedError, address
from hierweibull.app.storage import Folder
from hierweibull.app.worker import Fitter
from hierweibull.defaults import LITERATURE
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.options import ROLE_LABELS
from hierweibull.report.templating import FILTERS, JINJA_OPTIONS
from hierweibull.tables import MOST_BYTES
from hierweibull.version import __version__
from hierweibull.views.fits import FitView


def _problem(error: Exception) -> tuple[str, int]:
    text: Message | str
    if isinstance(error, InputError):
        text, status = error.message, 409 if isinstance(error, OutdatedError) else 422
    elif (status := getattr(error, "code", None) or 500) in (404, 413, 500):
        text = Message(f"problem.{status}", megabytes=MOST_BYTES // 1_000_000)
    else:
        text = getattr(error, "description", "")
    key = (request.view_args or {}).get("key") if status != 404 else None
    return render_template("problem.html", text=text, key=key), status


def make_site(folder: Folder, fitter: Fitter) -> Flask:
    # Windows takes these from its registry, where other programs may have changed them.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    site = Flask("hierweibull.app")
    site.config |= {"MAX_FORM_MEMORY_SIZE": MOST_BYTES, "MAX_FORM_PARTS": 20_000}
    site.extensions |= {"folder": folder, "fitter": fitter}
    of_report = PrefixLoader({"report": PackageLoader("hierweibull.report", "")})
    loader = ChoiceLoader([PackageLoader("hierweibull.app"), of_report])
    site.jinja_options = JINJA_OPTIONS | {"loader": loader}
    site.jinja_env.filters |= FILTERS
    site.jinja_env.globals |= {
        "address": address,
        "folder": folder.path,
        "version": __version__,
        "most_bytes": MOST_BYTES,
        "role_labels": ROLE_LABELS,
        "view_of": FitView,
    }
    for step in (start, read, fit, ask, take):
        site.register_blueprint(step.routes)
    for kind in (InputError, HTTPException):
        site.register_error_handler(kind, _problem)
    return site


def warm_up() -> None:
    """The first answer loads fonts and builds tables, which need not keep a user waiting."""
    member = {"edge": "polished", "span_mm": 1000, "loads": [(1, "1d")]}
    answered(Query(LITERATURE, VERIFY, member, ""))
