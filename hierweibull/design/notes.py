"""What must be said beside a design strength."""

from collections.abc import Iterator

from hierweibull.design import durations
from hierweibull.design.factors import answerable
from hierweibull.design.fitted import FittedModel, Range
from hierweibull.design.members import SAME, Member
from hierweibull.design.population import Population
from hierweibull.design.profiles import UNIFORM
from hierweibull.physics import crack_growth
from hierweibull.plumbing.notes import Note

SHORT_TERM = Note("load", "short-term characteristic value with no partial factor")
_NOISY = 0.02


def beyond(values: list[float], tested: Range | None, what: str, unit: str = "") -> Iterator[Note]:
    if tested is None:
        return
    low, high = tested[0] - SAME * abs(tested[0]), tested[1] + SAME * abs(tested[1])
    if not all(low <= value <= high for value in values):
        limits = " to ".join(dict.fromkeys(f"{float(f'{end:.3g}'):g}" for end in tested))
        yield Note(
            "extrapolated", f"extrapolated beyond the tested {what} ({f'{limits} {unit}'.strip()})"
        )


def _extrapolation(fitted: FittedModel, population: Population, strength: float) -> Iterator[Note]:
    member = population.member
    if span := population.effective_span_mm():
        what = "spans" if member.profile is UNIFORM else "spans, in effective length"
        yield from beyond([span], fitted.spans, what, "mm")
    if member.duration_s:
        rates = [
            crack_growth.equivalent_rate(stress, member.duration_s, population.typical_n)
            for stress in (strength, member.stress_mpa or strength)
        ]
        yield from beyond(rates, fitted.rates, "rates, in equivalent stress rate", "MPa/s")
    elif member.stress_rate_mpa_s:
        yield from beyond([member.stress_rate_mpa_s], fitted.rates, "rates", "MPa/s")
    if member.thickness_mm:
        yield from beyond([member.thickness_mm], fitted.thicknesses, "thicknesses", "mm")
    for name, value in member.at.items():
        if isinstance(value, float):
            yield from beyond([value], fitted.table.tested_range(name), f"values of {name}")


def _factors(fitted: FittedModel, member: Member) -> Iterator[Note]:
    for factor in answerable(fitted):
        name = factor.name
        if name not in fitted.model:
            yield Note("scope", f"for the one tested {name} only")
        elif name in member.assumed:
            yield Note(
                "assumed", f"{name} is taken as {member.at[name]:.6g}, its typical tested value"
            )
        elif name not in member.at:
            yield Note("scope", f"for a new {name} like those in the data")


def _scope(fitted: FittedModel, member: Member) -> Iterator[Note]:
    model, table = fitted.model, fitted.table
    if table.synthetic:
        yield Note("synthetic", "synthetic data, no evidence about real glass")
    if model.series is None:
        scope = "for the tested source only, and only the population of its one series"
    elif "supplier" not in model and len(table.suppliers) > 1:
        scope = "for a new series, from a model that ignores suppliers"
    elif "supplier" not in model:
        scope = "for a new series from the tested source only, not for an unknown supplier"
    elif member.supplier is not None:
        scope = "for a new series from this tested supplier"
    else:
        scope = "for a new supplier like those in the data"
    yield Note("scope", scope)
    yield from _factors(fitted, member)
    if not model.uses("span_mm"):
        yield Note("scope", "for the tested size only, which the data did not give")
    if fitted.has_censoring:
        yield Note(
            "censoring",
            "covers only the kind of failure that was not censored (such as edge failure)",
        )
    yield from fitted.remarks
    for check in fitted.checks:
        texts = [f.text for f in check.findings if f.edge_type in (None, member.edge_type)]
        if texts:
            yield Note("failed_check", f"failed check {check.name}: {', '.join(texts)}")


def notes(
    fitted: FittedModel, population: Population, strength: float, bound: float, error: float
) -> list[Note]:
    member, parts = population.member, [SHORT_TERM]
    if member.duration_s:
        text = (
            f"characteristic value for a constant load of {durations.in_words(member.duration_s)}, "
            "with no partial factor and no fatigue threshold"
        )
        parts = [Note("load", text)]
    if member.profile is not UNIFORM:
        parts.append(Note("profile", "stresses are the profile's peak"))
    if member.n:
        parts.append(Note("n", f"n = {member.n:g} is the user's own value"))
    parts += [*_extrapolation(fitted, population, strength), *_scope(fitted, member)]
    if bound > strength:
        parts.append(
            Note(
                "percentile_bound",
                "the percentile bound lies above the design strength, and is no bound on it",
            )
        )
    if not error <= _NOISY * strength:
        parts.append(
            Note("noisy", f"the Monte Carlo error is over {_NOISY:.0%}: fit with more draws")
        )
    return parts
