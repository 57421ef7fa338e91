"""How much stronger one edge type, supplier or process is than another."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.caveats.checks import failed_checks
from hierweibull.design.caveats.extrapolation import extrapolation, without_distance
from hierweibull.design.caveats.metres import perhaps_metres
from hierweibull.design.caveats.notes import about_stress, notes
from hierweibull.design.caveats.separation import separation
from hierweibull.design.columns import question_table
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.pairs import Pair, pairs_of
from hierweibull.design.inputs.questions import OPEN, Question
from hierweibull.design.strength.proof import strength_of
from hierweibull.messages import Message, Notes
from hierweibull.physics.weibull import Floats
from hierweibull.plumbing.frames import with_notes
from hierweibull.plumbing.progress import stage
from hierweibull.plumbing.threads import in_threads
from hierweibull.posterior.per_series import band

INTERVAL = ("lower_95", "ratio", "upper_95")
_RESULTS = ("ratio", "lower_95", "upper_95", "chance_stronger")


def ratio_draws(fitted: FittedModel, pair: Pair) -> Floats:
    """Each draw's own quantile of the second member over that of the first."""
    first, second = (strength_of(fitted, member).quantile_draws() for member in pair.members)
    return second / first


def name_of(fitted: FittedModel, pair: Pair, level: Any) -> Message:
    if level is None:
        return Message("level.new", word=fitted.inputs.supplier_word)
    is_own = pair.compared not in ("edge_type", "supplier")
    text = f"{level:g}" if isinstance(level, float) else f"'{level}'"
    return Message("level.named", column=pair.compared if is_own else "", text=text)


def _conclusion(
    fitted: FittedModel, pair: Pair, row: dict[str, Any], said: list[Message]
) -> Message:
    first, second = (name_of(fitted, pair, level) for level in pair.levels)
    low, ratio, high = (row[name] - 1 for name in INTERVAL)
    if objections := [own for own in said if own.kind == "inseparable"]:
        return Message("conclusion.none", first=first, second=second, why=objections[0])
    about = {
        "first": first,
        "second": second,
        "span_mm": pair.first.span_mm,
        "failed": row["failed_checks"],
    }
    if low <= 0 <= high:
        return Message("conclusion.open", **about, weaker=-low, stronger=high)
    least, most = sorted([abs(low), abs(high)])
    return Message(
        "conclusion.clear",
        **about,
        change=abs(ratio),
        least=least,
        most=most,
        is_stronger=ratio > 0,
    )


def _about_member(fitted: FittedModel, member: Member) -> Iterator[Message]:
    solved = strength_of(fitted, member)
    population, strength = (
        solved.population(member.probability),
        solved.quantile(member.probability)[0],
    )
    yield from perhaps_metres(fitted, member.span_mm)
    yield from without_distance(extrapolation(fitted, population, strength))
    yield from about_stress(member)
    yield from notes(fitted, population)


def _row(fitted: FittedModel, pair: Pair) -> dict[str, Any]:
    ratios, (first, second) = ratio_draws(fitted, pair), (own.asked() for own in pair.members)
    row = {name: own if own == second.get(name) else None for name, own in first.items()}
    row |= dict(zip(("compared", "first", "second"), (pair.compared, *pair.levels), strict=True))
    row |= dict(zip(INTERVAL, band(ratios), strict=True)) | {"chance_stronger": np.mean(ratios > 1)}
    failed = [failed_checks(fitted, member) for member in pair.members]
    row["failed_checks"] = ", ".join(failed[0] | failed[1])
    said = [*separation(fitted, pair), *failed[0].values(), *failed[1].values()]
    if pair.first.prestress != pair.second.prestress:
        said.append(
            Message("compared.prestress", first=pair.first.prestress, second=pair.second.prestress)
        )
    said += [note for member in pair.members for note in _about_member(fitted, member)]
    conclusion = _conclusion(fitted, pair, row, said)
    said = [own for own in said if own not in conclusion.parts()]
    return row | {"conclusion": Notes([conclusion]), "note": [conclusion, *said]}


def contrast_table(fitted: FittedModel, question: Question) -> pd.DataFrame:
    """Each row's notes hold the fit and its pair, for the plot."""
    pairs = pairs_of(fitted, question)
    if question.span_mm == OPEN:
        pairs = [Pair(own.compared, *(m.with_span_assumed() for m in own.members)) for own in pairs]
    rows = in_threads(partial(_row, fitted), pairs, stage("Comparing"))
    named, members = ["compared", "first", "second"], [own.first for own in pairs]
    results = [*named, *_RESULTS, "conclusion", "failed_checks", "note"]
    table = question_table(fitted, members, rows, results)
    table = table.drop(columns=["confidence", pairs[0].compared])
    table = table[[*named, *(name for name in table if name not in named)]]
    return with_notes(table, (row["note"] for row in rows), [(fitted, pair) for pair in pairs])
