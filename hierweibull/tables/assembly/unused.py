"""Warnings of unused columns that could change the result, judged by their content."""

import datetime
import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import listing
from hierweibull.plumbing.notes import Note, either, option
from hierweibull.tables.files.grid import UNCALCULATED
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.outcomes import YES_AND_NO, outcome_key
from hierweibull.tables.options import Options
from hierweibull.tables.values.arithmetic import is_running_number
from hierweibull.tables.values.labels import as_text
from hierweibull.tables.values.roles import (
    CENSORING,
    ROLES,
    SOURCE_COLUMN,
    hinted_role,
    role_of,
)

_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d{1,2}:\d\d|\d{1,2}[- ]\w{3,9}[- ]\d{2,4}")
_LEVEL, _LEAST_DIFFERENCE = 0.01, 0.02
_MOST_WARNINGS = 10
Advice = Callable[[], str]


class _Unused:
    def __init__(self, sheet: Sheet, column: int, strength: np.ndarray, series: np.ndarray) -> None:
        self.name, self.strength, self.series = sheet.name_of(column), strength, series
        self.codes, self.cells = sheet.distinct(column)
        self.sheet, self.column = sheet, column
        self.unit = sheet.written_unit(column)

    def is_date(self) -> bool:
        dates = (datetime.date, datetime.time, datetime.timedelta)
        some = [cell for cell in self.cells[:20] if as_text(cell)]
        return all(isinstance(cell, dates) or _DATE.match(as_text(cell)) for cell in some)

    def is_identifier(self) -> bool:
        return len(self.cells) == len(self.codes) > 3 or is_running_number(
            self.sheet.numbers(self.column)
        )

    def follows_series(self) -> bool:
        pairs = self.series * len(self.cells) + self.codes
        return len(np.unique(pairs)) == self.series.max() + 1

    def flag(self) -> dict[str, int]:
        """A two-valued column's values, with how many specimens have each."""
        if len(self.cells) > 6:
            return {}
        counts: dict[str, int] = {}
        spelt: dict[str, str] = {}
        for cell, count in zip(self.cells, np.bincount(self.codes), strict=True):
            label = spelt.setdefault(outcome_key(as_text(cell)), as_text(cell))
            counts[label] = counts.get(label, 0) + int(count)
        numbers = self.sheet.numbers(self.column)
        is_measured = bool((numbers % 1 > 0).any() or (np.abs(numbers) > 9).any())
        is_yes_or_no = spelt.keys() <= {*YES_AND_NO[0], *YES_AND_NO[1]}
        is_flag = is_yes_or_no or not (is_measured or self.follows_series())
        return counts if len(counts) == 2 and is_flag and len(self.codes) > 2 else {}

    def may_count(self) -> bool:
        """Small whole numbers beside strengths that are each listed once."""
        numbers = self.sheet.numbers(self.column)
        if self.unit or not (numbers % 1 == 0).all() or self.follows_series():
            return False
        is_small = 0 <= numbers.min() <= 5 and 1 < numbers.max() <= 1000
        listed = pd.DataFrame({"series": self.series, "strength": self.strength})
        is_grouped = listed.duplicated().mean() < 0.3 and len(numbers) <= 100 * (
            self.series.max() + 1
        )
        in_blocks = (np.diff(numbers) != 0).sum() < len(numbers) / 3
        return bool(is_small and is_grouped and not in_blocks and not is_running_number(numbers))

    def groups_differ(self) -> bool:
        """An analysis of variance of the log strengths, within the series that there are."""
        cell = pd.factorize(self.series * len(self.cells) + self.codes)[0]
        kept = np.bincount(cell)[cell] > 1 + (len(cell) > 20)  # a remark or two make no group
        cell, series = cell[kept], self.series[kept]
        degrees, left = len(set(cell)) - len(set(series)), len(cell) - len(set(cell))
        if not degrees or left < len(kept) / 3:
            return False
        from scipy.special import fdtrc

        logs = pd.Series(np.log(self.strength[kept]))
        own, common = (logs.groupby(key).transform("mean") for key in (cell, series))
        between, within = ((own - common) ** 2).sum(), ((logs - own) ** 2).sum() + 1e-12
        matters = 2 * np.sqrt(between / len(cell)) > _LEAST_DIFFERENCE
        return bool(matters and fdtrc(degrees, left, between / degrees / (within / left)) < _LEVEL)

    def use_as(self, role: str) -> str:
        return option("--column", role, self.name)

    def as_outcome(self, counts: dict[str, int]) -> str:
        total, (first, second) = (
            sum(counts.values()),
            sorted(counts, key=lambda label: (outcome_key(label) not in YES_AND_NO[0], not label)),
        )

        def meaning(failure: str) -> str:
            which = f"'{failure}'" if failure else "an empty cell"
            failed = counts[failure]
            return f"{which} is a failure ({failed:,} fail, {total - failed:,} are censored)"

        if not second or (
            outcome_key(first) in YES_AND_NO[0] and outcome_key(second) in YES_AND_NO[1]
        ):
            options = [self.use_as("failed"), self.use_as("censored")]
        else:
            gap = either(", ", " ")
            options = [
                self.use_as("failed") + gap + option("--failure", v) for v in (first, second)
            ]
        return (
            f"If it says which specimens failed: with {options[0]}, {meaning(first)}; "
            f"with {options[1]}, {meaning(second)}."
        )

    def as_labels(self, filled: Collection[str]) -> str:
        series = "" if "series" in filled else f"{self.use_as('series')} to make them series, or "
        return f"Pass {series}{option('--effect', self.name)} to estimate the difference."


def _by_hint(column: _Unused, role: str | None, filled: Collection[str]) -> Advice | None:
    if role == "duration" and not {"duration", "rate", "time_to_failure"} & set(filled):
        return lambda: (
            "If the strengths hold for a constant load of that duration, pass "
            f"{column.use_as('duration')}. If it is the time of a rising load, pass "
            f"{column.use_as('time_to_failure')}."
        )
    if role in (None, "duration", *filled) or (len(column.cells) < 2 and role != "prestress"):
        return None
    assert role
    if dimension := ROLES[role].dimension:
        is_numeric = np.isfinite(column.sheet.numbers(column.column)).mean() > 0.5
        fits = is_numeric and bool(not column.unit or dimension.factor(column.unit))
    else:
        fits = not column.is_identifier()
    if fits and role == "censored":
        values = listing(filter(None, map(as_text, column.cells)), 6)
        return lambda: (
            f"If it says which specimens failed, pass {column.use_as('failed')} and "
            f"{option('--failure', 'VALUE')} with one of {values}."
        )
    return (lambda: f"If it gives the {role}, pass {column.use_as(role)}.") if fits else None


def _advice(column: _Unused, filled: Collection[str]) -> Advice | None:
    if UNCALCULATED in column.cells[:20]:
        return lambda: "Its formulas were never calculated: open and save the workbook."
    if column.is_date():
        return None
    hint, counts = hinted_role(column.sheet.headers[column.column]), column.flag()
    parts: list[Advice] = []
    if counts and "censored" not in filled:
        parts.append(lambda: column.as_outcome(counts))
    if not (parts and hint == "censored") and (hinted := _by_hint(column, hint, filled)):
        parts.append(hinted)
    if len(column.cells) > 1 and column.groups_differ():
        parts.append(lambda: f"Its groups differ in strength. {column.as_labels(filled)}")
    elif counts and not parts and not column.follows_series():
        parts.append(
            lambda: f"It has two values, which may mark some tests. {column.as_labels(filled)}"
        )
    if "count" not in filled and len(column.cells) > 1 and column.may_count():
        parts.append(
            lambda: f"If it counts the specimens in each row, pass {column.use_as('count')}."
        )
    return (lambda: " ".join(part() for part in parts)) if parts else None


def _warning(name: str, advice: Advice) -> Note:
    return Note(
        "unused_column",
        lambda: (
            f"Column '{name}' is not used. {advice()} If it does not matter, pass "
            f"{option('--ignore', name)}."
        ),
    )


def note_unused(
    sheet: Sheet, used: Collection[int], values: dict[str, Any], options: Options, factors: Any
) -> list[str]:
    """The unused columns' names, with a warning for any that could change the result."""
    filled = {*values, *options.columns}
    if filled & set(CENSORING):
        filled.add("censored")
    names = [n for n in ("series", "supplier", "edge", "test", "span", "rate") if n in values]
    # A measured span or rate differs in every row, and then tells no series apart.
    keys = [
        key
        for key in (*(values[name] for name in names), *factors)
        if len(set(key)) <= len(key) / 2
    ]
    series = np.zeros(len(sheet.lines), dtype=np.intp)
    for key in keys:
        codes, distinct = pd.factorize(key, use_na_sentinel=False)
        series = pd.factorize(series * len(distinct) + codes)[0]
    unused, warnings = [], list[Note]()
    for column, header in enumerate(sheet.headers):
        if column in used or header == SOURCE_COLUMN or (not header and sheet.blank(column).all()):
            continue
        unused.append(header or f"column {column + 1}")
        own = _Unused(sheet, column, values["strength"], series)
        is_dismissed = options.columns.get(role_of(header) or "") == ""
        if len(warnings) < _MOST_WARNINGS and not is_dismissed and (advice := _advice(own, filled)):
            warnings.append(_warning(own.name, advice))
    sheet.warnings += warnings
    return unused
