"""The columns of a table of answers."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs import factors
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.plumbing.frames import result_table

_ASKED = ("edge_type", "span_mm", "stress_rate_mpa_s", "supplier", "probability", "confidence")
ANSWERS = ("design_strength_mpa", "percentile_bound_mpa", "median_mpa", "mcse_mpa")
BOUND = ("tolerance_bound_mpa", "mcse_bound_mpa")
_IF_ASKED = (
    *("thickness_mm", "duration_s", "profile", "plies", "n"),
    *("prestress_mpa", "prestress_sd_mpa", "proof_load", "stress_mpa"),
)
REVERSE = ("failure_probability", "mcse_probability")
PROOF_RISK = "proof_failure_probability"
RESULTS = (*ANSWERS, *REVERSE, *BOUND, PROOF_RISK, "failed_checks", "note")
_TEXT = ("edge_type", "supplier", "profile", "proof_load")


def question_table(
    fitted: FittedModel, members: Sequence[Member], rows: Sequence[dict[str, Any]], results: Any
) -> pd.DataFrame:
    """The columns of what was asked, and then those of the `results`."""
    fields = ((n, n.removesuffix("_load")) for n in _IF_ASKED)
    extra = [n for n, own in fields if any(getattr(m, own) not in (None, UNIFORM) for m in members)]
    own = factors.answerable(fitted)
    asked = [*_ASKED, *(factor.name for factor in own), *extra]
    text = (*_TEXT, *(factor.name for factor in own if not factor.numeric))
    table = result_table(rows, [*asked, *results])
    return table.astype({name: float for name in asked if name not in (*text, "plies")})
