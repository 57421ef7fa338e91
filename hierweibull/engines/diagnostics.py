"""Rank-normalised R-hat and bulk ESS (Vehtari et al., 2021), of draws by chain and draw.

ArviZ has both, but swaps the warning filters of the whole process while it works, which silences
other threads. A test holds ours equal to its.
"""

import math

import numpy as np
import scipy

from hierweibull.physics.weibull import Floats


def _halves(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    """Ties share their mean rank. SciPy's `rankdata` would take half a second to import."""
    _, place, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = (ties.cumsum() - (ties - 1) / 2)[place].reshape(draws.shape)
    return scipy.special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))


def _variances(chains: Floats) -> tuple[float, float]:
    """That within a chain, and the estimate of the posterior's."""
    within = chains.var(axis=1, ddof=1).mean()
    return within, chains.var(axis=1).mean() + chains.mean(axis=1).var(ddof=1)


def r_hat(draws: Floats) -> float:
    """The larger of those for the centre and for the tails. NaN for chains that never moved."""
    halves = _halves(draws)
    each = (_variances(_normal_scores(own)) for own in (halves, abs(halves - np.median(halves))))
    return float(
        np.max([math.sqrt(total / within) if within else np.nan for within, total in each])
    )


def bulk_ess(draws: Floats) -> float:
    scores = _normal_scores(_halves(draws))
    length, (within, total) = scores.shape[1], _variances(scores)
    if not total:
        return float(scores.size)
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(abs(spectrum) ** 2)[:, :length].mean(axis=0) / length
    correlation = np.r_[1, 1 - (within - covariance[1:]) / total]
    # Geyer's rule: add up pairs of lags while they are positive, and never let them rise.
    pairs = correlation[: (length - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    kept = int(np.argmax(np.r_[pairs[:-1] <= 0, True]))
    time = 2 * np.minimum.accumulate(pairs[:kept]).sum() - 1 + max(correlation[2 * kept], 0)
    return float(scores.size / max(time, 1 / math.log10(scores.size)))
