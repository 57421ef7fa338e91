"""Result tables as people read them, for the terminal and the report."""

import re
from collections import Counter
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import pandas as pd

from hierweibull.defaults import CONFIDENCE
from hierweibull.errors import counted
from hierweibull.plumbing.frames import with_notes
from hierweibull.plumbing.notes import Note
from hierweibull.plumbing.time_units import in_words

_HEADINGS = {
    "stress_rate_mpa_s": "Rate (MPa/s)",
    "probability": "p",
    "confidence": "Conf.",
    "mcse_density": "MC error",
    "se_density": "Std. error",
    "se_difference": "Std. error",
    "lower_95": "Lower 95%",
    "upper_95": "Upper 95%",
    "r_hat": "R-hat",
    "ess_bulk": "ESS",
    "sd": "SD",
    "prestress_sd_mpa": "Prestress SD (MPa)",
    "p_ad": "p (AD)",
    "p_ad_normal": "p (AD) normal",
    "p_ad_lognormal": "p (AD) lognormal",
    "n": "n",
    "duration_s": "Duration",
    "test_rate_mpa_s": "Test rate (MPa/s)",
    "lower_mpa": "10% (MPa)",
    "upper_mpa": "90% (MPa)",
    "mcse_mpa": "MC error (MPa)",
}
_PHRASES = {
    "edge_type": "{}",
    "span_mm": "{} mm",
    "stress_rate_mpa_s": "{} MPa/s",
    "duration_s": "{}",
    "profile": "{}",
    "probability": "p = {}",
    "thickness_mm": "{} mm thick",
    "n": "n = {}",
    "prestress_mpa": "prestress {} MPa",
    "prestress_sd_mpa": "its sd {} MPa",
}
_UNITS = {"_mpa": " (MPa)", "_mm": " (mm)", "_s": " (s)"}
# What the user typed is shown as typed.
_EXACT = (
    "probability",
    "confidence",
    "level",
    "alpha",
    "span_mm",
    "test_span_mm",
    "thickness_mm",
    "stress_mpa",
    "prestress_mpa",
    "prestress_sd_mpa",
)
_FORMATS = {
    "r_hat": ".3f",
    "ess_bulk": ".0f",
    "stress_rate_mpa_s": ".3g",
    "p_ad": ".3f",
    "below_design_strength": ".6g",
    "mcse_density": ".2g",
    **dict.fromkeys(_EXACT, ".6g"),
}
_SHARES = ("chance_of_lower", "chance_of_target", "chance_if_endless", "detectable_drop")
SAID_APART = ("failed_check", "percentile_bound")
# Notes that only repeat the question or the fit.
UNREMARKABLE: tuple[str, ...] = ("n",)
_ERRORS = {
    "mcse_mpa": ("design_strength_mpa", "design strength"),
    "mcse_bound_mpa": ("tolerance_bound_mpa", "tolerance bound"),
    "mcse_probability": ("failure_probability", "failure probability"),
}
LEGEND = {
    "design_strength_mpa": "A new piece fails below the design strength with probability p.",
    "tolerance_bound_mpa": (
        "The tolerance bound lies below the true p-quantile with the confidence given."
    ),
    "percentile_bound_mpa": (
        "The percentile bound is Kinsella and Lindström's figure, for comparison with their paper. "
        "It is no bound on the design strength, and may lie above it."
    ),
}
_CONTROL = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Control characters as visible escapes, lest a label steer a terminal or break an SVG."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def _heading(column: str) -> str:
    if column in _HEADINGS:
        return _HEADINGS[column]
    suffix = next((suffix for suffix in _UNITS if column.endswith(suffix)), "")
    words = column.removesuffix(suffix).replace("_", " ")
    return printable(words[:1].upper() + words[1:] + _UNITS.get(suffix, ""))


def in_three_digits(value: float) -> str:
    return format(value, ".1f" if 99.95 <= abs(value) < 1e9 else "#.3g")


def in_percent(share: float) -> str:
    """Of simulated cases, which cannot show that something never or always happens."""
    return "<1%" if share < 0.005 else ">99%" if share >= 0.995 else f"{share:.0%}"


def tally(verdicts: list[str], noun: str) -> str:
    counts = ", ".join(f"{word}: {count:,}" for word, count in Counter(verdicts).items())
    return f"{counted(len(verdicts), noun)}. {counts.capitalize()}."


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, Integral) or not isinstance(value, float):
        return printable(str(value))
    if column == "duration_s":
        return in_words(value)
    if column in _SHARES:
        return in_percent(value)
    if column in _FORMATS:
        return format(value, _FORMATS[column])
    return in_three_digits(value)


def question_in_words(asked: dict[str, Any]) -> str:
    """From a result's columns, as "polished, 3000 mm, 30 d, p = 0.05"."""
    cells = {name: _cell(name, value) for name, value in asked.items() if pd.notna(value)}
    return ", ".join(
        _PHRASES[name].format(cell) if name in _PHRASES else f"{printable(name)} {cell}"
        for name, cell in cells.items()
    )


@dataclass(frozen=True)
class FormattedTable:
    """`general` notes hold for every row. Rows refer to the `numbered` ones in a last column."""

    columns: list[str]
    headings: list[str]
    is_number: list[bool]
    rows: list[list[str]]
    general: list[str]
    numbered: list[str]
    # Each failed check once; and what columns mean, where that is not plain.
    failures: list[str]
    legend: list[str]


def _in_reading_order(frame: pd.DataFrame) -> pd.DataFrame:
    """The values that one designs with come first, and the numerical errors become a note."""
    first = ["design_strength_mpa", "tolerance_bound_mpa", "failure_probability", "failed_checks"]
    place = list(frame).index(first[0])
    rest = [name for name in frame.columns[place:] if name not in (*first, *_ERRORS)]
    return frame[[*frame.columns[:place], *(name for name in first if name in frame), *rest]]


def _errors(frame: pd.DataFrame) -> str:
    parts = [
        f"{100 * (frame[error] / frame[value]).max():.2g}% of the {words}"
        for error, (value, words) in _ERRORS.items()
        if error in frame and frame[error].notna().any()
    ]
    return f"The numerical (Monte Carlo) error is at most {' and '.join(parts)}."


def remarks_by_row(frame: pd.DataFrame, unsaid: tuple[str, ...] = ()) -> list[list[Note]]:
    spare = (*UNREMARKABLE, *unsaid)
    return [[note for note in own.parts if note.name not in spare] for own in frame["note"]]


def in_brief(frame: pd.DataFrame, with_bound: bool) -> pd.DataFrame:
    """Design strengths with only the columns and notes that need a reader's attention."""
    spare, unsaid = ["percentile_bound_mpa", "median_mpa", *_ERRORS], tuple[str, ...]()
    if not with_bound and (frame["confidence"] == CONFIDENCE).all():
        spare += ["confidence", "tolerance_bound_mpa"]
        unsaid = ("few_specimens",)
    return with_notes(frame.drop(columns=spare, errors="ignore"), remarks_by_row(frame, unsaid))


def show(frame: pd.DataFrame) -> FormattedTable:
    """Leaves out empty columns, and gives each note once."""
    notes = [list(note.parts) for note in frame.get("note", [])]
    failures, legend = [], []
    if "failed_checks" in frame:
        failures = [part for parts in notes for part in parts if part.name == "failed_check"]
        notes = [[p for p in parts if p.name not in SAID_APART] for parts in notes]
        if "design_strength_mpa" in frame:
            legend = [LEGEND[name] for name in LEGEND if name in frame.dropna(axis=1, how="all")]
            legend.append(_errors(frame))
            frame = _in_reading_order(frame)
        if "supplier" in frame and frame["supplier"].notna().any():
            frame = frame.assign(supplier=frame["supplier"].fillna("(new)"))
        if not frame["failed_checks"].any():
            frame = frame.drop(columns="failed_checks")
    distinct = list(dict.fromkeys(part for parts in notes for part in parts))
    general = [part for part in distinct if all(part in parts for parts in notes)]
    numbered = [part for part in distinct if part not in general]
    kept = frame.drop(columns="note", errors="ignore").dropna(axis=1, how="all")
    if numbered:
        marks = [sorted(numbered.index(p) + 1 for p in parts if p in numbered) for parts in notes]
        kept = kept.assign(see_note=[",".join(map(str, own)) for own in marks])
    columns = [str(column) for column in kept]
    return FormattedTable(
        columns,
        [_heading(column) for column in columns],
        [pd.api.types.is_numeric_dtype(dtype) for dtype in kept.dtypes],
        [list(map(_cell, columns, row)) for row in kept.itertuples(index=False)],
        [printable(note) for note in general],
        [printable(note) for note in numbered],
        [printable(note) for note in dict.fromkeys(failures)],
        legend,
    )


def columns_used(uses: Any, several_files: bool) -> pd.DataFrame:
    """A table's `columns`: which header took which role and unit."""
    return pd.DataFrame(
        {
            "file": use.file if several_files else None,
            "column": use.header,
            "role": use.role,
            "unit": f"{use.unit} (assumed)" if use.unit and use.assumed else use.unit,
        }
        for use in uses
    )
