"""The two-parameter Weibull distribution, in log space so that no unit or shape overflows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

Floats = NDArray[np.float64]

# Beyond this log hazard survival is zero in floating point, and exp still has room to spare.
_CERTAIN_FAILURE, _CERTAIN_IN_SINGLE = 600.0, 35.0
_LEAST_BY_EXP = 1e-6


def _is_single(values: Any) -> bool:
    return getattr(values, "dtype", None) == np.float32


def log_hazard(log_stress: Any, shape: Any, log_scale: Any) -> Any:
    """z = m·(log x − log k): the ordinate of a Weibull plot."""
    z = shape * (log_stress - log_scale)
    if _is_single(z):  # where `clip` is the quicker
        return z.clip(-np.inf, _CERTAIN_IN_SINGLE)
    return np.minimum(z, _CERTAIN_FAILURE)


def probability_at(hazard: Any) -> Any:
    """1 − exp(−hazard). In single precision NumPy's `tanh` is four times as quick as `expm1`."""
    if not _is_single(hazard):
        return -np.expm1(-hazard)
    half = np.tanh(0.5 * hazard)
    return (half + half) / (1 + half)


def weighted_probabilities(hazard: Any, weight: Any) -> Any:
    """For sums along the last axis. Unless one is tiny, `exp` has digits enough, and is quicker."""
    if not _is_single(hazard):
        shares = weight * (1 - np.exp(-hazard))
        if shares.sum(axis=-1).min() > _LEAST_BY_EXP:
            return shares
    return weight * probability_at(hazard)


def log_hazard_at(probability: Any) -> Any:
    return np.log(-np.log1p(-probability))


def cdf(log_stress: Any, shape: Any, log_scale: Any) -> Any:
    """Kinsella and Lindström, Eq. 1."""
    return probability_at(np.exp(log_hazard(log_stress, shape, log_scale)))


def log_quantile(probability: Any, shape: Any, log_scale: Any) -> Any:
    return log_scale + log_hazard_at(probability) / shape


def log_likelihood(log_stress: Any, failed: Any, shape: Any, log_scale: Any) -> Any:
    """Per specimen: the log density of a failure, or the log survival of a censored one."""
    z = log_hazard(log_stress, shape, log_scale)
    return failed * (np.log(shape) + z - log_stress) - np.exp(z)


def draw(generator: np.random.Generator, shape: Any, log_scale: Any) -> Floats:
    size = np.broadcast_shapes(np.shape(shape), np.shape(log_scale))
    return np.exp(log_scale + np.log(generator.standard_exponential(size)) / shape)


def coefficient_of_variation(shape: Any) -> Any:
    """Kinsella and Lindström, Eq. 3, with the square that the printed form lacks."""
    return np.sqrt(np.expm1(gammaln(1 + 2 / shape) - 2 * gammaln(1 + 1 / shape)))


def size_shift(shape: Any, log_size_ratio: Any) -> Any:
    """The change of log strength in a piece exp(log_size_ratio) times as large (Eq. 17)."""
    return -log_size_ratio / shape


def second_kind(shape: Any, log_scale: Any, ratio: Any, hazard: Any) -> tuple[Any, Any]:
    """The shape and log scale of a flaw with `ratio` times the shape, and `hazard` at the scale."""
    return shape * ratio, log_scale - np.log(hazard) / (shape * ratio)


def best_modulus(log_size_ratio: Floats, log_strength_ratio: Floats) -> float:
    """The shape with which Eq. 17 follows a curve of strength against size best."""
    return float(-np.sum(log_size_ratio**2) / np.sum(log_size_ratio * log_strength_ratio))


def chance_below(probability: Any, reached: Any, most: Any = 1) -> Any:
    """The chance to lie below a quantile, for a piece between two values of the CDF."""
    reached = np.minimum(reached, probability)
    return (probability - reached) / (most - reached)
