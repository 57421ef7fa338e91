"""What a sampler gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

# nutpie's names for its statistics, and ArviZ's.
STATISTICS = {
    "diverging": "diverging",
    "energy": "energy",
    "logp": "lp",
    "depth": "tree_depth",
    "n_steps": "n_steps",
    "step_size": "step_size",
    "mean_tree_accept": "acceptance_rate",
}


def poll(sampler: Any) -> Any:
    """A background sampler's trace, or None for now. (Its `is_finished` raises while it runs.)"""
    try:
        return sampler.wait(timeout=0.002)
    except TimeoutError:
        return None


def one_chain(draws: Mapping[Any, Any]) -> dict[str, np.ndarray]:
    """Each variable with its chains one after the other along the first axis."""
    return {str(name): np.asarray(v).reshape(-1, *v.shape[2:]) for name, v in draws.items()}


@dataclass(frozen=True)
class Run:
    """Arrays whose first two axes are chain and draw."""

    draws: dict[str, np.ndarray]
    statistics: dict[str, np.ndarray]

    def flat_draws(self) -> dict[str, np.ndarray]:
        return one_chain(self.draws)

    @classmethod
    def thinned(
        cls, draws: dict[str, np.ndarray], statistics: dict[str, np.ndarray], thin: int
    ) -> "Run":
        """Thin the statistics to match the draws, without hiding a divergence."""
        kept = {name: values[:, ::thin] for name, values in statistics.items()}
        diverging = statistics["diverging"].astype(bool)
        kept["diverging"] = np.asarray(diverging.reshape(len(diverging), -1, thin).any(axis=-1))
        # The energy diagnostic compares each step with the next, so these stay consecutive.
        kept["energy"] = statistics["energy"][:, : kept["energy"].shape[1]]
        return cls(draws, kept)
