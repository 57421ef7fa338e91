"""The tables that `accept` returns: limits for a specification, and verdicts on a delivery."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from hierweibull.design.acceptance.deliveries import Delivered
from hierweibull.design.acceptance.limits import Limits, checked_alpha, checked_size, limits_for
from hierweibull.design.answers import in_threads, question_table, several
from hierweibull.design.caveats import objections
from hierweibull.design.caveats.extrapolation import extrapolation
from hierweibull.design.caveats.notes import failed_checks, notes
from hierweibull.design.caveats.objections import FEW_GROUPS, UNKNOWN
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.population import population_of
from hierweibull.plumbing.notes import Note, option
from hierweibull.tables import Table

ACCEPTED, REJECTED = "accepted", "rejected"
_LIMITS = ("alpha", "minimum_limit_mpa", "mean_limit_mpa", "detectable_drop")
_TEXTS = ("reason", "failed_checks", "note")
NO_PROOF = Note(
    "no_proof",
    "acceptance is no proof of strength: only a series that is weaker by the detectable drop is "
    "rejected four times in five",
)
# A mean this many times the highest of sound series is of another glass, or in another unit.
_IMPLAUSIBLE = 1.25
# A span this many times the longest tested one lowers the limits until they accept anything.
_FAR_LONGER = 10


def _against_fit(fitted: FittedModel, piece: Member) -> list[Note]:
    failures = failed_checks(fitted, piece)
    if FEW_GROUPS in failures:
        # Its own remedy, a tolerance bound, is for design strengths.
        failures[FEW_GROUPS] = Note(
            "failed_check",
            lambda: (
                f"failed check {FEW_GROUPS}: too few groups were tested to tell how they "
                "scatter, so the limits are low and would accept weak glass. Test more or, for "
                f"annealed glass edges, fit with {option('--prior', 'kinsella-2020')}"
            ),
        )
    return [*objections.against_fit(fitted, failures.values())]


def _row(
    fitted: FittedModel, piece: Member, alpha: float, limits: Limits, reasons: list[Note]
) -> dict[str, Any]:
    population = population_of(fitted, piece)
    said = [*reasons, NO_PROOF, *extrapolation(fitted, population, limits.mean_mpa)]
    figures = (alpha, limits.minimum_mpa, limits.mean_mpa, limits.detectable_drop)
    return piece.asked() | {
        **dict(zip(_LIMITS, figures, strict=True)),
        "reason": objections.as_reason(reasons),
        "failed_checks": ", ".join(failed_checks(fitted, piece)),
        "note": [*said, *notes(fitted, population)],
    }


def _table(fitted: FittedModel, pieces: Sequence[Member], rows: Any, own: Any) -> pd.DataFrame:
    table = question_table(fitted, pieces, rows, [*own, *_TEXTS])
    return table.drop(columns=["probability", "confidence"])


def limit_table(
    fitted: FittedModel, pieces: Sequence[Member], specimens: Any, alpha: Any
) -> pd.DataFrame:
    sizes, alpha = map(checked_size, several("specimens", specimens)), checked_alpha(alpha)

    def row(job: tuple[Member, int]) -> dict[str, Any]:
        piece, size = job
        limits = limits_for(fitted, piece, size, alpha)
        return _row(fitted, piece, alpha, limits, _against_fit(fitted, piece)) | {"specimens": size}

    rows = in_threads(row, product(pieces, sizes))
    return _table(fitted, pieces, rows, ["specimens", *_LIMITS])


def _against_series(
    fitted: FittedModel, series: Delivered, limits: Limits, passes: bool
) -> Iterator[Note]:
    row, span = series.row, series.piece.span_mm
    if span and fitted.spans and span > _FAR_LONGER * fitted.spans[1]:
        text = f"its span of {span:g} mm is far longer than any tested, so its limits are very low"
        yield Note(UNKNOWN, f"{text}. Check the span and its unit")
    if pd.isna(row["min_mpa"]):
        yield Note(UNKNOWN, "a summary does not show the weakest specimen. Give each strength")
    elif row["censored"] and not passes:
        text = (
            "with its censored values as they stand it is below a limit, but those specimens were "
            "stronger. Test more to failure"
        )
        yield Note(UNKNOWN, text)
    if row["mean_mpa"] > _IMPLAUSIBLE * limits.highest_mean_mpa:
        text = (
            "it is far stronger than the fit's glass can be. Check its unit, span and prestress, "
            "and that it is the same product"
        )
        yield Note(UNKNOWN, text)


def _judged(fitted: FittedModel, table: Table, alpha: float, series: Delivered) -> dict[str, Any]:
    row, piece = series.row, series.piece
    limits = limits_for(fitted, piece, checked_size(row["specimens"]), alpha)
    has_low_mean = row["mean_mpa"] < limits.mean_mpa
    passes = not (has_low_mean or row["min_mpa"] < limits.minimum_mpa)
    is_weak = series.weakest_failure_mpa < limits.minimum_mpa or (
        has_low_mean and not row["censored"]
    )
    reasons = [*_against_fit(fitted, piece), *(n for n in series.notes if n.name == UNKNOWN)]
    said = [note for note in series.notes if note.name != UNKNOWN]
    if series.is_in_fit:
        text = "this series is in the fit already, so it helped to set its limits. Test a new one"
        reasons.append(Note(UNKNOWN, text))
    if doubts := [doubt for doubt in table.doubts if doubt.name != objections.ONE_BATCH]:
        reasons.append(objections.open_doubts("the delivery was", "give that reading"))
        said += [Note("doubt", f"in the delivery: {doubt.statement}") for doubt in doubts[:3]]
    if row["mean_mpa"] > limits.highest_mean_mpa:
        said.append(Note("stronger", "it is stronger than 999 in 1,000 series of the fit's glass"))
    if table.synthetic:
        said.append(Note("synthetic", "the delivery is synthetic data"))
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
    fitted: FittedModel, table: Table, series: Sequence[Delivered], alpha: Any
) -> pd.DataFrame:
    rows = in_threads(partial(_judged, fitted, table, checked_alpha(alpha)), series)
    own = ["series", "specimens", "censored", "minimum_mpa", "mean_mpa", *_LIMITS, "verdict"]
    found = _table(fitted, [one.piece for one in series], rows, own)
    return found[["series", *found.columns.drop("series")]]
