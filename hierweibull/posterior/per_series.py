"""The posterior beside the data, series by series."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd
from scipy.special import bdtrik

from hierweibull.model.terms import Rows, Term
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.predictive import as_tested

_BAND = (0.025, 0.5, 0.975)
_DRAWS = 1000


def band(draws: Floats) -> Floats:
    """The 2.5, 50 and 97.5 percentiles over the first axis."""
    return np.quantile(draws, _BAND, axis=0)


class SeriesPosterior:
    """`shape` and `log_scale` are by draw and series, at each series' own conditions."""

    def __init__(self, posterior: Posterior) -> None:
        self.inputs, draws = posterior.inputs, posterior.flat_draws()
        step = max(len(draws["shape"]) // _DRAWS, 1)
        self.draws = {name: values[::step] for name, values in draws.items()}
        self.shape, self.log_scale = as_tested(self.inputs, self.draws)

    def log_hazard_band(self, series: int, stress: Floats) -> Floats:
        shape, log_scale = self.shape[:, [series]], self.log_scale[:, [series]]
        return band(weibull.log_hazard(np.log(stress), shape, log_scale))

    def effects_of(self, side: str, terms: Iterable[Term], rows: Rows | None = None) -> Floats:
        """The sum of these terms' fixed effects by draw and series, or in other rows."""
        rows, total = rows or self.inputs.rows, np.zeros((len(self.shape), 1))
        for effect in (effect for term in terms for effect in term.effects if effect.side == side):
            own = effect.product(self.draws, rows)
            total = total + (weibull.size_shift(self.shape, own) if effect.weakest_link else own)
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
        for shape, log_scale in zip(self.shape[::5], self.log_scale[::5], strict=True):
            reached = weibull.cdf(inputs.log_strength, shape[index], log_scale[index])
            chance = weibull.chance_below(levels, reached)
            shares.append(np.where(inputs.failed, reached < levels, chance).mean(axis=1))
        for probability, share in zip(probabilities, np.mean(shares, axis=0), strict=True):
            counts = np.ceil(bdtrik([_BAND[0], _BAND[2]], len(index), probability))
            counts[(1 - probability) ** len(index) >= np.array([_BAND[0], _BAND[2]])] = 0
            rows.append((probability, share, *(counts / len(index))))
        return pd.DataFrame(rows, columns=["probability", "share", "lower", "upper"])
