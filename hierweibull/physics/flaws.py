"""Concurrent kinds of flaw. Each is a Weibull distribution, and their hazards add."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hierweibull.physics import weibull


@dataclass(frozen=True)
class Flaws:
    """Each kind's shape and log scale, as arrays of one size."""

    kinds: tuple[tuple[Any, Any], ...]

    @classmethod
    def one(cls, shape: Any, log_scale: Any) -> "Flaws":
        return cls(((shape, log_scale),))

    def map(self, function: Callable[[Any], Any]) -> "Flaws":
        return Flaws(tuple((function(shape), function(scale)) for shape, scale in self.kinds))

    def __getitem__(self, index: Any) -> "Flaws":
        return self.map(lambda values: values[index])

    def hazard(self, log_stress: Any, derivatives: int = 0) -> list[Any]:
        """The cumulative hazard, and then its derivatives by log stress."""
        total: list[Any] = []
        for shape, log_scale in self.kinds:
            own = [np.exp(weibull.log_hazard(log_stress, shape, log_scale))]
            for _ in range(derivatives):
                own.append(own[-1] * shape)
            total = [a + b for a, b in zip(total, own, strict=True)] if total else own
        return total

    def log_hazard(self, log_stress: Any) -> Any:
        first, *others = (weibull.log_hazard(log_stress, *kind) for kind in self.kinds)
        return np.logaddexp(first, *others) if others else first

    def cdf(self, log_stress: Any) -> Any:
        return weibull.probability_at(self.hazard(log_stress)[0])

    def log_stress_at(self, log_hazard: Any) -> Any:
        first, *others = (log_scale + log_hazard / shape for shape, log_scale in self.kinds)
        if not others:
            return first
        # The Weibull plot is convex, so Newton's method from above cannot overshoot.
        log_stress = np.minimum(first, *others)
        for _ in range(5):
            total, slope = self.hazard(log_stress, 1)
            log_stress = log_stress - (np.log(total) - log_hazard) * total / slope
        return log_stress

    def log_quantile(self, probability: Any) -> Any:
        log_hazard = weibull.log_hazard_at(probability)
        # A plain number keeps the arrays' precision.
        return self.log_stress_at(log_hazard if np.ndim(log_hazard) else float(log_hazard))
