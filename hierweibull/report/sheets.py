"""The calculation sheets with which a report of members under loads opens."""

import warnings
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from hierweibull.design.fitted import FittedModel
from hierweibull.design.verification import wording
from hierweibull.design.verification.load_lists import NoLoadsError
from hierweibull.design.verification.request import Verification
from hierweibull.design.verification.results import step_table
from hierweibull.design.verification.verdicts import Verdict, utilisation_in_words
from hierweibull.errors import DataWarning, InputError
from hierweibull.plots.style import MOST_MEMBERS
from hierweibull.plumbing.display import FormattedTable
from hierweibull.plumbing.notes import either, flag_of
from hierweibull.plumbing.time_units import in_words
from hierweibull.report.figures import Picture, picture_of_steps

_OF_LOADS = [field.name for field in fields(Verification) if field.name != "question"]
_OF_DESIGN_TABLE = ("stress_rate_mpa_s", "duration", "stress_mpa", "probability")


class CalculationSheet(NamedTuple):
    word: str
    headline: str
    reasons: Sequence[str]
    beside: Sequence[str]
    figures: dict[str, str]
    loads: list[tuple[str, ...]]
    combinations: list[tuple[str, ...]]
    steps: FormattedTable
    picture: Picture | None
    remarks: Sequence[str]


def _given(arguments: Any, names: Sequence[str]) -> list[str]:
    """Those of these fields that do not have their defaults."""

    def is_usual(value: Any, usual: Any) -> bool:
        return value is usual or (isinstance(value, float) and value == usual)

    own = (field for field in fields(arguments) if field.name in names)
    return [f.name for f in own if not is_usual(getattr(arguments, f.name), f.default)]


def verdicts_asked_for(fitted: FittedModel, request: Verification) -> tuple[list[Verdict], str]:
    """Or else why there are none, for a list that has loads but may be meant for a design table."""
    is_asked, others = _given(request, _OF_LOADS), _given(request.question, _OF_DESIGN_TABLE)
    if is_asked and others:
        raise InputError(
            f"A calculation sheet takes its stresses and durations from the loads, and no "
            f"{either(others[0], flag_of(others[0]))}. Leave it out."
        )
    if not is_asked and (others or request.question.cases is None):
        return [], ""
    try:
        return request.verdicts(fitted), ""
    except InputError as error:
        if is_asked:
            raise
        if isinstance(error, NoLoadsError):
            return [], ""
        why = f"There is no calculation sheet, and each row is answered on its own. {error}"
        warnings.warn(why, DataWarning, stacklevel=4)
        return [], why


def is_about_loads(request: Verification, verdicts: Sequence[Verdict]) -> bool:
    """Whether the design table, which takes each row of a list on its own, would mislead."""
    return bool(_given(request, _OF_LOADS)) or any(
        len(v.loaded.loading.loads) > 1 for v in verdicts
    )


def sheets(verdicts: Sequence[Verdict]) -> list[CalculationSheet]:
    if not verdicts:
        return []
    steps = step_table(verdicts)
    return [
        CalculationSheet(
            verdict.word,
            wording.headline(verdict),
            verdict.reasons,
            wording.beside(verdict),
            wording.figures(verdict),
            [
                (f"{load.stress_mpa:g}", in_words(load.duration_s), load.profile.name)
                for load in verdict.loaded.loading.loads
            ],
            [
                (
                    *(f"{own.stress_mpa:.6g}", in_words(own.duration_s), f"{own.k_mod:.3f}"),
                    *(f"{own.resistance_mpa:.2f}", utilisation_in_words(own.utilisation)),
                )
                for own in verdict.loaded.combinations
            ],
            wording.steps_shown(verdict, steps),
            picture_of_steps(steps, verdict.loaded.name) if place < MOST_MEMBERS else None,
            wording.remarks(verdict),
        )
        for place, verdict in enumerate(verdicts)
    ]
