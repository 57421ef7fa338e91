"""Programmes of tests, as the user gives them or by default."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import cycle, product
from typing import Any

from hierweibull.design.answers import several
from hierweibull.design.caveats.extrapolation import departures
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import SAME, Member
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.errors import InputError, require_positive, require_whole
from hierweibull.plumbing.notes import either, option
from hierweibull.posterior.checks.records import OTHER_LOADS

# With fewer, a series' scale is too skewed for the normal kernels that stand for it.
LEAST_PER_SERIES = 3
_MOST_SPECIMENS, _MOST_SERIES = 2000, 30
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
    def fault(self) -> str | None:
        """Why it cannot be carried out."""
        if self.specimens < LEAST_PER_SERIES * self.series:
            return f"each series needs at least {LEAST_PER_SERIES} specimens"
        if self.series < len(self.rates):
            count = len(self.rates)
            return f"a series has one rate, so {count} rates need at least {count} series"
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
            n=None if member.edge_type in fitted.edges_with_n else member.n,
        )
        each, spare = divmod(self.specimens, self.series)
        return [
            (replace(piece, stress_rate_mpa_s=rate), each + (number < spare))
            for number, rate in zip(range(self.series), cycle(self.rates or [None]))
        ]


def _count(value: Any, noun: str, most: int) -> int:
    if (count := require_whole(value, f"number of {noun}", 1)) > most:
        raise InputError(f"A programme has at most {most:,} {noun}, not {count:,}. Plan for fewer.")
    return count


def _span(fitted: FittedModel, member: Member, given: Any) -> float | None:
    if not fitted.model.uses("span_mm"):
        if given is not None:
            raise InputError(
                f"The data had no span, so the tests can only be like theirs. Leave out "
                f"{option('--test-span')}, or fit again with {option('--set', 'span', 'MM')}."
            )
        return None
    usual = fitted.model.specification.reference["span_mm"]
    shortest, longest = fitted.tested_range(member.edge_type, "span_mm") or (usual, usual)
    usual = min(max(usual, shortest), longest)
    return require_positive(usual if given is None else given, "span of the tests in mm")


def _rates(fitted: FittedModel, member: Member, given: Any) -> tuple[float, ...]:
    usual = None if fitted.holds_constant_loads else fitted.usual_load(member.edge_type)
    if given is None:
        return (usual,) if usual else ()
    if usual is None:
        raise InputError(
            "The data had no stress rate, so the tests can only be like theirs. Leave out "
            f"{option('--test-rate')}."
        )
    parts = re.split(r"(?<![eE])\+", given) if isinstance(given, str) else given
    how = either("[(0.2, 20)]", "0.2+20")
    what = f"rate of the tests in MPa/s (several in one programme as {how})"
    parts = several("a programme's rates", parts) if isinstance(parts, Iterable) else [parts]
    rates = tuple(require_positive(part, what) for part in parts)
    has_n = member.edge_type in fitted.edges_with_n or member.n
    if not has_n and any(abs(rate / usual - 1) > SAME for rate in rates):
        raise InputError(
            f"The fit has no n, so it cannot foresee tests at any rate but {usual:.4g} MPa/s. "
            f"Leave out {option('--test-rate')} or, for annealed glass edges, fit with "
            f"{option('--prior', 'kinsella-2020')}."
        )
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


def programmes_for(
    fitted: FittedModel, member: Member, specimens: Any, series: Any, spans: Any, rates: Any
) -> list[Programme]:
    """Every combination of the values given."""
    totals = several("specimens", _SPECIMENS if specimens is None else specimens)
    counts = several("series", _SERIES if series is None else series)
    found = [
        Programme(
            _count(total, "specimens", _MOST_SPECIMENS),
            _count(count, "series", _MOST_SERIES),
            _span(fitted, member, span),
            _rates(fitted, member, rate),
        )
        for rate, span, count, total in product(
            several("test_rate_mpa_s", rates), several("test_span_mm", spans), counts, totals
        )
    ]
    if all(given is None for given in (specimens, series, spans, rates)):
        found += _alternatives(fitted, member, replace(found[0], specimens=30, series=3))
    if all(programme.fault for programme in found):
        raise InputError(
            f"No such programme can be carried out: {found[0].fault}. Change "
            f"{option('--specimens')} or {option('--series')}."
        )
    # A combination that only the defaults made is not worth a row.
    is_default = specimens is None or series is None
    return [one for one in dict.fromkeys(found) if not (is_default and one.fault)]
