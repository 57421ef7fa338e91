"""Which of the terms asked for the data can carry."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.model import catalogue
from hierweibull.model.advice import own_n_for
from hierweibull.model.model import Model
from hierweibull.model.origins import more_scattered_origin
from hierweibull.model.specification import Specification
from hierweibull.model.terms import Levels, Term
from hierweibull.tables import Factor, Table, factor_named, in_edge_order


def nested_in_suppliers(table: Table, column: str) -> bool:
    return bool(table.series.groupby(column)["supplier"].nunique().eq(1).all())


class _Selection:
    def __init__(self, table: Table, specification: Specification) -> None:
        self.table, self.specification, self.asked = table, specification, specification.terms
        # A term that the prior has stays in, whether or not the data could carry it.
        prior = specification.prior
        self.known = prior.variables if prior else []
        edges = dict.fromkeys([*table.edge_types, *(prior.edge_types if prior else ())])
        self.edges = catalogue.edge_levels(in_edge_order(edges))
        self.left_out: list[Message] = []
        headers = (*self.asked["effects"], *self.asked["groups"])
        named = (factor_named(table.factors, header) for header in headers)
        self.factors = list(dict.fromkeys(filter(None, named)))

    def keep(self, name: str, wanted: bool, possible: bool, why_not: Message) -> bool:
        if wanted and not possible:
            self.left_out.append(why_not.but(concerns=name))
        return wanted and possible

    def _mean_log_strength(self) -> float:
        net = self.table.net
        others = np.fmax(net.loading("strength_to"), net.loading("held_stress"))
        logs = np.log(net.specimens["strength_mpa"].fillna(pd.Series(others)).to_numpy())
        if (rows := self.table.summaries) is not None:
            typical = np.log(rows["mean_mpa"].fillna(rows["scale_mpa"]).to_numpy())
            logs = np.r_[logs, np.repeat(typical, rows["specimens"])]
        return float(logs.mean()) if len(logs) else 0.0

    def edge(self) -> Term:
        centre = self.specification.priors["scale_centre_mpa"]
        log_centre = self._mean_log_strength() if centre == "data" else math.log(centre)
        return catalogue.edge(self.specification, self.edges, log_centre)

    def _group(self, words: str, name: str, *columns: str) -> Term:
        levels = Levels.found_in(self.table.series, name, *columns)
        return catalogue.random_group(self.specification, levels, words)

    def _supplier_by_edge(self, suppliers: bool) -> Iterator[Term]:
        is_known = "sd_supplier_edge_scale" in self.known
        is_possible = is_known or (
            suppliers and self.table.series.groupby("supplier")["edge_type"].nunique().max() > 1
        )
        is_asked = self.keep(
            "supplier_edge",
            self.asked["supplier_edge"],
            is_possible,
            Message("left_out.supplier_edge"),
        )
        if is_asked or is_known or (is_possible and catalogue.departure_weight(self.specification)):
            words = "supplier by edge type (random)"
            term = self._group(words, "supplier_edge", "supplier", "edge_type")
            yield term if is_asked else catalogue.departing_edges(self.specification, term)

    def groups(self) -> Iterator[Term]:
        table, asked = self.table, self.asked
        several = self.keep(
            "series",
            True,
            len(table.series) > 1 or "sd_series_scale" in self.known,
            Message("left_out.series"),
        )
        suppliers = self.keep(
            "supplier",
            asked["supplier"] and several,
            len(table.suppliers) > 1 or "sd_supplier_scale" in self.known,
            Message("left_out.supplier", suppliers=table.suppliers),
        )
        correlated = self.keep(
            "correlated",
            asked["correlated"],
            several and asked["shape"] == "varying",
            Message("left_out.correlated"),
        )
        if suppliers:
            term = self._group("supplier (random)", "supplier")
            term = catalogue.departing(self.specification, term)
            yield catalogue.correlated(self.specification, term, None) if correlated else term
        yield from self._supplier_by_edge(suppliers)
        for factor in self.factors:
            if factor.kind == "group" and self._varies(factor):
                relation = (
                    "nested in" if nested_in_suppliers(table, factor.name) else "crossed with"
                )
                kind = f"random, {relation} suppliers" if suppliers else "random"
                yield self._group(f"{factor.name} ({kind})", factor.name)
        per_edge = self.keep(
            "scatter",
            asked["scatter"] == "per-edge",
            several and len(self.edges) > 1,
            Message("left_out.scatter"),
        )
        if several:
            term = self._group("series (random)", "series")
            term = (
                catalogue.scattered_by(self.specification, term, self.edges) if per_edge else term
            )
            yield catalogue.correlated(self.specification, term, self.edges) if correlated else term

    def size(self) -> Iterator[Term]:
        table, columns = self.table, []
        if self.keep(
            "size",
            True,
            "span_mm" in table.specimens,
            Message("left_out.span", Remedy("constants", "span")),
        ):
            columns.append("span_mm")
        if self.keep(
            "area",
            self.asked["size"] == "area",
            "thickness_mm" in table.specimens,
            Message("left_out.area", Remedy("constants", "thickness")),
        ):
            columns.append("thickness_mm")
        free = self.keep(
            "free_size",
            self.asked["size_exponent"] == "free",
            any(map(table.varies, columns)) or "size_exponent" in self.known,
            Message("left_out.free_size"),
        )
        if columns:
            yield catalogue.size(self.specification, columns, free)

    def rate(self) -> Iterator[Term]:
        n, load = self.asked["n"], self.table.load_column
        fixed_n, is_held = None if isinstance(n, str) else n, load == "duration_s"
        self.keep(
            "batch",
            self.asked["same_batch"],
            bool(self.table.has_histories.any()),
            Message("left_out.batch"),
        )
        if not self.keep(
            "rate",
            True,
            load in self.table.specimens,
            Message("left_out.rate", Remedy("constants", "rate"), Remedy("constants", "duration")),
        ):
            return
        if self.keep(
            "n",
            True,
            fixed_n is not None or self.table.varies(load) or "n" in self.known,
            Message("left_out.n", own_n_for(self.table), is_held=is_held),
        ):
            kind = catalogue.duration if is_held else catalogue.rate
            term = kind(self.specification, fixed_n, self.edges if n == "per-edge" else None)
            yield catalogue.within_batches(term) if self.table.has_histories.any() else term

    def second_flaw(self) -> Iterator[Term]:
        if self.asked["flaws"] == "two":
            if self.table.summaries is not None:
                raise refusal("summary_two_flaws")
            yield catalogue.second_flaw(self.specification, more_scattered_origin(self.table))

    def _varies(self, factor: Factor) -> bool:
        return self.keep(
            factor.name,
            True,
            self.table.series[factor.name].nunique() > 1,
            Message("left_out.factor", header=factor.header, sort=factor.kind),
        )

    def effects(self) -> Iterator[Term]:
        if self.keep(
            "thickness",
            self.asked["thickness"],
            self.table.varies("thickness_mm") or "thickness_scale" in self.known,
            Message("left_out.thickness"),
        ):
            yield catalogue.thickness(self.specification)
        for factor in self.factors:
            if factor.kind == "effect" and self._varies(factor):
                slope = catalogue.trend if factor.is_date else catalogue.slope
                kind = catalogue.contrasts if factor.has_levels else slope
                yield kind(self.specification, self.table.series, factor.name)


def choose_model(table: Table, specification: Specification) -> Model:
    chosen = _Selection(table, specification)
    terms = (chosen.edge(), *chosen.groups(), *chosen.size(), *chosen.rate(), *chosen.effects())
    terms += tuple(chosen.second_flaw())
    if specification.prior:
        terms = specification.prior.applied_to(terms, chosen.edges)
    if (shared := catalogue.shared_scatter(specification, terms)).priors:
        terms += (shared,)
    model = Model(specification, terms, tuple(chosen.left_out))
    variables = [c.variable for c in model.coefficients() if c.fixed is None]
    variables += [group.effect(side).variable for group in model.groups for side in group.sds]
    if twice := [name for name in variables if variables.count(name) > 1]:
        raise refusal("terms_alike", twice=twice[0])
    return model
