"""The distributions of m̂/m and its kin, by seeded simulation (Yalcinkaya and Birgoren)."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import expit, ndtr, ndtri

from hierweibull.classical.methods import apply
from hierweibull.physics.weibull import Floats

# Larger samples take this size's distributions, narrowed by the square root of the ratio.
LARGEST_SIMULATED = 1000
_SEED = 2023
_BLOCK = 60_000


def replications(specimens: int) -> int:
    """Enough for 0.5% in an interval's ends; small samples have the longest tails."""
    return int(min(max(4e7 / specimens**2, 3e6 / specimens, 1e4), 5e6))


def standard_samples(specimens: int, count: int, seed: int = _SEED) -> Iterator[Floats]:
    """Blocks of log strengths at shape and scale 1, sorted along the first axis."""
    generator = np.random.default_rng([seed, specimens])
    width = max(_BLOCK // specimens, 1)
    # Rényi: the gaps between ordered exponentials are independent, so nothing needs sorting.
    gaps = 1 / np.arange(specimens, 0, -1)[:, None]
    for start in range(0, count, width):
        draws = generator.standard_exponential((specimens, min(width, count - start)))
        yield np.log(np.cumsum(draws * gaps, axis=0))


@lru_cache(maxsize=4)
def pivots(
    specimens: int,
    method: str,
    position: str,
    shape: float = 1.0,
    effort: int = 1,
    seed: int = _SEED,
) -> tuple[Floats, Floats]:
    """m̂/m and m·log(k̂/k). Only for the method of moments do they depend on the shape."""
    size = min(specimens, LARGEST_SIMULATED)
    count = min(effort * replications(size), 10_000_000)
    blocks = [
        apply(block / shape, method, position) for block in standard_samples(size, count, seed)
    ]
    ratio, offset = (np.concatenate(part) for part in zip(*blocks, strict=True))
    narrowing = np.sqrt(size / specimens)
    return (ratio / shape) ** narrowing, offset * shape * narrowing


def critical_values(ratio: Floats, level: float, kind: str) -> tuple[float, float, float]:
    """The lower and upper point of m̂/m, and the probability below the lower (Eqs. 2 and 5)."""
    ranked = np.sort(ratio)

    def point(probability: Floats | float) -> Floats:
        return ranked[(np.asarray(probability) * len(ranked)).astype(int)]

    tail = (1 - level) / 2
    if kind == "shortest":
        # The length is flat and noisy at its minimum, so that is sought on a smooth curve through
        # the quantiles. Where it lies does not affect the coverage.
        tails = (1 - level) * expit(np.linspace(-3, 5, 4001))
        ends = ndtri([tails, tails + level])
        scores = np.linspace(ends.min(), ends.max(), 1001)
        weight = np.exp(-(scores**2) / 2) / np.sqrt(ndtr(scores) * ndtr(-scores))
        curve = Polynomial.fit(scores, np.log(point(ndtr(scores))), 6, w=weight)
        lower, upper = np.exp(curve(ends))
        tail = float(tails[np.argmin(1 / lower - 1 / upper)])
    return float(point(tail)), float(point(tail + level)), tail
