"""The tables that `accept` returns: limits for a specification, and verdicts on a delivery."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from hierweibull.defaults import LITERATURE
from hierweibull.design.acceptance.deliveries import Delivered
from hierweibull.design.acceptance.limits import Limits, limits_for
from hierweibull.design.answers import in_threads
from hierweibull.design.caveats import objections
from hierweibull.design.caveats.checks import FEW_GROUPS, failed_checks, is_met_by_bound, touching
from hierweibull.design.caveats.extrapolation import extrapolation
from hierweibull.design.caveats.notes import notes
from hierweibull.design.caveats.objections import UNKNOWN
from hierweibull.design.columns import question_table
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import population_of
from hierweibull.errors import require_allowed
from hierweibull.messages import Message, Notes, Remedy, Severity
from hierweibull.tables import Table

ACCEPTED, REJECTED = "accepted", "rejected"
_LIMITS = ("alpha", "minimum_limit_mpa", "mean_limit_mpa", "detectable_drop")
_TEXTS = ("reason", "failed_checks", "note")
# A mean this many times the highest of sound series is of another glass, or in another unit.
_IMPLAUSIBLE = 1.25
# A span this many times the longest tested one lowers the limits until they accept anything.
_FAR_LONGER = 10


def _against_fit(fitted: FittedModel, piece: Member) -> list[Message]:
    failures = []
    for check, findings in touching(fitted, piece):
        # Such a check's own remedy, a tolerance bound, is for characteristic strengths.
        if all(is_met_by_bound(check, one) for one in findings):
            code = "advice.limits_of_few" if check.name == FEW_GROUPS else "advice.limits_of_weak"
            check = replace(check, advice=Message(code, Remedy("prior", LITERATURE)))
        failures.append(check.failure_of(findings))
    return [*objections.against_fit(fitted, failures)]


def _row(
    fitted: FittedModel, piece: Member, alpha: float, limits: Limits, reasons: list[Message]
) -> dict[str, Any]:
    population = population_of(fitted, piece)
    said = [*reasons, Message("no_proof"), *extrapolation(fitted, population, limits.mean_mpa)]
    figures = (alpha, limits.minimum_mpa, limits.mean_mpa, limits.detectable_drop)
    return piece.asked() | {
        **dict(zip(_LIMITS, figures, strict=True)),
        "reason": Notes(reasons),
        "failed_checks": ", ".join(failed_checks(fitted, piece)),
        "note": [*said, *notes(fitted, population)],
    }


def _table(fitted: FittedModel, pieces: Sequence[Member], rows: Any, own: Any) -> pd.DataFrame:
    table = question_table(fitted, pieces, rows, [*own, *_TEXTS])
    return table.drop(columns=["probability", "confidence"])


def limit_table(
    fitted: FittedModel, pieces: Sequence[Member], sizes: Sequence[int], alpha: float
) -> pd.DataFrame:

    def row(job: tuple[Member, int]) -> dict[str, Any]:
        piece, size = job
        limits = limits_for(fitted, piece, size, alpha)
        return _row(fitted, piece, alpha, limits, _against_fit(fitted, piece)) | {"specimens": size}

    rows = in_threads(row, product(pieces, sizes))
    return _table(fitted, pieces, rows, ["specimens", *_LIMITS])


def _against_series(
    fitted: FittedModel, series: Delivered, limits: Limits, passes: bool
) -> Iterator[Message]:
    row, span = series.row, series.piece.span_mm
    if span and fitted.spans and span > _FAR_LONGER * fitted.spans[1]:
        yield Message("far_longer", span=span)
    if pd.isna(row["min_mpa"]):
        yield Message("weakest_not_shown")
    elif row["censored"] and not passes:
        yield Message("censored_below_limit")
    if row["mean_mpa"] > _IMPLAUSIBLE * limits.highest_mean_mpa:
        yield Message("implausibly_strong")


def _judged(fitted: FittedModel, table: Table, alpha: float, series: Delivered) -> dict[str, Any]:
    row, piece = series.row, series.piece
    limits = limits_for(fitted, piece, require_allowed("specimens", row["specimens"]), alpha)
    has_low_mean = row["mean_mpa"] < limits.mean_mpa
    passes = not (has_low_mean or row["min_mpa"] < limits.minimum_mpa)
    is_weak = series.weakest_failure_mpa < limits.minimum_mpa or (
        has_low_mean and not row["censored"]
    )
    reasons = [
        *_against_fit(fitted, piece),
        *(n for n in series.notes if n.severity is Severity.OBJECTION),
    ]
    said = [note for note in series.notes if note.severity is not Severity.OBJECTION]
    if series.is_in_fit:
        reasons.append(Message("already_in_fit"))
    if doubts := [doubt for doubt in table.open_doubts if doubt.kind != objections.ONE_BATCH]:
        reasons.append(Message("doubted.delivery"))
        said += [doubt.statement.within("in_delivery") for doubt in doubts[:3]]
    if row["mean_mpa"] > limits.highest_mean_mpa:
        said.append(Message("stronger"))
    if table.synthetic:
        said.append(Message("synthetic.delivery"))
    # What is doubtful lowers the limits. Only without the scatter between series are they high.
    if is_weak and fitted.model.series is not None:
        verdict, said, reasons = REJECTED, [*reasons, *said], []
    else:
        reasons += _against_series(fitted, series, limits, passes)
        verdict = UNKNOWN if reasons else ACCEPTED
    found = _row(fitted, piece, alpha, limits, reasons)
    own = {name: row[name] for name in ("series", "specimens", "censored", "mean_mpa")}
    own |= {"minimum_mpa": row["min_mpa"], "verdict": verdict}
    return found | own | {"note": [*said, *found["note"]]}


def verdict_table(
    fitted: FittedModel, table: Table, series: Sequence[Delivered], alpha: float
) -> pd.DataFrame:
    rows = in_threads(partial(_judged, fitted, table, alpha), series)
    own = ["series", "specimens", "censored", "minimum_mpa", "mean_mpa", *_LIMITS, "verdict"]
    found = _table(fitted, [one.piece for one in series], rows, own)
    return found[["series", *found.columns.drop("series")]]
