"""A table as earlier tests need it, or the reason why the two do not go together."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.model.earlier.digests import fingerprints
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.tables import COLUMNS, NO_EDGE_TYPE, Table, edge_key

OWN = "own"
_NEEDED = ("span", "rate", "duration")


def require_alike(
    table: Table,
    name: str,
    columns: Collection[str],
    edges: list[str],
    prestressed: list[str],
    uses_thickness: bool,
) -> None:
    """The table must say of its tests what was said of those behind the prior, and no more."""
    for role in (*_NEEDED, "thickness") if uses_thickness else _NEEDED:
        column = COLUMNS[role]
        if column in columns and column not in table.specimens:
            raise refusal("prior_needs_role", Remedy("constants", role), name=name, role=role)
        if column in table.specimens and column not in columns:
            raise refusal("prior_lacks_role", Remedy("columns", role, None), name=name, role=role)
    if prestressed and "prestress_mpa" not in table.specimens:
        raise refusal(
            "prior_needs_prestress",
            Remedy("constants", "prestress"),
            name=name,
            prestressed=prestressed,
        )
    if table.edge_types == [NO_EDGE_TYPE] and NO_EDGE_TYPE not in edges:
        raise refusal("prior_needs_edge", Remedy("constants", "edge"), name=name, edges=edges)


def _require_tested_load(table: Table, prior: EarlierFit) -> None:
    load = table.load_column
    if load in prior.columns and "n" not in prior.variables and isinstance(prior.terms["n"], str):
        tested = next(iter(prior.tested.values()))[load][1]
        if table.has_histories.any() or not np.allclose(table.series[load], tested, rtol=0.2):
            raise refusal("prior_without_n", prior=prior.name, load=load, tested=tested)


def refuse_repeats(series: list[str], name: str) -> None:
    if series:
        raise refusal("series_in_prior", series=series, name=name)


def relabelled(table: Table, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Table:
    """The specimens and the summaries changed alike."""
    summaries = None if table.summaries is None else change(table.summaries)
    return replace(table, specimens=change(table.specimens), summaries=summaries)


def spelt_like(table: Table, edge_types: list[str]) -> Table:
    spelt = {edge_key(edge): edge for edge in edge_types}
    edges = {edge: spelt.get(edge_key(edge), edge) for edge in table.edge_types}
    return relabelled(table, lambda rows: rows.assign(edge_type=rows["edge_type"].map(edges)))


def taken_as_one(sources: Collection[str]) -> Message:
    naming, confirming = Remedy("constants", "supplier"), Remedy("constants", "supplier", OWN)
    return Message("one_supplier", naming, confirming, sources=sources, own=OWN)


def with_a_supplier(table: Table) -> Table:
    if table.suppliers:
        return table
    note = Message("own_supplier", Remedy("supplier", OWN), own=OWN)
    joined = [taken_as_one(table.sources)] if len(table.sources) > 1 else []
    table = replace(table, noted=(*table.noted, note), warned=(*table.warned, *joined))
    return relabelled(table, lambda rows: rows.assign(supplier=OWN))


def table_for(table: Table, prior: EarlierFit) -> Table:
    prestressed = [e for e, own in prior.tested.items() if max(own.get("prestress_mpa", [0]))]
    uses_thickness = prior.terms["thickness"] or prior.terms["size"] == "area"
    require_alike(table, prior.name, prior.columns, prior.edge_types, prestressed, uses_thickness)
    _require_tested_load(table, prior)
    own = fingerprints(table) if prior.fingerprints else {}
    refuse_repeats([name for name in own if own[name] in prior.fingerprints], prior.name)
    return with_a_supplier(spelt_like(table, prior.edge_types))


def no_tests(prior: EarlierFit) -> Table:
    """An empty table with the prior's columns."""
    kinds = dict.fromkeys(("series", "supplier", "edge_type"), object)
    numbers = dict.fromkeys([*sorted(prior.columns), "strength_mpa"], float)
    columns = {
        name: pd.Series(dtype=kind) for name, kind in (kinds | numbers | {"censored": int}).items()
    }
    return Table(pd.DataFrame(columns), np.zeros(0), (prior.name,), prior.synthetic)
