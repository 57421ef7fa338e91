"""The posterior beside the data, series by series."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import bdtrik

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
        likelihood, first = (
            self.inputs.likelihood,
            np.argmax(self.inputs.table.series_index == series),
        )
        own = replace(
            likelihood,
            prestress=likelihood.prestress[[first]],
            shielding=likelihood.shielding[[first]],
        )
        return band(own.log_hazard(np.log(stress), self.flaws[:, [series]]))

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
            log_hazard = inputs.likelihood.log_hazard(inputs.log_strength, self.flaws[draw, index])
            reached = -np.expm1(-np.exp(log_hazard))
            chance = weibull.chance_below(levels, reached)
            shares.append(np.where(inputs.failed, reached < levels, chance).mean(axis=1))
        for probability, share in zip(probabilities, np.mean(shares, axis=0), strict=True):
            counts = np.ceil(bdtrik([BAND[0], BAND[2]], len(index), probability))
            counts[(1 - probability) ** len(index) >= np.array([BAND[0], BAND[2]])] = 0
            rows.append((probability, share, *(counts / len(index))))
        return pd.DataFrame(rows, columns=["probability", "share", "lower", "upper"])
