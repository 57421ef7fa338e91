"""Weibull distributions by draw and node, before a member's size, profile and load come in."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from hierweibull.design.strength.equivalent import EquivalentLoad, Places
from hierweibull.design.strength.nodes import Nodes
from hierweibull.design.strength.profiles import Profile
from hierweibull.physics.weibull import Floats


@dataclass(eq=False)
class Lines:
    """They are the same for all members of a family, and so is all that is kept here."""

    nodes: Nodes
    # Each kind of flaw's shape and log scale.
    kinds: list[tuple[Floats, Floats]]
    n: Any
    # The factor from those shapes to the ones under a constant load.
    to_static: Any
    _places: list[Places] = field(default_factory=list)
    _log_shares: dict[Profile, list[Floats]] = field(default_factory=dict)

    def _powers(self) -> Iterator[Floats]:
        return (shape * self.to_static for shape, _ in self.kinds)

    def places(self, load: EquivalentLoad) -> list[Places]:
        if not self._places:
            self._places = [load.places(q, self.n) for q in self._powers()]
        return self._places

    def log_shares(self, profile: Profile) -> list[Floats]:
        found = self._log_shares.get(profile) or list(map(profile.log_share, self._powers()))
        if profile.span_mm is None:  # a list may have a file for each member
            self._log_shares[profile] = found
        return found
