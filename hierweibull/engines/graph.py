"""The model's definition: Kinsella and Lindström's Eqs. 13 to 15 as one PyMC graph."""

from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import Transform

from hierweibull.model.evidence import Evidence, scale_evidence, shape_evidence
from hierweibull.model.inputs import DIMENSIONS, Inputs
from hierweibull.physics import crack_growth, weibull


class _Shrunk(Transform):
    """Sample a normal effect around the precision-weighted mean of its prior and its own data.

    That is the centred form where groups differ and the non-centred one where they do not.
    """

    name = "shrunk"
    ndim_supp = 0

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence

    def _place(self, inputs: tuple[Any, ...]) -> tuple[Any, Any]:
        mean, sd = inputs[-2:]
        kept = 1 / (1 + sd**2 * self.evidence.precision)
        return kept * (mean + sd**2 * self.evidence.pull), sd * pt.sqrt(kept)

    def forward(self, value: Any, *inputs: Any) -> Any:
        centre, width = self._place(inputs)
        return (value - centre) / width

    def backward(self, value: Any, *inputs: Any) -> Any:
        centre, width = self._place(inputs)
        return centre + width * value

    def log_jac_det(self, value: Any, *inputs: Any) -> Any:
        return pt.log(self._place(inputs)[1]) + pt.zeros_like(value)


def _effect(name: str, mean: Any, sd: Any, evidence: Evidence, dims: str) -> Any:
    """Normal(mean, sd), with chains that start at the group's own estimate.

    From the prior's mean they get stuck; and `initval` would make PyMC's model transforms
    (`pm.do`, `pm.compute_log_likelihood`) refuse the graph.
    """
    return pm.CustomDist(
        name,
        mean,
        sd,
        logp=lambda value, mean, sd: pm.logp(pm.Normal.dist(mean, sd), value),
        random=lambda mean, sd, rng=None, size=None: rng.normal(mean, sd, size),
        support_point=lambda *_: pt.as_tensor(evidence.estimate),
        default_transform=_Shrunk(evidence),
        dims=dims,
    )


def _supplier_evidence(inputs: Inputs, series: Evidence) -> Evidence:
    edge = inputs.edge_index
    residual = series.estimate - (np.bincount(edge, series.estimate) / np.bincount(edge))[edge]
    # Series scatter too; twice the estimate's own variance is a fair guess at the total.
    precision = np.bincount(inputs.supplier_index, series.precision / 2)
    estimate = np.bincount(inputs.supplier_index, residual) / np.bincount(inputs.supplier_index)
    return Evidence(estimate, precision.astype(float), precision * estimate)


def _log_likelihood(strength: Any, shape: Any, log_scale: Any, failed: Any) -> Any:
    z = shape * (pt.log(strength) - log_scale)
    return failed * (pt.log(shape) + z - pt.log(strength)) - pt.exp(z)


def _draw(shape: Any, log_scale: Any, failed: Any, rng: Any = None, size: Any = None) -> Any:
    return weibull.draw(rng, np.broadcast_to(shape, size or np.shape(shape)), log_scale)


def _population(inputs: Inputs, own_scale: Evidence) -> dict[str, Any]:
    """The parameters that hold for all suppliers and series."""
    terms, values = inputs.terms, {}
    for name, prior in inputs.priors.items():
        if name == "n":
            log_n = pm.TruncatedNormal("log_n", prior.centre, prior.width, lower=prior.lower)
            n = pm.Deterministic("n", pt.exp(log_n))
            values["rate_exponent"] = pm.Deterministic(
                "rate_exponent", crack_growth.rate_exponent(n)
            )
        elif name == "log_scale_edge" and not terms.series:
            centre = pm.Data("log_scale_centre", prior.centre)
            values[name] = _effect(name, centre, prior.width, own_scale, "edge_type")
        elif name in terms.sds:
            values[name] = pm.HalfNormal(name, prior.width)
        else:
            values[name] = pm.Normal(name, prior.centre, prior.width, dims=DIMENSIONS.get(name))
    if terms.rate and terms.fixed_n:
        values["rate_exponent"] = crack_growth.rate_exponent(terms.fixed_n)
    if terms.correlated:
        concentration = inputs.specification.priors["correlation_concentration"]
        layers = {"series": "edge_type"} | ({"supplier": None} if terms.supplier else {})
        for layer, dims in layers.items():
            name = f"correlation_{layer}"
            share = pm.Beta(f"{name}_unit", concentration, concentration, dims=dims)
            values[name] = pm.Deterministic(name, 2 * share - 1, dims=dims)
    return values


def _given_shape(sd: Any, correlation: Any, standard_shape_effect: Any) -> tuple[Any, Any]:
    """The mean and sd of a scale effect, given the shape effect that it is correlated with."""
    return correlation * sd * standard_shape_effect, sd * pt.sqrt(1 - correlation**2)


def build_graph(inputs: Inputs) -> pm.Model:
    terms = inputs.terms
    edge, supplier = inputs.edge_index, inputs.supplier_index
    own_shape = shape_evidence(inputs)
    own_scale = scale_evidence(inputs, own_shape.estimate)
    with pm.Model(coords={**inputs.coords, "specimen": np.arange(len(inputs.table))}) as model:
        p = _population(inputs, own_scale)

        # Zeros enter as data: as constants they can send PyTensor 2's rewriting into a loop.
        zero = pm.Data("supplier_mean", 0.0) if terms.supplier else None

        def condition(name: str) -> Any:
            return pm.Data(name, getattr(inputs.covariates, name), dims="series")

        log_shape = p["log_shape_edge"][edge]
        if terms.thickness:
            log_thickness = condition("log_thickness")
            log_shape += p["thickness_shape"] * log_thickness
        if terms.supplier and terms.varying_shape:
            evidence = _supplier_evidence(inputs, own_shape)
            supplier_shape = _effect(
                "supplier_shape", zero, p["sd_supplier_shape"], evidence, "supplier"
            )
            log_shape += supplier_shape[supplier]
        expected_log_shape = log_shape
        if terms.series and terms.varying_shape:
            log_shape = _effect("log_shape", log_shape, p["sd_series_shape"], own_shape, "series")
        shape = pm.Deterministic("shape", pt.exp(log_shape), dims="series")

        # From the reference conditions to those of the test.
        shifts = []
        if terms.rate:
            shifts.append(p["rate_exponent"] * condition("log_rate"))
        if terms.thickness:
            shifts.append(p["thickness_scale"] * log_thickness)
        if terms.length or terms.area:
            shifts.append(
                p.get("size_exponent", 1) * weibull.size_shift(shape, condition("log_size"))
            )

        log_scale = sum(shifts, p["log_scale_edge"][edge])
        if terms.supplier:
            mean, sd = zero, p["sd_supplier_scale"]
            if terms.correlated:
                standard = supplier_shape / p["sd_supplier_shape"]
                mean, sd = _given_shape(sd, p["correlation_supplier"], standard)
            evidence = _supplier_evidence(inputs, own_scale)
            log_scale += _effect("supplier_scale", mean, sd, evidence, "supplier")[supplier]
        if terms.series:
            sd = p["sd_series_scale"]
            if terms.correlated:
                standard = (log_shape - expected_log_shape) / p["sd_series_shape"]
                mean, sd = _given_shape(sd, p["correlation_series"][edge], standard)
                log_scale += mean
            log_scale = _effect("log_scale_tested", log_scale, sd, own_scale, "series")
        pm.Deterministic(
            "scale", pt.exp(log_scale - sum(shifts) if shifts else log_scale), dims="series"
        )

        series = inputs.table.series_index
        pm.CustomDist(
            "strength_mpa",
            shape[series],
            log_scale[series],
            inputs.failed,
            logp=_log_likelihood,
            random=_draw,
            observed=np.exp(inputs.log_strength),
            dims="specimen",
        )
    return model
