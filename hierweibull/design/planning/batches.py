"""What would be seen of a planned series that is split over rates and holds."""

import numpy as np

from hierweibull.classical.observations import Histories, Observations
from hierweibull.design.planning.programmes import Series
from hierweibull.physics.weibull import Floats


def observed(series: Series, log_strengths: Floats, exponent: Floats) -> Observations:
    """By outcome and specimen, from the strengths at the piece's rate and each outcome's n."""
    piece, hold, none = series.piece, series.hold, np.zeros(series.specimens)
    is_held = np.arange(series.specimens) >= series.ramped
    rate = none + (piece.stress_rate_mpa_s or 0.0)
    slowness = none.copy()
    slowness[: len(series.rates)] = np.log(rate[0] / np.array(series.rates))
    stress, limit = (hold.stress_mpa - piece.prestress, hold.limit_s) if hold else (1.0, 1.0)
    planned = Histories(rate, slowness, is_held.astype(float), none + np.log(stress), none + limit)
    held_s = planned.time_held(log_strengths, exponent)
    return Observations(
        (log_strengths - planned.of_ramp(0, exponent)) * ~is_held,
        1 - planned.is_held,
        none,
        none,
        (~is_held | (held_s < limit)).astype(float)[None],
        planned._replace(held_s=held_s),
    )
