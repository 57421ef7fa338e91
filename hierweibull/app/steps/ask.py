"""Step 4: questions and their answers."""

from flask import Blueprint, Response, request

from hierweibull.app import remedies, uploads
from hierweibull.app.analysis import Analysis, Upload, Values
from hierweibull.app.asking import fields
from hierweibull.app.asking.extras import add_extra
from hierweibull.app.asking.pending import Pending
from hierweibull.app.asking.questions import Asking
from hierweibull.app.fits import is_ready, opened, source_of
from hierweibull.app.forms import FILE
from hierweibull.app.steps.shared import (
    MOMENT_SECONDS,
    answerers,
    go_on,
    go_to,
    known_kind,
    page,
    place_of,
    question_of,
    typed,
)
from hierweibull.app.storage import Place
from hierweibull.views.lists import profiles_among

routes = Blueprint("ask", __name__, url_prefix="/<key>/ask")


@routes.get("")
def show(key: str) -> Response | str:
    analysis = (place := place_of(key)).load()
    if not is_ready(place, analysis):
        return go_on(place, analysis)
    asking = question_of(place, analysis)
    pending = Pending(answerers(), asking).look().wait(MOMENT_SECONDS)
    offered = (one for error in asking.form.errors.values() for one in remedies.for_question(error))
    names = {one.name for one in asking.fields}
    return page(
        "ask.html",
        place,
        analysis,
        asking=asking,
        pending=pending,
        fit=opened(asking.source),
        kinds=fields.KINDS,
        question=asking.query,
        buttons=[one for one in offered if one.values.keys() <= names],
    )


def _received(place: Place, analysis: Analysis) -> list[Upload]:
    """A list's profiles may come together with it."""
    added = [
        upload
        for purpose in fields.PURPOSES.values()
        for files in [uploads.received(purpose, analysis.extras_for(purpose))]
        for upload in uploads.add_all(place, files, purpose)
    ]
    lists = [place.file(upload) for upload in added if upload.purpose == "list"]
    profiles = profiles_among(opened(source_of(place, analysis)), lists) if lists else []
    return [
        one._replace(purpose="profile") if place.file(one) in profiles else one for one in added
    ]


def _take_uploads(place: Place, analysis: Analysis, kind: str, values: Values) -> list[str]:
    """Returns the names of those that take the place of older ones.

    A file that is added is also chosen, but for the profiles that a list names.
    """
    added = dict(add_extra(analysis, kind, upload) for upload in _received(place, analysis))
    for name, purpose in fields.PURPOSES.items():
        own = [one.name for one in added if one.purpose == purpose]
        if own and (name, kind) != ("profile", fields.LIST):
            values[name] = f"{FILE}{own[0]}"
    if any(one.purpose == "profile" for one in added):  # its columns and units may be others
        for name in [own for own in values if own.startswith("profile_columns")]:
            del values[name]
    if delivered := uploads.received("delivery"):
        analysis.delivery = uploads.as_tests(place, delivered, "delivery")
        for name in (*fields.OF_THE_PIECES.split(), "specimens"):
            values.pop(name, None)
    return [upload.name for upload, has_replaced in added.items() if has_replaced]


def _steer_work(asking: Asking) -> None:
    """The work for the question that this one has replaced is no longer wanted."""
    pressed, pending = request.form.get("do"), Pending(answerers(), asking)
    if (older := request.form.get("job")) and older != asking.key:
        answerers().forget(older)
    if asking.is_complete and pressed in ("start", "stop"):
        (pending.start if pressed == "start" else pending.stop)()


def _turn_to(place: Place, analysis: Analysis, before: Asking) -> str:
    """The kind of question that is shown next."""
    if (kind := known_kind(request.form.get("go"), before.kind)) != before.kind:
        own = Asking(place, analysis, kind, analysis.questions.get(kind, {}))
        analysis.questions[kind] = own.started_from(before)
    return kind


@routes.post("")
def change(key: str) -> Response:
    place, kind = place_of(key), known_kind(request.form.get("kind"))
    with place.editing() as analysis:
        delivery, analysis.last_kind = analysis.delivery, kind
        analysis.questions[kind] = values = typed()
        if not is_ready(place, analysis):
            return go_on(place, analysis)
        if kind == fields.LIST and (listed := Asking(place, analysis, kind, values).list_form):
            analysis.list_columns[listed.file.name] = listed.changed_by(request.form)
        replaced = ", ".join(_take_uploads(place, analysis, kind, values))
        if request.form.get("do") == "no-delivery":
            analysis.delivery = None
        asking = Asking(place, analysis, kind, values)
        analysis.last_kind = kind = _turn_to(place, analysis, asking)
    _steer_work(asking)
    if analysis.delivery and analysis.delivery is not delivery:
        return go_to("read.show", key, part="delivery")
    query = {"kind": kind} | analysis.questions[kind]
    return go_to("ask.show", key, query | ({"replaced": replaced} if replaced else {}))
