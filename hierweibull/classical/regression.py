"""Straight lines on the Weibull plot (Datsiou and Overend, Eqs. 4 to 7)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hierweibull.physics.weibull import Floats, log_hazard_at

# The constant C of Eq. 4.
PLOTTING_POSITIONS = {"mean": 0.0, "hazen": 0.5, "median": 0.3, "small-sample": 0.375}


def _bergman(p: Floats) -> Floats:
    return ((1 - p) * np.log1p(-p)) ** 2


WEIGHTS: dict[str, Callable[[Floats], Floats]] = {
    "lr": np.ones_like,
    # The fitted formula turns negative above p = 0.9938, which samples of 80 or more reach.
    "wlr-faucher-tyson": lambda p: np.maximum(3.3 * p - 27.5 * (1 - (1 - p) ** 0.025), 0),
    "wlr-bergman": _bergman,
    # Yalcinkaya and Birgoren, Eq. 18: Bergman's weights scaled to one, so the same line.
    "wlr-hung": lambda p: _bergman(p) / _bergman(p).sum(),
}


def plotting_positions(ranks: Any, specimens: int, name: str) -> Floats:
    constant = PLOTTING_POSITIONS[name]
    return (np.asarray(ranks, dtype=float) - constant) / (specimens + 1 - 2 * constant)


def adjusted_ranks(failed: Any) -> Floats:
    """Johnson's ranks of the failures in an ordered sample; without censoring, 1, 2, …"""
    size, ranks, rank = len(failed), [], 0.0
    for place in np.flatnonzero(failed):
        rank += (size + 1 - rank) / (size + 1 - place)
        ranks.append(rank)
    return np.array(ranks)


def regression(logs: Floats, method: str, position: str) -> tuple[Any, Any]:
    """Shape and log scale from log strengths sorted along the first axis."""
    probability = plotting_positions(np.arange(1, len(logs) + 1), len(logs), position)
    weight, y = WEIGHTS[method](probability), log_hazard_at(probability)
    weight = weight / weight.sum()
    centre, y_mean = np.einsum("i,i...", weight, logs), (weight * y).sum()
    x = logs - centre
    shape = np.einsum("i,i...", weight * (y - y_mean), x) / np.einsum("i,i...", weight, x**2)
    return shape, centre - y_mean / shape
