"""Step 2: confirming the reading, of the tests or of a delivery."""

from functools import lru_cache, partial

from flask import Blueprint, Response, abort, request

from hierweibull.app.analysis import Analysis, Tests
from hierweibull.app.reading import choices, fields, sheets
from hierweibull.app.reading.form import ReadingForm
from hierweibull.app.steps.shared import folder, go_to, page, place_of, require_current
from hierweibull.app.storage import Place
from hierweibull.plots.specimens import strengths_by_series
from hierweibull.plumbing.files import StoredFile
from hierweibull.report.figures import Picture, picture
from hierweibull.tables import SheetView, Table
from hierweibull.views.tables import FormattedTable
from hierweibull.views.tables import show as formatted

routes = Blueprint("read", __name__, url_prefix="/<key>/read/<any(tests, delivery):part>")
_MOST_SERIES = 200


def _reading(place: Place, analysis: Analysis, part: str) -> ReadingForm:
    return ReadingForm(place, getattr(analysis, part) or abort(404))


def _view(reading: ReadingForm) -> SheetView | None:
    """The one that the address names, or else the first that is read."""
    views = reading.inspection.sheets
    named = (view for view in views if view.name == request.args.get("view"))
    return next(named, views[0] if views else None)


def _offer(reading: ReadingForm) -> tuple[str, StoredFile] | None:
    """The title and the reading of the latest analysis whose headers are in these files."""
    if reading.tests.earlier or reading.tests.is_confirmed:
        return None
    rows = sheets.top_rows(reading.inspection)

    def fits(tests: Tests) -> bool:
        return (
            bool(tests.headers)
            and tests != reading.tests
            and all(row in rows for row in tests.headers)
        )

    for place, analysis in folder().analyses():
        for tests in (analysis.tests, analysis.delivery) if analysis else ():
            if analysis and tests and tests.reading and fits(tests):
                return analysis.title, place.file(tests.reading)
    return None


@lru_cache(maxsize=2)
def _picture(table: Table) -> Picture:
    caption = "The strengths as they are read, by series." + " Synthetic data." * table.synthetic
    return picture(partial(strengths_by_series, table), caption, (4.0, 2.9))


def _series(table: Table) -> FormattedTable:
    series = table.series.head(_MOST_SERIES)
    return formatted(series.set_axis(series.index + 1).reset_index(names="no."))


@routes.get("")
def show(key: str, part: str) -> str:
    analysis = (place := place_of(key)).load()
    reading = _reading(place, analysis, part)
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
        made=choices.in_force(reading.tests.choices),
        offer=_offer(reading),
    )


def _press(reading: ReadingForm) -> None:
    tests, sent = reading.tests, request.form
    number, _, doubt = sent.get("answer", "").partition(" ")
    if number.isdecimal():
        reading.answer(doubt, int(number[:3]))
    tests.choices = [choice for choice in tests.choices if choice.key != sent.get("undo")]
    if sent.get("do") == "forget":
        tests.earlier = None
    if sent.get("do") == "offer" and (offer := _offer(reading)):
        tests.earlier = reading.place.copy(offer[1], tests.files[0].purpose)


@routes.post("")
def change(key: str, part: str) -> Response:
    place = place_of(key)
    with place.editing() as analysis:
        require_current(analysis)
        reading = _reading(place, analysis, part)
        reading.change(_view(reading), request.form)
        _press(reading)
        is_asked = request.form.get("do") == "confirm"
        is_done = is_asked and _reading(place, analysis, part).confirm(request.form.getlist("seen"))
        if is_done and part == "tests":
            analysis.setback = None
    if is_done:
        return go_to("fit.show" if part == "tests" else "ask.show", key)
    return go_to("read.show", key, request.args.to_dict(), part=part)
