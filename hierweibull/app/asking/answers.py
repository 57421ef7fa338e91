"""Each kind of question is put to the fit, and its answer made ready to show."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from hierweibull.api.joint_fit import Fit
from hierweibull.app.asking import curves
from hierweibull.app.asking.fields import ACCEPT, LIST, PLAN, STRENGTH, VERIFY
from hierweibull.app.asking.questions import Asking, Query
from hierweibull.app.fits import opened
from hierweibull.design.acceptance.wording import UNSOUND, limits_shown, series_shown
from hierweibull.design.caveats.objections import UNKNOWN
from hierweibull.design.inputs.questions import Question
from hierweibull.design.leading import advised_confidence, own_glass
from hierweibull.design.planning import wording as plans
from hierweibull.design.planning.results import by_member
from hierweibull.design.verification import wording
from hierweibull.design.verification.load_lists import NoLoadsError
from hierweibull.design.verification.loaded_members import shortest_mm
from hierweibull.design.verification.request import Verification
from hierweibull.design.verification.results import step_table, verdict_table
from hierweibull.design.verification.verdicts import FAILS, HOLDS, Verdict, utilisation_in_words
from hierweibull.errors import InputError, counted, recorded_warnings
from hierweibull.plots import gain_from_tests
from hierweibull.plumbing.display import (
    SAID_APART,
    FormattedTable,
    in_brief,
    in_three_digits,
    remarks_by_row,
    show,
    tally,
)
from hierweibull.plumbing.frames import with_notes
from hierweibull.report.answer import answer
from hierweibull.report.figures import picture

_OF_QUESTION = {own.name for own in fields(Question)}
_IN_A_LIST = (
    *("member", "verdict", "utilisation", "code_utilisation", "edge_type", "span_mm"),
    *("stress_mpa", "resistance_mpa", "failed_checks"),
)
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
    warnings: list[str] = field(default_factory=list)

    @property
    def in_python(self) -> Arguments:
        return self.implied | self.arguments

    @property
    def has_report(self) -> bool:
        return self.method in ("design_strength", "verify")


@contextmanager
def computing() -> Iterator[list[str]]:
    """Gives the warnings, which only one thread can record."""
    with _ONE_AT_A_TIME, recorded_warnings() as warned:
        yield warned


def _all_figures(rows: pd.DataFrame) -> FormattedTable:
    """Without the question and the notes, which stand above it."""
    asked = rows.columns[: rows.columns.get_loc("design_strength_mpa")]
    same = [n for n in asked if n not in ("supplier", "confidence") and rows[n].nunique() < 2]
    return show(with_notes(rows.drop(columns=same), [()] * len(rows)).assign(failed_checks=""))


def _strength(fit: Fit, arguments: Arguments) -> Result:
    fitted = fit.fitted_model
    advised = advised_confidence(fitted)
    question = Question(**advised | arguments)
    own, with_bound = own_glass(fitted, question), question.confidence is not None
    found = answer(fitted, question)
    implied = advised | own
    implied |= {"supplier": [own["supplier"], None]} if own else {}
    members = Question(**implied | arguments).members(fitted) if found.values else []
    brief, first = in_brief(found.rows, with_bound), found.rows.iloc[0]
    # Where a bound is asked for or advised, it is the value to design with if it is the lower.
    leads = with_bound and members and first["tolerance_bound_mpa"] < first["design_strength_mpa"]
    shown = {
        "answer": found,
        "bound": leads
        and (in_three_digits(first["tolerance_bound_mpa"]), f"{first['confidence']:.0%}"),
        "is_short_term": "duration_s" not in found.rows,
        "remarks": remarks_by_row(brief, SAID_APART)[0],
        "brief": show(brief),
        "figures": _all_figures(found.rows),
        "picture": curves.strength_curves(fitted, members, with_bound) if members else None,
    }
    headline = ": ".join(filter(None, [found.question, *found.values[:1]]))
    return Result("design_strength", arguments, headline, "strength", shown, implied)


def _verdicts(fit: Fit, arguments: Arguments) -> list[Verdict]:
    question = Question(**{n: value for n, value in arguments.items() if n in _OF_QUESTION})
    of_loads = {name: value for name, value in arguments.items() if name not in _OF_QUESTION}
    return Verification(question, **of_loads).verdicts(fit.fitted_model)


def _verify(fit: Fit, arguments: Arguments) -> Result:
    (verdict,) = _verdicts(fit, arguments)
    figures = wording.figures(verdict)
    shown = {
        "verdict": verdict,
        "utilisation": utilisation_in_words(verdict.utilisation),
        "beside": wording.beside(verdict),
        "figures": figures,
        "remarks": wording.remarks(verdict),
        "steps": wording.steps_shown(verdict, step_table([verdict])),
        "picture": curves.resistance_curve(verdict),
    }
    headline = f"{figures['Member']}, under {figures['Loads']}: {wording.headline(verdict)}"
    return Result("verify", arguments, headline, "verdict", shown)


def _list(fit: Fit, arguments: Arguments) -> Result:
    name = arguments["cases"].name
    with_loads = {own: value for own, value in arguments.items() if own != "duration"}
    try:
        verdicts = _verdicts(fit, with_loads)
    except NoLoadsError as no_loads:
        asked = {name: value for name, value in arguments.items() if name in _OF_QUESTION}
        implied = advised_confidence(fit.fitted_model) | asked
        table = show(in_brief(fit.design_strength(**implied), "confidence" in implied))
        headline = f"{name}: design strengths for {counted(len(table.rows), 'case')}"
        return Result(
            "design_strength",
            asked,
            headline,
            "list",
            {"table": table, "word": "", "no_loads": str(no_loads), "loads": None},
            implied,
        )
    rows = verdict_table(verdicts)
    shares = {
        n: rows[n].map(utilisation_in_words)
        for n in rows.filter(["utilisation", "code_utilisation"])
    }
    table = show(with_notes(rows.filter(_IN_A_LIST).assign(**shares), remarks_by_row(rows)))
    words = [verdict.word for verdict in verdicts]
    loads = show(rows[["member", "supplier", "profile", "loads"]])
    worst = next(word for word in (FAILS, UNKNOWN, HOLDS) if word in words)
    shown = {"table": table, "word": worst, "no_loads": "", "loads": loads}
    return Result("verify", with_loads, f"{name}: {tally(words, 'member')}", "list", shown)


def _plan(fit: Fit, arguments: Arguments) -> Result:
    caption = "What each programme of tests would make of the design strength."
    each = [
        {
            "headline": plans.headline(own),
            "target": plans.about_target(own),
            "table": plans.programmes_shown(own),
            "picture": picture(partial(gain_from_tests, own), caption, (6.6, 3.0)),
        }
        for own in by_member(fit.plan(**arguments))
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
    if (span := query.arguments.get("span_mm", math.inf)) < shortest_mm(fit.fitted_model):
        warned.append(
            f"A span of {span:g} mm is shorter than any that was tested. Is it in metres?"
        )
    return replace(found, warnings=list(dict.fromkeys(warned)))


def answer_to(asking: Asking) -> Result | None:
    """A refusal goes into the form's errors."""
    if (query := asking.query) is None or asking.awaits_button:
        return None
    try:
        return answered(query)
    except InputError as error:
        asking.blame(str(error))
        return None
