"""Step 4: questions and their answers."""

from flask import Blueprint, Response, request

from hierweibull.app import uploads
from hierweibull.app.analysis import Analysis
from hierweibull.app.asking import fields
from hierweibull.app.asking.answers import answer_to
from hierweibull.app.asking.questions import Asking
from hierweibull.app.fits import opened, source_of
from hierweibull.app.settings import remedies
from hierweibull.app.steps.shared import go_on, go_to, page, place_of, question_values, typed
from hierweibull.app.storage import Place

routes = Blueprint("ask", __name__, url_prefix="/<key>/ask")


@routes.get("")
def show(key: str) -> Response | str:
    analysis = (place := place_of(key)).load()
    if not analysis.can_answer:
        return go_on(place, analysis)
    asking = Asking(place, analysis, question_values(analysis))
    answer = answer_to(asking)
    return page(
        "ask.html",
        place,
        analysis,
        asking=asking,
        answer=answer,
        fit=opened(source_of(place, analysis)),
        kinds=fields.KINDS,
        question={name: text for name, text in asking.form.values.items() if text},
        remedies=[one for text in asking.form.errors.values() for one in remedies(text, {})],
    )


def _take_uploads(place: Place, analysis: Analysis) -> None:
    """A file that is added is also chosen, but for the profiles that a list names."""
    for name, purpose in fields.PURPOSES.items():
        added = uploads.add_all(place, uploads.received(purpose), purpose)
        analysis.extras += added
        if added and (name, analysis.question["kind"]) != ("profile", fields.LIST):
            analysis.question[name] = f"{fields.FILE}{added[0].name}"
            if name == "profile":
                analysis.question.pop("span_mm", None)  # the file has its own
    if delivered := uploads.received("delivery"):
        analysis.delivery = uploads.as_tests(place, delivered, "delivery")


@routes.post("")
def change(key: str) -> Response:
    place, pressed = place_of(key), request.form.get("do")
    with place.editing() as analysis:
        delivery, analysis.question = analysis.delivery, {"kind": fields.STRENGTH} | typed()
        _take_uploads(place, analysis)
        if pressed == "no-delivery":
            analysis.delivery = None
        if pressed == "plan" and analysis.can_answer:
            analysis.question["planned"] = Asking(place, analysis, analysis.question).key
    if analysis.delivery and analysis.delivery is not delivery:
        return go_to("read.show", key, part="delivery")
    return go_to("ask.show", key, analysis.question)
