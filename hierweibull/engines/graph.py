"""The model as a PyMC graph.

Its free variables are exactly variables of the posterior, and it holds no data containers, so that
PyMC's functions take a fit's draws as they are and redraw nothing.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from hierweibull.engines.graph_priors import over, population, shrunk_normal
from hierweibull.model.evidence import Evidence, scale_evidence, shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Group
from hierweibull.physics.flaws import Flaws


def _group_evidence(inputs: Inputs, group: Group, series: Evidence) -> Evidence:
    edge, level = inputs.edge_index, group.levels.index(inputs.rows)
    edge_means = np.bincount(edge, series.estimate) / np.maximum(np.bincount(edge), 1)
    # Series scatter too; twice the estimate's own variance is a fair guess at the total.
    precision = np.bincount(level, series.precision / 2).astype(float)
    estimate = np.bincount(level, series.estimate - edge_means[edge]) / np.bincount(level)
    return Evidence(estimate, precision, precision * estimate)


def _side(
    inputs: Inputs,
    side: str,
    values: dict[str, Any],
    standard: dict[str, Any],
    evidence: Evidence,
    shift: Any = 0.0,
) -> Any:
    """Each series' shape or scale. The groups' effects go into `values`, and over their sds into
    `standard`. `shift` is what the evidence has beside that shape or scale."""
    model, rows = inputs.model, inputs.rows
    for group in model.groups:
        if side in group.sds:
            mean, sd = group.distribution(side, values, rows, standard.get(group.name))
            name, own = group.effect(side).variable, _group_evidence(inputs, group, evidence)
            values[name] = shrunk_normal(
                name, mean, sd, own, group.levels.dimension, departure=group.departure
            )
            standard[group.name] = values[name] / sd
    expected = model.predictor(side, values, rows)
    if model.series is None or side not in model.series.sds:
        return pm.Deterministic(side, pt.exp(expected), dims="series")
    mean, sd = model.series.distribution(side, values, rows, standard.get("series"))
    own = shrunk_normal(side, expected + mean, sd, evidence, "series", shift, logarithmic=True)
    standard["series"] = (pt.log(own) - expected) / sd
    return own


def _observe(inputs: Inputs, flaws: Flaws, exponent: Any, is_for_user: bool) -> None:
    series, summarised = inputs.table.series_index, np.flatnonzero(inputs.table.summarised)
    if len(summarised):
        pm.Potential("summaries", inputs.summaries(*flaws[summarised].kinds[0]))
    if not len(series):
        return
    observed = inputs.observations
    parts = [part for kind in flaws[series].kinds for part in kind]
    count = len(parts)
    if observed.histories:
        parts.append(exponent * pt.ones(len(series)))

    def arguments(own: tuple[Any, ...]) -> tuple[Flaws, Any]:
        return Flaws(tuple(zip(own[:count:2], own[1:count:2], strict=True))), (*own, 0.0)[count]

    def logp(value: Any, *own: Any) -> Any:
        log_stress = pt.log(value - observed.prestress) * observed.is_ramped
        return replace(observed, log_stress=log_stress).log_likelihood(*arguments(own))

    def random(*own: Any, rng: Any = None, size: Any = None) -> Any:
        return observed.draw(rng, *arguments(own), size)

    values = np.exp(observed.log_stress) + observed.prestress
    pm.CustomDist(
        "strength_mpa", *parts, logp=logp, random=random, observed=values, **over("specimen")
    )
    if is_for_user:  # not every sampler records the data, so `from_draws` knows it by this
        pm.Deterministic("log_likelihood_sum", logp(values, *parts).sum())


def build_graph(inputs: Inputs, is_for_user: bool = False) -> pm.Model:
    own_shape = shape_evidence(inputs)
    own_scale = scale_evidence(inputs, own_shape.estimate)
    with pm.Model(coords={**inputs.coords, "specimen": np.arange(len(inputs.table))}) as graph:
        values, standard = population(inputs, own_scale), dict[str, Any]()
        shape = _side(inputs, "shape", values, standard, own_shape)
        shift = inputs.model.condition_shift(values, inputs.rows, shape)
        scale = _side(inputs, "scale", values, standard, own_scale, shift)
        pm.Deterministic("log_shape", pt.log(shape), dims="series")
        log_scale = pm.Deterministic("log_scale_tested", pt.log(scale) + shift, dims="series")
        if is_for_user:  # by this, `from_draws` knows each series' supplier and effects
            expected = inputs.model.predictor("scale", values, inputs.rows)
            pm.Deterministic("log_scale_expected", expected, dims="series")
        flaws = inputs.model.flaws(values, inputs.rows, shape, log_scale)
        _observe(inputs, flaws, inputs.exponent_in(values), is_for_user)
    return graph
