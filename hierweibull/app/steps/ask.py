"""Step 4: questions and their answers."""

from flask import Blueprint, Response, request

from hierweibull.app import uploads
from hierweibull.app.analysis import Analysis
from hierweibull.app.asking import fields
from hierweibull.app.asking.answers import answer_to
from hierweibull.app.asking.questions import Asking, is_superseded
from hierweibull.app.fits import opened, source_of
from hierweibull.app.forms import FILE
from hierweibull.app.settings import buttons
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
        fit=(fit := opened(source_of(place, analysis))),
        is_superseded=is_superseded(analysis, fit, asking.form.values),
        kinds=fields.KINDS,
        question={name: text for name, text in asking.form.values.items() if text},
        buttons=[one for error in asking.form.errors.values() for one in buttons(error, {})],
    )


def _take_uploads(place: Place, analysis: Analysis) -> list[str]:
    """Returns the names of those that take the place of older ones.

    A file that is added is also chosen, but for the profiles that a list names.
    """
    replaced = []
    for name, purpose in fields.PURPOSES.items():
        older = analysis.extras_for(purpose)
        added = uploads.add_all(place, uploads.received(purpose, older), purpose)
        analysis.extras += added
        replaced += [one.name for one in added if one.name in older]
        if added and (name, analysis.question["kind"]) != ("profile", fields.LIST):
            analysis.question[name] = f"{FILE}{added[0].name}"
    if delivered := uploads.received("delivery"):
        analysis.delivery = uploads.as_tests(place, delivered, "delivery")
        for name in [name for name in analysis.question if name.startswith(fields.OF_DELIVERY)]:
            del analysis.question[name]
    return replaced


@routes.post("")
def change(key: str) -> Response:
    place, pressed = place_of(key), request.form.get("do")
    with place.editing() as analysis:
        delivery, analysis.question = analysis.delivery, {"kind": fields.STRENGTH} | typed()
        replaced = ", ".join(_take_uploads(place, analysis))
        if pressed == "no-delivery":
            analysis.delivery = None
        if pressed == "plan" and analysis.can_answer:
            analysis.question["planned"] = Asking(place, analysis, analysis.question).key
    if analysis.delivery and analysis.delivery is not delivery:
        return go_to("read.show", key, part="delivery")
    return go_to("ask.show", key, analysis.question | ({"replaced": replaced} if replaced else {}))
