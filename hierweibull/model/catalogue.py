"""Every kind of term: Kinsella and Lindström's Eqs. 13 to 15, the variants, and users' factors."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hierweibull.defaults import SMALLEST_N
from hierweibull.model.priors import Correlation, Normal, Prior, Reciprocal, SharedSds, half_normal
from hierweibull.model.specification import Specification
from hierweibull.model.terms import (
    Coefficient,
    Departure,
    Effect,
    Group,
    Levels,
    Rows,
    SecondFlaw,
    Term,
)
from hierweibull.physics.weibull import Floats
from hierweibull.tables import dates

_BOTH = ("scale", "shape")
_ON_BOTH = "on log scale and log shape"
# A supplier's own effect per edge type has this share of the prior's total sd, give or take the
# next in its log, and the last times as much if it departs.
_EDGE_SHARE, _EDGE_LOG_SD, _EDGE_FACTOR = 0.2, 0.2, 12.0


def _log_ratio(references: dict[str, float], rows: Rows) -> Floats:
    return np.sum([np.log(np.asarray(rows[c], float) / at) for c, at in references.items()], axis=0)


def _from_centre(column: str, centre: float, rows: Rows) -> Floats:
    return np.asarray(rows[column], float) - centre


def _against_reference(specification: Specification, *columns: str) -> partial[Floats]:
    return partial(_log_ratio, {column: specification.reference[column] for column in columns})


def edge_levels(edge_types: Sequence[str]) -> Levels:
    return Levels.found_in({"edge_type": edge_types}, "edge_type")


def edge(specification: Specification, edges: Levels, log_centre_mpa: float) -> Term:
    given = specification.priors
    return Term(
        "edge_type",
        f"edge type, {_ON_BOTH}",
        ("edge_type",),
        tuple(Effect(side, Coefficient(f"log_{side}_edge", edges)) for side in _BOTH),
        priors=(
            Normal("log_scale_edge", log_centre_mpa, given["log_scale_sd"], unit=" MPa"),
            Normal(
                "log_shape_edge", math.log(given["shape_centre"]), given["log_shape_sd"], unit=""
            ),
        ),
    )


def random_group(specification: Specification, levels: Levels, words: str) -> Term:
    name, given = levels.dimension, specification.priors
    sides = _BOTH if specification.terms["shape"] == "varying" else ("scale",)
    key = name if name in ("supplier", "series") else "group"
    widths = {side: given[f"sd_{key}_{side}"] for side in sides}
    return Term(
        name,
        f"{words}, {_ON_BOTH if sides == _BOTH else 'on log scale'}",
        levels.columns,
        group=Group(name, levels, {side: (Coefficient(f"sd_{name}_{side}"),) for side in sides}),
        priors=tuple(
            half_normal(f"sd_{name}_{s}", widths[s]) for s in sides if widths[s] != "shared"
        ),
    )


def shared_scatter(specification: Specification, terms: Sequence[Term]) -> Term:
    """One prior per side, for all the sds that have none of their own."""
    given, priors = specification.priors, []
    own = {prior.variable for term in terms for prior in term.priors if isinstance(prior, Normal)}
    own.update(specification.prior.variables if specification.prior else ())
    for side in _BOTH:
        sds = [t.group.sds[side][0].variable for t in terms if t.group and side in t.group.sds]
        if names := tuple(name for name in sds if name not in own):
            floor, taper = (given[f"total_sd_{side}_{key}"] for key in ("floor", "taper"))
            weights = (
                given[f"series_{side}_weight"] if n == f"sd_series_{side}" else 1.0 for n in names
            )
            priors.append(SharedSds(names, floor, taper, tuple(weights)))
    return Term("total scatter", "", priors=tuple(priors))


def correlated(specification: Specification, term: Term, by: Levels | None) -> Term:
    """The group with its scale effects correlated with its shape effects."""
    assert term.group
    variable = f"correlation_{term.name}"
    prior = Correlation(variable, specification.priors["correlation_concentration"])
    return replace(
        term,
        words=f"{term.words}, which are correlated",
        group=replace(term.group, correlation=Coefficient(variable, by)),
        priors=(*term.priors, prior),
    )


def departure_weight(specification: Specification) -> float:
    """Fits that were saved without the key had no departure."""
    prior = specification.prior
    knows_suppliers = prior is not None and "sd_supplier_scale" in prior.variables
    return specification.priors.get("departure_weight", 0.0) if knows_suppliers else 0.0


def departure(specification: Specification, group: str, levels: int) -> Departure | None:
    """That of so many tested levels, which need not belong to the prior's population.

    Many levels are a sample of the population themselves. Setting their extremes apart would
    understate its scatter, so the weight is shared among them.
    """
    if not (levels and (weight := departure_weight(specification))):
        return None
    if group == "supplier":
        factor = specification.priors["departure_factor"]
    elif group == "supplier_edge" and not specification.terms["supplier_edge"]:
        factor = _EDGE_FACTOR
    else:
        return None
    return Departure(weight * min(1, 2 / levels), factor)


def departing(specification: Specification, term: Term) -> Term:
    assert term.group
    if not (own := departure(specification, term.name, len(term.group.levels))):
        return term
    words = (
        f"{term.words}, where with weight {own.weight:.2g} a tested one departs from the "
        f"prior by {own.factor:g} times the sd"
    )
    return replace(term, words=words, group=replace(term.group, departure=own))


def usual_edge_sd(specification: Specification, side: str) -> float:
    assert specification.prior
    return _EDGE_SHARE * specification.prior.total_sd(side)


def departing_edges(specification: Specification, term: Term) -> Term:
    """For a prior that has no interaction of supplier and edge type: one that is nearly nothing,
    unless a tested edge departs. Else a supplier's sound edges would vouch for its weak one."""
    assert term.group
    centres = {side: math.log(usual_edge_sd(specification, side)) for side in term.group.sds}
    priors = tuple(
        Normal(sds[0].variable, centres[side], _EDGE_LOG_SD, logarithmic=True)
        for side, sds in term.group.sds.items()
    )
    return departing(specification, replace(term, priors=priors))


def scattered_by(specification: Specification, term: Term, edges: Levels) -> Term:
    """The group with each edge type's sds a multiple of the common ones, drawn towards one."""
    assert term.group
    ratios = {side: Coefficient(f"scatter_ratio_{side}", edges) for side in term.group.sds}
    width = specification.priors["log_scatter_ratio_sd"]
    return replace(
        term,
        words=f"{term.words}, with sds per edge type",
        group=replace(term.group, sds={s: (*sds, ratios[s]) for s, sds in term.group.sds.items()}),
        priors=(
            *term.priors,
            *(Normal(ratio.variable, 0.0, width, logarithmic=True) for ratio in ratios.values()),
        ),
    )


def size(specification: Specification, columns: Sequence[str], free: bool) -> Term:
    """The weakest link, over the product of these columns (Eqs. 17 and 18)."""
    exponent = Coefficient("size_exponent", fixed=None if free else 1.0)
    covariate = _against_reference(specification, *columns)
    return Term(
        "size",
        f"edge {'area' if 'thickness_mm' in columns else 'length'}, with exponent "
        + ("an estimated multiple of 1/shape" if free else "1/shape"),
        tuple(columns),
        (Effect("scale", exponent, covariate, weakest_link=True, test_condition=True),),
        priors=(Normal("size_exponent", 1.0, specification.priors["size_exponent_sd"]),)
        if free
        else (),
    )


def second_flaw(specification: Specification, origin: str | None) -> Term:
    """Recorded origins say much more than a bent line, so they get wider priors."""
    given, wider = specification.priors, 2.0 if origin else 1.0
    ratio = Reciprocal("second_shape_ratio", "second_shape_gap", 1.0)
    gap = math.log(given["second_shape_gap_centre"])
    hazard = math.log(given["second_hazard_centre"])
    known = f"of origin '{origin}'" if origin else "inferred from the strengths"
    return Term(
        "second flaw",
        f"a second kind of flaw with a lower shape, {known}",
        priors=(
            Normal(ratio.source, gap, wider * given["log_second_shape_gap_sd"], logarithmic=True),
            ratio,
            Normal(
                "second_hazard", hazard, wider * given["log_second_hazard_sd"], logarithmic=True
            ),
        ),
        flaw=SecondFlaw(Coefficient(ratio.variable), Coefficient("second_hazard"), origin),
    )


def _fatigue(
    specification: Specification,
    column: str,
    words: str,
    exponent: Reciprocal,
    covariate: partial[Floats],
    fixed_n: float | None,
    by: Levels | None,
) -> Term:
    """The power law of crack growth: the exponent follows from n."""
    given, priors = specification.priors, tuple[Prior, ...]()
    if fixed_n:
        words += f", with n fixed at {fixed_n:g}"
        coefficient = Coefficient(exponent.variable, fixed=exponent.of(fixed_n))
    else:
        words += ", which gives n per edge type" if by else ", which gives n"
        coefficient, lowest = Coefficient(exponent.variable, by), math.log(SMALLEST_N)
        n = Normal("n", math.log(given["n_centre"]), given["log_n_sd"], lowest, logarithmic=True)
        priors = (n, exponent)
    effect = Effect("scale", coefficient, covariate, test_condition=True)
    return Term("rate", words, (column,), (effect,), priors=priors)


def rate(specification: Specification, fixed_n: float | None, by: Levels | None) -> Term:
    column, exponent = "stress_rate_mpa_s", Reciprocal("rate_exponent", "n", 1.0)
    covariate = _against_reference(specification, column)
    return _fatigue(specification, column, "stress rate", exponent, covariate, fixed_n, by)


def within_batches(term: Term) -> Term:
    """The rate term, where it also relates the specimens of one series."""
    return replace(term, words=f"{term.words}; the rates and holds of a series are of one batch")


def _log_shortness(reference_s: float, rows: Rows) -> Floats:
    return -_log_ratio({"duration_s": reference_s}, rows)


def duration(specification: Specification, fixed_n: float | None, by: Levels | None) -> Term:
    """Takes the rate term's place where the strengths hold for a constant load."""
    exponent = Reciprocal("duration_exponent", "n", 0.0)
    covariate = partial(_log_shortness, specification.reference["duration_s"])
    return _fatigue(specification, "duration_s", "load duration", exponent, covariate, fixed_n, by)


def _on_both_sides(
    name: str, column: str, words: str, width: float, levels: Levels | None = None, **effect: Any
) -> Term:
    return Term(
        name,
        f"{words}, {_ON_BOTH}",
        (column,),
        tuple(Effect(side, Coefficient(f"{name}_{side}", levels), **effect) for side in _BOTH),
        priors=tuple(Normal(f"{name}_{side}", 0.0, width) for side in _BOTH),
    )


def thickness(specification: Specification) -> Term:
    return _on_both_sides(
        "thickness",
        "thickness_mm",
        "thickness",
        specification.priors["thickness_effect_sd"],
        covariate=_against_reference(specification, "thickness_mm"),
        test_condition=True,
    )


def slope(specification: Specification, rows: Rows, column: str) -> Term:
    """Per unit of a user's number, from its median. The prior is per sd, so the unit cancels."""
    tested = np.asarray(rows[column], float)
    centre = float(np.median(tested))
    term = _on_both_sides(
        column,
        column,
        f"{column} (a slope per unit, from {centre:.6g})",
        specification.priors["effect_sd"] / (float(tested.std()) or 1.0),
        covariate=partial(_from_centre, column, centre),
    )
    return replace(term, defaults={column: centre})


def _years_since(column: str, day: float, rows: Rows) -> Floats:
    return (dates.days_of(rows[column]) - day) / dates.DAYS_IN_A_YEAR


def trend(specification: Specification, rows: Rows, column: str) -> Term:
    """A slope per year. It counts from the latest date, so the estimates are for today's glass."""
    latest = max(rows[column])
    covariate = partial(_years_since, column, dates.days_of([latest])[0])
    term = _on_both_sides(
        column,
        column,
        f"{column} (a slope per year, from {latest})",
        specification.priors["effect_sd"] / float(covariate(rows).std()),
        covariate=covariate,
    )
    return replace(term, defaults={column: latest})


def contrasts(specification: Specification, rows: Rows, column: str) -> Term:
    """Each level of a user's text against the first in sorted order."""
    first, *others = labels = sorted(set(rows[column]))
    term = _on_both_sides(
        column,
        column,
        f"{column} (each level against '{first}')",
        # As for a number: two levels written as 0 and 1 lie two sds apart.
        2 * specification.priors["effect_sd"],
        Levels.found_in({column: others}, column),
    )
    return replace(term, defaults={column: labels})
