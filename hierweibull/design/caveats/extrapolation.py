"""Where a question leaves what was tested for its edge type."""

from collections.abc import Iterable, Iterator

import numpy as np

from hierweibull.design.fitted import FittedModel, Range
from hierweibull.design.inputs.members import SAME, Member
from hierweibull.design.strength.population import Population
from hierweibull.design.strength.profiles import UNIFORM
from hierweibull.messages import Message
from hierweibull.physics import crack_growth
from hierweibull.posterior.checks.records import OTHER_LOADS, OTHER_SPANS

# Fewer failures than this are expected below the answer in all the tests together.
_LEAST_EXPECTED = 0.2


def beyond(
    values: list[float], tested: Range | None, what: str, unit: str = "", far: str = "far.size"
) -> Iterator[Message]:
    """`far` is the code of the words for how far, if they are not those for a size."""
    if tested is None:
        return
    low, high = tested[0] - SAME * abs(tested[0]), tested[1] + SAME * abs(tested[1])
    if all(low <= value <= high for value in values):
        return
    limits = " to ".join(dict.fromkeys(f"{float(f'{end:.3g}'):g}" for end in tested))
    # Loads may leave the tests on both sides, and then the slow one is named.
    is_below = min(values) < low and (far != "far.duration" or max(values) <= high)
    value, end = (min(values), tested[0]) if is_below else (max(values), tested[1])
    times = max(value, end) / min(value, end) if min(value, end) > 0 and unit else None
    distance = Message(
        far, value=f"{float(f'{value:.4g}'):g} {unit}".strip(), times=times, is_below=is_below
    )
    said = Message("extrapolated.range", what=what, limits=f"{limits} {unit}".strip())
    yield said.within("extrapolated.far", distance=distance)


def without_distance(notes: Iterable[Message]) -> Iterator[Message]:
    """In a table, rows that leave the tests in the same way then share one note."""
    for note in notes:
        yield dict(note.values)["inner"] if note.code == "extrapolated.far" else note


def _was_tested(value: float | None, tested: np.ndarray) -> bool:
    return value is not None and bool((np.abs(tested / value - 1) <= SAME).any())


def departures(fitted: FittedModel, member: Member) -> set[str]:
    """In which ways the member is unlike every series of its edge type."""
    column, found = fitted.table.load_column, set()
    loads, spans = (fitted.tested(member.edge_type, name) for name in (column, "span_mm"))
    is_staged = member.stages is not None and len(member.stages.stress) > 1
    is_loaded = member.stress_rate_mpa_s or member.duration_s
    if is_staged or member.proof or (is_loaded and not _was_tested(getattr(member, column), loads)):
        found.add(OTHER_LOADS)
    length = member.span_mm and member.span_mm * member.ply_count
    if length and (member.profile is not UNIFORM or not _was_tested(length, spans)):
        found.add(OTHER_SPANS)
    return found


def _loads(fitted: FittedModel, population: Population, strength: float) -> Iterator[Message]:
    member, column, held = population.member, fitted.table.load_column, fitted.holds_constant_loads
    tested = fitted.tested_range(member.edge_type, column)
    if tested is None:
        return
    what, unit = ("durations", "s") if held else ("rates", "MPa/s")
    values = [member.stress_rate_mpa_s or member.duration_s or 0.0]
    if population.n is not None:
        n = member.n or fitted.n_bands[member.edge_type][1]
    if member.stages and population.equivalent and population.n is not None:
        # Beside the whole time: for how long the highest stress alone would do the same damage.
        values.append(values[0] * population.equivalent.damage_of_peak(n))
    if getattr(member, column) is None:
        convert = crack_growth.equivalent_duration if held else crack_growth.equivalent_rate
        above = (member.stress_mpa or 0) / member.nominal - member.prestress
        stresses = (strength, above if above > 0 else strength)
        values = [max(convert(own, load, n), 1e-300) for own in stresses for load in values]
        what += ", in equivalent duration" if held else ", in equivalent stress rate"
    yield from beyond(values, tested, what, unit, "far.duration" if held else "far.rate")
    if (tested[0] / min(values) if held else max(values) / tested[1]) > 1 + SAME:
        yield Message("faster")


def beyond_the_tests(fitted: FittedModel, member: Member, probability: float) -> Iterator[Message]:
    specimens = fitted.specimens_behind(member.edge_type)
    if probability * specimens < _LEAST_EXPECTED:
        yield Message("extrapolated.probability", specimens=specimens)


def _dates(tested: np.ndarray, date: str) -> Iterator[Message]:
    if len(tested) and not min(tested) <= date <= max(tested):
        yield Message("extrapolated.date", first=min(tested), last=max(tested))


def extrapolation(
    fitted: FittedModel, population: Population, strength: float, of_load: bool = True
) -> Iterator[Message]:
    member, edge = population.member, population.member.edge_type
    above = population.mixture(member.probability).above_prestress(population.above(strength))
    if member.prestress_mpa is not None:
        tested = fitted.tested_range(edge, "prestress_mpa")
        yield from beyond([member.prestress_mpa], tested, "prestress", "MPa")
    if span := population.effective_span_mm():
        is_plain = member.profile is UNIFORM and member.ply_count == 1
        what = "spans" if is_plain else "spans, in effective length"
        yield from beyond(
            [span * member.ply_count], fitted.tested_range(edge, "span_mm"), what, "mm"
        )
    if of_load:
        yield from _loads(fitted, population, max(above, 1e-300))
    if member.thickness_mm:
        tested = fitted.tested_range(edge, "thickness_mm")
        yield from beyond([member.thickness_mm], tested, "thicknesses", "mm")
    for name, value in member.at.items():
        if isinstance(value, float):
            yield from beyond([value], fitted.tested_range(edge, name), f"values of {name}")
        elif name == fitted.date_column:
            yield from _dates(fitted.tested(edge, name), value)
