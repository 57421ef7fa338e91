"""Step 2: confirming the reading, of the tests or of a delivery."""

from functools import lru_cache, partial

from flask import Blueprint, Response, abort, request

from hierweibull.app.analysis import Analysis
from hierweibull.app.asking.fields import ACCEPT
from hierweibull.app.fitting.tables import given_before, given_twice, read_apart
from hierweibull.app.reading import fields, offers, sheets
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.steps.shared import (
    OutdatedError,
    folder,
    go_on,
    go_to,
    page,
    place_of,
    require_current,
)
from hierweibull.app.storage import Place
from hierweibull.messages import Message, Severity
from hierweibull.plots.specimens import strengths_by_series
from hierweibull.report.figures import Picture, picture
from hierweibull.tables import SheetView, Table
from hierweibull.views.tables import FormattedTable
from hierweibull.views.tables import show as formatted

routes = Blueprint("read", __name__, url_prefix="/<key>/read/<any(tests, delivery):part>")
_MOST_SERIES, _LONGEST_NAMES = 200, 80


def _number(analysis: Analysis) -> int:
    """Of the table that the address names, or else of the first that is still to be confirmed."""
    waiting = (number for number, tests in analysis.to_read.items() if not tests.is_confirmed)
    return request.args.get("table", next(waiting, max(analysis.to_read, default=0)), int)


def _reading(place: Place, analysis: Analysis, part: str, number: int) -> ReadingForm:
    tests = analysis.delivery if part == "delivery" else analysis.to_read.get(number)
    return ReadingForm(place, tests or abort(404))


def _view(reading: ReadingForm) -> SheetView | None:
    """The one that the address names, or else the first that is read."""
    views = reading.inspection.sheets
    named = (view for view in views if view.name == request.args.get("view"))
    return next(named, views[0] if views else None)


def _warnings(place: Place, analysis: Analysis, reading: ReadingForm) -> list[Message]:
    """Of tests that would count twice, and whatever else is no question."""
    table, said = reading.inspection.table, []
    if reading.tests is not analysis.delivery:
        said = given_twice(place, analysis) + given_before(folder(), place, reading.tests)
    warned = () if table is None else table.warned
    return said + [own for own in warned if own.severity is not Severity.DOUBT]


@lru_cache(maxsize=2)
def _picture(table: Table) -> Picture:
    caption = "The strengths as they are read, by series." + " Synthetic data." * table.synthetic
    return picture(partial(strengths_by_series, table), caption, (4.0, 2.9))


def _series(table: Table) -> FormattedTable:
    series = table.series.head(_MOST_SERIES)
    return formatted(series.set_axis(series.index + 1).reset_index(names="no."))


@routes.get("")
def show(key: str, part: str) -> Response | str:
    analysis = (place := place_of(key)).load()
    if (number := _number(analysis)) not in analysis.to_read and part == "tests":
        return go_to("fit.show", key)
    reading = _reading(place, analysis, part, number)
    table, view = reading.inspection.table, _view(reading)
    return page(
        "read.html",
        place,
        analysis,
        part=part,
        reading=reading,
        table=table,
        picture=None if table is None else _picture(table),
        series=None if table is None else _series(table),
        view=view,
        columns=sheets.columns(view) if view else [],
        rows=sheets.rows(view) if view else [],
        roles=sheets.role_groups(),
        layout=fields.LAYOUT,
        here={"table": number} if part == "tests" else {},
        warnings=_warnings(place, analysis, reading),
        saved_values=list(offers.typed_values(reading.saved)) if reading.saved else [],
        offer=offers.offer_for(folder(), reading),
    )


def _press(reading: ReadingForm) -> None:
    tests, sent = reading.tests, request.form
    number, _, doubt = sent.get("answer", "").partition(" ")
    if number.isdecimal():
        reading.answer(doubt, int(number[:3]))
    tests.choices = [choice for choice in tests.choices if choice.key != sent.get("undo")]
    if sent.get("do") == "forget":
        tests.earlier = None
    if "offer" in sent:
        offer, place = offers.offer_for(folder(), reading), reading.place
        if not offer or offer.file.path.name != sent["offer"]:
            raise OutdatedError
        name = f"reading of {offer.files[:_LONGEST_NAMES]} ({offer.day}).toml"
        tests.earlier = place.copy(offer.file, place.reserve(name, tests.files[0].purpose))


@routes.post("")
def change(key: str, part: str) -> Response:
    place = place_of(key)
    with place.editing() as analysis:
        require_current(analysis)
        reading = _reading(place, analysis, part, number := _number(analysis))
        reading.change(_view(reading), request.form)
        _press(reading)
        if request.form.get("do") == "apart" and part == "tests":
            read_apart(analysis, number)
        is_asked, seen = request.form.get("do") == "confirm", request.form.getlist("seen")
        is_done = is_asked and ReadingForm(place, reading.tests).confirm(seen)
        if is_done and part == "tests":
            analysis.setback = None
    if not is_done:
        here = {"table": str(number)} if part == "tests" else {}
        return go_to("read.show", key, request.args.to_dict() | here, part=part)
    if part == "delivery":
        return go_to("ask.show", key, {"kind": ACCEPT} | analysis.questions.get(ACCEPT, {}))
    return go_to("fit.show", key) if analysis.is_confirmed else go_on(place, analysis)
