"""Kinsella and Lindström's own design rule, for the engineer with no tests."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.design.caveats.extrapolation import beyond
from hierweibull.errors import refusal, require_allowed
from hierweibull.messages import Message
from hierweibull.physics.weibull import size_shift
from hierweibull.plumbing.frames import result_table
from hierweibull.tables import edge_key

# From the paper's conclusion: the percentile bound in MPa at 100 mm and 2 MPa/s, and the modulus.
RULE = {"as-cut": (42, 8.0), "arrised": (45, 12.0), "ground": (48, 8.0), "polished": (46, 6.5)}
_SPAN_MM, _RATE_MPA_S, _TESTED_SPANS = 100.0, 2.0, (50.0, 500.0)


def published(
    edge: str | Sequence[str] | None = None, span_mm: float | Sequence[float] | None = None
) -> pd.DataFrame:
    """Kinsella and Lindström's printed percentile bound, scaled to each span. Needs no fit.

    Parameters
    ----------
    edge
        "as-cut", "arrised", "ground" or "polished". Default: all four.
    span_mm
        Default: 100.

    Returns
    -------
    pandas.DataFrame
        `edge_type`, `span_mm`, `stress_rate_mpa_s`, `probability`, `confidence`,
        `percentile_bound_mpa`, `weibull_modulus` and `note`.

    Examples
    --------
    >>> hw.published("ground")["percentile_bound_mpa"].tolist()
    [48.0]
    """
    rows = []
    for name in list(RULE) if edge is None else np.atleast_1d(edge).tolist():
        if (key := edge_key(str(name))) not in RULE:
            raise refusal("edge_not_published", name=name, known=RULE)
        strength, modulus = RULE[key]
        for asked in np.atleast_1d(_SPAN_MM if span_mm is None else span_mm).tolist():
            span = require_allowed("span_mm", asked)
            shift = size_shift(modulus, math.log(span / _SPAN_MM))
            notes = [Message("load.short_term"), Message("published")]
            notes += beyond([span], _TESTED_SPANS, "spans", "mm")
            rows.append(
                {
                    "edge_type": key,
                    "span_mm": span,
                    "stress_rate_mpa_s": _RATE_MPA_S,
                    "probability": PROBABILITY,
                    "confidence": CONFIDENCE,
                    "percentile_bound_mpa": strength * math.exp(shift),
                    "weibull_modulus": modulus,
                    "note": notes,
                }
            )
    return result_table(rows)
