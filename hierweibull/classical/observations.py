"""What was observed of each specimen, and how likely that is, given its series' kinds of flaw.

Whatever a specimen went through is as hard on it as some stress reached at its series' own rate.
That equivalent strength has the series' distribution. All stresses are above the prestress, and the
likelihood serves NumPy and PyTensor alike, so it chooses by multiplying with 0 or 1.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hierweibull.physics import crack_growth
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats
from hierweibull.tables import Table, is_three_point

# At which a proof stress or a limit counts, where a held specimen has no rate of its own.
USUAL_RATE = 2.0
_LEAST_SHARE = 1e-4


class Histories(NamedTuple):
    """By specimen: its series' `rate`, the log of that over its own, and any hold."""

    rate: Floats
    log_slowness: Floats
    is_held: Floats
    log_held: Floats
    held_s: Floats

    def of_hold(self, exponent: Any) -> Any:
        n = crack_growth.n_from_rate_exponent(exponent)
        return crack_growth.log_ramp_strength(self.log_held, self.held_s, self.rate, n)

    def of_ramp(self, log_stress: Any, exponent: Any) -> Any:
        return exponent * self.log_slowness + log_stress

    def time_held(self, log_strength: Floats, exponent: Any) -> Floats:
        """Until a piece of this equivalent strength breaks, or else until its hold ends."""
        return self.held_s * np.exp(
            np.clip((log_strength - self.of_hold(exponent)) / exponent, -200, 0)
        )

    def of_both(self, log_stress: Any, is_ramped: Any, exponent: Any) -> Any:
        """The damages of the hold and of the ramp add."""
        ramp, hold = self.of_ramp(log_stress, exponent), self.of_hold(exponent)
        gap = abs(ramp - hold)
        both = (ramp + hold + gap) / 2 + exponent * np.log1p(np.exp(-gap / exponent))
        return (
            ramp * (1 - self.is_held) + (both * is_ramped + hold * (1 - is_ramped)) * self.is_held
        )


class Limits(NamedTuple):
    """By specimen: a stress that it broke below, and a proof stress that it had survived."""

    has_upper: Floats
    log_upper: Floats
    is_proved: Floats
    log_proof: Floats


@dataclass(frozen=True)
class Observations:
    """Arrays by specimen, as are the `Flaws` and the rate `exponent` that its methods take.

    A specimen was last seen whole at the end of its hold, or at `log_stress` if it `is_ramped`.
    In three-point bending the ends of the span stay below the prestress. Of the tested length a
    share P/σ is so shielded, and `shielding` is that P.
    """

    log_stress: Any
    is_ramped: Floats
    prestress: Floats
    shielding: Floats
    # By kind of flaw: 1 if it may have broken the specimen just there. All are 0 if none did.
    may_have_broken: Floats
    histories: Histories | None = None
    limits: Limits | None = None

    def __getitem__(self, rows: Any) -> "Observations":
        def part(own: Any) -> Any:
            return type(own)(*map(part, own)) if isinstance(own, tuple) else own[..., rows]

        names = (name for name in self.__dataclass_fields__ if getattr(self, name) is not None)
        return replace(self, **{name: part(getattr(self, name)) for name in names})

    def before_ramps(self, rows: np.ndarray) -> "Observations":
        """With these specimens as they were at the end of their hold."""
        kept, limits = 1.0 - rows, self.limits
        return replace(
            self,
            **{n: getattr(self, n) * kept for n in ("log_stress", "is_ramped", "may_have_broken")},
            limits=limits and limits._replace(has_upper=limits.has_upper * kept),
        )

    @cached_property
    def is_exact(self) -> Floats:
        return self.may_have_broken.max(axis=0)

    @cached_property
    def was_loaded(self) -> Floats:
        """0 for a specimen that is only known to be weaker than some stress."""
        return np.maximum(self.is_ramped, self.histories.is_held if self.histories else 0)

    def shielded(self, log_stress: Any) -> Any:
        if not self.shielding.any():
            return 0.0
        return (np.exp(log_stress) + self.prestress) ** -1 * self.shielding

    def reached(self, exponent: Any) -> Any:
        """The equivalent log strength at which each was last seen whole."""
        if self.histories is None:
            return self.log_stress
        return self.histories.of_both(self.log_stress, self.is_ramped, exponent)

    def ends(self, exponent: Any) -> tuple[Any, Any]:
        """The same for the two `limits`. A proof does no damage, so it is as a ramp alone."""
        assert self.limits
        upper, proof = self.limits.log_upper, self.limits.log_proof
        if self.histories is None:
            return upper, proof
        return self.histories.of_both(upper, 1, exponent), self.histories.of_ramp(proof, exponent)

    def _hazards(self, flaws: Flaws, exponent: Any, reached: Any) -> tuple[Any, Any]:
        """That between the limits, and that which the proof has taken out."""
        assert self.limits
        upper, proof = (
            sum(np.exp(shape * (end - log_scale)) for shape, log_scale in flaws.kinds)
            for end in self.ends(exponent)
        )
        proof = proof * self.limits.is_proved
        # A hold may break a piece that the proof would have broken, had its n been another.
        excess = (proof - reached) * (proof > reached)
        return upper - reached, proof - excess

    def log_jacobian(self, reached: Any, exponent: Any) -> Any:
        """From the equivalent log strength to the log of the strength, or to the time."""
        assert self.histories
        of_ramp = (self.histories.of_ramp(self.log_stress, exponent) - reached) / exponent
        of_hold = np.log(exponent / self.histories.held_s)
        return of_ramp * self.is_ramped + of_hold * (1 - self.is_ramped)

    def log_likelihood(self, flaws: Flaws, exponent: Any = 0.0) -> Any:
        """The log density of a strength or a time, or the log probability of what else was seen."""
        reached, shielded = self.reached(exponent), self.shielded(self.log_stress)
        logs = [m * (reached - u) + np.log1p(-shielded) for m, u in flaws.kinds]
        # The hazard's slope, over the last kind's hazard so that nothing underflows.
        slope = sum(
            (shape + shielded) * (1.0 if z is logs[-1] else np.exp(z - logs[-1])) * possible
            for (shape, _), z, possible in zip(flaws.kinds, logs, self.may_have_broken, strict=True)
        )
        total = (logs[-1] - self.log_stress) * self.is_exact + np.log(slope + (1 - self.is_exact))
        hazard = sum(np.exp(z) for z in logs)
        if self.histories:
            total = total + self.log_jacobian(reached, exponent) * self.is_exact
        if self.limits:
            hazard, has_upper = hazard * self.was_loaded, self.limits.has_upper
            between, proved = self._hazards(flaws, exponent, hazard)
            between = between * has_upper + (1 - has_upper)
            total = total + np.log(-np.expm1(-between)) * has_upper + proved
        return total - hazard

    def log_hazards(self, flaws: Flaws, exponent: Any = 0.0, share: Any = None) -> Floats:
        """Where each was last seen whole. Between limits, that which this `share` lies below."""
        own = flaws.log_hazard(self.reached(exponent)) + np.log1p(-self.shielded(self.log_stress))
        if self.limits is None:
            return own
        reached = np.exp(own) * self.was_loaded
        between = self._hazards(flaws, exponent, reached)[0] * self.limits.has_upper
        further = -np.log1p((self.places if share is None else share) * np.expm1(-between))
        return np.log(np.maximum(reached + further, 1e-300))

    def residuals(self, flaws: Flaws, exponent: Any = 0.0, share: Any = None) -> Floats:
        """`log_hazards` beyond any proof: standard Gumbel variables, if the flaws are right."""
        logs = self.log_hazards(flaws, exponent, share)
        if self.limits is None:
            return logs
        proved = self._hazards(flaws, exponent, np.exp(logs))[1]
        return logs + np.log(np.maximum(1 - proved * np.exp(-logs), _LEAST_SHARE))

    @cached_property
    def places(self) -> Floats:
        """Shares that spread each run of specimens with the same limits evenly between them."""
        assert self.limits
        starts = np.r_[True, np.diff(self.limits.log_upper) != 0]
        run, first = np.cumsum(starts) - 1, np.flatnonzero(starts)
        return (np.arange(len(run)) - first[run] + 0.5) / np.bincount(run)[run]

    def draw(
        self, generator: np.random.Generator, flaws: Flaws, exponent: Any = 0.0, size: Any = None
    ) -> Floats:
        """New, uncensored strengths with the prestress, of pieces that came through any proof and
        any hold. NaN where the specimen has no strength to compare them with."""
        size = size or np.broadcast_shapes(*map(np.shape, flaws.kinds[0]))
        return self.strengths_at(generator.standard_exponential(size), flaws, exponent)

    def strengths_at(self, hazards: Floats, flaws: Flaws, exponent: Any = 0.0) -> Floats:
        """As `draw`, for pieces that break at these further hazards, and in their precision."""
        histories, limits = self.histories, self.limits
        survived: Any = 0.0
        if histories:
            survived += flaws.hazard(hold := histories.of_hold(exponent))[0] * histories.is_held
        if limits:
            proved = flaws.hazard(self.ends(exponent)[1])[0] * limits.is_proved
            survived = np.maximum(survived, proved)
        target = np.log(hazards + survived if histories or limits else hazards)
        log_stress = flaws.log_stress_at(target)
        for _ in range(20 if self.shielding.any() else 0):
            own = log_stress - histories.of_ramp(0, exponent) if histories else log_stress
            log_stress = flaws.log_stress_at(target - np.log1p(-self.shielded(own)))
        if histories:
            hold = np.where(histories.is_held, hold, -np.inf)
            log_stress = crack_growth.log_residual_strength(log_stress, hold, exponent)
            log_stress = log_stress - histories.of_ramp(0, exponent)
        has_strength = self.is_ramped * (1 - limits.has_upper if limits else 1)
        added = np.where(has_strength, self.prestress, np.nan)
        return np.exp(log_stress) + added.astype(log_stress.dtype)


def _own_rates(table: Table) -> Floats:
    return np.nan_to_num(table.specimens["stress_rate_mpa_s"].to_numpy(float), nan=USUAL_RATE)


def equivalent_rates(table: Table, n: Any = crack_growth.N_OF_GLASS) -> tuple[Floats, Floats]:
    """By specimen: the rate of its ramp, and that of a ramp which is like its hold; or NaN."""
    net = table.net
    held_s = np.where(net.is_held, net.loading("held"), np.nan)
    was_ramped = net.specimens["strength_mpa"].notna() | (net.loading("strength_to") > 0)
    of_hold = crack_growth.equivalent_rate(net.loading("held_stress"), held_s, n)
    return np.where(was_ramped, _own_rates(net), np.nan), of_hold


def series_rates(table: Table) -> Floats:
    """Any rate would give the same fit. At a typical one, a series' scale hardly depends on n."""
    rates = table.series["stress_rate_mpa_s"].to_numpy(float, copy=True)
    if (own := table.has_histories).any():
        index, count = table.series_index, len(rates)
        ramps, holds = equivalent_rates(table)
        sums = np.bincount(index, np.log(np.where(np.isnan(ramps), holds, ramps)), count)
        rates[own] = np.exp(sums[own] / np.bincount(index, minlength=count)[own])
    return rates


def _log(stress: Floats) -> Floats:
    return np.log(np.where(stress > 0, stress, 1.0))


def _histories(net: Table) -> Histories:
    rate, own = series_rates(net)[net.series_index], _own_rates(net)
    stress, held_s = (np.where(net.is_held, net.loading(r), 1.0) for r in ("held_stress", "held"))
    return Histories(rate, np.log(rate / own), net.is_held.astype(float), np.log(stress), held_s)


def observations_of(
    table: Table, strengths: Floats | None = None, may_be: Floats | None = None
) -> Observations:
    """`strengths` take the place of the table's. `may_be` is by kind of flaw and specimen."""
    net, prestress = table.net, table.prestress_mpa
    stress = net.specimens["strength_mpa"].to_numpy(float) if strengths is None else strengths
    upper, proof, limits = net.loading("strength_to"), net.loading("proof"), None
    if table.has_limits.any():
        # A strength that was rounded to the proof stress lies a little above it.
        proof = np.where(stress == proof, proof - table.rounding_mpa / 2, proof)
        lower = np.fmax(net.loading("strength_from"), np.where(net.is_held, np.nan, proof))
        stress = np.where(upper > 0, lower, stress)
        limits = Limits(
            (upper > 0).astype(float), _log(upper), (proof > 0).astype(float), _log(proof)
        )
    is_exact = (table.specimens["censored"].to_numpy() == 0) & ~(upper > 0)
    return Observations(
        _log(stress),
        (stress > 0).astype(float),
        prestress,
        prestress * is_three_point(table.specimens),
        is_exact * (np.ones((1, len(table))) if may_be is None else may_be),
        _histories(net) if table.has_histories.any() else None,
        limits,
    )
