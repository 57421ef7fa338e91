"""An interval for a proportion whose cases come in groups."""

import numpy as np
from scipy.special import betaincinv, stdtrit

from hierweibull.physics.weibull import Floats


def clustered_interval(hits: Floats, sizes: Floats, level: float = 0.95) -> tuple[float, float]:
    """Korn and Graubard's: Clopper–Pearson at the size that the scatter between groups supports."""
    groups, total, tail = len(sizes), sizes.sum(), (1 - level) / 2
    if groups < 2:
        return 0.0, 1.0
    share = hits.sum() / total
    if 0 < share < 1:
        variance = groups / (groups - 1) * np.sum((hits - share * sizes) ** 2) / total**2
        size = share * (1 - share) / max(variance, share * (1 - share) / total)
        size *= (stdtrit(total - 1, tail) / stdtrit(groups - 1, tail)) ** 2
    else:
        # Nothing shows how far specimens fail together, so assume wholly.
        size = np.float64(groups)
    count = share * size
    lower = betaincinv(count, size - count + 1, tail) if share > 0 else 0.0
    upper = betaincinv(count + 1, size - count, 1 - tail) if share < 1 else 1.0
    return float(lower), float(upper)
