"""Limits and a delivery's verdicts as people read them, for the terminal and the browser."""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from hierweibull.design.caveats.objections import UNKNOWN
from hierweibull.plumbing.display import (
    FormattedTable,
    in_percent,
    in_three_digits,
    question_in_words,
    remarks_by_row,
    show,
)
from hierweibull.plumbing.frames import with_notes
from hierweibull.plumbing.notes import Note

UNSOUND = "Do not put these limits into a specification:"
_REASONS = (UNKNOWN, "failed_check")


class JudgedSeries(NamedTuple):
    word: str
    headline: str
    reasons: list[Note]
    figures: dict[str, str]
    remarks: list[Note]


def _about_alpha(frame: pd.DataFrame) -> str:
    return f"{100 * frame['alpha'][0]:g}% of sound series are rejected by chance"


def limits_shown(limits: pd.DataFrame) -> tuple[list[Note], FormattedTable]:
    """Why they are unsound, if they are; and their table."""
    reasons = [note for own in remarks_by_row(limits) for note in own if note.name in _REASONS]
    rows = limits.drop(columns=["alpha", "reason"]).assign(failed_checks="")
    shown = show(with_notes(rows, remarks_by_row(limits, _REASONS)))
    rule = "reject a series whose weakest specimen or whose mean is below its limit"
    general = [rule, *([] if reasons else [_about_alpha(limits)]), *shown.general]
    return list(dict.fromkeys(reasons)), replace(shown, general=general)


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


def series_shown(verdicts: pd.DataFrame) -> tuple[list[JudgedSeries], list[str]]:
    """Each series, and the notes that hold for all."""
    each = remarks_by_row(verdicts)
    shared = [n for n in each[0] if n.name not in _REASONS and all(n in own for own in each)]
    asked = verdicts.loc[:, "edge_type":"specimens"].columns[:-1]
    series = [
        JudgedSeries(
            row["verdict"],
            f"Series '{row['series']}': {row['verdict']}",
            [note for note in remarks if note.name in _REASONS],
            _figures(row, asked),
            [note for note in remarks if note.name not in _REASONS and note not in shared],
        )
        for row, remarks in zip(verdicts.to_dict("records"), each, strict=True)
    ]
    return series, [_about_alpha(verdicts), *shared]
