"""The steps put together as one site."""

import mimetypes

from flask import Flask, render_template, request
from jinja2 import ChoiceLoader, PackageLoader, PrefixLoader
from werkzeug.exceptions import HTTPException

from hierweibull.app import words
from hierweibull.app.analysis import LITERATURE
from hierweibull.app.asking.answers import answered
from hierweibull.app.asking.fields import VERIFY
from hierweibull.app.asking.questions import Query
from hierweibull.app.steps import ask, fit, read, start, take
from hierweibull.app.steps.shared import OutdatedError, address
from hierweibull.app.storage import Folder
from hierweibull.app.worker import Fitter
from hierweibull.errors import InputError
from hierweibull.report.templating import JINJA_OPTIONS
from hierweibull.tables import MOST_BYTES
from hierweibull.version import __version__

_PROBLEMS = {
    404: "There is no such page. Its analysis may have been moved or deleted.",
    413: f"That is more than {MOST_BYTES // 1_000_000} MB, the limit. Use a part of it.",
    500: "Something went wrong in hierweibull. Your work is saved. The window that you started it "
    "from has the details.",
}


def _problem(error: Exception) -> tuple[str, int]:
    if isinstance(error, HTTPException):
        status = error.code or 500
        text = _PROBLEMS.get(status, error.description or "")
    else:
        text, status = str(error), 409 if isinstance(error, OutdatedError) else 422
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
    site.jinja_env.filters |= {"words": words.in_page_words, "sentence": words.sentence}
    site.jinja_env.globals |= {
        "address": address,
        "folder": folder.path,
        "version": __version__,
        "most_bytes": MOST_BYTES,
        "role_labels": words.ROLE_LABELS,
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
