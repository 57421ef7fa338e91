"""In a worker: a question is put to the fit, and its answer made ready to show."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from hierweibull import options
from hierweibull.api.joint_fit import Fit
from hierweibull.app.asking.fields import ACCEPT, CONTRAST, LIFE, LIST, PLAN, STRENGTH, VERIFY
from hierweibull.app.fits import FitSource, opened
from hierweibull.app.templating import filled
from hierweibull.errors import InputError, recorded_warnings
from hierweibull.messages import PAGE, TERMINAL, Message
from hierweibull.messages.formats import counted
from hierweibull.options import arguments_of
from hierweibull.plots import gain_from_tests
from hierweibull.plots.contrasts import draw_ratio
from hierweibull.plumbing.frames import worded
from hierweibull.report.figures import picture, picture_of_curves, picture_of_life
from hierweibull.tables import to_csv
from hierweibull.views import plans
from hierweibull.views.acceptance import UNSOUND, limits_shown, series_shown
from hierweibull.views.contrasts import Contrasts, ratio_curves
from hierweibull.views.curves import resistance_curve, strength_curves
from hierweibull.views.lifetimes import Lifetimes
from hierweibull.views.spans import about_test_span, require_millimetres
from hierweibull.views.strengths import Strengths
from hierweibull.views.tables import tally
from hierweibull.views.verdicts import Verdicts

Arguments = dict[str, Any]


@dataclass(frozen=True)
class Answer:
    """Plain values, which pass between processes and can be saved. The fit's `method` gives it.

    Python also needs what is `implied`, which the terminal and the report add by themselves.
    """

    method: str
    implied: Arguments
    headline: str
    html: str
    csv: str


@dataclass(frozen=True)
class _Found:
    """`shown` fills the `template`."""

    method: str
    rows: pd.DataFrame
    headline: str | Message
    template: str
    shown: dict[str, Any]
    implied: Arguments = field(default_factory=dict)


def _for_a_program(fit: Fit, view: Strengths | Lifetimes, ask: Callable[..., Any]) -> pd.DataFrame:
    """The view's own rows differ from these only where tests were added to a prior."""
    return ask(**view.arguments) if fit.fitted_model.inputs.added_suppliers else view.rows


def _strengths(fit: Fit, arguments: Arguments) -> tuple[Strengths, pd.DataFrame, Arguments]:
    """The view, the rows that a program gets, and what it must add to get them."""
    view = Strengths.of(fit, arguments)
    require_millimetres(fit, view.rows["span_mm"])
    implied = {name: own for name, own in view.arguments.items() if name not in arguments}
    return view, _for_a_program(fit, view, fit.design_strength), implied


def _strength(fit: Fit, arguments: Arguments) -> _Found:
    view, rows, implied = _strengths(fit, arguments)
    shown = {"view": view, "picture": picture_of_curves(strength_curves(view))}
    return _Found(options.STRENGTH, rows, view.headline, "strength", shown, implied)


def _life(fit: Fit, arguments: Arguments) -> _Found:
    view = Lifetimes.of(fit, arguments)
    require_millimetres(fit, view.rows["span_mm"])
    implied = {name: own for name, own in view.arguments.items() if name not in arguments}
    shown = {"view": view, "picture": picture_of_life(fit, view)}
    headline = view.headline or f"Lifetimes of {counted(len(view.rows), 'case')}"
    return _Found(
        options.LIFE, _for_a_program(fit, view, fit.life), headline, "life", shown, implied
    )


def _contrast(fit: Fit, arguments: Arguments) -> _Found:
    view = Contrasts(fit.contrast(**arguments))
    require_millimetres(fit, view.rows["span_mm"])
    caption = "The ratio at other spans. Outside the grey range it rests on the weakest-link law."
    curves = ratio_curves(view.rows, 2)
    pictures = [picture(partial(draw_ratio, curve), caption, (6.6, 2.8)) for curve in curves]
    shown = {"view": view, "pictures": pictures, "legend": Message("ratio_legend")}
    return _Found(options.CONTRAST, view.rows, view.conclusions[0], "contrast", shown)


def _verify(fit: Fit, arguments: Arguments) -> _Found:
    view = Verdicts(fit.verify(**arguments))
    (own,) = view.members
    curve = picture_of_curves(resistance_curve(own))
    shown = {"verdict": own, "steps": own.steps_shown, "picture": curve}
    headline = f"{own.figures['Member']}, under {own.figures['Loads']}: {own.headline}"
    return _Found(options.VERIFY, view.rows, headline, "verdict", shown)


def _list_without_loads(fit: Fit, arguments: Arguments, why: Message) -> _Found:
    try:
        view, rows, implied = _strengths(fit, arguments_of(options.STRENGTH, arguments))
    except InputError as error:  # a span is the list's, unless it was given for all
        is_own = error.message.concerns == "span_mm" and "span_mm" not in arguments
        raise InputError(error.message.but(concerns="cases")) if is_own else error from None
    headline = f"characteristic strengths for {counted(len(view.rows), 'case')}"
    shown = {"table": view.brief, "word": "", "no_loads": why, "loads": None}
    headline = f"{arguments['cases'].name}: {headline}"
    return _Found(options.STRENGTH, rows, headline, "list", shown, implied)


def _list(fit: Fit, arguments: Arguments) -> _Found:
    try:
        view = Verdicts(fit.verify(**arguments_of(options.VERIFY, arguments)))
    except InputError as error:
        if error.message.code != "no_loads":
            raise
        return _list_without_loads(fit, arguments, error.message)
    shown = {"table": view.table, "word": view.worst, "no_loads": None, "loads": view.loads}
    headline = f"{arguments['cases'].name}: {view.tally}"
    return _Found(options.VERIFY, view.rows, headline, "list", shown)


def _plan(fit: Fit, arguments: Arguments) -> _Found:
    require_millimetres(fit, [arguments.get("span_mm")])
    caption = "What each programme of tests would make of the strength for a verification."
    rows = fit.plan(**arguments)
    require_millimetres(fit, rows["span_mm"])
    each = [
        {
            "headline": plans.headline(own),
            "target": plans.about_target(own),
            "table": plans.programmes_shown(own),
            "picture": picture(partial(gain_from_tests, own), caption, (6.6, 3.0)),
        }
        for own in plans.by_member(rows)
    ]
    is_new = "supplier" not in arguments and fit.data.suppliers
    shown = {"members": each, "is_new": is_new}
    return _Found(options.PLAN, rows, PAGE(each[0]["headline"]), "plan", shown)


def _accept(fit: Fit, arguments: Arguments) -> _Found:
    rows = fit.accept(**arguments)
    if "delivery" not in arguments:
        reasons, table = limits_shown(rows)
        shown = {"unsound": UNSOUND, "reasons": reasons, "table": table}
        headline = f"Limits for a series of {counted(arguments['specimens'], 'specimen')}"
        return _Found(options.ACCEPT, rows, headline, "limits", shown)
    series, shared = series_shown(rows)
    headline = tally([one.word for one in series], "series")
    return _Found(options.ACCEPT, rows, headline, "delivery", {"series": series, "remarks": shared})


_KINDS: dict[str, Callable[[Fit, Arguments], _Found]] = {
    STRENGTH: _strength,
    VERIFY: _verify,
    LIST: _list,
    LIFE: _life,
    CONTRAST: _contrast,
    PLAN: _plan,
    ACCEPT: _accept,
}


def answered(source: FitSource, kind: str, arguments: Arguments) -> Answer:
    with recorded_warnings() as warned:
        found = _KINDS[kind](fit := opened(source), arguments)
    warned += about_test_span(fit, arguments.get("span_mm")) if kind == ACCEPT else []
    html = filled("answers/answer.html", answer=found, warnings=dict.fromkeys(warned))
    table = to_csv(worded(found.rows, TERMINAL))
    return Answer(found.method, found.implied, PAGE(found.headline), html, table)
