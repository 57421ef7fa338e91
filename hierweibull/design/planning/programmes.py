"""Programmes of tests, as the user gives them or by default."""

import re
from dataclasses import dataclass, replace
from itertools import cycle, product
from typing import Any

from hierweibull.defaults import LITERATURE
from hierweibull.design.caveats.extrapolation import departures
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.arguments import each_typed, several, typed
from hierweibull.design.inputs.members import SAME, Member
from hierweibull.design.inputs.questions import OPEN, Numbers
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.errors import refusal, require_allowed
from hierweibull.messages import Message, Remedy
from hierweibull.posterior.checks.records import OTHER_LOADS

# With fewer, a series' scale is too skewed for the normal kernels that stand for it.
LEAST_PER_SERIES = 3
_SPECIMENS, _SERIES = (15, 30, 60), (1, 3)
_LONG_SPAN_MM, _RATES_APART = 1000.0, 10


@dataclass(frozen=True)
class Programme:
    """The `rates` take turns over the series. There are none if the fit has no stress rate."""

    specimens: int
    series: int
    span_mm: float | None
    rates: tuple[float, ...]

    @property
    def fault(self) -> Message | None:
        """Why it cannot be carried out."""
        if self.specimens < LEAST_PER_SERIES * self.series:
            return Message("programme.small_series", least=LEAST_PER_SERIES)
        if self.series < len(self.rates):
            return Message("programme.few_series", count=len(self.rates))
        return None

    def columns(self) -> dict[str, Any]:
        return {
            "specimens": self.specimens,
            "series": self.series,
            "test_span_mm": self.span_mm,
            "test_rate_mpa_s": "+".join(f"{rate:.4g}" for rate in self.rates) or None,
        }

    def tests(self, fitted: FittedModel, member: Member) -> list[tuple[Member, int]]:
        """By series: its test piece, which is of the member's glass, and how many there are."""
        piece = replace(
            member,
            span_mm=self.span_mm,
            duration_s=fitted.usual_load(member.edge_type) if fitted.holds_constant_loads else None,
            profile=UNIFORM,
            plies=None,
            n=None if member.edge_type in fitted.edges_with_n else member.n,
        )
        each, spare = divmod(self.specimens, self.series)
        return [
            (replace(piece, stress_rate_mpa_s=rate), each + (number < spare))
            for number, rate in zip(range(self.series), cycle(self.rates or [None]))
        ]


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


@dataclass(frozen=True)
class Plan:
    """The arguments of `Fit.plan` that are about the tests. No rates are the usual one."""

    specimens: tuple[int | None, ...] = OPEN
    series: tuple[int | None, ...] = OPEN
    test_span_mm: Numbers = OPEN
    test_rate_mpa_s: tuple[tuple[float, ...], ...] = ((),)
    target_mpa: float | None = None
    seed: int = 0

    @classmethod
    def of(cls, test_rate_mpa_s: Any, target_mpa: Any, seed: Any, **lists: Any) -> "Plan":
        return cls(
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
        remedy = Remedy("prior", LITERATURE)
        raise refusal("plan_without_n", remedy, concerns="test_rate_mpa_s", usual=usual)
    return rates


def _alternatives(fitted: FittedModel, member: Member, usual: Programme) -> list[Programme]:
    """More series; and longer pieces or several rates, where the member lies that way."""
    found = [replace(usual, specimens=2 * usual.specimens, series=2 * usual.series)]
    if usual.span_mm and member.span_mm and member.span_mm >= 2 * usual.span_mm:
        found.append(replace(usual, span_mm=min(member.span_mm, _LONG_SPAN_MM)))
    learns_n = "n" in fitted.model.parameters and member.edge_type in fitted.edges_with_n
    if usual.rates and learns_n and not member.n and OTHER_LOADS in departures(fitted, member):
        rate = usual.rates[0]
        found.append(replace(usual, rates=(rate / _RATES_APART, rate, rate * _RATES_APART)))
    return found


def programmes_for(fitted: FittedModel, member: Member, plan: Plan) -> list[Programme]:
    """Every combination of the values given."""
    totals = [own for own in plan.specimens if own] or _SPECIMENS
    counts = [own for own in plan.series if own] or _SERIES
    found = [
        Programme(total, count, _span(fitted, member, span), _rates(fitted, member, rates))
        for rates, span, count, total in product(
            plan.test_rate_mpa_s, plan.test_span_mm, counts, totals
        )
    ]
    if replace(plan, target_mpa=None, seed=0) == Plan():
        found += _alternatives(fitted, member, replace(found[0], specimens=30, series=3))
    if all(programme.fault for programme in found):
        raise refusal("impossible_programme", concerns="specimens", fault=found[0].fault)
    # A combination that only the defaults made is not worth a row.
    is_default = OPEN in (plan.specimens, plan.series)
    return [one for one in dict.fromkeys(found) if not (is_default and one.fault)]
