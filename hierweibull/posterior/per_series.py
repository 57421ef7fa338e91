"""The posterior beside the data, series by series."""

import numpy as np
import pandas as pd
from scipy.special import bdtrik

from hierweibull.model.inputs import Covariates
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.predictive import as_tested, condition_shift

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

    def _shift(self, conditions: Covariates) -> Floats:
        return condition_shift(self.draws, self.inputs.terms.fixed_n, conditions, self.shape)

    def to_reference_size(self) -> Floats:
        """The factor that moves each series' scale to the reference size, at its own rate."""
        own = self.inputs.covariates
        return np.exp(-np.median(self._shift(Covariates(own.log_size, 0.0, own.log_thickness)), 0))

    def scale_against_rate(self, edge: int, rates: Floats) -> Floats:
        log_rate = np.log(rates / self.inputs.specification.reference["stress_rate_mpa_s"])
        shift = condition_shift(
            self.draws, self.inputs.terms.fixed_n, Covariates(0.0, log_rate, 0.0), np.ones(1)
        )
        return np.exp(band(self.draws["log_scale_edge"][:, [edge]] + shift))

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
