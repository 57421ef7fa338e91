"""Limits and a delivery's verdicts as people read them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from hierweibull.design.acceptance.results import ACCEPTED
from hierweibull.messages import Message, Severity
from hierweibull.messages.formats import in_percent, in_three_digits
from hierweibull.plumbing.frames import with_notes
from hierweibull.views.tables import (
    FormattedTable,
    question_in_words,
    remarks_by_row,
    shared_by,
    show,
)

UNSOUND = "Do not put these limits into a specification:"


class JudgedSeries(NamedTuple):
    word: str
    name: str
    reasons: list[Message]
    figures: dict[str, str]
    remarks: list[Message]

    @property
    def is_good(self) -> bool:
        return self.word == ACCEPTED


def _reasons(notes: Iterable[Message]) -> list[Message]:
    return list(dict.fromkeys(note for note in notes if note.severity >= Severity.OBJECTION))


def _others(frame: pd.DataFrame) -> list[list[Message]]:
    return [[n for n in own if n.severity < Severity.OBJECTION] for own in remarks_by_row(frame)]


def _about_alpha(frame: pd.DataFrame) -> str:
    return f"{100 * frame['alpha'][0]:g}% of sound series are rejected by chance"


def limits_shown(limits: pd.DataFrame) -> tuple[list[Message], FormattedTable]:
    """Why they are unsound, if they are; and their table."""
    reasons = _reasons(note for own in limits["note"] for note in own.parts)
    rows = limits.drop(columns=["alpha", "reason"]).assign(failed_checks="")
    shown = show(with_notes(rows, _others(limits)))
    rule = "reject a series whose weakest specimen or whose mean is below its limit"
    general = [rule, *([] if reasons else [_about_alpha(limits)]), *shown.general]
    return reasons, replace(shown, general=general)


def _against(value: float, limit: float) -> str:
    if pd.isna(value):
        return f"not given, limit {in_three_digits(limit)} MPa"
    # With as many digits as it takes to tell them apart.
    pairs = ((f"{value:#.{digits}g}", f"{limit:#.{digits}g}") for digits in range(3, 18))
    own, its = next((pair for pair in pairs if pair[0] != pair[1]), (value, limit))
    relation = "below" if value < limit else "meets"
    return f"{str(own).rstrip('.')} MPa, {relation} the limit of {str(its).rstrip('.')} MPa"


def _figures(row: dict[Any, Any], asked: pd.Index) -> dict[str, str]:
    censored = f" ({row['censored']:,} censored)" if row["censored"] else ""
    return {
        "Specimens": f"{row['specimens']:,}{censored}: "
        + question_in_words({name: row[name] for name in asked}),
        "Minimum": _against(row["minimum_mpa"], row["minimum_limit_mpa"]),
        "Mean": _against(row["mean_mpa"], row["mean_limit_mpa"]),
        "Detectable drop": in_percent(row["detectable_drop"]),
    }


def series_shown(verdicts: pd.DataFrame) -> tuple[list[JudgedSeries], list[Message | str]]:
    """Each series, and the notes that hold for all."""
    shared = shared_by(each := _others(verdicts))
    asked = verdicts.loc[:, "edge_type":"specimens"].columns[:-1]
    series = [
        JudgedSeries(
            row["verdict"],
            f"Series '{row['series']}'",
            _reasons(row["note"].parts),
            _figures(row, asked),
            [note for note in remarks if note not in shared],
        )
        for row, remarks in zip(verdicts.to_dict("records"), each, strict=True)
    ]
    return series, [_about_alpha(verdicts), *shared]
