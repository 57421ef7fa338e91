"""Each series' own scale by its date, and where a sound series would have it."""

import numpy as np
import pandas as pd

from hierweibull.posterior.checks.regression import SeriesRegression, some_draws
from hierweibull.posterior.per_series import band
from hierweibull.posterior.posterior import Posterior

_DRAWS = 2000


def series_in_time(posterior: Posterior) -> tuple[pd.DataFrame, bool]:
    """The dated series that have a failure, in the order of time, with their `day`, `scale` and
    95% band; and whether those are as tested, or else at the reference conditions."""
    inputs, draws = posterior.inputs, some_draws(posterior.flat_draws(), _DRAWS)
    model, rows, own = inputs.model, inputs.rows, SeriesRegression(inputs, draws)
    between = model.series.sd("scale", draws, rows) if model.series else 0.0
    expected, between = np.broadcast_arrays(model.predictor("scale", draws, rows), between)
    sd = np.sqrt(between[:, own.used] ** 2 + own.noise)
    # The same numbers for all series keep the band smooth.
    normal = np.random.default_rng(0).standard_normal((len(sd), 1))
    low, middle, high = band(expected[:, own.used] + sd * normal)
    shifts = model.condition_shift(draws, rows, draws["shape"]) + 0 * expected
    series = inputs.table.series[own.used]
    conditions = series.filter(regex="^(span_mm|stress_rate_mpa_s|duration_s|thickness_mm|test)$")
    is_as_tested = len(conditions.drop_duplicates()) == 1 and not inputs.table.has_histories.any()
    scale = own.y + is_as_tested * shifts[:, own.used].mean(axis=0)
    logs = np.array([low, middle, high]) + is_as_tested * shifts[:, own.used].mean()
    found = dict(zip(("lower", "expected", "upper"), np.exp(logs), strict=True))
    found |= {"scale": np.exp(scale), "day": inputs.table.days(series)}
    frame = series[["series", "supplier", "edge_type"]].assign(**found)
    return frame.dropna(subset="day").sort_values("day", kind="stable"), is_as_tested
