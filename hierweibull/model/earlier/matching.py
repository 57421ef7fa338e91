"""A table as earlier tests need it, or the reason why the two do not go together."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from hierweibull.errors import InputError, listing
from hierweibull.model.earlier.digests import fingerprints
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.plumbing.notes import Note, option
from hierweibull.tables import COLUMNS, NO_EDGE_TYPE, Table, edge_key

OWN = "own"
_NEEDED = {"span": "MM", "rate": "MPA_PER_S", "duration": "SECONDS"}


def require_alike(
    table: Table,
    name: str,
    columns: Collection[str],
    edges: list[str],
    prestressed: list[str],
    uses_thickness: bool,
) -> None:
    """The table must say of its tests what was said of those behind the prior, and no more."""
    for role, value in (_NEEDED | ({"thickness": "MM"} if uses_thickness else {})).items():
        column = COLUMNS[role]
        if column in columns and column not in table.specimens:
            raise InputError(
                f"The prior '{name}' needs the {role} of the tests, which the data do not "
                f"give. Add the column, or pass {option('--set', role, value)}."
            )
        if column in table.specimens and column not in columns:
            raise InputError(
                f"The tests behind the prior '{name}' had no {role}, so its strengths cannot "
                f"be moved to yours. If yours are alike, pass {option('--column', role, None)}."
            )
    if prestressed and "prestress_mpa" not in table.specimens:
        raise InputError(
            f"In the prior '{name}', {listing(prestressed)} had a prestress. Give that of "
            f"your tests in a column, or with {option('--set', 'prestress', 'MPA')}."
        )
    if table.edge_types == [NO_EDGE_TYPE] and NO_EDGE_TYPE not in edges:
        raise InputError(
            f"The prior '{name}' needs the edge type of the tests. Add the column, or pass "
            f"{option('--set', 'edge', 'NAME')} with one of {listing(edges)}."
        )


def _require_tested_load(table: Table, prior: EarlierFit) -> None:
    load = table.load_column
    if load in prior.columns and "n" not in prior.variables and isinstance(prior.terms["n"], str):
        tested = next(iter(prior.tested.values()))[load][1]
        if not np.allclose(table.series[load], tested, rtol=0.2):
            raise InputError(
                f"The prior '{prior.name}' has no n, so it holds only where {load} is {tested:g}. "
                "Fit its data again with n fixed in a model file, or leave out the prior."
            )


def refuse_repeats(series: list[str], name: str) -> None:
    if series:
        raise InputError(
            f"Series {listing(series, 5)} is in the prior '{name}' already, and would count "
            "twice. Leave it out of the data. If you have extended it, fit the whole table with "
            "the prior that you began with, or with none."
        )


def relabelled(table: Table, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Table:
    """The specimens and the summaries changed alike."""
    summaries = None if table.summaries is None else change(table.summaries)
    return replace(table, specimens=change(table.specimens), summaries=summaries)


def spelt_like(table: Table, edge_types: list[str]) -> Table:
    spelt = {edge_key(edge): edge for edge in edge_types}
    edges = {edge: spelt.get(edge_key(edge), edge) for edge in table.edge_types}
    return relabelled(table, lambda rows: rows.assign(edge_type=rows["edge_type"].map(edges)))


def taken_as_one(sources: Collection[str]) -> Note:
    return Note(
        "one_supplier",
        lambda: (
            f"The tables {listing(sources, 5)} name no supplier, so they are taken as from one, "
            f"'{OWN}'. To part them, give each a supplier column, or add each in turn with "
            f"{option('--set', 'supplier', 'NAME')}. To confirm it, pass "
            f"{option('--set', 'supplier', OWN)}."
        ),
    )


def with_a_supplier(table: Table) -> Table:
    if table.suppliers:
        return table
    note = Note(
        "own_supplier",
        lambda: (
            f"There is no supplier column, so the tests are of one supplier, '{OWN}'. "
            f"Predict for it with {option('--supplier', OWN)}."
        ),
    )
    joined = [taken_as_one(table.sources)] if len(table.sources) > 1 else []
    table = replace(table, notes=(*table.notes, note), warnings=(*table.warnings, *joined))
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
