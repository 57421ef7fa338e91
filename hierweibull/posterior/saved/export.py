"""A fit's posterior as a prior for the next one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.messages.formats import counted
from hierweibull.model.earlier.digests import coarse_digests, fingerprints
from hierweibull.model.earlier.record import LONGEST_HOLD, EarlierFit
from hierweibull.model.inputs import Inputs
from hierweibull.model.specification import OF_THE_TABLE
from hierweibull.model.terms import Values
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.predictive import effective_rows
from hierweibull.posterior.saved.margins import as_skewed, rounded
from hierweibull.tables import CONDITIONS

_OF_A_FINDING = ("parameter", "edge_type", "only")


def _columns(inputs: Inputs, draws: Values, edges: list[str]) -> dict[Any, np.ndarray]:
    model, columns = inputs.model, dict[Any, np.ndarray]()
    for name, levels in model.free_parameters.items():
        logarithmic = name in model.sds or model.normals[name].logarithmic
        values = np.log(draws[name]) if logarithmic else draws[name]
        for edge in edges if levels else [None]:
            columns[name, edge, logarithmic] = (
                values[:, levels.labels.index(edge)] if levels and edge else values
            )
    return columns


def joint_distribution(posterior: Posterior, stretch: float = 0.0) -> dict[str, Any]:
    inputs = posterior.inputs
    columns = _columns(inputs, posterior.flat_draws(), inputs.answerable_edges)
    return as_skewed(columns, inputs.model.sds, stretch)


def _tested(inputs: Inputs, series: pd.DataFrame, edge: str) -> dict[str, Any]:
    earlier = inputs.model.specification.prior
    rows = series[(series["edge_type"] == edge) & (inputs.failures > 0)]
    loads = {inputs.table.load_column: np.hstack([[], *(inputs.loads[i] for i in rows.index)])}
    before = earlier.tested.get(edge, {}) if earlier else {}
    found: dict[str, Any] = {"specimens": int(rows["specimens"].sum()) + before.get("specimens", 0)}
    columns = earlier.columns if earlier else set(CONDITIONS) & set(inputs.table.specimens)
    for column in CONDITIONS:
        if column in columns or (column == "prestress_mpa" and column in rows):
            values = np.r_[loads.get(column, rows.get(column, [])), before.get(column, [])]
            values = values if len(values) else np.zeros(1)
            typical = np.exp(np.log(values).mean()) if values.min() > 0 else np.median(values)
            found[column] = [rounded(value) for value in (values.min(), typical, values.max())]
    if longest := max(inputs.table.longest_hold(edge), before.get(LONGEST_HOLD, 0)):
        found[LONGEST_HOLD] = rounded(longest)
    return found


def _notes(inputs: Inputs) -> Iterator[Message]:
    if inputs.table.has_censored_ramps:
        yield Message("prior.censored")
    if "supplier" not in inputs.model:
        yield Message("prior.one_supplier")
    if doubts := dict.fromkeys(doubt.kind.replace("_", " ") for doubt in inputs.table.open_doubts):
        yield Message("prior.doubted", doubts=doubts)


def _require_exportable(posterior: Posterior) -> None:
    model = posterior.inputs.model
    if not posterior.convergence.reached:
        raise refusal("no_export.convergence", concerns="draws")
    if model.series is None:
        raise refusal("no_export.one_series")
    by_origin = model.flaw is not None and model.flaw.origin
    if posterior.inputs.table.factors or model.specification.terms["correlated"] or by_origin:
        raise refusal("no_export.terms")


def export_prior(posterior: Posterior, name: str, digests: bool = True) -> EarlierFit:
    _require_exportable(posterior)
    inputs = posterior.inputs
    table, asked, earlier = (
        inputs.table,
        inputs.model.specification,
        inputs.model.specification.prior,
    )
    if earlier and table.series.empty:
        return replace(earlier, name=name)
    edges = inputs.answerable_edges
    coarse = set(earlier.digests if earlier else ())
    coarse.update(*(coarse_digests(table).values() if digests else ()))
    series = pd.DataFrame(effective_rows(inputs, posterior.flat_draws()))
    counts = [counted(len(table.series), "series")]
    counts += [counted(len(table.suppliers), table.supplier_word)] if table.suppliers else []
    # A prior names no strength and no supplier, so only a part of a finding is kept.
    failed = [
        {"name": check.name} | {k: v for k in _OF_A_FINDING if (v := getattr(finding, k))}
        for check in posterior.checks
        for finding in check.findings
        if finding.edge_type in (None, *edges)
    ]
    return EarlierFit(
        name=name,
        source=f"a fit of {' from '.join(counts)}" + (f", and {earlier.source}" if earlier else ""),
        notes=earlier.notes if earlier else [],
        synthetic=inputs.synthetic,
        supplier_word=inputs.supplier_word,
        supplier_counts=[len(table.suppliers) or 1, *(earlier.supplier_counts if earlier else ())],
        digests=sorted(coarse),
        fingerprints=sorted(
            {*fingerprints(table).values(), *(earlier.fingerprints if earlier else ())}
        ),
        reference=asked.reference,
        terms={k: v for k, v in asked.terms.items() if k not in OF_THE_TABLE},
        tested={edge: _tested(inputs, series, edge) for edge in edges},
        failed_checks=[one for place, one in enumerate(failed) if one not in failed[:place]],
        **joint_distribution(posterior),
    ).noting(*_notes(inputs), *posterior.remarks)
