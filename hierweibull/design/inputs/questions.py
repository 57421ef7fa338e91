"""A design question as it was asked, with a list wherever there are several values."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.design.answers import answer_all, members_for
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.cases import answer_cases
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.profile_files import loaded_profiles
from hierweibull.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Question:
    """The fields are the arguments of `design_strength`."""

    edge: Any = None
    span_mm: Any = None
    stress_rate_mpa_s: Any = None
    supplier: Any = None
    probability: Any = PROBABILITY
    confidence: Any = None
    n: Any = None
    duration: Any = None
    profile: Any = None
    thickness_mm: Any = None
    stress_mpa: Any = None
    cases: Any = None
    at: Any = None
    prestress_mpa: Any = None
    prestress_sd_mpa: Any = None
    encoding: str | None = None

    def _of_members(self) -> dict[str, Any]:
        own = {name: v for name, v in vars(self).items() if name not in ("cases", "encoding")}
        return own | {
            "profile": loaded_profiles(self.profile, self.encoding),
            "confidence": CONFIDENCE if self.confidence is None else self.confidence,
        }

    def members(self, fitted: FittedModel) -> list[Member]:
        return members_for(fitted, **self._of_members())

    def answers(self, fitted: FittedModel) -> pd.DataFrame:
        if self.cases is not None:
            return answer_cases(fitted, self.cases, self.encoding, **self._of_members())
        if self.encoding and self.profile is None:
            raise InputError("An encoding is for a file of cases or a profile. Leave it out.")
        return answer_all(fitted, **self._of_members())
