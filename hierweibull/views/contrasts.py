"""A comparison for a person: its conclusion, its table, and the same at other spans."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from hierweibull.design.contrasts import name_of, ratio_draws
from hierweibull.design.fitted import FittedModel
from hierweibull.messages import PAGE, Message, Severity
from hierweibull.physics.weibull import Floats
from hierweibull.plumbing.frames import with_notes
from hierweibull.posterior.per_series import band
from hierweibull.tables import NO_EDGE_TYPE
from hierweibull.views.curves import spans_around
from hierweibull.views.tables import FormattedTable, question_in_words, remarks_by_row, show


class RatioCurve(NamedTuple):
    """`ratios` are the lower end, the median and the upper end, by span."""

    fitted: FittedModel
    spans: list[float]
    ratios: Floats
    asked: float
    title: str


def ratio_curves(rows: pd.DataFrame, most: int) -> Iterator[RatioCurve]:
    """Of the first rows of a comparison; none where the span cannot be varied."""
    for fitted, pair in (own.about for own in rows["note"][:most]):
        if spans := spans_around(fitted, pair.first):
            ratios = np.transpose([band(ratio_draws(fitted, pair.at_span(own))) for own in spans])
            first, second = (PAGE(name_of(fitted, pair, level)) for level in pair.levels)
            levels = (own for own in pair.first.at.items() if own[0] != pair.compared)
            shared = [pair.first.edge_type] * (pair.compared != "edge_type")
            shared += [f"{name} {own}" for name, own in levels if isinstance(own, str)]
            title = ", ".join([f"{second} over {first}", *(o for o in shared if o != NO_EDGE_TYPE)])
            yield RatioCurve(fitted, spans, ratios, pair.first.span_mm, title)


@dataclass(frozen=True)
class Contrasts:
    """The `rows` of `contrast`."""

    rows: pd.DataFrame

    @property
    def questions(self) -> list[str]:
        """By row: what the two have in common."""
        asked = self.rows.loc[:, "second":"ratio"].iloc[:, 1:-1]
        return [
            question_in_words({str(n): v for n, v in row.items() if v != NO_EDGE_TYPE})
            for row in asked.to_dict("records")
        ]

    @property
    def conclusions(self) -> list[Message]:
        return [own.parts[0] for own in self.rows["conclusion"]]

    @property
    def is_clear(self) -> bool:
        has_failure = bool(self.rows["failed_checks"].any())
        return not has_failure and all(own.code == "conclusion.clear" for own in self.conclusions)

    @property
    def cautions(self) -> list[Message]:
        notes = (note for own in remarks_by_row(self.rows) for note in own)
        return [
            n for n in dict.fromkeys(notes) if Severity.CAUTION <= n.severity < Severity.FAILURE
        ]

    @property
    def table(self) -> FormattedTable:
        """Without what the conclusions and the cautions say."""
        said = (*self.conclusions, *self.cautions)
        notes = ([note for note in own if note not in said] for own in remarks_by_row(self.rows))
        rows = self.rows.drop(columns=["compared", "conclusion"])
        return show(with_notes(rows.fillna({"first": "(new)", "second": "(new)"}), notes))
