"""The values that a question gives to the user's own factors."""

import math
from collections.abc import Mapping
from typing import Any

from hierweibull.design.fitted import FittedModel
from hierweibull.errors import concerning, refusal
from hierweibull.messages import Remedy
from hierweibull.model.selection import nested_in_suppliers
from hierweibull.tables import Factor, as_text, dates, factor_named, plain_number


def answerable(fitted: FittedModel) -> list[Factor]:
    """The factors in the model, and those left out for having one value."""
    left_out = {note.concerns for note in fitted.model.left_out}
    return [f for f in fitted.table.factors if f.name in fitted.model or f.name in left_out]


def by_name(fitted: FittedModel, at: Mapping[str, Any]) -> dict[str, Any]:
    """The same values under their factors' names."""
    factors, named = answerable(fitted), {}
    for wanted, value in at.items():
        if (factor := factor_named(factors, str(wanted))) is None:
            remedies = (Remedy(own, wanted) for own in ("effects", "groups"))
            known = [f.header for f in factors]
            raise refusal("unknown_factor", *remedies, concerns="at", wanted=wanted, known=known)
        if factor.name in named:
            raise refusal("factor_twice", header=factor.header)
        named[factor.name] = value
    return named


def _number(factor: Factor, value: Any) -> float:
    with concerning(factor.name):
        number, unit = plain_number(value, factor.header)
    if unit or not math.isfinite(number):
        raise refusal(
            "factor_not_a_number", concerns=factor.name, header=factor.header, value=value
        )
    return number


def _date(factor: Factor, value: Any) -> str:
    if not (found := dates.clear_date(as_text(value), factor.date_order)):
        raise refusal("factor_not_a_date", concerns=factor.name, header=factor.header, value=value)
    return found


def checked(fitted: FittedModel, factor: Factor, value: Any) -> float | str:
    tested, read = fitted.inputs.rows[factor.name], _date if factor.is_date else _number
    found = as_text(value) if factor.has_levels else read(factor, value)
    if (not factor.has_levels and factor.name in fitted.model) or found in tested:
        return found
    about = {"header": factor.header, "value": value, "known": dict.fromkeys(tested)}
    may_be_new = factor.kind == "group" and factor.name in fitted.model
    raise refusal("untested_level", concerns=factor.name, may_be_new=may_be_new, **about)


def _nested(fitted: FittedModel, at: Mapping[str, Any]) -> list[str]:
    """The groups among these whose levels each belong to one supplier."""
    groups = fitted.model.groups if "supplier" in fitted.model else ()
    return [g.name for g in groups if g.name in at and nested_in_suppliers(fitted.table, g.name)]


def of_any_supplier(fitted: FittedModel, at: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in at.items() if name not in _nested(fitted, at)}


def supplier_of(fitted: FittedModel, at: Mapping[str, Any], supplier: str | None) -> str | None:
    rows = fitted.inputs.rows
    for name in _nested(fitted, at):
        own = rows["supplier"][rows[name] == at[name]][0]
        if supplier not in (None, own):
            about = {"name": name, "level": at[name], "owner": own, "supplier": supplier}
            raise refusal("level_of_other_supplier", **about)
        supplier = own
    return supplier
