"""From the strength's distribution to a design resistance, by either route of EN 1990, Annex D."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from scipy.special import ndtr, ndtri

from hierweibull.defaults import PROBABILITY
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.plies import one_of_alike
from hierweibull.design.strength.proof import strength_of
from hierweibull.design.strength.solving import Strength

_ALPHA_R, _USUAL_BETA = 0.8, 3.8


@dataclass(frozen=True)
class Route:
    """With `beta`, `gamma` is 1. With a `confidence`, the tolerance bound counts if it is lower."""

    gamma: float
    gamma_prestress: float
    beta: float | None
    confidence: float | None = None

    @property
    def reference_beta(self) -> float:
        return self.beta or _USUAL_BETA

    @property
    def reference_probability(self) -> float:
        """That of EN 1990's design resistance, which is not its target for the structure."""
        return float(ndtr(-_ALPHA_R * self.reference_beta))

    @property
    def probability(self) -> float:
        return self.reference_probability if self.beta else PROBABILITY


@dataclass(frozen=True)
class Fractile:
    """A member's strength at its own probability, and any tolerance bound beside it."""

    member: Member
    predictive_mpa: float
    error_mpa: float
    bound_mpa: float | None

    @classmethod
    def of(cls, strength: Strength, confidence: float | None) -> "Fractile":
        probability = strength.member.probability
        bound = strength.tolerance_bound(probability, confidence)[0] if confidence else None
        return cls(strength.member, *strength.quantile(probability), bound)

    @property
    def mpa(self) -> float:
        return min(self.predictive_mpa, self.bound_mpa or self.predictive_mpa)


class Solved(NamedTuple):
    """The distributions behind a resistance's two fractiles, which are too large to keep."""

    characteristic: Strength
    design: Strength


@dataclass(frozen=True)
class Resistance:
    """`design` is the fractile that the partial factors were applied to."""

    route: Route
    characteristic: Fractile
    design: Fractile
    prestress_mpa: float

    @classmethod
    def solved(
        cls, fitted: FittedModel, member: Member, route: Route
    ) -> tuple["Resistance", Solved]:
        solved = Solved(strength := strength_of(fitted, member), strength)
        characteristic = design = Fractile.of(strength, route.confidence)
        lowest = float(ndtri(one_of_alike(PROBABILITY, member.ply_count)))  # among the plies
        prestress = member.prestress + lowest * (member.prestress_sd_mpa or 0)
        # A lower prestress exposes more of the edge and of the loads. The larger factor on the
        # rest covers that; where there is none, the fractile is found beside the lower prestress.
        shielding = prestress * min(1, route.gamma / route.gamma_prestress)
        if route.beta or shielding != member.prestress:
            asked = replace(member, probability=route.probability)
            if prestress:
                asked = replace(asked, prestress_mpa=shielding, prestress_sd_mpa=None)
            solved = Solved(strength, strength_of(fitted, asked))
            design = Fractile.of(solved.design, route.confidence)
        return cls(route, characteristic, design, prestress), solved

    @property
    def member(self) -> Member:
        return self.characteristic.member

    @property
    def above_prestress_mpa(self) -> float:
        return self.design.mpa - self.design.member.prestress

    @property
    def mpa(self) -> float:
        route = self.route
        return self.prestress_mpa / route.gamma_prestress + self.above_prestress_mpa / route.gamma
