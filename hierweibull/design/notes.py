"""What must be said beside a design strength."""

from collections.abc import Iterator

from hierweibull.design import durations
from hierweibull.design.basis import Basis, Range
from hierweibull.design.members import SAME, Member
from hierweibull.design.population import Population
from hierweibull.design.profiles import UNIFORM
from hierweibull.physics import crack_growth

SEPARATOR = "; "
SHORT_TERM = "short-term characteristic value with no partial factor"
_NOISY = 0.02


def beyond(values: list[float], tested: Range | None, what: str, unit: str) -> Iterator[str]:
    if tested and not all(tested[0] * (1 - SAME) <= v <= tested[1] * (1 + SAME) for v in values):
        limits = " to ".join(dict.fromkeys(f"{float(f'{end:.3g}'):g}" for end in tested))
        yield f"extrapolated beyond the tested {what} ({limits} {unit})"


def _extrapolation(
    basis: Basis, member: Member, population: Population, strength: float
) -> Iterator[str]:
    if population.effective_span_mm:
        what = "spans" if member.profile is UNIFORM else "spans, in effective length"
        yield from beyond([population.effective_span_mm], basis.spans, what, "mm")
    if member.duration_s:
        rates = [
            crack_growth.equivalent_rate(stress, member.duration_s, population.n)
            for stress in (strength, member.stress_mpa or strength)
        ]
        yield from beyond(rates, basis.rates, "rates, in equivalent stress rate", "MPa/s")
    elif member.stress_rate_mpa_s:
        yield from beyond([member.stress_rate_mpa_s], basis.rates, "rates", "MPa/s")
    if member.thickness_mm:
        yield from beyond([member.thickness_mm], basis.thicknesses, "thicknesses", "mm")


def _scope(basis: Basis, member: Member) -> Iterator[str]:
    terms, table = basis.inputs.terms, basis.inputs.table
    if table.synthetic:
        yield "synthetic data, no evidence about real glass"
    if not terms.series:
        yield "for the tested source only, and only the population of its one series"
    elif not terms.supplier and len(table.suppliers) > 1:
        yield "for a new series, from a model that ignores suppliers"
    elif not terms.supplier:
        yield "for a new series from the tested source only, not for an unknown supplier"
    elif member.supplier is not None:
        yield "for a new series from this tested supplier"
    else:
        yield "for a new supplier like those in the data"
    if not terms.length:
        yield "for the tested size only, which the data did not give"
    if basis.has_censoring:
        yield "covers only the kind of failure that was not censored (such as edge failure)"
    yield from basis.remarks
    for check in basis.checks:
        texts = [f.text for f in check.findings if f.edge_type in (None, member.edge_type)]
        if texts:
            yield f"failed check {check.name}: {', '.join(texts)}"


def note(
    basis: Basis,
    member: Member,
    population: Population,
    strength: float,
    bound: float,
    error: float,
) -> str:
    parts = [SHORT_TERM]
    if member.duration_s:
        parts = [
            f"characteristic value for a constant load of {durations.in_words(member.duration_s)}, "
            "with no partial factor and no fatigue threshold"
        ]
    if member.profile is not UNIFORM:
        parts.append("stresses are the profile's peak")
    if member.n:
        parts.append(f"n = {member.n:g} is the user's own value")
    parts += [*_extrapolation(basis, member, population, strength), *_scope(basis, member)]
    if bound > strength:
        parts.append("the percentile bound lies above the design strength, and is no bound on it")
    if not error <= _NOISY * strength:
        parts.append(f"the Monte Carlo error is over {_NOISY:.0%}: fit with more draws")
    return SEPARATOR.join(parts)
