"""The kind of glass: how much prestress it is credited with, and whether it was tested."""

from collections.abc import Iterator

import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import SAME, Member
from hierweibull.design.inputs.questions import OPEN
from hierweibull.design.verification.codes import Code, bundled_code
from hierweibull.design.verification.request import Verification
from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.options import OPTIONS

ANNEALED, STRENGTHENED, TOUGHENED = OPTIONS["glass"].choices
PRESTRESSED = (STRENGTHENED, TOUGHENED)
# In MPa, and well beyond what toughening gives.
_HIGHEST_BY_HEAT = 200


def require_glass(asked: Verification, member: Member, code: Code | None) -> None:
    if asked.glass == ANNEALED and member.prestress:
        raise refusal("annealed_with_prestress", concerns="glass", prestress=member.prestress)
    if code and member.prestress and asked.glass not in PRESTRESSED:
        kinds = (Remedy("glass", kind) for kind in PRESTRESSED)
        raise refusal("glass_needed", *kinds, prestress=member.prestress, code=code.name)
    is_stated = asked.question.prestress_mpa != OPEN and member.prestress
    if code and asked.glass in PRESTRESSED and not is_stated:
        raise refusal("glass_without_prestress", Remedy("prestress_mpa"), glass=asked.glass)
    if asked.prestress_measured and asked.question.prestress_mpa == OPEN and member.prestress:
        raise refusal("measured_without_prestress", Remedy("prestress_mpa"))


def _credit(glass: str) -> float:
    return bundled_code().prestress_mpa(glass)


def own_tests(fitted: FittedModel, member: Member, glass: str | None) -> pd.DataFrame:
    """The series that can be of this member's glass. A table names no kind, so the code's
    prestress for toughened glass parts it from heat-strengthened."""
    series = fitted.own_series(member.edge_type, member.supplier)
    each = series["prestress_mpa"]
    is_of_kind = {
        ANNEALED: each == 0,
        STRENGTHENED: (each > 0) & (each <= _credit(TOUGHENED)),
        TOUGHENED: each >= _credit(TOUGHENED),
    }
    return series[is_of_kind[glass]] if glass else series


def about_credit(fitted: FittedModel, asked: Verification, member: Member) -> Iterator[Message]:
    """An objection where the prestress is more than can be believed, or else what it rests on."""
    prestress, glass = member.prestress, asked.glass
    by_code = _credit(TOUGHENED if glass == TOUGHENED else STRENGTHENED)
    if not prestress:
        if glass in PRESTRESSED:
            yield Message(
                "assumed.no_prestress", Remedy("prestress_mpa", int(by_code)), glass=glass
            )
        return
    tested = max(own_tests(fitted, member, glass)["prestress_mpa"], default=0)
    if glass == STRENGTHENED and prestress > _credit(TOUGHENED):
        remedy = Remedy("glass", TOUGHENED)
        yield Message("not_strengthened", remedy, prestress=prestress, most=_credit(TOUGHENED))
    elif asked.prestress_measured:
        yield Message("credit.measured", prestress=prestress)
        if prestress > _HIGHEST_BY_HEAT:
            yield Message("prestress_unlikely", prestress=prestress)
    elif by_code < prestress <= (1 + SAME) * tested:
        yield Message("credit.tested", by_code=by_code, tested=tested)
    elif prestress > by_code:
        most = max(by_code, float(tested))
        yield Message(
            "uncredited",
            Remedy("prestress_mpa", int(most) if most.is_integer() else most),
            Remedy("prestress_measured", True),
            Remedy("glass", TOUGHENED),
            prestress=prestress,
            most=most,
            is_tested=tested > by_code,
            glass=glass,
            toughened=_credit(TOUGHENED) if not glass and most < _credit(TOUGHENED) else None,
        )
