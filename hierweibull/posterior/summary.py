"""The posterior in the engineer's terms."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hierweibull.model.inputs import DIMENSIONS
from hierweibull.model.priors import priors_in_words
from hierweibull.physics.weibull import coefficient_of_variation
from hierweibull.posterior.posterior import Posterior

_PLAIN = (
    "n",
    "rate_exponent",
    "sd_supplier_scale",
    "sd_series_scale",
    "sd_supplier_shape",
    "sd_series_shape",
    "supplier_share_scale",
    "supplier_share_shape",
    "size_exponent",
    "thickness_scale",
    "thickness_shape",
    "correlation_supplier",
    "correlation_series",
)


def _quantities(draws: dict[str, np.ndarray]) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each quantity's name, the variable that it comes from, and its draws."""
    shape = np.exp(draws["log_shape_edge"])
    yield "shape", "log_shape_edge", shape
    yield "scale_mpa", "log_scale_edge", np.exp(draws["log_scale_edge"])
    yield "cov", "log_shape_edge", coefficient_of_variation(shape)
    yield from ((name, name, draws[name]) for name in _PLAIN if name in draws)


def summarise(posterior: Posterior) -> pd.DataFrame:
    table, rows = posterior.inputs.table, []
    findings = [(check.name, finding) for check in posterior.checks for finding in check.findings]
    for quantity, source, values in _quantities(posterior.flat_draws()):
        edges = table.edge_types if source in DIMENSIONS else [None]
        for level, edge in enumerate(edges):
            own = values.reshape(len(values), -1)[:, level]
            lower, median, upper = np.quantile(own, [0.025, 0.5, 0.975])
            about = (source, "n") if source == "rate_exponent" else (source,)
            failed = [
                f"failed check {name}"
                for name, finding in findings
                if finding.parameter in (None, *about) and finding.edge_type in (None, edge)
            ]
            missing = [np.nan] * len(edges)
            rows.append(
                {
                    "quantity": quantity,
                    "edge_type": edge,
                    "median": median,
                    "mean": own.mean(),
                    "sd": own.std(),
                    "lower_95": lower,
                    "upper_95": upper,
                    "r_hat": posterior.convergence.r_hat.get(source, missing)[level],
                    "ess_bulk": posterior.convergence.ess_bulk.get(source, missing)[level],
                    "note": "; ".join(dict.fromkeys(["synthetic data"] * table.synthetic + failed)),
                }
            )
    return pd.DataFrame(rows)


def scale_conditions(posterior: Posterior) -> str:
    """The conditions that the summary's scales refer to."""
    inputs = posterior.inputs
    terms, reference = inputs.terms, inputs.specification.reference
    parts = [f"a span of {reference['span_mm']:g} mm" if terms.length else "the tested span"]
    parts += [f"{reference['stress_rate_mpa_s']:g} MPa/s" if terms.rate else "the tested rate"]
    parts += [f"a thickness of {reference['thickness_mm']:g} mm"] * terms.uses_thickness
    return " and ".join(parts)


def describe_model(posterior: Posterior) -> dict[str, list[str]]:
    """Terms, priors and checks in words, under their headings."""
    inputs = posterior.inputs
    sections = {
        "Terms": inputs.terms.in_words(),
        "Left out": list(inputs.terms.left_out),
        "Priors": priors_in_words(inputs.table, inputs.specification, inputs.terms),
        "Checks": [
            f"{check.name}: {'passed' if check.passed else 'FAILED'}"
            + (f", {check.message}" if check.message else "")
            for check in posterior.checks
        ],
    }
    return {heading: lines for heading, lines in sections.items() if lines}
