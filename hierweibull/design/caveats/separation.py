"""What else differs between the tests of two things that are compared."""

from collections.abc import Iterator

import numpy as np

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.pairs import Pair
from hierweibull.messages import Message, Remedy
from hierweibull.model.aliasing import confounded, degrees_of_freedom, design_matrix, rank
from hierweibull.tables import dates

# With fewer degrees of freedom, the scatter between series is mostly that of its prior.
_LEAST_DEGREES = 2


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


def _about_slope(fitted: FittedModel, pair: Pair) -> Iterator[Message]:
    if not _knows_scatter(fitted, pair):
        yield Message("inseparable.series", is_single=False)
    for twins in (own for own in confounded(fitted.inputs) if own.concerns == pair.compared):
        yield Message("inseparable.slope", twins=twins)


def separation(fitted: FittedModel, pair: Pair) -> Iterator[Message]:
    """With a message of the kind `inseparable`, the tests cannot separate the two."""
    inputs, compared = fitted.inputs, pair.compared
    if compared != "supplier" and pair.first.supplier is None and inputs.added_suppliers:
        yield Message("compared.of_new", Remedy("supplier"), suppliers=inputs.added_suppliers)
    factor = next((own for own in fitted.table.factors if own.name == compared), None)
    levels = pair.levels
    if factor and not factor.has_levels:  # a slope rests on all series, whatever is asked
        levels = [*dict.fromkeys(inputs.rows[compared])]
    if len(levels) > 2:
        yield from _about_slope(fitted, pair)
        return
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
    if compared != "supplier" and pair.first.supplier == pair.second.supplier:
        yield from _by_other_suppliers(fitted, own)
    if compared != fitted.date_column:
        yield from _one_after_the_other(fitted, own)
