"""An earlier fit as a prior: what it says of the population, and nothing of single tests."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hierweibull.messages import Message
from hierweibull.model.priors import JointNormal, Normal
from hierweibull.model.terms import Levels, Term

LONGEST_HOLD = "longest_hold_s"


@dataclass(frozen=True)
class EarlierFit:
    """The fields are the keys of a prior file."""

    name: str
    source: str
    # What every answer that rests on it must say: records of messages, and its author's own text.
    notes: list[Any]
    synthetic: bool
    supplier_word: str
    # How many suppliers each fit behind it has added, the latest first.
    supplier_counts: list[int]
    fingerprints: list[str]
    digests: list[str]
    reference: dict[str, float]
    terms: dict[str, Any]
    # By edge type: its `specimens`, and each tested column's lowest, typical and highest value.
    # Holds count by their equivalent rates, and give it a `LONGEST_HOLD`.
    tested: dict[str, dict[str, Any]]
    # Each has a `name`, and may have the `parameter`, `edge_type` and `only` of a finding.
    failed_checks: list[dict[str, str]]
    # Each has a `name`, `mean` and `sd`, and `log` if those are its log's. It may have an
    # `edge_type`, and a `skew` and a `tail` as in `Skewed`.
    parameters: list[dict[str, Any]]
    correlation: list[list[float]]

    @cached_property
    def remarks(self) -> list[Message]:
        return [
            Message.of_record(own) if isinstance(own, dict) else Message("prior.text", text=own)
            for own in self.notes
        ]

    def noting(self, *more: Message) -> "EarlierFit":
        records = (own.record() for own in dict.fromkeys(more) if own not in self.remarks)
        return replace(self, notes=[*self.notes, *records])

    @cached_property
    def edge_types(self) -> list[str]:
        return list(self.tested)

    @cached_property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(entry["name"] for entry in self.parameters))

    @cached_property
    def columns(self) -> set[str]:
        return {key for own in self.tested.values() for key in own} - {"specimens", LONGEST_HOLD}

    def total_sd(self, side: str) -> float:
        """Between suppliers and series together, at the prior's centre."""
        names = (f"sd_supplier_{side}", f"sd_series_{side}")
        return math.hypot(*(math.exp(e["mean"]) for e in self.parameters if e["name"] in names))

    def as_edited(self) -> "EarlierFit":
        """Whatever rests on it then says so, and no longer cites the source as if it held."""
        source = f"values that were edited by hand, and are no longer as they came ({self.source})"
        return replace(self, source=source)

    def covers(self, variable: str | None, edge: str | None) -> bool:
        return variable in self.variables and edge in (None, *self.edge_types)

    def _margins(
        self, terms: tuple[Term, ...], edges: Levels
    ) -> Iterator[tuple[Normal, list[int]]]:
        """Each with its entries' places in the file; −1 for an edge type that keeps its default."""
        usual = {p.variable: p for term in terms for p in term.priors if isinstance(p, Normal)}
        places = {(e["name"], e.get("edge_type")): i for i, e in enumerate(self.parameters)}
        for name in self.variables:
            if name == "n" and name not in usual:  # the model file fixes it
                continue
            logarithmic = next(e.get("log", False) for e in self.parameters if e["name"] == name)
            labels: list[Any] = [None] if (name, None) in places else edges.labels
            own = [places.get((name, label), -1) for label in labels]
            centre, width = np.transpose(
                [
                    (usual[name].centre, usual[name].width)
                    if place < 0
                    else (self.parameters[place]["mean"], self.parameters[place]["sd"])
                    for place in own
                ]
            )
            if labels == [None]:
                centre, width = centre[0], width[0]
            yield Normal(name, centre, width, -math.inf, logarithmic), own

    def applied_to(self, terms: tuple[Term, ...], edges: Levels) -> tuple[Term, ...]:
        """The terms, with this prior in the place of their own."""
        margins, places = zip(*self._margins(terms, edges), strict=True)
        index = np.concatenate(places)
        correlation = np.array(self.correlation)[np.ix_(index, index)] * np.outer(
            index >= 0, index >= 0
        )
        np.fill_diagonal(correlation, 1)
        entries = [self.parameters[place] if place >= 0 else {} for place in index]
        skew = np.array([entry.get("skew", 0.0) for entry in entries], dtype=float)
        tail = np.array([entry.get("tail", 1.0) for entry in entries], dtype=float)
        joint = JointNormal(margins, correlation, self.name, skew, tail)
        kept = [
            replace(
                t,
                priors=tuple(
                    p for p in t.priors if getattr(p, "variable", "") not in self.variables
                ),
            )
            for t in terms
        ]
        return (replace(kept[0], priors=(joint,)), *kept[1:])


@dataclass(frozen=True)
class Pooled:
    """An earlier fit whose tests are fitted again, together with the new ones."""

    name: str
    series: list[str]
    # Those of the series that a first fit with no prior had. They stand for the population.
    first: list[str]
    # What that first fit expected of a new supplier, where it can be said. Only for comparing.
    expected: EarlierFit | None = None
