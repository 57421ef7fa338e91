"""Stress and stress rate in a beam."""

from typing import Any

import numpy as np

GLASS_MODULUS_MPA = 72_000.0


def log_triangular_share(exponent: Any) -> Any:
    """Of a span under triangular stress: the share that is as weak under the peak throughout."""
    return -np.log1p(exponent)


def bending_stress(force: Any, lever: Any, thickness: Any, depth: Any) -> Any:
    """Kinsella and Lindström, Eq. 11: `force` is the total, `depth` lies in the bending plane."""
    return 3 * force * lever / (thickness * depth**2)


def bending_stress_rate(speed: Any, modulus: Any, depth: Any, lever: Any, support_span: Any) -> Any:
    """Eq. 12, with the lever arm that the printed form lacks. `speed` is at the loading points."""
    return speed * 3 * modulus * depth / (lever * (3 * support_span - 4 * lever))


def round_bending_stress(force: Any, lever: Any, diameter: Any) -> Any:
    """The moment force·lever/2 over the section modulus π·d³/32."""
    return 16 * force * lever / (np.pi * diameter**3)
