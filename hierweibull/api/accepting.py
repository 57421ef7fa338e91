"""The arguments of `accept` become limits, or a delivery's verdicts."""

from dataclasses import replace
from typing import Any

import pandas as pd

from hierweibull.design.acceptance.deliveries import delivered, of_a_delivery
from hierweibull.design.acceptance.results import limit_table, verdict_table
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.arguments import each_typed
from hierweibull.design.inputs.factors import by_name
from hierweibull.design.inputs.questions import OPEN, Question
from hierweibull.errors import InputError, refusal, require_allowed
from hierweibull.messages import Message, Remedy
from hierweibull.options import ACCEPT, options_of
from hierweibull.plumbing.frames import noting
from hierweibull.tables import Data, Options, Table, as_table, with_factors


def _read(fitted: FittedModel, delivery: Data, options: Options, at: dict[str, Any]) -> Table:
    """With the columns of the fit's own factors, unless the question gives their values."""
    own = [f for f in of_a_delivery(fitted) if f.name not in at]
    try:
        if isinstance(delivery, Table):
            kinds = ([f.header for f in own if f.kind == kind] for kind in ("effect", "group"))
            return with_factors(as_table(delivery, options), *kinds)
        named = {factor.header: factor.kind for factor in own}
        return as_table(delivery, replace(options, factors=options.factors | named))
    except InputError as error:
        for name in (factor.name for factor in own if factor.header == error.message.concerns):
            raise refusal("factor_needed", Remedy("at", name), error=error) from None
        raise


def accept(
    fitted: FittedModel,
    delivery: Data | None,
    options: Options,
    question: Question,
    specimens: Any,
    alpha: Any,
) -> pd.DataFrame:
    """The `question` describes a test piece."""
    sizes, alpha = each_typed("specimens", specimens), require_allowed("alpha", alpha)
    if delivery is None:
        if None in sizes:
            raise refusal("no_delivery", Remedy("specimens", 6))
        if replace(options, factors={}) != Options():
            raise refusal("reading_without_delivery")
        is_open, added = question.supplier == OPEN, fitted.inputs.added_suppliers
        if is_open:
            question = question.but(supplier=fitted.inputs.own_supplier)
        pieces = question.members(fitted, [option.name for option in options_of(ACCEPT)])
        if question.span_mm == OPEN:
            pieces = [piece.with_span_assumed() for piece in pieces]
        limits = limit_table(fitted, pieces, sizes, alpha)
        whose = Message("limits_of_new", Remedy("supplier"), suppliers=added)
        return noting(limits, whose) if is_open and len(added) > 1 else limits
    if sizes != OPEN:
        raise refusal("specimens_with_delivery", concerns="specimens")
    piece = question.single("one_value.delivery")
    table = _read(fitted, delivery, options, by_name(fitted, piece["at"]))
    return verdict_table(fitted, table, delivered(fitted, table, piece), alpha)
