"""The posterior beside the data, series by series."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import bdtrik

from hierweibull.classical.observations import USUAL_RATE
from hierweibull.model.terms import Rows, Term
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.predictive import flaws_by_series

BAND = (0.025, 0.5, 0.975)
_DRAWS = 1000


def band(draws: Floats) -> Floats:
    """The 2.5, 50 and 97.5 percentiles over the first axis."""
    return np.quantile(draws, BAND, axis=0)


class SeriesPosterior:
    """`shape` and `log_scale` are by draw and series, at each series' own conditions."""

    def __init__(self, posterior: Posterior) -> None:
        self.inputs, draws = posterior.inputs, posterior.flat_draws()
        step = max(len(draws["shape"]) // _DRAWS, 1)
        self.draws = {name: values[::step] for name, values in draws.items()}
        self.flaws = flaws_by_series(self.inputs, self.draws)
        self.shape, self.log_scale = self.flaws.kinds[0]

    def log_hazard_band(self, series: int, stress: Floats) -> Floats:
        """`stress` is that above the prestress."""
        first = self.inputs.observations[[np.argmax(self.inputs.table.series_index == series)]]
        own = replace(first, log_stress=np.log(stress), histories=None, limits=None)
        return band(own.log_hazards(self.flaws[:, [series]]))

    def log_shift_for_showing(self, series: int) -> float:
        """A series of holds or of several rates is shown at the usual rate, and not at its own."""
        inputs = self.inputs
        if not inputs.table.has_histories[series]:
            return 0.0
        exponent = np.broadcast_to(inputs.exponent, len(inputs.table))
        own = exponent[np.argmax(inputs.table.series_index == series)]
        return float(own * np.log(USUAL_RATE / inputs.rows["stress_rate_mpa_s"][series]))

    def share_proved_away(self, series: int) -> float:
        """Of the pieces from which the series' specimens were taken."""
        inputs, own = self.inputs, self.inputs.table.series_index == series
        if not (limits := inputs.observations.limits):
            return 0.0
        flaws = self.flaws[:, series].map(np.median)
        hazards = flaws.hazard(inputs.observations.ends(inputs.exponent)[1])[0] * limits.is_proved
        return float(1 - 1 / np.exp(hazards[own]).mean())

    def effects_of(self, side: str, terms: Iterable[Term], rows: Rows | None = None) -> Floats:
        """The sum of these terms' fixed effects by draw and series, or in other rows."""
        rows, total = rows or self.inputs.rows, np.zeros((len(self.shape), 1))
        for effect in (effect for term in terms for effect in term.effects if effect.side == side):
            if effect.weakest_link:
                total = total + self.inputs.model.size_shift(self.draws, rows, self.shape)
            else:
                total = total + effect.product(self.draws, rows)
        return total

    def factor_from_others(self, side: str, kept: Collection[str]) -> Floats:
        """By how much the terms that are not kept multiply each series' shape or scale."""
        others = [term for term in self.inputs.model.terms if term.name not in kept]
        return np.exp(np.median(self.effects_of(side, others), axis=0))

    def lower_tail(self, probabilities: tuple[float, ...]) -> pd.DataFrame:
        """The share of specimens below their series' percentile, and the range that chance gives.

        A specimen censored below the percentile counts as its chance to fail there.
        """
        inputs, index = self.inputs, self.inputs.table.series_index
        levels, shares, rows = np.array(probabilities)[:, None], [], []
        for draw in range(0, len(self.shape), 5):
            own = {name: values[draw] for name, values in self.draws.items()}
            flaws = self.flaws[draw, index]
            log_hazard = inputs.observations.residuals(flaws, inputs.exponent_in(own))
            reached = -np.expm1(-np.exp(log_hazard))
            chance = weibull.chance_below(levels, reached)
            shares.append(np.where(inputs.failed, reached < levels, chance).mean(axis=1))
        for probability, share in zip(probabilities, np.mean(shares, axis=0), strict=True):
            counts = np.ceil(bdtrik([BAND[0], BAND[2]], len(index), probability))
            counts[(1 - probability) ** len(index) >= np.array([BAND[0], BAND[2]])] = 0
            rows.append((probability, share, *(counts / len(index))))
        return pd.DataFrame(rows, columns=["probability", "share", "lower", "upper"])
