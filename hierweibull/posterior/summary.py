"""The posterior in the engineer's terms."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.model.priors import Reciprocal
from hierweibull.physics.weibull import coefficient_of_variation
from hierweibull.plumbing.frames import result_table
from hierweibull.posterior.posterior import Posterior, per_edge_sds
from hierweibull.tables import load_in_words


def _in_order(posterior: Posterior) -> list[str]:
    """n, then the scatter, then the other effects."""
    model = posterior.inputs.model
    exponents = [
        n for p in model.priors if isinstance(p, Reciprocal) for n in (p.source, p.variable)
    ]
    shares = [
        name
        for side in ("scale", "shape")
        if (name := f"supplier_share_{side}") in posterior.groups["posterior"]
    ]
    names = [*exponents, *model.sds, *per_edge_sds(model), *shares, *model.parameters]
    return [
        name for name in dict.fromkeys(names) if name not in ("log_scale_edge", "log_shape_edge")
    ]


def _quantities(posterior: Posterior) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each quantity's name, the variable that it comes from, and its draws."""
    draws = posterior.flat_draws()
    shape = np.exp(draws["log_shape_edge"])
    yield "shape", "log_shape_edge", shape
    yield "scale_mpa", "log_scale_edge", np.exp(draws["log_scale_edge"])
    yield "cov", "log_shape_edge", coefficient_of_variation(shape)
    yield from ((name, name, draws[name]) for name in _in_order(posterior))


def summarise(posterior: Posterior) -> pd.DataFrame:
    inputs, rows = posterior.inputs, []
    findings = [(check, finding) for check in posterior.checks for finding in check.findings]
    sources = {p.variable: p.source for p in inputs.model.priors if isinstance(p, Reciprocal)}
    for quantity, source, values in _quantities(posterior):
        dimension = str(posterior.groups["posterior"][source].dims[-1])
        labels: list[Any] = inputs.coords.get(dimension, [""])
        for level, label in enumerate(labels):
            edge = label if dimension == "edge_type" else None
            own = values.reshape(len(values), -1)[:, level]
            lower, median, upper = np.quantile(own, [0.025, 0.5, 0.975])
            failed = [
                check.failure()
                for check, finding in findings
                if finding.parameter in (None, source, sources.get(source))
                and finding.edge_type in (None, edge)
            ]
            missing = [np.nan] * len(labels)
            rows.append(
                {
                    "quantity": quantity,
                    "edge_type": edge,
                    "level": None if edge else label or None,
                    "median": median,
                    "mean": own.mean(),
                    "sd": own.std(),
                    "lower_95": lower,
                    "upper_95": upper,
                    "r_hat": posterior.convergence.r_hat.get(source, missing)[level],
                    "ess_bulk": posterior.convergence.ess_bulk.get(source, missing)[level],
                    "note": [*inputs.provenance, *posterior.remarks, *failed],
                }
            )
    summary = result_table(rows)
    return summary if summary["level"].notna().any() else summary.drop(columns="level")


def scale_conditions(posterior: Posterior) -> str:
    """The conditions that the summary's scales refer to."""
    model = posterior.inputs.model
    load = posterior.inputs.table.load_column
    reference = model.specification.reference
    parts = [
        f"a span of {reference['span_mm']:g} mm" if model.uses("span_mm") else "the tested span",
        load_in_words(load, reference[load]) if "rate" in model else "the tested load",
    ]
    if posterior.inputs.table.prestress_mpa.any():
        parts.append("above the prestress")
    if model.uses("thickness_mm"):
        parts.append(f"a thickness of {reference['thickness_mm']:g} mm")
    for column, default in model.defaults.items():
        value = f"{default:.6g}" if isinstance(default, float) else default
        parts.append(f"{column} '{value[0]}'" if isinstance(value, list) else f"{column} {value}")
    return " and ".join(parts)
