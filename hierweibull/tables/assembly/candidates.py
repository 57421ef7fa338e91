"""The roles that a column's values could fill. Each is tried before it is offered."""

from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np

from hierweibull.tables.doubts import Answer, answer, as_role
from hierweibull.tables.layout.headers import is_word
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning.limits import LIMIT
from hierweibull.tables.meaning.outcomes import OUTCOMES, YES_OR_NO, censored_words, outcome_key
from hierweibull.tables.reading import AUTO, UNUSED, Entry
from hierweibull.tables.values.arithmetic import is_running_number
from hierweibull.tables.values.labels import as_text, is_no_value
from hierweibull.tables.values.roles import (
    CENSORING,
    FLAGS,
    LABELS,
    ROLES,
    hinted_role,
    role_of,
    statistic_hinted,
    statistic_of_strength,
)
from hierweibull.tables.values.units import STRESS, is_unit

# These change what the strengths mean, even if they are the same in every row.
OF_THE_STRENGTH = ("prestress", "duration", "proof", "held_stress")
_MOST_LABELS, _MOST_COLUMNS = 6, 100


class Candidate:
    """One column. `filled` are the roles that it cannot have, since they are given already."""

    def __init__(self, sheet: Sheet, column: int, filled: Collection[str] = ()) -> None:
        self.sheet, self.column, self.filled = sheet, column, filled
        self.name, self.title = sheet.name_of(column), sheet.title(column)
        self.codes, self.cells = sheet.distinct(column)
        self.numbers, self.blank = sheet.numbers(column), sheet.blank(column)
        self.is_numeric = np.isfinite(self.numbers).sum() > (~self.blank).sum() / 2
        self.claim = role_of(header := sheet.headers[column])
        self.statistic = statistic_of_strength(header) or statistic_hinted(header)
        has_unit = self.is_numeric and self.statistic != "specimens"
        self.unit = sheet.written_unit(column) if has_unit else ""
        hint = self.claim or hinted_role(header)
        self.hint = None if hint in filled else "censored" if hint in CENSORING else hint
        runs = int((np.diff(self.codes) != 0).sum()) + 1
        self.in_blocks = 1 < runs <= len(self.codes) / (2 if runs == len(self.cells) else 3)
        self.labels = {outcome_key(as_text(c)): as_text(c) for c in self.cells[: 3 * _MOST_LABELS]}

    @cached_property
    def is_measured(self) -> bool:
        """It holds stresses, or numbers with no unit that differ as strengths do."""
        known, unit = self.numbers[np.isfinite(self.numbers)], self.sheet.written_unit(self.column)
        limits = [bool(LIMIT.fullmatch(as_text(cell))) for cell in self.cells[:100]]
        return (
            (2 * len(known) > len(self.codes) or 2 * sum(limits) > len(limits))
            and 3 * len(self.cells) > min(len(self.codes), 60)
            and not is_running_number(known)
            and self.claim in (None, "strength")
            and bool(not unit or STRESS.factor(unit))
        )

    @property
    def scatter(self) -> float:
        return float(np.nanstd(self.numbers) / (np.nanmean(abs(self.numbers)) or 1))

    def with_role(self, role: str) -> Answer:
        return as_role("column_as", role, self.name, title=self.title, role=role)

    def without(self, role: str) -> Answer:
        return as_role("if_something_else", role, None, title=self.title)

    def as_strength(self) -> Answer:
        if not self.sheet.header.rows:
            return as_role("if_column_number", "strength", self.name, number=self.column + 1)
        return as_role("if_strength", "strength", self.name, title=self.title)

    def as_outcome(self, splits_series: bool = True) -> Iterator[Answer]:
        """Only if its header or its labels speak of outcomes."""
        labels, words = self.labels, self.labels.keys() - {""}
        is_mark = "" in labels and len("".join(labels)) == 1
        is_like = self.hint == "censored" or ((is_mark or words <= OUTCOMES) and splits_series)
        is_like &= 1 < len(labels) <= _MOST_LABELS and not is_unit(self.unit)
        if not is_like or "censored" in self.filled:
            return
        # Naming a flag would take the origin's role away.
        origin = self.sheet.column_of(["origin"])
        is_kept = origin not in (None, self.column, *self.sheet.bad_lines)
        kept = {"origin": self.sheet.name_of(origin)} if origin is not None and is_kept else {}
        if is_mark or labels.keys() <= YES_OR_NO.keys():
            yes = next((v for k, v in labels.items() if YES_OR_NO.get(k, bool(k))), "yes")
            for role in FLAGS[::-1]:
                about = {"label": yes, "title": self.title, "is_failure": role == "failed"}
                yield answer("if_marking", {"columns": {role: self.name} | kept}, **about)
            return
        named = {"columns": {self.claim if self.claim in CENSORING else "failed": self.name} | kept}
        stood = [labels[key] for key in labels if key in censored_words(self.claim or "failed")]
        if stood and len(labels) > 2:
            yield answer("if_these_censored", named | {"censored": stood}, labels=stood)
        others = [own for own in labels.values() if "" not in labels and not is_no_value(own)]
        for label in sorted(others, key=stood.__contains__)[:4]:
            yield answer("if_only_failure", named | {"failure": label}, label=label)

    def as_remark(self, may_censor: bool = True) -> Iterator[Answer]:
        """A word that only some rows have may censor them, or rule them out."""
        keys = np.array([outcome_key(as_text(cell)) for cell in self.cells], object)
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        codes = first[inverse][self.codes]  # one code for all spellings of a word
        sizes = np.bincount(codes)
        is_remark = self.blank.any() or self.hint == "censored" or 1 in sizes
        usual = codes[self.blank][:1] if self.blank.any() else [sizes.argmax()]
        is_remark &= 3 * sizes[usual[0]] >= len(self.codes)
        for code in np.argsort(-sizes, kind="stable")[: _MOST_LABELS * is_remark]:
            if (
                sizes[code]
                and code != usual[0]
                and is_word(label := as_text(self.cells[code]))
                and not is_no_value(label)
            ):
                about = {"label": label[:60], "count": sizes[code]}
                marks = {"columns": {"remark": self.name}, "censored": [label]}
                yield from [answer("if_remark_censors", marks, **about)] * may_censor
                if sizes[code] <= 20 and outcome_key(label) not in OUTCOMES - {"invalid"}:
                    lines = self.sheet.lines[codes == code]
                    yield self.sheet.omitting("to_leave_out", lines, **about)

    def as_hinted(self, in_groups: bool) -> Iterator[Answer]:
        """The role that its header suggests, if its content fits."""
        role, dimension = self.hint, ROLES[self.hint].dimension if self.hint else None
        if dimension:
            fits = self.is_numeric and bool(not self.unit or dimension.factor(self.unit))
            fits &= role in OF_THE_STRENGTH or (role in ("span", "rate", "thickness") and in_groups)
        else:
            is_count = role == "count" and self.is_numeric and not self.unit
            fits = is_count or (role in LABELS and in_groups)
        if role == "duration" and fits and not {"rate", "time_to_failure"} & set(self.filled):
            yield as_role("if_constant_load", role, self.name)
            yield as_role("if_rising_load", "time_to_failure", self.name)
        elif role and role != "duration" and fits:
            yield as_role("as_role", role, self.name, role=role)
        elif self.claim == "origin" and self.claim not in self.filled:
            yield self.with_role("origin")


def candidates_in(sheet: Sheet, filled: Collection[str] = ()) -> list[Candidate]:
    columns = range(min(len(sheet.headers), _MOST_COLUMNS))
    return [Candidate(sheet, column, filled) for column in columns if column not in sheet.ignored]


def strengths_in(sheet: Sheet) -> list[Candidate]:
    """A few of the columns in a unit of stress, or else of those with none."""
    least_scatter = 0 if sheet.column_of(["force"]) is None else 0.03  # a size hardly scatters
    free = [
        own
        for own in candidates_in(sheet)
        if sheet.taken.get(own.column, Entry(AUTO)).role in (AUTO, UNUSED)
        and own.is_measured
        and own.statistic in (None, "mean")
        and own.hint not in (*OF_THE_STRENGTH, "count")
        and (own.unit or not own.is_numeric or own.scatter >= least_scatter)
    ]
    return ([own for own in free if sheet.written_unit(own.column)] or free)[:4]
