"""One series' fractiles, each with a two-sided interval."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hierweibull.classical.intervals import effort_for
from hierweibull.classical.limited import LimitedFit
from hierweibull.classical.methods import position_for, weibull_fit
from hierweibull.classical.observations import observations_of
from hierweibull.classical.pivots import pivots
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats
from hierweibull.tables import Table


def fractiles(
    series: Table, probabilities: Sequence[float], method: str, position: str, level: float
) -> Floats:
    """The lower ends, the estimates and the upper ends, of the whole strength in MPa.

    They are exact for a complete series, and else by the likelihood ratio.
    """
    hazards, specimens = weibull.log_hazard_at(np.array(probabilities)), series.specimens
    if specimens["censored"].any() or not series.is_plain[0]:
        whole = replace(series, specimens=specimens.assign(prestress_mpa=0.0))
        fit = LimitedFit(observations_of(whole))
        shape, scale = fit.shape_and_scale
        low, high = np.transpose([fit.fractile_interval(own, level) for own in hazards])
        return np.array([low, scale * np.exp(hazards / shape), high])
    shape, scale = weibull_fit(specimens["strength_mpa"], method=method, plotting_position=position)
    tail, own_shape = (1 - level) / 2, shape if method == "moments" else 1.0
    how = (method, position_for(method, position), own_shape, effort_for(tail))
    ratio, offset = pivots(len(specimens), *how)
    high, low = np.transpose([np.quantile(ratio * (offset - h), [tail, 1 - tail]) for h in hazards])
    return scale * np.exp(np.array([-low, hazards, -high]) / shape)
