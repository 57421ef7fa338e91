"""A column that is not used is a doubt, unless it plainly cannot matter."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.messages import Message, Remedy
from hierweibull.tables.assembly.candidates import OF_THE_STRENGTH, Candidate
from hierweibull.tables.doubts import Answer, Rank, answer, as_role, ignoring
from hierweibull.tables.files.grid import UNCALCULATED
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.contents import holds_counts
from hierweibull.tables.options import Options
from hierweibull.tables.reading import AUTO, IGNORE, UNUSED, Entry
from hierweibull.tables.values.arithmetic import groups_differ, is_running_number
from hierweibull.tables.values.dates import is_date
from hierweibull.tables.values.labels import as_text, common_parts
from hierweibull.tables.values.roles import FLAGS, LABELS, SOURCE_COLUMN, role_of
from hierweibull.tables.values.units import is_unit

_MOST_EXAMINED = 200


def _joint(first: np.ndarray, second: Any) -> np.ndarray:
    codes, distinct = pd.factorize(np.asarray(second), use_na_sentinel=False)
    return pd.factorize(first * len(distinct) + codes)[0]


def series_codes(sheet: Sheet, values: dict[str, Any], factors: Any) -> np.ndarray:
    """Roughly, before the series are made. `factors` are the values of the user's own."""
    series = np.zeros(len(sheet.lines), dtype=np.intp)
    keys = [values[name] for name in (*LABELS, "test", "span", "rate") if name in values]
    for key in (*keys, *factors, *([] if sheet.captions is None else [sheet.captions])):
        # A measured span or rate differs in every row, and then tells no series apart.
        series = _joint(series, key) if len(set(key)) <= len(key) / 2 else series
    return series


class _Unused(Candidate):
    def __init__(
        self, sheet: Sheet, column: int, series: np.ndarray, filled: Collection[str]
    ) -> None:
        super().__init__(sheet, column, filled)
        self.series, self.groups = series, _joint(series, self.codes)
        names = (
            [as_text(cell) for cell in self.cells] if 2 * len(self.cells) > len(self.codes) else []
        )
        # '1G' and '1P' pass for numbers with a unit.
        has_letters = len({own.unit for own in sheet.readings(column)} - {None}) > 1
        is_names = (
            not self.is_numeric or has_letters or (not self.unit and "".join(names).isdigit())
        )
        self.parts = common_parts([names[c] for c in self.codes]) if names and is_names else None

    def splits(self, groups: np.ndarray) -> bool:
        return bool(groups.max() > self.series.max())

    def cannot_matter(self) -> bool:
        """It is constant or empty, holds dates, or numbers each series' specimens."""
        if len(self.cells) == 1:
            return (
                not (self.hint in OF_THE_STRENGTH and self.numbers[0] > 0)
                and self.cells[0] != UNCALCULATED
            )
        some = [cell for cell in self.cells[:20] if as_text(cell)]
        if all(is_date(as_text(cell)) for cell in some):
            return True
        if self.groups.max() + 1 < len(self.groups) or is_unit(self.unit):
            return False
        if self.parts:
            return not self.splits(_joint(self.series, self.parts))
        is_named = (
            not self.is_numeric and len({re.sub(r"\d+", "0", as_text(c)) for c in self.cells}) == 1
        )
        # Rows that were left out make gaps in the numbering.
        counts_lines = np.ptp(self.numbers - self.sheet.lines) == 0
        return is_named or (not self.hint and bool(counts_lines or is_running_number(self.numbers)))

    def doubt(self, strength: np.ndarray) -> tuple[Message | None, list[Answer], Rank, bool]:
        """What more there is to say of it, its answers, its rank, and whether it is essential."""
        if UNCALCULATED in self.cells[:20]:
            return Message("uncalculated"), [], Rank.LIKELY, False
        if self.hint == "proof" and (answers := list(self.as_hinted(False))):
            return Message("may_be_proof"), answers, Rank.GRAVE, True
        if self.hint == "held_stress" and self.is_numeric:
            remedies = (Remedy("columns", role) for role in ("held_stress", "held"))
            return Message("may_be_hold", *remedies), [], Rank.GRAVE, False
        is_outcome = (
            self.hint == "censored" and "censored" not in self.filled and not self.is_numeric
        )
        answers = list(self.as_outcome(self.splits(self.groups)))
        if answers or (is_outcome and len(self.labels) < 7 and "" in self.labels):
            answers += self.as_remark(may_censor=not answers or len(self.labels) > 2)
            return Message("may_be_outcome"), answers, Rank.GRAVE, "origin" not in self.filled
        steps = np.diff(strength)
        is_tally = len(steps) > 2 and np.ptp(steps) < 1e-6 * abs(steps[0]) and self.is_numeric
        if is_tally and holds_counts(self.sheet, self.column):
            return (
                Message("may_be_classes"),
                [as_role("if_tally", "count", self.name)],
                Rank.GRAVE,
                False,
            )
        if self.parts and self.splits(_joint(self.series, self.parts)):
            text: Message | None = Message("names_in_groups", parts=dict.fromkeys(self.parts))
            answers = [as_role("to_make_series", "series", self.name)]
            return text, [] if "series" in self.filled else answers, Rank.LIKELY, False
        is_nominal = not self.is_numeric or self.in_blocks or 5 * len(self.cells) <= len(self.codes)
        differs = is_nominal and groups_differ(np.log(strength), self.series, self.groups)
        answers = list(self.as_hinted(self.in_blocks or differs or not self.is_numeric))
        rank = Rank.LIKELY if answers or differs else Rank.POSSIBLE
        if differs or (self.in_blocks and self.splits(self.groups)):
            if "series" not in self.filled and self.hint != "series":
                answers.append(as_role("as_series", "series", self.name))
            answers.append(answer("to_estimate_effect", {"effects": [self.name]}))
        answers += self.as_remark()
        text = Message("groups_differ") if differs else None
        return text, answers, rank if answers else Rank.REMOTE, False


def doubt_unused(sheet: Sheet, values: dict[str, Any], options: Options, factors: Any) -> list[str]:
    """Returns the names of all unused columns. `factors` are the values of the user's own."""
    # Censoring by a remark, an origin or a value leaves room for a column of outcomes.
    filled = (values.keys() - {"censored"}) | options.columns.keys()
    if filled & {*FLAGS} or sheet.column_of([*FLAGS, "weaker", "survivor"]) is not None:
        filled |= {*FLAGS}
    series = series_codes(sheet, values, factors)
    unused: list[str] = []
    for column, header in enumerate(sheet.headers):
        if column in sheet.taken or (not header and sheet.blank(column).all()):
            continue
        is_dismissed = column in sheet.ignored or options.columns.get(role_of(header) or "") == ""
        sheet.taken[column] = Entry(IGNORE if is_dismissed else AUTO)
        if column in sheet.ignored or header.casefold() == SOURCE_COLUMN:
            continue
        unused.append(header or f"column {column + 1}")
        own = _Unused(sheet, column, series, filled) if len(unused) <= _MOST_EXAMINED else None
        if is_dismissed or (own and own.cannot_matter() and column not in sheet.new):
            continue
        more, answers, rank, essential = (
            own.doubt(values["strength"]) if own else (None, [], Rank.REMOTE, False)
        )
        title, is_new = sheet.title(column), column in sheet.new
        sheet.doubt(
            "new_column" if is_new else "unused_column",
            *answers,
            ignoring(own.name if own else title),
            subject=title,
            rank=rank,
            essential=essential,
            title=title,
            more=more,
        )
        sheet.taken[column] = Entry(UNUSED)
    return unused
