"""From the strength's distribution to a design resistance, by either route of EN 1990, Annex D."""

from dataclasses import dataclass, replace
from typing import Any

from scipy.special import ndtr, ndtri

from hierweibull.defaults import GAMMA, PROBABILITY
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.solving import Strength
from hierweibull.errors import InputError, require_positive, require_probability
from hierweibull.plumbing.notes import option

_ALPHA_R = 0.8
# Below the first the design fractile would lie above the characteristic one.
_BETAS = (2.1, 7.0)


def _partial_factor(value: Any, what: str) -> float:
    if (factor := require_positive(value, what)) < 1:
        raise InputError(f"The {what} divides the strength, and must be at least 1, not {value}.")
    return factor


@dataclass(frozen=True)
class Route:
    """With `beta`, `gamma` is 1. With a `confidence`, the tolerance bound counts if it is lower."""

    gamma: float
    gamma_prestress: float
    beta: float | None
    confidence: float | None = None

    @classmethod
    def checked(cls, gamma: Any, gamma_prestress: Any, beta: Any) -> "Route":
        if beta is not None:
            if gamma is not None:
                raise InputError(
                    f"{option('--beta')} takes the place of {option('--gamma')}. Leave one out."
                )
            beta, gamma = require_positive(beta, "reliability index"), 1.0
            if not _BETAS[0] <= beta <= _BETAS[1]:
                raise InputError(
                    f"The reliability index must lie between {_BETAS[0]:g} and {_BETAS[1]:g}, not "
                    f"{beta:g}. EN 1990 has 3.3, 3.8 or 4.3 for 50 years."
                )
        return cls(
            _partial_factor(GAMMA if gamma is None else gamma, "partial factor"),
            _partial_factor(gamma_prestress, "partial factor on the prestress"),
            beta,
        )

    def at_confidence(self, confidence: Any) -> "Route":
        if confidence is None:
            return self
        return replace(self, confidence=require_probability(confidence, "confidence"))

    @property
    def probability(self) -> float:
        return float(ndtr(-_ALPHA_R * self.beta)) if self.beta else PROBABILITY


@dataclass(frozen=True)
class Fractile:
    """A member's design strength at its own probability, and any tolerance bound beside it."""

    strength: Strength
    predictive_mpa: float
    error_mpa: float
    bound_mpa: float | None

    @classmethod
    def of(cls, fitted: FittedModel, member: Member, confidence: float | None) -> "Fractile":
        strength, probability = Strength(fitted, member), member.probability
        bound = strength.tolerance_bound(probability, confidence)[0] if confidence else None
        return cls(strength, *strength.quantile(probability), bound)

    @property
    def mpa(self) -> float:
        return min(self.predictive_mpa, self.bound_mpa or self.predictive_mpa)


@dataclass(frozen=True)
class Resistance:
    """`design` is the fractile that the partial factors were applied to."""

    route: Route
    characteristic: Fractile
    design: Fractile
    prestress_mpa: float

    @classmethod
    def of(cls, fitted: FittedModel, member: Member, route: Route) -> "Resistance":
        characteristic = design = Fractile.of(fitted, member, route.confidence)
        prestress = member.prestress + float(ndtri(PROBABILITY)) * (member.prestress_sd_mpa or 0)
        # A lower prestress exposes more of the edge and of the loads. The larger factor on the
        # rest covers that; where there is none, the fractile is found beside the lower prestress.
        shielding = prestress * min(1, route.gamma / route.gamma_prestress)
        if route.beta or shielding != member.prestress:
            asked = replace(member, probability=route.probability)
            if prestress:
                asked = replace(asked, prestress_mpa=shielding, prestress_sd_mpa=None)
            design = Fractile.of(fitted, asked, route.confidence)
        return cls(route, characteristic, design, prestress)

    @property
    def member(self) -> Member:
        return self.characteristic.strength.member

    @property
    def above_prestress_mpa(self) -> float:
        return self.design.mpa - self.design.strength.member.prestress

    @property
    def mpa(self) -> float:
        route = self.route
        return self.prestress_mpa / route.gamma_prestress + self.above_prestress_mpa / route.gamma
