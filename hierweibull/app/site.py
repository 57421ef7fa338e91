"""The steps put together as one site."""

import mimetypes
from typing import Any

from flask import Flask, render_template, request
from werkzeug.exceptions import HTTPException

from hierweibull.app import templating
from hierweibull.app.steps import ask, fit, laboratory, read, start, take
from hierweibull.app.steps.shared import OutdatedError, address
from hierweibull.app.storage import Folder
from hierweibull.app.worker import Workers
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.options import ROLE_LABELS
from hierweibull.tables import MOST_BYTES
from hierweibull.version import __version__


def _problem(error: Exception) -> tuple[str, int]:
    text: Message | str
    if isinstance(error, InputError):
        text, status = error.message, 409 if isinstance(error, OutdatedError) else 422
    elif (status := getattr(error, "code", None) or 500) in (404, 413, 500):
        values: dict[str, Any] = {
            "megabytes": MOST_BYTES // 1_000_000,
            "is_change": request.method == "POST",
        }
        text = Message(f"problem.{status}", **values)
    else:
        text = getattr(error, "description", "")
    key = (request.view_args or {}).get("key") if status != 404 else None
    return render_template("problem.html", text=text, key=key), status


def make_site(folder: Folder, fitter: Workers, answerers: Workers) -> Flask:
    # Windows takes these from its registry, where other programs may have changed them.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    site = Flask("hierweibull.app")
    site.config |= {"MAX_FORM_MEMORY_SIZE": MOST_BYTES, "MAX_FORM_PARTS": 20_000}
    site.extensions |= {"folder": folder, "fitter": fitter, "answerers": answerers}
    site.jinja_options = templating.OPTIONS
    templating.furnished(site.jinja_env).globals |= {
        "address": address,
        "folder": folder.path,
        "version": __version__,
        "most_bytes": MOST_BYTES,
        "role_labels": ROLE_LABELS,
    }
    for step in (start, read, laboratory, fit, ask, take):
        site.register_blueprint(step.routes)
    for kind in (InputError, HTTPException):
        site.register_error_handler(kind, _problem)
    return site
