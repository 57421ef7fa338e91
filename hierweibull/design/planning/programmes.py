"""Programmes of tests, as the user gives them or by default."""

import math
import re
from dataclasses import dataclass, replace
from itertools import cycle, islice, product
from statistics import geometric_mean
from typing import Any, NamedTuple

from hierweibull.design.caveats.extrapolation import departures
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.arguments import each_typed, several, typed
from hierweibull.design.inputs.limits import require_at_most
from hierweibull.design.inputs.members import SAME, Member
from hierweibull.design.inputs.questions import OPEN, Numbers
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.design.strength.solving import Strength
from hierweibull.errors import concerning, refusal, require_allowed
from hierweibull.messages import Message, Remedy
from hierweibull.messages.formats import in_words
from hierweibull.model.advice import literature_for
from hierweibull.posterior.checks.records import OTHER_LOADS
from hierweibull.tables import plain_number, seconds_of

# With fewer, a series' scale is too skewed for the normal kernels that stand for it.
LEAST_PER_SERIES = 3
_SPECIMENS, _SERIES = (15, 30, 60), (1, 3)
_LONG_SPAN_MM, _RATES_APART = 1000.0, 10
_HELD, _HELD_S, _BREAKING, _LOADING_S = 24, 14 * 86_400.0, 0.7, 10.0


class Hold(NamedTuple):
    number: int
    stress_mpa: float
    limit_s: float

    @property
    def text(self) -> str:
        return f"{self.number}x{self.stress_mpa:g}:{in_words(self.limit_s).replace(' ', '')}"


class Series(NamedTuple):
    """Its test `piece` is of the member's glass. It has a rate for each specimen that is ramped, if
    they differ, and perhaps others that are held."""

    piece: Member
    ramped: int
    rates: tuple[float, ...] = ()
    hold: Hold | None = None

    @property
    def specimens(self) -> int:
        return self.ramped + (self.hold.number if self.hold else 0)


def _share(total: int, parts: int, place: int) -> int:
    return total // parts + (place < total % parts)


@dataclass(frozen=True)
class Programme:
    """The `rates` take turns over the series, or with `same_batch` over each one's specimens. There
    are none if the fit has no stress rate. The specimens of the `hold` come on top."""

    specimens: int
    series: int
    span_mm: float | None
    rates: tuple[float, ...]
    hold: Hold | None = None
    same_batch: bool = False

    @property
    def fault(self) -> Message | None:
        """Why it cannot be carried out."""
        if self.specimens < LEAST_PER_SERIES * self.series:
            return Message("programme.small_series", least=LEAST_PER_SERIES)
        if self.series < len(self.rates) and not self.same_batch:
            return Message("programme.few_series", count=len(self.rates))
        return None

    def columns(self) -> dict[str, Any]:
        return {
            "specimens": self.specimens,
            "series": self.series,
            "test_span_mm": self.span_mm,
            "test_rate_mpa_s": "+".join(f"{rate:.4g}" for rate in self.rates) or None,
            "test_hold": self.hold.text if self.hold else None,
            "same_batch": self.same_batch,
        }

    def tests(self, fitted: FittedModel, member: Member) -> list[Series]:
        piece = replace(
            member,
            span_mm=self.span_mm,
            duration_s=fitted.usual_load(member.edge_type) if fitted.holds_constant_loads else None,
            profile=UNIFORM,
            plies=None,
            n=None if member.edge_type in fitted.edges_with_n else member.n,
        )
        found = []
        for place, rate in zip(range(self.series), cycle(self.rates or [None])):
            ramped = _share(self.specimens, self.series, place)
            held = _share(self.hold.number, self.series, place) if self.hold else 0
            hold = self.hold._replace(number=held) if self.hold and held else None
            rates = tuple(islice(cycle(self.rates), ramped)) if self.same_batch else ()
            rate = geometric_mean(rates) if rates else rate
            found.append(Series(replace(piece, stress_rate_mpa_s=rate), ramped, rates, hold))
        return found


def _span(fitted: FittedModel, member: Member, given: float | None) -> float | None:
    if not fitted.model.uses("span_mm"):
        if given is not None:
            raise refusal("plan_without_span", Remedy("constants", "span"), concerns="test_span_mm")
        return None
    usual = fitted.model.specification.reference["span_mm"]
    shortest, longest = fitted.tested_range(member.edge_type, "span_mm") or (usual, usual)
    return given or min(max(usual, shortest), longest)


def _joined_rates(given: Any) -> tuple[float, ...]:
    parts = re.split(r"(?<![eE])\+", given) if isinstance(given, str) else given
    each = () if given is None else several("a programme's rates", parts)
    return tuple(require_allowed("test_rate_mpa_s", part) for part in each)


def _hold(given: Any) -> Hold:
    found = re.fullmatch(r"\s*(\d{1,4})\s*[x×*]([^:]+):([^:]+)", str(given))
    stress, unit = plain_number(found[2], "held stress") if found else (math.nan, None)
    if not (
        found and 0 < stress < math.inf and unit in (None, "MPa") and 0 < int(found[1]) <= 2000
    ):
        raise refusal("bad_test_hold", Remedy("test_hold", "25x36:14d"), given=str(given))
    with concerning("test_hold"):
        return Hold(int(found[1]), stress, seconds_of(found[3]))


@dataclass(frozen=True)
class Plan:
    """The arguments of `Fit.plan` that are about the tests. No rates are the usual one."""

    specimens: tuple[int | None, ...] = OPEN
    series: tuple[int | None, ...] = OPEN
    test_span_mm: Numbers = OPEN
    test_rate_mpa_s: tuple[tuple[float, ...], ...] = ((),)
    test_hold: tuple[Hold, ...] = ()
    same_batch: bool = False
    target_mpa: float | None = None
    seed: int = 0

    @classmethod
    def of(
        cls,
        test_rate_mpa_s: Any,
        target_mpa: Any,
        seed: Any,
        test_hold: Any = None,
        same_batch: Any = False,
        **lists: Any,
    ) -> "Plan":
        return cls(
            test_hold=tuple(
                _hold(own) for own in several("test_hold", test_hold) if own is not None
            ),
            same_batch=typed("same_batch", same_batch),
            **{name: each_typed(name, given) for name, given in lists.items()},
            test_rate_mpa_s=tuple(map(_joined_rates, several("test_rate_mpa_s", test_rate_mpa_s))),
            target_mpa=typed("target_mpa", target_mpa),
            seed=require_allowed("seed", seed),
        )


def _rates(fitted: FittedModel, member: Member, rates: tuple[float, ...]) -> tuple[float, ...]:
    usual = None if fitted.holds_constant_loads else fitted.usual_load(member.edge_type)
    if not rates:
        return (usual,) if usual else ()
    if usual is None:
        raise refusal("plan_without_rate", concerns="test_rate_mpa_s")
    has_n = member.edge_type in fitted.edges_with_n or member.n
    if not has_n and any(abs(rate / usual - 1) > SAME for rate in rates):
        raise refusal(
            "plan_without_n", *literature_for(fitted.table), concerns="test_rate_mpa_s", usual=usual
        )
    return rates


def _breaking_stress(
    fitted: FittedModel, member: Member, usual: Programme, seconds: float
) -> float:
    """That which most of its pieces do not survive for so long."""
    piece = usual.tests(fitted, member)[0].piece
    held = replace(piece, stress_rate_mpa_s=None, duration_s=seconds, prestress_sd_mpa=None)
    return Strength(fitted, held).quantile(_BREAKING)[0]


def _require_holdable(
    fitted: FittedModel, member: Member, usual: Programme, holds: tuple[Hold, ...]
) -> None:
    if holds and (fitted.holds_constant_loads or member.edge_type not in fitted.edges_with_n):
        raise refusal("plan_holds_without_n", *literature_for(fitted.table), concerns="test_hold")
    for hold in holds:
        if hold.stress_mpa <= member.prestress:
            raise refusal("plan_hold_too_low", concerns="test_hold", stress=hold.stress_mpa)
        if hold.stress_mpa > _breaking_stress(fitted, member, usual, _LOADING_S):
            stresses = {"stress": hold.stress_mpa, "usual": _usual_hold(fitted, member, usual)[1]}
            raise refusal("plan_hold_too_high", concerns="test_hold", **stresses)


def _usual_hold(fitted: FittedModel, member: Member, usual: Programme) -> Hold:
    stress = _breaking_stress(fitted, member, usual, _HELD_S)
    return Hold(_HELD, float(f"{stress:.{3 if member.prestress else 2}g}"), _HELD_S)


def _alternatives(fitted: FittedModel, member: Member, usual: Programme) -> list[Programme]:
    """More series; and longer pieces, several rates or holds, where the member lies that way."""
    found = [replace(usual, specimens=2 * usual.specimens, series=2 * usual.series)]
    if usual.span_mm and member.span_mm and member.span_mm >= 2 * usual.span_mm:
        found.append(replace(usual, span_mm=min(member.span_mm, _LONG_SPAN_MM)))
    learns_n = "n" in fitted.model.parameters and member.edge_type in fitted.edges_with_n
    if usual.rates and learns_n and not member.n and OTHER_LOADS in departures(fitted, member):
        rate = usual.rates[0]
        found.append(replace(usual, rates=(rate / _RATES_APART, rate, rate * _RATES_APART)))
        if member.duration_s:
            # One small batch shows what holds gain, and more would be beyond the forecast.
            batch = replace(usual, specimens=_SPECIMENS[0], series=1)
            found.append(replace(batch, hold=_usual_hold(fitted, member, batch)))
    return found


def programmes_for(fitted: FittedModel, member: Member, plan: Plan) -> list[Programme]:
    """Every combination of the values given."""
    totals = [own for own in plan.specimens if own] or _SPECIMENS
    counts = [own for own in plan.series if own] or _SERIES
    lists = plan.test_rate_mpa_s, plan.test_span_mm, counts, totals
    require_at_most(math.prod(map(len, lists)) * (1 + len(plan.test_hold)), "programmes")
    found = [
        Programme(total, count, _span(fitted, member, span), _rates(fitted, member, rates))
        for rates, span, count, total in product(*lists)
    ]
    _require_holdable(fitted, member, found[0], plan.test_hold)
    if plan.same_batch:
        split = [replace(one, same_batch=True) for one in found if len(one.rates) > 1]
        found = [one for one in found if not (one.fault and len(one.rates) > 1)] + split
    found += [replace(one, hold=hold) for hold in plan.test_hold for one in found]
    if replace(plan, target_mpa=None, seed=0) == Plan():
        found += _alternatives(fitted, member, replace(found[0], specimens=30, series=3))
    if all(programme.fault for programme in found):
        raise refusal("impossible_programme", concerns="specimens", fault=found[0].fault)
    # A combination that only the defaults made is not worth a row.
    is_default = OPEN in (plan.specimens, plan.series)
    return [one for one in dict.fromkeys(found) if not (is_default and one.fault)]
