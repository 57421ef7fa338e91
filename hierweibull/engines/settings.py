"""What a sampler is asked for."""

import secrets
from dataclasses import dataclass
from typing import Any

from hierweibull.defaults import CHAINS, DRAWS, TUNE
from hierweibull.errors import require_allowed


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
        cls,
        seed: Any = 0,
        draws: Any = DRAWS,
        tune: Any = TUNE,
        chains: Any = CHAINS,
        engine: str = "compiled",
    ) -> "SamplerSettings":
        """From the user's arguments."""
        given = {"seed": seed, "draws": draws, "tune": tune, "chains": chains, "engine": engine}
        return cls(**{name: require_allowed(name, value) for name, value in given.items()})

    @classmethod
    def seeded(cls, seed: Any = None, **others: Any) -> "SamplerSettings":
        """With a fresh seed if none is given, for a result that records it."""
        return cls.checked(secrets.randbelow(2**31) if seed is None else seed, **others)

    @property
    def steps(self) -> int:
        return self.tune + self.draws * self.thin
