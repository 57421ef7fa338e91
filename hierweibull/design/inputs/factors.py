"""The values that a question gives to the user's own factors."""

import math
from collections.abc import Mapping
from typing import Any

from hierweibull.design.fitted import FittedModel
from hierweibull.errors import InputError, listing
from hierweibull.model.selection import nested_in_suppliers
from hierweibull.plumbing.notes import option
from hierweibull.tables import Factor, as_text, factor_named, plain_number


def answerable(fitted: FittedModel) -> list[Factor]:
    """The factors in the model, and those left out for having one value."""
    left_out = {note.name for note in fitted.model.left_out}
    return [f for f in fitted.table.factors if f.name in fitted.model or f.name in left_out]


def by_name(fitted: FittedModel, at: Mapping[str, Any] | None) -> dict[str, Any]:
    """The same values under their factors' names."""
    if at is not None and not isinstance(at, Mapping):
        raise InputError(f"Give your factors' values by name: {option('--at', 'COLUMN', 'VALUE')}.")
    factors, named = answerable(fitted), {}
    for wanted, value in (at or {}).items():
        if (factor := factor_named(factors, str(wanted))) is None:
            known = f"It has {listing(f.header for f in factors)}. " if factors else ""
            raise InputError(
                f"The fit has no effect or group '{wanted}'. {known}To add one, fit again with "
                f"{option('--effect', wanted)} or {option('--group', wanted)}."
            )
        if factor.name in named:
            raise InputError(f"'{factor.header}' is given under two spellings. Use one.")
        named[factor.name] = value
    return named


def _number(factor: Factor, value: Any) -> float:
    number, unit = plain_number(value, factor.header)
    if unit or not math.isfinite(number):
        raise InputError(
            f"'{factor.header}' takes a plain number in the unit of the tests, not '{value}'."
        )
    return number


def checked(fitted: FittedModel, factor: Factor, value: Any) -> float | str:
    tested = fitted.inputs.rows[factor.name]
    found = _number(factor, value) if factor.numeric else as_text(value)
    if (factor.numeric and factor.name in fitted.model) or found in tested:
        return found
    new = (
        " Leave it out for a new one."
        if factor.kind == "group" and factor.name in fitted.model
        else ""
    )
    raise InputError(
        f"'{factor.header}' was not tested at '{value}'. "
        f"The fit knows {listing(dict.fromkeys(tested), 50)}.{new}"
    )


def supplier_of(fitted: FittedModel, at: Mapping[str, Any], supplier: str | None) -> str | None:
    """A level of a group that is nested in suppliers belongs to one of them."""
    for group in fitted.model.groups if "supplier" in fitted.model else ():
        if group.name in at and nested_in_suppliers(fitted.table, group.name):
            rows = fitted.inputs.rows
            own = rows["supplier"][rows[group.name] == at[group.name]][0]
            if supplier not in (None, own):
                raise InputError(
                    f"{group.name} '{at[group.name]}' belongs to supplier '{own}', not to "
                    f"'{supplier}'. Leave one of them out."
                )
            supplier = own
    return supplier
