"""Step 3: what is fitted, the fitting, and the checks of the fit."""

from functools import lru_cache, partial
from typing import Any

from flask import Blueprint, Response, request

from hierweibull.app import remedies, uploads
from hierweibull.app.analysis import Analysis, SavedFit
from hierweibull.app.asking.fields import STRENGTH, VERIFY
from hierweibull.app.fits import FitSource, about_literature, opened, source_of, why_no_fit
from hierweibull.app.fitting import settings, tables
from hierweibull.app.fitting.order import Order
from hierweibull.app.fitting.settings import Settings
from hierweibull.app.steps.shared import (
    OutdatedError,
    fitter,
    folder,
    go_on,
    go_to,
    key_of_fit,
    page,
    place_of,
    require_current,
    running_fit,
    typed,
)
from hierweibull.app.storage import Place
from hierweibull.app.worker import Job
from hierweibull.messages import Message, Severity
from hierweibull.options import OPTIONS, READ
from hierweibull.plumbing.resources import variants_in, with_variants
from hierweibull.report.figures import picture_of_dates, picture_of_tests, picture_of_times
from hierweibull.views.fits import FitView

routes = Blueprint("fit", __name__, url_prefix="/<key>/fit")
_UNFINISHED = Message("stopped.closed")
_OF_A_FILE = {"remove-file": tables.remove, "put-back": tables.put_back}


@lru_cache(maxsize=4)
def _outcome(source: FitSource) -> dict[str, Any]:
    fit = opened(source)
    times = picture_of_times(fit) if fit.data.is_held.any() else None
    pictures = {"picture": picture_of_tests(fit), "times": times, "dates": picture_of_dates(fit)}
    return {"fit": fit, "view": FitView(fit), **pictures}


def _with_settings(place: Place, analysis: Analysis) -> tuple[list[tables.Listed], Settings]:
    listed = [tables.listed(place, tests) for tests in analysis.tables]
    return listed, Settings(analysis, [own.table for own in listed if own.table is not None])


def _setup(place: Place, analysis: Analysis) -> dict[str, Any]:
    (listed, own), advised = _with_settings(place, analysis), []
    if analysis.setback and analysis.setback.severity is not Severity.CAUTION:
        advised = analysis.setback.all_remedies()
        own.form.blame(analysis.setback, settings.MORE)
    return {
        "settings": own,
        "more": settings.MORE,
        "tables": listed,
        "twice": tables.given_twice(place, analysis),
        "addable": tables.addable(folder(), place),
        "is_about_reading": any(READ in OPTIONS[one.option].taken_by for one in advised),
    }


@routes.get("")
def show(key: str) -> Response | str:
    job = running_fit(place := place_of(key))  # before the record, which a job writes as it ends
    analysis = place.load()
    if job:
        return page("fitting.html", place, analysis, job=job)
    ended = fitter().find(key_of_fit(place))
    if analysis.setback == _UNFINISHED and ended and ended.outcome:  # it could not save its end
        analysis.setback = ended.outcome.setback
    lost = why_no_fit(place, analysis)
    return page(
        "fit.html",
        place,
        analysis,
        asked=_setup(place, analysis) if analysis.tables else None,
        outcome=_outcome(source_of(place, analysis)) if analysis.can_answer and not lost else None,
        lost=lost,
        literature=about_literature(),
        buttons=partial(remedies.for_fit, place, analysis),
    )


def _keep(place: Place, made: SavedFit, job: Job) -> None:
    if job.outcome is None:
        return
    with place.editing() as analysis:
        older, analysis.setback = analysis.fit, job.outcome.setback
        if not analysis.setback:
            analysis.fit = made
    if older and not analysis.setback:
        place.discard(older.file)


def _job(place: Place, analysis: Analysis) -> Job | None:
    _, own = _with_settings(place, analysis)
    if own.form.errors:
        return None
    order = Order.of(place, analysis, made := own.for_a_fit(place))
    if not order.steps:
        analysis.setback = Message("no_table_left")
        return None
    analysis.setback = _UNFINISHED  # until the job says otherwise
    task = partial(order.run, place.file(made.file))
    return Job(key_of_fit(place), task, partial(_keep, place, made))


def _change_tables(place: Place, analysis: Analysis) -> None:
    sent = request.form
    for name, action in _OF_A_FILE.items():
        if name in sent:
            action(analysis, sent[name])
    if sent.get("do") == "earlier" and sent.get("earlier"):
        if not (chosen := tables.addable(folder(), place).get(sent["earlier"])):
            raise OutdatedError
        tables.take_over(place, analysis, *chosen)
    for upload in uploads.add_all(place, uploads.received("prior"), "prior"):
        analysis.settings["prior"] = tables.add_saved(place, analysis, upload)
    held = [upload.name for tests in analysis.tables for upload in tests.files]
    if files := uploads.received("tests", held):
        analysis.tables.append(uploads.as_tests(place, files, "tests"))


def _change_model(analysis: Analysis, added: str, undone: str = "") -> None:
    kept = [own for own in variants_in(analysis.settings.get("model", "")) if own != undone]
    analysis.settings["model"] = with_variants(*kept, added)
    if undone == settings.TREND:
        analysis.settings.pop("effects", None)


def _pressed_remedy(place: Place, analysis: Analysis) -> remedies.Button | None:
    if "remedy" not in request.form or why_no_fit(place, analysis):
        return None
    view = FitView(opened(source_of(place, analysis)))
    messages = (*view.failures, *view.objections)
    offered = (one for said in messages for one in remedies.for_fit(place, analysis, said))
    return next((one for one in offered if one.key == request.form["remedy"]), None)


def _answer_with(analysis: Analysis, remedy: remedies.Button) -> None:
    """In the question that is then shown. No n lifts a failed check from a verdict."""
    is_of_verdict = analysis.last_kind == VERIFY and "n" not in remedy.values
    analysis.last_kind = kind = VERIFY if is_of_verdict else STRENGTH
    analysis.questions[kind] = analysis.questions.get(kind, {}) | remedy.values


@routes.post("")
def change(key: str) -> Response:
    place, sent, job = place_of(key), request.form, None
    with place.editing() as analysis:
        require_current(analysis)
        analysis.settings, analysis.setback, count = typed(), None, len(analysis.to_read)
        _change_tables(place, analysis)
        added = sent.get("variant", "") if sent.get("do") in ("variant", "fit") else ""
        _change_model(analysis, added, sent.get("undo", ""))
        if (remedy := _pressed_remedy(place, analysis)) and not remedy.refits:
            _answer_with(analysis, remedy)
            return go_to("ask.show", key)
        if remedy:
            _change_model(analysis, remedy.values.get("model", ""))
            analysis.settings |= {n: own for n, own in remedy.values.items() if n != "model"}
        is_asked = remedy or sent.get("do") == "fit" or ("undo" in sent and analysis.fit)
        if is_asked and analysis.tables and analysis.is_confirmed:
            job = _job(place, analysis)
    if job:
        fitter().forget(job.key)
        fitter().start(job)
    if not analysis.is_confirmed and (is_asked or len(analysis.to_read) > count):
        return go_on(place, analysis)
    return go_to("fit.show", key)


@routes.post("/cancel")
def cancel(key: str) -> Response:
    if fitter().forget(key_of_fit(place := place_of(key))):
        with place.editing() as analysis:
            analysis.setback = Message("stopped.cancelled")
    return go_to("fit.show", key)
