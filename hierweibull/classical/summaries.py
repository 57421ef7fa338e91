"""What a series' printed summary says about its shape m and scale k.

For estimates m̂ and k̂ by any of our methods, m/m̂ is close to a gamma variable, and
m·log(k̂/k) given it is close to a normal one. Their constants are simulated for each method and
size. So a mean and an sd count for as much as they say, which is less than the specimens.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from scipy.special import digamma, gammaln, polygamma

from hierweibull.classical.methods import METHODS, apply, position_for
from hierweibull.classical.moments import from_mean_and_cov
from hierweibull.classical.pivots import standard_samples
from hierweibull.errors import require_choice
from hierweibull.physics.weibull import Floats

_REPLICATIONS, _LARGEST_SIMULATED = 4000, 200
_SPELLINGS = {"ml": "mle", "maximum likelihood": "mle", "max likelihood": "mle"}


def summary_fits(summaries: pd.DataFrame) -> pd.DataFrame:
    """Each one's `shape`, `scale_mpa` and `method`; by moments where a mean and sd were given."""
    fits = summaries[["shape", "scale_mpa", "method"]].replace({"method": _SPELLINGS})
    for method in fits["method"].unique():
        require_choice(method, METHODS, "method of a summary:")
    rows = summaries[fits["shape"].isna() | fits["scale_mpa"].isna()]
    # A printed sd divides by one less than the count.
    cov = rows["sd_mpa"] / rows["mean_mpa"] * np.sqrt(1 - 1 / rows["specimens"])
    shape, log_scale = from_mean_and_cov(np.log(rows["mean_mpa"]), cov)
    fits.loc[rows.index, ["shape", "scale_mpa"]] = np.transpose([shape, np.exp(log_scale)])
    return fits


@cache
def _constants(count: int, method: str, shape: float) -> tuple[float, ...]:
    """The gamma's order and rate, and the normal's intercept, slope in m/m̂, and variance."""
    size, position = min(count, _LARGEST_SIMULATED), position_for(method, "hazen")
    found = [apply(b / shape, method, position) for b in standard_samples(size, _REPLICATIONS)]
    estimate, log_scale = (np.concatenate(part) for part in zip(*found, strict=True))
    ratio, offset, less = shape / estimate, shape * log_scale, size / count
    order = scipy.optimize.brentq(lambda a: polygamma(1, a) - less * np.log(ratio).var(), 0.01, 1e8)
    rate = math.exp(digamma(order) - less * np.log(ratio).mean())
    slope = np.polyfit(ratio, offset, 1)[0]
    intercept = less * offset.mean() - slope * order / rate
    return order, rate, intercept, slope, less * (offset - slope * ratio).var()


class SummaryLikelihood(NamedTuple):
    """By series: constant + power·log m − rate·m − weight·(m·(log k − centre) + lift)²/2."""

    constant: Floats
    power: Floats
    rate: Floats
    weight: Floats
    centre: Floats
    lift: Floats

    def __call__(self, shape: Any, log_scale: Any) -> Any:
        """The log density of the summary's shape and log scale. Serves NumPy and PyTensor."""
        miss = shape * (log_scale - self.centre) + self.lift
        return (
            np.log(shape) * self.power
            - shape * self.rate
            - miss**2 * self.weight / 2
            + self.constant
        )


def summary_likelihood(summaries: pd.DataFrame | None) -> SummaryLikelihood:
    if summaries is None:
        return SummaryLikelihood(*np.zeros((6, 0)))
    fits = summary_fits(summaries)
    shape = fits["shape"].to_numpy()
    # Only the moments' constants depend on the shape, and only a little.
    near = np.where(fits["method"] == "moments", 2 ** np.clip(np.round(np.log2(shape)), 0, 5), 1.0)
    each = map(_constants, summaries["specimens"].tolist(), fits["method"], near.tolist())
    order, rate, intercept, slope, variance = np.transpose(list(each))
    constant = order * np.log(rate / shape) - gammaln(order) - np.log(shape)
    return SummaryLikelihood(
        constant - np.log(2 * np.pi * variance) / 2,
        order + 1,
        rate / shape,
        1 / variance,
        np.log(fits["scale_mpa"].to_numpy()) - slope / shape,
        intercept,
    )
