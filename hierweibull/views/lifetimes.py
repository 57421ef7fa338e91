"""Lifetimes for a person: whose glass is shown first, and which time leads."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.lifetimes import BOUND, LIFE, MEDIAN
from hierweibull.messages import Message, Severity
from hierweibull.messages.formats import life_in_words
from hierweibull.plumbing.frames import with_notes
from hierweibull.tables import NO_EDGE_TYPE
from hierweibull.views import leading
from hierweibull.views.sources import Answering
from hierweibull.views.tables import FormattedTable, question_in_words, remarks_by_row, show


@dataclass(frozen=True)
class Lifetimes:
    """`life` gives the `rows` for the `arguments`. `leads` are as in `leading_rows`."""

    fitted: FittedModel
    arguments: dict[str, Any]
    rows: pd.DataFrame
    leads: pd.DataFrame

    @classmethod
    def of(cls, fit: Answering, given: leading.Arguments) -> "Lifetimes":
        return cls(fit.fitted_model, *leading.for_a_person(fit, given, leading.LIFE))

    @property
    def _asked(self) -> pd.DataFrame:
        asked = self.rows.loc[:, "edge_type":LIFE].iloc[:, :-1]
        return asked.drop(columns=["supplier", "confidence"])

    @property
    def is_of_one_member(self) -> bool:
        return len(self._asked.drop_duplicates()) == 1

    @property
    def question(self) -> str:
        asked = self._asked.iloc[0].to_dict()
        stress = asked.pop("stress_mpa")
        words = question_in_words({n: v for n, v in asked.items() if v != NO_EDGE_TYPE})
        return f"{words}, under {stress:g} MPa"

    @property
    def values(self) -> list[tuple[str, str]]:
        """For one member: each supplier's time and the words after it. The first leads."""
        rows = self.rows.assign(**self.leads).to_dict("records") if self.is_of_one_member else []
        return [(life_in_words(row["leading_s"]), self._words(row)) for row in rows]

    def _words(self, row: dict[Any, Any]) -> str:
        words = leading.whose_in_words(self.fitted, row["supplier"])
        if row["leading_s"] < row[LIFE]:
            words += f": the bound at {100 * row['confidence']:g}% confidence, in place of a life"
            words += f" of {life_in_words(row[LIFE])}"
        return f"{words}; half of the pieces last {life_in_words(row[MEDIAN])}"

    @property
    def headline(self) -> str:
        return "".join(f"{self.question}: {time}{words}" for time, words in self.values[:1])

    @property
    def cautions(self) -> list[Message]:
        """What speaks against the time that leads, or limits it."""
        notes = remarks_by_row(self.rows)[0]
        return [n for n in notes if n.severity >= Severity.CAUTION or n.code == "extrapolated.life"]

    @property
    def remarks(self) -> list[Message]:
        return [note for note in remarks_by_row(self.rows)[0] if note not in self.cautions]

    def _table(self, notes: Any) -> FormattedTable:
        rows, has_bound = self.rows.copy(), self.leads["bound_s"].notna().any()
        if (self.leads["leading_s"] < rows[LIFE]).any():
            rows.insert(list(rows).index(LIFE), "leading_s", self.leads["leading_s"])
        return show(
            with_notes(rows.drop(columns=[] if has_bound else ["confidence", BOUND]), notes)
        )

    @property
    def table(self) -> FormattedTable:
        return self._table(remarks_by_row(self.rows))

    @property
    def figures(self) -> FormattedTable:
        """Without the notes."""
        return self._table([()] * len(self.rows))
