"""Step 3: fitting, and the checks of the fit."""

from functools import lru_cache, partial
from typing import Any

from flask import Blueprint, Response, request

from hierweibull.app import settings, uploads
from hierweibull.app.analysis import Analysis, SavedFit, Upload
from hierweibull.app.asking.fields import STRENGTH
from hierweibull.app.fits import FitSource, about_literature, opened, source_of
from hierweibull.app.forms import FILE, Form
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.settings import EARLIER
from hierweibull.app.steps.shared import (
    fitter,
    folder,
    go_on,
    go_to,
    page,
    place_of,
    require_current,
    typed,
)
from hierweibull.app.storage import Place
from hierweibull.app.worker import Order, PendingFit
from hierweibull.defaults import LITERATURE
from hierweibull.messages import Message, Severity
from hierweibull.options import OPTIONS, READ
from hierweibull.plumbing.files import StoredFile
from hierweibull.report.figures import picture_of_tests
from hierweibull.views.fits import FitView

routes = Blueprint("fit", __name__, url_prefix="/<key>/fit")


@lru_cache(maxsize=4)
def _outcome(source: FitSource) -> dict[str, Any]:
    fit = opened(source)
    return {"fit": fit, "view": FitView(fit), "picture": picture_of_tests(fit)}


def _form(place: Place, analysis: Analysis) -> dict[str, Any]:
    assert analysis.tests
    inspection = ReadingForm(place, analysis.tests).inspection
    if (table := inspection.table) is None:
        raise inspection.error or AssertionError
    form = Form({"prior": settings.usual_prior(table)} | analysis.settings)
    form.read(prior := settings.prior_field(folder(), place, analysis))
    settings.read_settings(form)
    remedies = []
    if analysis.setback and analysis.setback.severity is not Severity.CAUTION:
        remedies = analysis.setback.all_remedies()
        form.blame(analysis.setback, settings.MORE)
    return {
        "form": form,
        "prior": prior,
        "more": settings.MORE,
        "table": table,
        "advises_literature": settings.usual_prior(table) == LITERATURE,
        "is_of_glass_edges": settings.is_of_glass_edges(table),
        "lacking": settings.lacking_for_literature(table),
        "unanswerable": settings.unanswerable(table),
        "is_about_reading": any(READ in OPTIONS[own.option].taken_by for own in remedies),
    }


@routes.get("")
def show(key: str) -> Response | str:
    job = fitter().jobs.get(key)  # before the record, which a job writes before it ends
    analysis = (place := place_of(key)).load()
    if job:
        return page("fitting.html", place, analysis, job=job)
    if analysis.tests and not analysis.tests.is_confirmed:
        return go_on(place, analysis)
    return page(
        "fit.html",
        place,
        analysis,
        asked=_form(place, analysis) if analysis.tests else None,
        outcome=_outcome(source_of(place, analysis)) if analysis.can_answer else None,
        literature=about_literature(),
        buttons=partial(settings.buttons, settings=analysis.fit.settings if analysis.fit else {}),
    )


def _prior(place: Place, analysis: Analysis, choice: str) -> Upload | None:
    """An earlier analysis's fit is copied, so that this one stays whole without it."""
    if choice.startswith(EARLIER):
        earlier = (other := place_of(choice.removeprefix(EARLIER))).load()
        assert earlier.fit
        file = other.file(earlier.fit.file)
        return place.copy(StoredFile(file.path, f"earlier-{other.key}{file.path.suffix}"), "prior")
    return (
        analysis.extras_for("prior").get(choice.removeprefix(FILE))
        if choice.startswith(FILE)
        else None
    )


def _finish(place: Place, made: SavedFit, setback: Message | None) -> None:
    with place.editing() as analysis:
        older, analysis.setback = analysis.fit, setback
        if not setback:
            analysis.fit = made
    if older and not setback:
        place.discard(older.file)


def _job(place: Place, analysis: Analysis) -> PendingFit | None:
    form = _form(place, analysis)["form"]
    if form.errors:
        return None
    assert analysis.tests
    choice, reading = form.text("prior"), ReadingForm(place, analysis.tests)
    own = settings.read_settings(form) | {"prior": LITERATURE if choice == LITERATURE else None}
    made = SavedFit(
        place.reserve("fit.nc", "fit"), reading.tests.basis, own, _prior(place, analysis, choice)
    )
    own = own | ({"prior": place.file(made.prior)} if made.prior else {})
    order = Order(list(reading.files), reading.confirmed_arguments(), own, place.file(made.file))
    analysis.setback = Message("stopped.closed")  # until the job says otherwise
    return PendingFit(order, partial(_finish, place, made))


def _pressed_remedy(place: Place, analysis: Analysis) -> settings.Button | None:
    own = analysis.fit.settings if analysis.fit else {}
    view = FitView(opened(source_of(place, analysis)))
    offered = (
        one for said in (*view.failures, *view.objections) for one in settings.buttons(said, own)
    )
    return next((one for one in offered if one.key == request.form["remedy"]), None)


@routes.post("")
def change(key: str) -> Response:
    place, job, remedy = place_of(key), None, None
    added = uploads.add_all(place, uploads.received("prior"), "prior")
    with place.editing() as analysis:
        require_current(analysis)
        analysis.extras += added
        analysis.settings = typed() | ({"prior": f"{FILE}{added[-1].name}"} if added else {})
        analysis.setback = None
        if "remedy" in request.form and (remedy := _pressed_remedy(place, analysis)):
            if not remedy.refits:
                analysis.question = {"kind": STRENGTH} | analysis.question | remedy.values
                return go_to("ask.show", key)
            analysis.settings |= remedy.values
        is_asked = remedy or request.form.get("do") == "fit"
        if is_asked and analysis.tests and analysis.tests.is_confirmed:
            job = _job(place, analysis)
    if job:
        fitter().start(key, job)
    return go_to("fit.show", key)


@routes.post("/cancel")
def cancel(key: str) -> Response:
    place = place_of(key)
    if fitter().cancel(key):
        with place.editing() as analysis:
            analysis.setback = Message("stopped.cancelled")
    return go_to("fit.show", key)
