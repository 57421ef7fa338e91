"""What the prior expected of a series, before it was tested."""

from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import member
from hierweibull.design.strength.population import population_of
from hierweibull.design.strength.profiles import NAMED
from hierweibull.errors import InputError
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.per_series import BAND
from hierweibull.tables import THREE_POINT


def expected_log_strengths(fitted: FittedModel, series: int, log_hazards: Floats) -> Floats | None:
    """At each ordinate of a Weibull plot: the 2.5, 50 and 97.5 percentiles over new suppliers'
    series like this one, above any prestress. None where the prior says nothing of it."""
    prior, asked = fitted.before_the_tests, fitted.model.specification
    # A first fit has seen its own series, so it expected only the others.
    if prior is None or (
        asked.pooled and asked.pooled.expected and not fitted.inputs.is_added[series]
    ):
        return None
    row: dict[Any, Any] = {name: column[series] for name, column in fitted.inputs.rows.items()}
    given = {name: value for name, value in row.items() if pd.notna(value)}
    try:
        piece = member(
            prior,
            row["edge_type"],
            span_mm=given.get("span_mm"),
            stress_rate_mpa_s=given.get("stress_rate_mpa_s"),
            duration=given.get("duration_s"),
            thickness_mm=given.get("thickness_mm") if prior.model.uses("thickness_mm") else None,
            profile=NAMED["triangular"] if row.get("test") == THREE_POINT else None,
            prestress_mpa=0.0,
        )
    except InputError:
        return None
    lines = population_of(prior, piece).above_prestress().thinned()
    each = lines.flaws[:, None].log_stress_at(log_hazards)
    return np.quantile(each, BAND, axis=0, weights=lines.weight, method="inverted_cdf")
