"""Each kind of prior, and the normal effects, as PyMC variables."""

import math
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.logprob.transforms import Transform
from scipy import stats

from hierweibull.model.evidence import Evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.priors import Correlation, JointNormal, Normal, Reciprocal, SharedSds
from hierweibull.model.terms import Departure


def over(dimension: str | None) -> dict[str, Any]:
    """A variable's dimension, with a size that is a constant.

    A fit's `constant_data` has columns named like the dimensions. PyMC would take those for a
    changed length, and redraw every variable whose size it looks up.
    """
    if dimension is None:
        return {}
    return {"dims": dimension, "shape": len(pm.modelcontext(None).coords[dimension])}


class _Shrunk(Transform):
    """Sample a normal effect around the precision-weighted mean of its prior and its own data.

    That is the centred form where groups differ and the non-centred one where they do not.
    """

    name = "shrunk"
    ndim_supp = 0

    def __init__(self, evidence: Evidence, logarithmic: bool) -> None:
        self.evidence, self.logarithmic = evidence, logarithmic

    def _place(self, inputs: tuple[Any, ...]) -> tuple[Any, Any]:
        mean, sd, shift = inputs[-3:]
        kept = 1 / (1 + sd**2 * self.evidence.precision)
        score = self.evidence.score - self.evidence.precision * shift
        return kept * (mean + sd**2 * score), sd * pt.sqrt(kept)

    def forward(self, value: Any, *inputs: Any) -> Any:
        centre, width = self._place(inputs)
        return ((pt.log(value) if self.logarithmic else value) - centre) / width

    def backward(self, value: Any, *inputs: Any) -> Any:
        centre, width = self._place(inputs)
        return pt.exp(centre + width * value) if self.logarithmic else centre + width * value

    def log_jac_det(self, value: Any, *inputs: Any) -> Any:
        centre, width = self._place(inputs)
        return pt.log(width) + (
            centre + width * value if self.logarithmic else pt.zeros_like(value)
        )


def _normal_density(value: Any, mean: Any, sd: Any, logarithmic: bool) -> Any:
    x = pt.log(value) if logarithmic else value
    # Given 0/sd, PyTensor's rewrites go round in circles for minutes, so no zero is subtracted.
    density = (
        -(((x if mean is None else x - mean) / sd) ** 2) / 2
        - pt.log(sd)
        - math.log(2 * math.pi) / 2
    )
    return density - x if logarithmic else density


def shrunk_normal(
    name: str,
    mean: Any,
    sd: Any,
    evidence: Evidence,
    dims: str,
    shift: Any = 0.0,
    logarithmic: bool = False,
    departure: Departure | None = None,
) -> Any:
    """Normal(mean, sd) or its exponential, with chains that start at each level's own estimate.

    From the prior's mean they get stuck; and `initval` would make PyMC's model transforms
    (`pm.do`, `pm.compute_log_likelihood`) refuse the graph.
    """

    def random(mean: Any, sd: Any, _: Any, rng: Any = None, size: Any = None) -> Any:
        if departure:
            sd = sd * np.where(rng.random(size) < departure.weight, departure.factor, 1.0)
        return (rng.lognormal if logarithmic else rng.normal)(mean, sd, size)

    def logp(value: Any, own_mean: Any, sd: Any, _: Any) -> Any:
        centre = None if np.isscalar(mean) and not mean else own_mean
        usual = _normal_density(value, centre, sd, logarithmic)
        if departure is None:
            return usual
        wide = _normal_density(value, centre, departure.factor * sd, logarithmic)
        return pt.logaddexp(
            usual + math.log1p(-departure.weight), wide + math.log(departure.weight)
        )

    def start(*arguments: Any) -> Any:
        estimate = evidence.estimate - arguments[-1]
        return pt.exp(estimate) if logarithmic else estimate

    return pm.CustomDist(
        name,
        *(pt.as_tensor(part, dtype="float64") for part in (mean, sd, shift)),
        logp=logp,
        random=random,
        support_point=start,
        default_transform=_Shrunk(evidence, logarithmic),
        **over(dims),
    )


def _bounded(
    name: str, dims: str | None, logp: Any, frozen: Any, to_value: Any, bounds: Any
) -> Any:
    """A variable with this log density, drawn as `to_value` of a SciPy distribution."""
    return pm.CustomDist(
        name,
        logp=logp,
        random=lambda rng=None, size=None: to_value(frozen.rvs(size, random_state=rng)),
        support_point=lambda _, size: pt.full(size if dims else (), to_value(frozen.median())),
        default_transform=pm.distributions.transforms.Interval(*bounds),
        **over(dims),
    )


def _normal(prior: Normal, dims: str | None) -> Any:
    name, centre, width = prior.variable, prior.centre, prior.width
    if prior.lower == -math.inf:
        return (pm.LogNormal if prior.logarithmic else pm.Normal)(name, centre, width, **over(dims))
    if not prior.logarithmic:
        return pm.HalfNormal(name, width, **over(dims))
    variable = _bounded(
        name,
        dims,
        lambda value: _normal_density(value, centre, width, True) - math.log(prior.mass()),
        stats.truncnorm((prior.lower - centre) / width, np.inf, centre, width),
        np.exp,
        (math.exp(prior.lower), None),
    )
    pm.Deterministic(f"log_{name}", pt.log(variable), dims=dims)
    return variable


def _correlation(prior: Correlation, dims: str | None) -> Any:
    power = prior.concentration
    return _bounded(
        prior.variable,
        dims,
        lambda value: pm.logp(pm.Beta.dist(power, power), (value + 1) / 2) - math.log(2),
        stats.beta(power, power),
        lambda share: 2 * share - 1,
        (-1.0, 1.0),
    )


def _shared_sds(prior: SharedSds) -> dict[str, Any]:
    """Each is a variable of its own, drawn given the earlier ones. The last bears their density."""

    def logp(*sds: Any) -> Any:
        if len(sds) < len(prior.variables):
            return pt.zeros_like(sds[0])
        return prior.log_density([*sds[1:], sds[0]])

    values: dict[str, Any] = {}
    for name in prior.variables:
        values[name] = pm.CustomDist(
            name,
            *values.values(),
            logp=logp,
            random=lambda *earlier, rng=None, size=None: prior.draw_next(rng, earlier, size),
            support_point=lambda *_: pt.constant(0.1, dtype="float64"),
            default_transform=pm.distributions.transforms.log,
        )
    return values


def _given_earlier(
    joint: JointNormal, own: Normal, values: dict[str, Any], dims: str | None
) -> Any:
    """One variable of a joint prior, given those before it."""
    place, shape = joint.places[own.variable], np.shape(own.centre)
    before, factor, skewed = slice(place.start), joint.factor[place, place], joint.skewed[place]
    # That of its normal scores.
    mean = pt.zeros(len(factor), dtype="float64")
    if earlier := [m for m in joint.margins if joint.places[m.variable].start < place.start]:
        known = pt.concatenate([pt.atleast_1d(m.on_own_scale(values[m.variable])) for m in earlier])
        slopes = joint.factor[place, before] @ np.linalg.inv(joint.factor[before, before])
        mean = (slopes * joint.skewed[before].score(known)[0]).sum(axis=1)

    def logp(value: Any, mean: Any) -> Any:
        x = own.on_own_scale(value)
        score, log_slope = skewed.score(x)
        standard = (np.linalg.inv(factor) * (score - mean)).sum(axis=1)
        density = _normal_density(standard, 0.0, 1.0, False) + log_slope - np.log(np.diag(factor))
        return density.reshape(shape) - (x if own.logarithmic else 0.0)

    def at(score: Any) -> Any:
        x = skewed.value(score).reshape(shape)
        return np.exp(x) if own.logarithmic else x

    def random(mean: Any, rng: Any = None, size: Any = None) -> Any:
        return at(mean + factor @ rng.standard_normal(len(factor)))

    return pm.CustomDist(
        own.variable,
        mean.reshape(shape),
        logp=logp,
        random=random,
        support_point=lambda _, __, mean: at(mean),
        default_transform=pm.distributions.transforms.log if own.logarithmic else None,
        **over(dims),
    )


def population(inputs: Inputs, own_scale: Evidence) -> dict[str, Any]:
    """The parameters that hold for all groups and series."""
    values: dict[str, Any] = {}
    for prior in inputs.model.priors:
        if isinstance(prior, SharedSds):
            values |= _shared_sds(prior)
            continue
        if isinstance(prior, JointNormal):
            for margin in prior.margins:
                name = margin.variable
                values[name] = _given_earlier(prior, margin, values, inputs.dimensions.get(name))
            continue
        name = prior.variable
        dims = inputs.dimensions.get(name)
        if isinstance(prior, Reciprocal):
            values[name] = pm.Deterministic(name, prior.of(values[prior.source]), dims=dims)
        elif isinstance(prior, Correlation):
            values[name] = _correlation(prior, dims)
        elif name == "log_scale_edge" and inputs.model.series is None:
            values[name] = shrunk_normal(name, prior.centre, prior.width, own_scale, "edge_type")
        else:
            values[name] = _normal(prior, dims)
    return values
