"""The arguments of `accept` become limits, or a delivery's verdicts."""

from dataclasses import replace
from typing import Any

import pandas as pd

from hierweibull.design.acceptance.deliveries import delivered
from hierweibull.design.acceptance.results import limit_table, verdict_table
from hierweibull.design.answers import members_for, several
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs import factors
from hierweibull.errors import InputError
from hierweibull.plumbing.notes import either, flag_of, option
from hierweibull.tables import Data, Options, Table, as_table, seconds_of, with_factors


def _one(name: str, given: Any) -> Any:
    if len(values := several(name, given)) > 1:
        own = either(name, flag_of(name))
        raise InputError(f"A delivery takes one {own}. Where its series differ, use a column.")
    return values[0]


def _read(fitted: FittedModel, delivery: Data, options: Options, at: dict[str, Any]) -> Table:
    """With the columns of the fit's own factors, unless the question gives their values."""
    own = [f for f in fitted.table.factors if f.name in fitted.model and f.name not in at]
    try:
        if isinstance(delivery, Table):
            kinds = ([f.header for f in own if f.kind == kind] for kind in ("effect", "group"))
            return with_factors(as_table(delivery, options), *kinds)
        named = {factor.header: factor.kind for factor in own}
        return as_table(delivery, replace(options, factors=options.factors | named))
    except InputError as error:
        if lacking := [factor for factor in own if f"'{factor.header}'" in str(error)]:
            remedy = option("--at", lacking[0].name, "VALUE")
            raise InputError(f"{error} The fit needs it. With no column, pass {remedy}.") from None
        raise


def accept(
    fitted: FittedModel,
    delivery: Data | None,
    options: Options,
    specimens: Any,
    alpha: Any,
    **question: Any,
) -> pd.DataFrame:
    """`question` has the arguments that describe a test piece."""
    if delivery is None:
        if specimens is None:
            raise InputError(
                "Give the delivery's table for a verdict, or the number of specimens for the "
                f"limits alone, as in {option('--specimens', 6)}."
            )
        if replace(options, factors={}) != Options():
            raise InputError("The options for reading need a delivery's table. Leave them out.")
        if question["supplier"] is None:
            question["supplier"] = fitted.inputs.own_supplier
        pieces = members_for(fitted, **question)
        if question["span_mm"] is None:
            pieces = [piece.with_span_assumed() for piece in pieces]
        return limit_table(fitted, pieces, specimens, alpha)
    if specimens is not None:
        raise InputError(f"The table gives each series' size. Leave out {option('--specimens')}.")
    at = {n: _one("at", v) for n, v in factors.by_name(fitted, question.pop("at")).items()}
    question = {name: _one(name, given) for name, given in question.items()} | {"at": at}
    if question["duration"] is not None:
        question["duration"] = seconds_of(question["duration"])
    table = _read(fitted, delivery, options, at)
    return verdict_table(fitted, table, delivered(fitted, table, question), alpha)
