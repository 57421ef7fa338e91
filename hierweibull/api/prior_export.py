"""A fit becomes a prior file, whose answers are measured against the fit's own."""

import math
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from hierweibull.defaults import PROBABILITY
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import Question
from hierweibull.design.strength.population import population_of
from hierweibull.design.strength.tolerance import tolerance_bound
from hierweibull.errors import CheckWarning, refusal
from hierweibull.messages import Message
from hierweibull.model.earlier.files import is_prior_file, write_prior
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.plumbing.files import PathLike
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.saved.export import export_prior, joint_distribution

# How far the prior's 95% bound, and its strength at p = 0.001, may lie from the fit's.
LIMITS = np.array([0.07, 0.15])
_CONFIDENCE, _RARE, _MOST_EDGES = 0.95, 0.001, 8
# Correlations cannot say that the edge types are least certain where the sds are largest, which
# leaves the rare strengths too high. Longer tails for the sds make up for it.
_STRETCHES = (0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, -0.05, -0.1)


def _members(fitted: FittedModel) -> list[Member]:
    """At the reference span and at ten times that, without any prestress."""
    span = fitted.model.specification.reference["span_mm"]
    return Question.of(
        edge=fitted.edges_with_failures[:_MOST_EDGES],
        span_mm=[span, 10 * span] if fitted.spans else None,
        prestress_mpa=0.0 if fitted.has_prestress else None,
    ).members(fitted)


def _tails(fitted: FittedModel, members: list[Member]) -> np.ndarray:
    found = []
    for population in (population_of(fitted, member) for member in members):
        bound = tolerance_bound(population, PROBABILITY, _CONFIDENCE)[0]
        found.append((bound, math.exp(population.mixture(_RARE).log_quantile(_RARE))))
    return np.maximum(found, 1e-300)


def closest_prior(posterior: Posterior, name: str) -> tuple[EarlierFit, np.ndarray]:
    """With its largest relative distance from the fit, for each of the `LIMITS`."""
    fitted = FittedModel.of(posterior)
    prior, members = export_prior(posterior, name), _members(fitted)
    if fitted.table.series.empty:
        return prior, np.zeros(2)
    wanted, tried = _tails(fitted, members), []
    for stretch in _STRETCHES:
        prior = replace(prior, **joint_distribution(posterior, stretch))
        gaps = _tails(FittedModel.of(Posterior.of_prior(prior)), members) / wanted - 1
        tried.append((prior, np.abs(gaps).max(axis=0)))
        if (tried[-1][1] < LIMITS / 2).all():
            break
    return min(tried, key=lambda one: (one[1] / LIMITS).max())


def write_as_prior(posterior: Posterior, path: PathLike) -> Message:
    """Write the prior, and say how well it stands for the fit."""
    if not is_prior_file(path):
        raise refusal("prior_file_name", path=path)
    prior, gaps = closest_prior(posterior, Path(path).stem)
    measured = Message("prior_gaps", bound=gaps[0], rare=gaps[1], probability=_RARE)
    is_close, doubt = (gaps <= LIMITS).all(), Message("prior.rough", gaps=measured)
    write_prior(prior if is_close else prior.noting(doubt), path)
    if not is_close:
        warnings.warn(CheckWarning(doubt.within("prior_is_rough")), stacklevel=3)
    return measured
