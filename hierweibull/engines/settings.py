"""What a sampler is asked for."""

import secrets
from dataclasses import dataclass
from typing import Any

from hierweibull.errors import InputError, require_choice, require_whole

ENGINES = ("compiled", "pymc")
# nutpie reserves memory for every step at the start, and ends the process if it gets none.
_MOST_STEPS, _MOST_CHAINS = 100_000, 128


@dataclass(frozen=True)
class SamplerSettings:
    """Per chain: `draws` are kept, one in every `thin`, after `tune` steps of tuning."""

    seed: int
    draws: int
    tune: int
    chains: int
    engine: str
    target_accept: float = 0.8
    thin: int = 1

    @classmethod
    def checked(
        cls, seed: Any, draws: Any, tune: Any, chains: Any, engine: str = "compiled"
    ) -> "SamplerSettings":
        """From the user's arguments."""
        own = cls(
            require_whole(seed, "seed", 0),
            require_whole(draws, "number for draws", 10),
            require_whole(tune, "number for tune", 10),
            require_whole(chains, "number for chains", 1),
            require_choice(engine, ENGINES, "engine"),
        )
        if max(own.draws, own.tune) > _MOST_STEPS:
            raise InputError(
                f"Draws and tuning steps are limited to {_MOST_STEPS:,}. Ask for fewer."
            )
        if own.chains > _MOST_CHAINS:
            raise InputError(f"Chains are limited to {_MOST_CHAINS}. Ask for fewer.")
        return own

    @classmethod
    def seeded(cls, seed: Any, *others: Any, **named: Any) -> "SamplerSettings":
        """With a fresh seed if none is given, for a result that records it."""
        return cls.checked(secrets.randbelow(2**31) if seed is None else seed, *others, **named)

    @property
    def steps(self) -> int:
        return self.tune + self.draws * self.thin
