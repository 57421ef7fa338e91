"""What else differs between the tests of two things that are compared."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.pairs import Pair
from hierweibull.messages import Message, Remedy
from hierweibull.model.aliasing import confounded, degrees_of_freedom, design_matrix, rank
from hierweibull.posterior.checks.regression import SeriesRegression
from hierweibull.tables import dates

# With fewer degrees of freedom, the scatter between series is mostly that of its prior.
_LEAST_DEGREES = 2
_LEVEL, _OTHER_THICKNESS, _OTHER_PRESTRESS_MPA = 0.02, 1.15, 2.0


def _knows_scatter(fitted: FittedModel, pair: Pair) -> bool:
    """That between series of the same kind, which the difference must stand out from."""
    if fitted.prior and "sd_series_scale" in fitted.prior.variables:
        return True
    if (series := fitted.model.series) is None:
        return False
    degrees = degrees_of_freedom(fitted.inputs, series.levels)
    for group in (own for own in fitted.model.groups if own.name == pair.compared):
        degrees -= degrees_of_freedom(fitted.inputs, group.levels)
    return degrees >= _LEAST_DEGREES


def _twins(fitted: FittedModel, compared: str, own: list[np.ndarray]) -> Iterator[Message]:
    """The other fixed effects, if they can explain all the difference between these series."""
    inputs, side = fitted.inputs, own[1] - 1.0 * own[0]
    rows = own[0] | own[1]
    others = [term for term in fitted.model.terms if term.effects and term.name != compared]
    for terms in (*([term] for term in others), others):
        matrix = np.c_[np.ones(len(side)), design_matrix(inputs, terms)][rows]
        if rank(np.c_[matrix, side[rows]]) == rank(matrix):
            names = [term.name.replace("_", " ") for term in terms]
            yield Message("inseparable.twins", names=names)
            return


def _one_after_the_other(fitted: FittedModel, own: list[np.ndarray]) -> Iterator[Message]:
    days = fitted.table.days(fitted.table.series)
    earlier, later = sorted((days[rows] for rows in own), key=np.min)
    if earlier.max() < later.min():
        yield Message("compared.in_turn", date=dates.dates_of([later.min()])[0])


def _by_other_suppliers(fitted: FittedModel, own: list[np.ndarray]) -> Iterator[Message]:
    first, second = (set(fitted.inputs.rows["supplier"][rows]) for rows in own)
    if len(fitted.table.suppliers) > 1 and not first & second:
        is_known = "supplier" in fitted.model and len(first | second) > 2
        code = "compared.other_suppliers" if is_known else "inseparable.suppliers"
        yield Message(code, word=fitted.inputs.supplier_word)


def _other_conditions(fitted: FittedModel, pair: Pair, own: list[np.ndarray]) -> Iterator[Message]:
    """Those of the tests for which the model has no term, or which the question takes out."""
    rows, columns = fitted.inputs.rows, fitted.table.specimens
    if "thickness_mm" in columns and not fitted.model.uses("thickness_mm"):
        thin, thick = sorted((rows["thickness_mm"][side] for side in own), key=np.min)
        if _OTHER_THICKNESS * thin.max() < thick.min():
            yield Message("inseparable.twins", names=["thickness"])
    if "prestress_mpa" in columns and pair.first.prestress == pair.second.prestress:
        first, second = (rows["prestress_mpa"][side].mean() for side in own)
        if abs(second - first) > _OTHER_PRESTRESS_MPA:
            yield Message("compared.same_prestress", first=first, second=second)


def _about_slope(fitted: FittedModel, pair: Pair) -> Iterator[Message]:
    yield Message(
        "compared.on_a_line", name=pair.compared, is_number=pair.compared != fitted.date_column
    )
    if not _knows_scatter(fitted, pair):
        yield Message("inseparable.series", is_single=False)
    for twins in (own for own in confounded(fitted.inputs) if own.concerns == pair.compared):
        yield Message("inseparable.slope", twins=twins)


def _about_levels(fitted: FittedModel, pair: Pair, levels: list[Any]) -> Iterator[Message]:
    inputs, compared = fitted.inputs, pair.compared
    own = [(inputs.rows[compared] == level) & (inputs.failures > 0) for level in levels]
    if untested := [level for level, rows in zip(levels, own, strict=True) if not rows.any()]:
        if named := [level for level in untested if level is not None]:
            yield Message("compared.from_prior", levels=named)
        return
    counts = [int(rows.sum()) for rows in own]
    if not _knows_scatter(fitted, pair):
        yield Message("inseparable.series", is_single=max(counts) == 1)
    elif min(counts) == 1:
        single = [level for level, count in zip(levels, counts, strict=True) if count == 1]
        yield Message("compared.single_series", levels=single, has_prior=bool(fitted.prior))
    yield from _twins(fitted, compared, own)
    yield from _other_conditions(fitted, pair, own)
    if compared != "supplier" and pair.first.supplier == pair.second.supplier:
        yield from _by_other_suppliers(fitted, own)
    if compared != fitted.date_column:
        yield from _one_after_the_other(fitted, own)


def _drawn_together(pair: Pair) -> Message:
    unread = [Remedy("columns", "supplier", None)] * (pair.compared == "supplier")
    return Message("compared.drawn_together", Remedy("effects"), *unread)


def _against_their_own_series(fitted: FittedModel, pair: Pair) -> Iterator[Message]:
    """The model has one difference for all edge types and suppliers, and a straight line for a
    number. The series that are just like the two may say otherwise."""
    inputs, asked = fitted.inputs, pair.first.asked()
    texts = [own.name for own in fitted.table.factors if own.has_levels]
    shared = [n for n in ("edge_type", "supplier", *texts) if n != pair.compared and asked.get(n)]
    is_alike = np.all([inputs.failures > 0, *(inputs.rows[n] == asked[n] for n in shared)], axis=0)
    own = [inputs.rows[pair.compared] == level for level in pair.levels]
    if not all(rows.any() for rows in own):
        return
    if lacking := [
        level for level, rows in zip(pair.levels, own, strict=True) if not (rows & is_alike).any()
    ]:
        yield Message("compared.borrowed", levels=lacking, shared=[asked[name] for name in shared])
        return
    # Effects of a group are drawn towards each other, which is no misfit.
    groups = [name for group in fitted.model.groups for name in group.levels.columns]
    if pair.compared in groups:
        yield _drawn_together(pair)
        return
    if any((rows & ~is_alike).any() for rows in own):
        yield Message("compared.shared")
    regression = SeriesRegression(inputs, fitted.draws)
    if regression.test(((own[1] - 1.0 * own[0]) * is_alike)[regression.used])[1] < _LEVEL:
        yield Message("inseparable.misfit")


def separation(fitted: FittedModel, pair: Pair) -> Iterator[Message]:
    """With a message of the kind `inseparable`, the tests cannot separate the two."""
    inputs, compared, levels = fitted.inputs, pair.compared, pair.levels
    if compared != "supplier" and pair.first.supplier is None and inputs.added_suppliers:
        yield Message("compared.of_new", Remedy("supplier"), suppliers=inputs.added_suppliers)
    if any(own.name == compared and not own.has_levels for own in fitted.table.factors):
        levels = [*dict.fromkeys(inputs.rows[compared])]  # a slope rests on all, whatever is asked
    yield from (
        _about_slope(fitted, pair) if len(levels) > 2 else _about_levels(fitted, pair, levels)
    )
    yield from _against_their_own_series(fitted, pair)
