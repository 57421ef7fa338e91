"""The distribution of each specimen's strength, given its series' kinds of flaw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats


@dataclass(frozen=True)
class Likelihood:
    """Arrays by specimen. Stresses are those above the prestress, and `Flaws` are by specimen.

    In three-point bending the ends of the span stay below the prestress. Of the tested length a
    share P/σ is so shielded, and `shielding` is that P.
    """

    prestress: Floats
    shielding: Floats
    # By kind of flaw: 1 if it may have broken the specimen. All are 0 for a censored one.
    may_have_broken: Floats

    def shielded(self, log_stress: Any) -> Any:
        if not self.shielding.any():
            return 0.0
        return (np.exp(log_stress) + self.prestress) ** -1 * self.shielding

    def log_hazard(self, log_stress: Floats, flaws: Flaws) -> Floats:
        return flaws.log_hazard(log_stress) + np.log1p(-self.shielded(log_stress))

    def __call__(self, log_stress: Any, flaws: Flaws) -> Any:
        """The log density of a failure, or the log survival. Serves NumPy and PyTensor."""
        shielded, failed = self.shielded(log_stress), self.may_have_broken.max(axis=0)
        logs = [m * (log_stress - u) + np.log1p(-shielded) for m, u in flaws.kinds]
        # The hazard's slope, over the last kind's hazard so that nothing underflows.
        slope = sum(
            (shape + shielded) * (1.0 if z is logs[-1] else np.exp(z - logs[-1])) * possible
            for (shape, _), z, possible in zip(flaws.kinds, logs, self.may_have_broken, strict=True)
        )
        density = (logs[-1] - log_stress) * failed + np.log(slope + (1 - failed))
        return density - sum(np.exp(z) for z in logs)

    def draw(self, generator: np.random.Generator, flaws: Flaws, size: Any = None) -> Floats:
        """New, uncensored strengths with the prestress."""
        size = size or np.broadcast_shapes(*map(np.shape, flaws.kinds[0]))
        target = np.log(generator.standard_exponential(size))
        log_stress = flaws.log_stress_at(target)
        for _ in range(20 if self.shielding.any() else 0):
            log_stress = flaws.log_stress_at(target - np.log1p(-self.shielded(log_stress)))
        return np.exp(log_stress) + self.prestress
