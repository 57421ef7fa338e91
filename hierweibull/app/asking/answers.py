"""Each kind of question is put to the fit, and its answer made ready to show."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

from hierweibull import options
from hierweibull.api.joint_fit import Fit
from hierweibull.app.asking.fields import ACCEPT, LIST, PLAN, STRENGTH, VERIFY
from hierweibull.app.asking.questions import Asking, Query
from hierweibull.app.fits import opened
from hierweibull.errors import InputError, recorded_warnings
from hierweibull.messages import Message
from hierweibull.messages.formats import counted
from hierweibull.options import arguments_of
from hierweibull.plots import gain_from_tests
from hierweibull.report.figures import picture, picture_of_curves
from hierweibull.views import plans
from hierweibull.views.acceptance import UNSOUND, limits_shown, series_shown
from hierweibull.views.curves import resistance_curve, strength_curves
from hierweibull.views.spans import about_test_span
from hierweibull.views.strengths import Strengths
from hierweibull.views.tables import tally
from hierweibull.views.verdicts import Verdicts

_ONE_AT_A_TIME = threading.Lock()
Arguments = dict[str, Any]


@dataclass(frozen=True)
class Result:
    """The fit's `method` gives it for the `arguments`, and `shown` fills the `template`.

    Python also needs what is `implied`, which the terminal and the report add by themselves.
    """

    method: str
    arguments: Arguments
    headline: str
    template: str
    shown: dict[str, Any]
    implied: Arguments = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)

    @property
    def in_python(self) -> Arguments:
        return self.implied | self.arguments

    @property
    def has_report(self) -> bool:
        return self.method in ("design_strength", "verify")


@contextmanager
def computing() -> Iterator[list[Message]]:
    """Gives the warnings, which only one thread can record."""
    with _ONE_AT_A_TIME, recorded_warnings() as warned:
        yield warned


def _strength(fit: Fit, arguments: Arguments) -> Result:
    view = Strengths.of(fit, arguments)
    shown = {"view": view, "picture": picture_of_curves(strength_curves(view))}
    return Result("design_strength", arguments, view.headline, "strength", shown, view.arguments)


def _verify(fit: Fit, arguments: Arguments) -> Result:
    view = Verdicts(fit.verify(**arguments))
    (own,) = view.members
    curve = picture_of_curves(resistance_curve(own))
    shown = {"verdict": own, "steps": own.steps_shown, "picture": curve}
    headline = f"{own.figures['Member']}, under {own.figures['Loads']}: {own.headline}"
    return Result("verify", arguments, headline, "verdict", shown)


def _list(fit: Fit, arguments: Arguments) -> Result:
    name, with_loads = arguments["cases"].name, arguments_of(options.VERIFY, arguments)
    try:
        view = Verdicts(fit.verify(**with_loads))
    except InputError as error:
        if error.message.code != "no_loads":
            raise
        strengths = Strengths.of(fit, asked := arguments_of(options.STRENGTH, arguments))
        headline = f"{name}: characteristic strengths for {counted(len(strengths.rows), 'case')}"
        shown = {"table": strengths.brief, "word": "", "no_loads": error.message, "loads": None}
        return Result("design_strength", asked, headline, "list", shown, strengths.arguments)
    shown = {"table": view.table, "word": view.worst, "no_loads": None, "loads": view.loads}
    return Result("verify", with_loads, f"{name}: {view.tally}", "list", shown)


def _plan(fit: Fit, arguments: Arguments) -> Result:
    caption = "What each programme of tests would make of the strength for a verification."
    each = [
        {
            "headline": plans.headline(own),
            "target": plans.about_target(own),
            "table": plans.programmes_shown(own),
            "picture": picture(partial(gain_from_tests, own), caption, (6.6, 3.0)),
        }
        for own in plans.by_member(fit.plan(**arguments))
    ]
    return Result("plan", arguments, str(each[0]["headline"]), "plan", {"members": each})


def _accept(fit: Fit, arguments: Arguments) -> Result:
    rows = fit.accept(**arguments)
    if "delivery" not in arguments:
        reasons, table = limits_shown(rows)
        shown = {"unsound": UNSOUND, "reasons": reasons, "table": table}
        headline = f"Limits for a series of {counted(arguments['specimens'], 'specimen')}"
        return Result("accept", arguments, headline, "limits", shown)
    series, shared = series_shown(rows)
    headline = tally([one.word for one in series], "series")
    return Result("accept", arguments, headline, "delivery", {"series": series, "remarks": shared})


_KINDS: dict[str, Callable[[Fit, Arguments], Result]] = {
    STRENGTH: _strength,
    VERIFY: _verify,
    LIST: _list,
    PLAN: _plan,
    ACCEPT: _accept,
}


@lru_cache(maxsize=16)
def answered(query: Query) -> Result:
    with computing() as warned:
        found = _KINDS[query.kind](fit := opened(query.source), query.arguments)
    warned += about_test_span(fit, query.arguments.get("span_mm"))
    return replace(found, warnings=list(dict.fromkeys(warned)))


def answer_to(asking: Asking) -> Result | None:
    """A refusal goes into the form's errors."""
    if (query := asking.query) is None or asking.awaits_button:
        return None
    try:
        return answered(query)
    except InputError as error:
        asking.blame(error.message)
        return None
