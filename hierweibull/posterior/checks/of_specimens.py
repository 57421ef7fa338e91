"""The checks of the specimens against their series' distribution."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import expit, gammainc, gammaincc, softmax

from hierweibull.messages import Message
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.checks.of_series import outlying_series
from hierweibull.posterior.checks.records import Finding, Outcome, skipped
from hierweibull.posterior.checks.sampled import Residuals, SampledFit
from hierweibull.tables import Table

# The share of sound tables that each statistic may fail: the skewness, and the count of weak ones.
_TAIL_LEVELS = np.array([0.022, 0.008])
_OUTLIER_LEVEL = 0.005
_LEAST_SPECIMENS, _LARGEST_SIMULATED = 4, 500
# A specimen counts as weak from this many sds below its series' mean, with a soft edge.
_WEAK, _SOFTNESS = -1.7, 0.2
_LEAST_SHAPE_SD = 0.5
# Per series. The simulation's own error shifts a statistic by 1/√this of its sd.
_REPLICATIONS, _BLOCK = 800, 1000


def _tail_terms(z: Floats) -> Floats:
    """Both grow when the weak side is too heavy."""
    return np.stack([-z * z * z, expit((_WEAK - z) / _SOFTNESS)])


@lru_cache(maxsize=256)
def _cumulants(size: int, replications: int) -> Floats:
    """The first three, of each statistic in one Weibull series. They depend on no parameter."""
    generator, blocks = np.random.default_rng(size), []
    for _ in range(math.ceil(replications / _BLOCK)):
        logs = np.log(generator.standard_exponential((_BLOCK, size)))
        z = (logs - logs.mean(axis=1)[:, None]) / logs.std(axis=1)[:, None]
        blocks.append(_tail_terms(z).sum(axis=2))
    sums = np.hstack(blocks)
    deviation = sums - sums.mean(axis=1)[:, None]
    return np.array([sums.mean(axis=1), *((deviation**k).mean(axis=1) for k in (2, 3))])


def _null(sizes: np.ndarray) -> Floats:
    total = np.zeros((3, 2))
    for size, count in zip(*np.unique(sizes, return_counts=True), strict=True):
        simulated = min(int(size), _LARGEST_SIMULATED)
        times = count * size / simulated
        total += times * _cumulants(simulated, max(3000, _REPLICATIONS * math.ceil(times)))
    return total


def _tail_statistics(residuals: Residuals, used: np.ndarray) -> Floats:
    """By statistic and imputation. A censored specimen gets strengths that it may have had."""
    inputs, index = residuals.inputs, residuals.inputs.table.series_index
    logs = residuals.typical[None]
    if residuals.has_limits or not inputs.failed.all():
        further = np.random.default_rng(0).standard_exponential(residuals.by_draw.shape)
        imputed = np.logaddexp(residuals.by_draw, np.log(further))
        logs = np.where(inputs.failed, residuals.by_draw, imputed)
    logs = logs - (inputs.per_series(logs) / residuals.sizes)[:, index]
    sd = np.sqrt(inputs.per_series(logs**2) / residuals.sizes)[:, index]
    kept = used[index]
    return _tail_terms(logs[:, kept] / sd[:, kept]).sum(axis=2)


def lower_tail(fit: SampledFit) -> Outcome:
    residuals = fit.residuals
    used = residuals.has_scatter & (residuals.inputs.failures >= _LEAST_SPECIMENS)
    if not used.any():
        return skipped("skipped.four_failures")
    found, (mean, variance, third) = _tail_statistics(residuals, used), _null(residuals.sizes[used])
    # Averaging over the imputations takes their own scatter out of the statistic.
    left = np.maximum(variance - found.var(axis=1), variance / 4)
    z, skewness = (found.mean(axis=1) - mean) / np.sqrt(left), third / variance**1.5
    # Pearson's type III curve, through the three cumulants.
    order = 4 / np.maximum(skewness**2, 1e-6)
    reached = np.maximum(order + np.sign(skewness) * z * np.sqrt(order), 0)
    p = np.where(skewness > 0, gammaincc(order, reached), gammainc(order, reached))
    count = residuals.sizes[used].sum()
    figures = Message(
        "tail_figures",
        skewness=-found[0].mean() / count,
        usual_skewness=-mean[0] / count,
        weak=found[1].mean(),
        usual_weak=mean[1],
    )
    findings = [Finding(figures.within("heavy_tail"))] if (p < _TAIL_LEVELS).any() else []
    has_second = residuals.inputs.model.flaw is not None
    return Outcome(findings, figures, Message("advice.tail_of_two_flaws") if has_second else None)


def _shape_prior(residuals: Residuals) -> tuple[Floats, Floats]:
    """What the other series allow each one's log shape to be, against its fitted one."""
    draws, model, rows = residuals.draws, residuals.inputs.model, residuals.inputs.rows
    centre = (model.predictor("shape", draws, rows) - np.log(draws["shape"])).mean(axis=0)
    sd = np.mean(model.series.sd("shape", draws, rows)) if model.series else 1.0
    return centre, np.full(len(centre), math.hypot(sd, _LEAST_SHAPE_SD))


def _chance_beyond(residuals: Residuals, left_out: np.ndarray, tested: Floats) -> Floats:
    """By series: that a new specimen lies above `tested`, and below it, judged by the rest."""
    inputs, index = residuals.inputs, residuals.inputs.table.series_index
    top = np.full(len(tested), -1e9)
    np.maximum.at(top, index[~left_out], residuals.typical[~left_out])
    depth, failed = np.minimum(residuals.typical - top[index], 0), inputs.failed * ~left_out
    failures, failure_sum = inputs.per_series(failed), inputs.per_series(failed * depth)
    (centre, sd), weights, survivals = _shape_prior(residuals), [], []
    for log_shape in np.arange(-3, 4, 0.1 if residuals.sizes.max() < 500 else 0.02):
        shape = math.exp(log_shape)
        log_sum = np.log(inputs.per_series(np.exp(shape * depth) * ~left_out) + 1e-300)
        likelihood = (failures - 1) * log_shape + shape * failure_sum - failures * log_sum
        weights.append(likelihood - ((log_shape - centre) / sd) ** 2 / 2)
        survivals.append(-failures * np.logaddexp(0, shape * (tested - top) - log_sum))
    weight = softmax(weights, axis=0)
    chances = (weight * [np.exp(survivals), -np.expm1(survivals)]).sum(axis=1)
    return np.where(residuals.has_scatter & (failures > 1), chances, 1.0)


def _extremes(residuals: Residuals, weak: bool) -> Iterator[int]:
    """The specimens too far out at one end. Two are tried together, as one may hide the other."""
    inputs, index, sizes = residuals.inputs, residuals.inputs.table.series_index, residuals.sizes
    key = np.where(inputs.failed, residuals.typical, np.inf) if weak else -residuals.typical
    order, starts = np.lexsort((key, index)), np.cumsum(sizes) - sizes
    left_out = np.zeros(len(index), dtype=bool)
    for rank in range(2):
        chosen = order[starts + np.minimum(rank, sizes - 1)]
        left_out[chosen] = True
        chance = _chance_beyond(residuals, left_out, residuals.typical[chosen])[int(weak)]
        far = 2 * len(index) * sizes**rank * chance < _OUTLIER_LEVEL
        yield from np.flatnonzero(left_out & far[index]).tolist()


def _outlying(table: Table, specimen: int, weak: bool) -> Message:
    mpa, place = table.specimens["strength_mpa"][specimen], table.place(specimen)
    if math.isnan(mpa):
        return Message("outlying.result", place=place, is_weak=weak)
    return Message("outlying.specimen", mpa=mpa, place=place, is_weak=weak)


def _outlying_specimens(residuals: Residuals) -> list[Finding] | None:
    if not (residuals.has_scatter & (residuals.inputs.failures > 2)).any():
        return None
    return [
        Finding(_outlying(residuals.inputs.table, i, weak))
        for weak in (False, True)
        for i in dict.fromkeys(_extremes(residuals, weak))
    ]


def outlier(fit: SampledFit) -> Outcome:
    """Single specimens, and whole series."""
    each = _outlying_specimens(fit.residuals) if len(fit.inputs.table) else None
    whole = outlying_series(fit.regression)
    if each is None and whole is None:
        return skipped("skipped.no_rest")
    figures = Message("only_whole_series") if each is None else None
    return Outcome([*(each or ()), *(whole or ())], figures)
