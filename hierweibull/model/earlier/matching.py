"""A table as the prior needs it, or the reason why the two do not go together."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hierweibull.errors import InputError, listing
from hierweibull.model.earlier.record import EarlierFit, fingerprints
from hierweibull.plumbing.notes import Note, option
from hierweibull.tables.labels import edge_key
from hierweibull.tables.roles import COLUMNS
from hierweibull.tables.table import Table

OWN = "own"
_NEEDED = {"span": "MM", "rate": "MPA_PER_S", "duration": "SECONDS"}


def _needed(prior: EarlierFit) -> dict[str, str]:
    uses_thickness = prior.terms["thickness"] or prior.terms["size"] == "area"
    return _NEEDED | ({"thickness": "MM"} if uses_thickness else {})


def _require_conditions(table: Table, prior: EarlierFit) -> None:
    for role, value in _needed(prior).items():
        column = COLUMNS[role]
        if column in prior.columns and column not in table.specimens:
            raise InputError(
                f"The prior '{prior.name}' needs the {role} of the tests, which the data do not "
                f"give. Add the column, or pass {option('--set', role, value)}."
            )
        if column in table.specimens and column not in prior.columns:
            raise InputError(
                f"The tests behind the prior '{prior.name}' had no {role}, so its strengths cannot "
                f"be moved to yours. If yours are alike, pass {option('--column', role, None)}."
            )
    prestressed = [e for e, own in prior.tested.items() if max(own.get("prestress_mpa", [0]))]
    if prestressed and "prestress_mpa" not in table.specimens:
        raise InputError(
            f"In the prior '{prior.name}', {listing(prestressed)} had a prestress. Give that of "
            f"your tests in a column, or with {option('--set', 'prestress', 'MPA')}."
        )
    load = table.load_column
    if load in prior.columns and "n" not in prior.variables and isinstance(prior.terms["n"], str):
        tested = next(iter(prior.tested.values()))[load][1]
        if not np.allclose(table.series[load], tested, rtol=0.2):
            raise InputError(
                f"The prior '{prior.name}' has no n, so it holds only where {load} is {tested:g}. "
                "Fit its data again with n fixed in a model file, or leave out the prior."
            )
    if table.edge_types == ["all"] and "all" not in prior.edge_types:
        raise InputError(
            f"The prior '{prior.name}' needs the edge type of the tests. Add the column, or pass "
            f"{option('--set', 'edge', 'NAME')} with one of {listing(prior.edge_types)}."
        )


def table_for(table: Table, prior: EarlierFit) -> Table:
    _require_conditions(table, prior)
    if twice := [name for name, own in fingerprints(table).items() if own in prior.fingerprints]:
        raise InputError(
            f"Series {listing(twice, 5)} is in the prior '{prior.name}' already, and would count "
            "twice. Leave it out of the data."
        )
    spelt = {edge_key(edge): edge for edge in prior.edge_types}
    edges = {edge: spelt.get(edge_key(edge), edge) for edge in table.edge_types}

    def labelled(frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.assign(edge_type=frame["edge_type"].map(edges))
        return frame if table.suppliers else frame.assign(supplier=OWN)

    notes = table.notes
    if not table.suppliers:
        notes += (
            Note(
                "own_supplier",
                lambda: (
                    f"There is no supplier column, so the tests are of one supplier, '{OWN}'. "
                    f"Predict for it with {option('--supplier', OWN)}, or else for a new one."
                ),
            ),
        )
    summaries = None if table.summaries is None else labelled(table.summaries)
    return replace(table, specimens=labelled(table.specimens), summaries=summaries, notes=notes)


def no_tests(prior: EarlierFit) -> Table:
    """An empty table with the prior's columns."""
    kinds = dict.fromkeys(("series", "supplier", "edge_type"), object)
    numbers = dict.fromkeys([*sorted(prior.columns), "strength_mpa"], float)
    columns = {
        name: pd.Series(dtype=kind) for name, kind in (kinds | numbers | {"censored": int}).items()
    }
    return Table(pd.DataFrame(columns), np.zeros(0), (prior.name,), prior.synthetic)
