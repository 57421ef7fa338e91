"""Whether the chains have converged."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hierweibull.engines import diagnostics
from hierweibull.engines.runs import Run
from hierweibull.messages import Message

MOST_R_HAT, LEAST_ESS = 1.01, 400


@dataclass(frozen=True)
class Convergence:
    """R-hat and bulk ESS of each parameter that holds for all suppliers, one entry per level."""

    r_hat: dict[str, list[float]]
    ess_bulk: dict[str, list[float]]
    divergences: int

    @property
    def worst_r_hat(self) -> float:
        return float(np.max(np.hstack([0.0, *self.r_hat.values()])))

    @property
    def least_ess(self) -> float:
        return float(np.min(np.hstack([np.inf, *self.ess_bulk.values()])))

    @property
    def mixed(self) -> bool:
        return self.worst_r_hat <= MOST_R_HAT and self.least_ess >= LEAST_ESS

    @property
    def reached(self) -> bool:
        return self.mixed and not self.divergences

    def of_at_most(self, draws: int) -> "Convergence":
        ess = {name: np.minimum(own, draws).tolist() for name, own in self.ess_bulk.items()}
        return Convergence(self.r_hat, ess, self.divergences)

    @property
    def figures(self) -> Message:
        r_hat, ess = self.worst_r_hat, self.least_ess
        return Message("convergence_figures", r_hat=r_hat, ess=ess, divergences=self.divergences)


def diagnose(run: Run, parameters: Iterable[str]) -> Convergence:
    r_hat, ess = {}, {}
    for name in parameters:
        draws = run.draws[name]
        if len(draws) == 1:  # R-hat needs two chains, so compare the halves
            draws = draws[0, : draws.shape[1] // 2 * 2].reshape(2, -1, *draws.shape[2:])
        levels = np.moveaxis(np.atleast_3d(draws), 2, 0)
        r_hat[name] = [diagnostics.r_hat(level) for level in levels]
        ess[name] = [diagnostics.bulk_ess(level) for level in levels]
    return Convergence(r_hat, ess, int(run.statistics["diverging"].sum()))
