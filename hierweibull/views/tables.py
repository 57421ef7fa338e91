"""Result tables as people read them, for the terminal, the page and the report."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import pandas as pd

from hierweibull.messages import Message, Notes, Severity
from hierweibull.messages.formats import (
    counted,
    in_percent,
    in_three_digits,
    in_words,
    life_in_words,
    printable,
)
from hierweibull.options import OPTIONS
from hierweibull.plumbing.frames import with_notes

_HEADINGS = {
    "stress_rate_mpa_s": "Rate (MPa/s)",
    "design_strength_mpa": "Characteristic strength (MPa)",
    "below_design_strength": "Below characteristic strength",
    "resistance_mpa": "Design resistance (MPa)",
    "quantile_mpa": "Fractile (MPa)",
    "leading_mpa": "Value to use (MPa)",
    "probability": "p",
    "confidence": "Conf.",
    "mcse_density": "MC error",
    "se_density": "Std. error",
    "se_difference": "Std. error",
    "lower_95": "Lower 95%",
    "upper_95": "Upper 95%",
    "chance_stronger": "Chance that the second is stronger",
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
    "gamma_m": "Partial factor",
    "test_hold": "Hold tests",
    "sd_log_n": "SD of log n",
    "proof_failure_probability": "Broken by the proof",
    "life_s": "Life",
    "median_life_s": "Median life",
    "life_bound_s": "Bound on the life",
    "leading_s": "Life to use",
    "longest_test_s": "Longest test",
}
_PHRASES = {
    "edge_type": "{}",
    "span_mm": "{} mm",
    "stress_rate_mpa_s": "{} MPa/s",
    "duration_s": "{}",
    "profile": "{}",
    "probability": "p = {}",
    "thickness_mm": "{} mm thick",
    "plies": "plies: {}",
    "n": "n = {}",
    "prestress_mpa": "prestress {} MPa",
    "prestress_sd_mpa": "its sd {} MPa",
    "proof_load": "proof load {}",
}
_UNITS = {"_mpa": " (MPa)", "_mm": " (mm)", "_s": " (s)"}
# What the user typed is shown as typed.
_EXACT = [
    option.column or option.name for option in OPTIONS.values() if option.unit in ("mm", "MPa")
]
_EXACT += ["gamma_m", "n", "probability", "confidence", "level", "alpha"]
_FORMATS = {
    "r_hat": ".3f",
    "ess_bulk": ".0f",
    "stress_rate_mpa_s": ".3g",
    "p_ad": ".3f",
    "sd_log_n": ".2g",
    "proof_failure_probability": ".2g",
    "below_design_strength": ".6g",
    "mcse_density": ".2g",
    **dict.fromkeys(_EXACT, ".6g"),
}
_SHARES = (
    "chance_stronger",
    "chance_of_bound",
    "chance_of_lower",
    "chance_of_target",
    "chance_if_endless",
    "detectable_drop",
)
_LIVES = ("life_s", "median_life_s", "life_bound_s", "leading_s", "longest_test_s")
_ERRORS = {
    "mcse_mpa": ("design_strength_mpa", "characteristic strength"),
    "mcse_bound_mpa": ("tolerance_bound_mpa", "tolerance bound"),
    "mcse_probability": ("failure_probability", "failure probability"),
}
LEGEND = {
    "leading_mpa": "The value to use is the lower of the characteristic strength and the tolerance "
    "bound. Where a failed check advises that bound, it is taken at 95% confidence or more.",
    "design_strength_mpa": "A new piece fails below the characteristic strength with "
    "probability p.",
    "tolerance_bound_mpa": (
        "The tolerance bound lies below the true fractile at p, with the confidence given."
    ),
    "percentile_bound_mpa": (
        "The percentile bound is Kinsella and Lindström's figure, for comparison with their paper. "
        "Despite its name it is not a confidence bound, so do not design with it."
    ),
}


def _heading(column: str) -> str:
    if column in _HEADINGS:
        return _HEADINGS[column]
    suffix = next((suffix for suffix in _UNITS if column.endswith(suffix)), "")
    words = column.removesuffix(suffix).replace("_", " ")
    return printable(words[:1].upper() + words[1:] + _UNITS.get(suffix, ""))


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
    if column in _LIVES:
        return life_in_words(value)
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
    general: list[Message | str]
    numbered: list[Message]
    # Each failed check once; and what columns mean, where that is not plain.
    failures: list[Message]
    legend: list[str]

    @property
    def key_columns(self) -> list[str]:
        """Those that stand out."""
        if "utilisation" in self.columns:
            return ["utilisation"]
        if "chance_stronger" in self.columns:
            return ["ratio"]
        if "life_s" in self.columns:
            return ["leading_s" if "leading_s" in self.columns else "life_s"]
        strength = "leading_mpa" if "leading_mpa" in self.columns else "design_strength_mpa"
        return [strength, "failure_probability"]


def _in_reading_order(frame: pd.DataFrame) -> pd.DataFrame:
    """The values that one designs with come first, and the numerical errors become a note."""
    first = ["design_strength_mpa", "tolerance_bound_mpa", "failure_probability", "failed_checks"]
    first[:0] = frame.filter(["leading_mpa"])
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


def gravest_first(notes: Notes) -> list[Message]:
    return sorted(notes.parts, key=lambda note: -note.severity)


def remarks_by_row(frame: pd.DataFrame) -> list[list[Message]]:
    """Without those that only repeat the question or the fit."""
    return [
        [n for n in gravest_first(own) if n.severity > Severity.DETAIL] for own in frame["note"]
    ]


def shared_by(each: Sequence[Sequence[Message]]) -> list[Message]:
    shared = set(each[0]).intersection(*each[1:]) if each else set()
    return [note for note in dict.fromkeys(each[0] if each else ()) if note in shared]


def in_brief(frame: pd.DataFrame, with_bound: bool) -> pd.DataFrame:
    """Strengths with only the columns and notes that need a reader's attention."""
    spare = ["percentile_bound_mpa", "median_mpa", *_ERRORS]
    spare += [] if with_bound else ["confidence", "tolerance_bound_mpa"]
    notes = ([note for note in own if note.concerns not in spare] for own in remarks_by_row(frame))
    return with_notes(frame.drop(columns=spare, errors="ignore"), notes)


def show(frame: pd.DataFrame) -> FormattedTable:
    """Leaves out empty columns, and gives each note once."""
    notes = list(map(gravest_first, frame.get("note", [])))
    failures, legend = [], []
    if "failed_checks" in frame:
        failures = [p for parts in notes for p in parts if p.severity is Severity.FAILURE]
        # The legend says what there is to say of the percentile bound.
        notes = [
            [
                p
                for p in parts
                if p.severity < Severity.FAILURE and p.concerns != "percentile_bound_mpa"
            ]
            for parts in notes
        ]
        if "design_strength_mpa" in frame:
            legend = [LEGEND[name] for name in LEGEND if name in frame.dropna(axis=1, how="all")]
            legend.append(_errors(frame))
            frame = _in_reading_order(frame)
        if "supplier" in frame and frame["supplier"].notna().any():
            frame = frame.assign(supplier=frame["supplier"].fillna("(new)"))
        if not frame["failed_checks"].any():
            frame = frame.drop(columns="failed_checks")
    distinct = list(dict.fromkeys(part for parts in notes for part in parts))
    general = shared_by(notes)
    numbered = {part: at for at, part in enumerate((p for p in distinct if p not in general), 1)}
    kept = frame.drop(columns="note", errors="ignore").dropna(axis=1, how="all")
    if numbered:
        marks = [sorted(numbered[p] for p in parts if p in numbered) for parts in notes]
        kept = kept.assign(see_note=[",".join(map(str, own)) for own in marks])
    columns = [str(column) for column in kept]
    return FormattedTable(
        columns,
        [_heading(column) for column in columns],
        [pd.api.types.is_numeric_dtype(dtype) for dtype in kept.dtypes],
        [list(map(_cell, columns, row)) for row in kept.itertuples(index=False)],
        [*general],
        [*numbered],
        list(dict.fromkeys(failures)),
        legend,
    )


def show_rows(rows: Sequence[dict[str, Any]]) -> FormattedTable:
    """As `show`, for a small table with no notes, in a fraction of the time."""
    columns = list(rows[0])
    is_number = [not isinstance(value, str) for value in rows[0].values()]
    cells = [[_cell(name, row[name]) for name in columns] for row in rows]
    return FormattedTable(columns, list(map(_heading, columns)), is_number, cells, [], [], [], [])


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


def as_given(columns: Sequence[tuple[str, list[str]]]) -> FormattedTable:
    """From headings and their cells, which stay as they are."""
    headings, cells = [own for own, _ in columns], [own for _, own in columns]
    is_number = [all(re.fullmatch(r"[-\d.,]*|open", cell) for cell in own) for own in cells]
    rows = list(map(list, zip(*cells, strict=True)))
    return FormattedTable([""] * len(headings), headings, is_number, rows, [], [], [], [])
