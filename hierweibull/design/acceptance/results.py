"""The tables that `accept` returns: limits for a specification, and verdicts on a delivery."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any

import pandas as pd

from hierweibull.design.acceptance.deliveries import Delivered
from hierweibull.design.acceptance.limits import Limits, limits_for
from hierweibull.design.acceptance.patterns import low_together, sound_shapes, too_scattered
from hierweibull.design.caveats import objections
from hierweibull.design.caveats.checks import FEW_GROUPS, failed_checks, is_met_by_bound, touching
from hierweibull.design.caveats.extrapolation import extrapolation, without_distance
from hierweibull.design.caveats.notes import notes
from hierweibull.design.caveats.objections import UNKNOWN
from hierweibull.design.columns import question_table
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.limits import require_at_most
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import population_of
from hierweibull.errors import require_allowed
from hierweibull.messages import Message, Notes, Remedy, Severity
from hierweibull.model.advice import literature_for
from hierweibull.plumbing.progress import stage
from hierweibull.plumbing.threads import in_threads
from hierweibull.tables import Table

ACCEPTED, REJECTED = "accepted", "rejected"
_LIMITS = ("alpha", "minimum_limit_mpa", "mean_limit_mpa", "detectable_drop")
_TEXTS = ("reason", "failed_checks", "note")
# A mean this many times the highest of sound series is of another glass, or in another unit.
_IMPLAUSIBLE = 1.25
# A span this many times the longest tested one lowers the limits until they accept anything.
_FAR_LONGER = 10
# Below this share of the qualified prestress, it is another product.
_LESS_PRESTRESS = 0.9


def _against_fit(fitted: FittedModel, piece: Member) -> list[Message]:
    failures = []
    for check, findings in touching(fitted, piece):
        # Such a check's own remedy, a tolerance bound, is for characteristic strengths.
        if all(is_met_by_bound(check, one) for one in findings):
            code = "advice.limits_of_few" if check.name == FEW_GROUPS else "advice.limits_of_weak"
            check = replace(check, advice=Message(code, *literature_for(fitted.table)))
        failures.append(check.failure_of(findings))
    return [*objections.against_fit(fitted, failures)]


def _row(
    fitted: FittedModel, piece: Member, alpha: float, limits: Limits, reasons: list[Message]
) -> dict[str, Any]:
    population = population_of(fitted, piece)
    beyond = without_distance(extrapolation(fitted, population, limits.mean_mpa))
    said = [*reasons, Message("no_proof"), *beyond]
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
    require_at_most(len(pieces) * len(sizes), "series")

    def row(job: tuple[Member, int]) -> dict[str, Any]:
        piece, size = job
        limits = limits_for(fitted, piece, size, alpha)
        return _row(fitted, piece, alpha, limits, _against_fit(fitted, piece)) | {"specimens": size}

    rows = in_threads(row, product(pieces, sizes), stage("Simulating sound series"))
    return _table(fitted, pieces, rows, ["specimens", *_LIMITS])


def _meets(series: Delivered, limits: Limits) -> bool:
    row = series.row
    return not (row["mean_mpa"] < limits.mean_mpa or row["min_mpa"] < limits.minimum_mpa)


def _is_weak(series: Delivered, limits: Limits) -> bool:
    """Censored specimens were stronger than their values."""
    has_low_mean = series.row["mean_mpa"] < limits.mean_mpa and not series.row["censored"]
    return has_low_mean or series.weakest_failure_mpa < limits.minimum_mpa


def _against_series(fitted: FittedModel, series: Delivered, limits: Limits) -> Iterator[Message]:
    row, piece, span = series.row, series.piece, series.piece.span_mm
    if span and fitted.spans and span > _FAR_LONGER * fitted.spans[1]:
        yield Message("far_longer", span=span)
    tested = fitted.own_series(piece.edge_type, piece.supplier)["prestress_mpa"]
    if piece.prestress < _LESS_PRESTRESS * min(tested, default=0):
        yield Message("other_prestress", prestress=piece.prestress, tested=min(tested))
    if pd.isna(row["min_mpa"]):
        yield Message("weakest_not_shown")
    elif row["censored"] and not _meets(series, limits):
        yield Message("censored_below_limit")
    if row["mean_mpa"] > _IMPLAUSIBLE * limits.highest_mean_mpa:
        yield Message("implausibly_strong")


class _Yardsticks:
    """Series of the same test share their simulations."""

    def __init__(self, fitted: FittedModel, alpha: float) -> None:
        self.fitted, self.alpha = fitted, alpha
        self.limits = cache(partial(limits_for, fitted, alpha=alpha))
        self.shapes = cache(partial(sound_shapes, fitted))


def _mildest(by: _Yardsticks, series: Delivered) -> tuple[Delivered, Limits, list[Message]]:
    """Of the suppliers that it may be from, one whose limits do not reject it, if there is any."""
    size = require_allowed("specimens", series.row["specimens"])
    each = [(piece, by.limits(piece, size)) for piece in series.pieces]
    piece, limits = min(each, key=lambda own: (_is_weak(series, own[1]), own[1].mean_mpa))
    if len(each) == 1:
        return series, limits, series.notes
    suppliers = [own.supplier for own in series.pieces]
    passed = [own.supplier for own, its in each if _meets(series, its)]
    notes = [
        Message("whose_delivery", Remedy("supplier"), suppliers=suppliers, passed=passed),
        Message("limits_shown", suppliers=suppliers, shown=piece.supplier),
    ]
    return replace(series, pieces=[piece]), limits, [*notes, *series.notes]


def _judged(by: _Yardsticks, table: Table, series: Delivered) -> dict[str, Any]:
    series, limits, remarks = _mildest(by, series)
    fitted, row, piece = by.fitted, series.row, series.piece
    reasons = [note for note in remarks if note.severity is Severity.OBJECTION]
    reasons += [*too_scattered(series, by.shapes), *_against_fit(fitted, piece)]
    said = [note for note in remarks if note.severity is not Severity.OBJECTION]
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
    if _is_weak(series, limits) and fitted.model.series is not None:
        reasons = [note for note in reasons if note.code != "whose_delivery"]
        verdict, said, reasons = REJECTED, [*reasons, *said], []
    else:
        reasons += _against_series(fitted, series, limits)
        verdict = UNKNOWN if reasons else ACCEPTED
    found = _row(fitted, piece, by.alpha, limits, reasons)
    own = {name: row[name] for name in ("series", "specimens", "censored", "mean_mpa")}
    own |= {"minimum_mpa": row["min_mpa"], "verdict": verdict}
    return found | own | {"note": [*said, *found["note"]]}


def _with_what_they_share(fitted: FittedModel, each: Sequence[Delivered]) -> list[Delivered]:
    """A series that may be from several suppliers belongs with none."""

    def whose(series: Delivered) -> tuple[str, str]:
        if len(series.pieces) > 1:
            return "series", series.row["series"]
        return "supplier", str(series.piece.supplier or series.row["supplier"])

    groups = defaultdict(list)
    for series in each:
        groups[whose(series)].append(series)
    found = {key: list(low_together(fitted, own)) for key, own in groups.items()}
    return [replace(series, notes=[*series.notes, *found[whose(series)]]) for series in each]


def verdict_table(
    fitted: FittedModel, table: Table, series: Sequence[Delivered], alpha: float
) -> pd.DataFrame:
    require_at_most(len(series), "series")
    judged = partial(_judged, _Yardsticks(fitted, alpha), table)
    rows = in_threads(judged, _with_what_they_share(fitted, series), stage("Judging the series"))
    own = ["series", "specimens", "censored", "minimum_mpa", "mean_mpa", *_LIMITS, "verdict"]
    found = _table(fitted, [one.piece for one in series], rows, own)
    return found[["series", *found.columns.drop("series")]]
