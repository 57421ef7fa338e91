"""A delivery's series as test pieces that the fit can answer for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs import factors
from hierweibull.design.inputs.members import SAME, Member, member
from hierweibull.design.strength.profiles import NAMED
from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message, Remedy
from hierweibull.model.earlier.digests import among, digests_of, fingerprints
from hierweibull.tables import (
    NO_EDGE_TYPE,
    THREE_POINT,
    Factor,
    Table,
    as_text,
    edge_key,
    loosely,
    repeats,
    squash,
)

# By a question's argument: its column, and its role when reading.
_CONDITIONS = {
    "edge": ("edge_type", "edge"),
    "span_mm": ("span_mm", "span"),
    "stress_rate_mpa_s": ("stress_rate_mpa_s", "rate"),
    "duration": ("duration_s", "duration"),
    "thickness_mm": ("thickness_mm", "thickness"),
    "prestress_mpa": ("prestress_mpa", "prestress"),
}


@dataclass(frozen=True)
class Delivered:
    """`row` is its row of the table's `series`. A summary has no `specimens`.

    There is a piece for each supplier that it may be from.
    """

    row: dict[str, Any]
    pieces: list[Member]
    specimens: pd.DataFrame
    is_in_fit: bool
    notes: list[Message]

    @property
    def piece(self) -> Member:
        return self.pieces[0]

    @property
    def weakest_failure_mpa(self) -> float:
        failures = self.specimens["strength_mpa"][self.specimens["censored"] == 0]
        return min(failures, default=np.inf)


def _in_fit(fitted: FittedModel, table: Table) -> set[str]:
    earlier, prior, own = fitted.table, fitted.prior, fingerprints(table)
    exact = {*fingerprints(earlier).values(), *(prior.fingerprints if prior else ())}
    # Specimens are compared with specimens one by one, which errs less than their digests do.
    summarised = earlier if table.summarised.any() else earlier.of_series(earlier.summarised)
    coarse = digests_of(summarised) | set(prior.digests if prior else ())
    return {
        *(name for name in own if own[name] in exact),
        *among(table, coarse),
        *repeats.repeated_from(earlier, table),
    }


def _agree(given: Any, found: Any) -> bool:
    if isinstance(found, str):
        return edge_key(as_text(given)) == edge_key(found)
    return isinstance(given, int | float) and abs(given - found) <= SAME * found


def _one_of(name: str, given: Any, found: Any) -> Any:
    if pd.isna(found) or found == NO_EDGE_TYPE:
        return given
    if given is not None and not _agree(given, found):
        raise refusal("table_disagrees", Remedy(name, given), found=found)
    return found


def _needed(fitted: FittedModel) -> Iterator[str]:
    """A default in their place would give the limits of some other test."""
    if len(fitted.edges_with_failures) > 1:
        yield "edge"
    yield from (name for name in ("span_mm", "thickness_mm") if fitted.model.uses(name))
    if fitted.has_prestress:
        yield "prestress_mpa"


def _conditions(fitted: FittedModel, row: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    found = {
        name: _one_of(name, given[name], row.get(column))
        for name, (column, _) in _CONDITIONS.items()
    }
    lacking = [name for name in _needed(fitted) if found[name] is None]
    has_load = fitted.table.load_column in fitted.table.specimens
    if has_load and not (found["stress_rate_mpa_s"] or found["duration"]):
        lacking.append("duration" if fitted.holds_constant_loads else "stress_rate_mpa_s")
    if lacking:
        roles = [_CONDITIONS[name][1] for name in lacking]
        raise refusal("conditions_needed", *map(Remedy, lacking), roles=roles)
    found["edge"] = found["edge"] or fitted.edges_with_failures[0]
    if not fitted.model.uses("thickness_mm"):
        found["thickness_mm"] = given["thickness_mm"]
    return found


def _known(label: str, known: list[str], noun: str, notes: list[Message]) -> str | None:
    """A level that the fit does not have is a new one, unless it looks like a slip."""
    if label in known:
        return label
    if alike := [name for name in known if loosely(name) == loosely(label)]:
        raise refusal("spelt_otherwise", noun=noun, label=label, alike=alike[0])
    notes.append(Message("unknown_level", noun=noun, label=label))
    return None


def _suppliers(fitted: FittedModel, found: Any, given: Any, notes: list[Message]) -> list[Any]:
    """Those whose glass it may be. None is a new one."""
    if given is not None:
        if pd.notna(found) and found != as_text(given):
            notes.append(Message("other_supplier.delivery", found=found, given=as_text(given)))
        return [given]
    if pd.isna(found):
        return [*fitted.inputs.added_suppliers] or [None]
    if "supplier" not in fitted.model:
        return [None]
    known = _known(found, fitted.table.suppliers, fitted.table.supplier_word, notes)
    if known is None and (meant := _perhaps_meant(fitted, found)):
        notes.append(Message("perhaps_meant", Remedy("supplier", meant), found=found, meant=meant))
    elif known is None and (added := fitted.inputs.added_suppliers):
        notes.append(Message("not_qualified", Remedy("supplier"), found=found, suppliers=added))
    return [known]


def _perhaps_meant(fitted: FittedModel, label: str) -> str | None:
    """A tested supplier whose name is in this one, or else the only one that was qualified."""
    forms = {squash(label), *map(squash, label.split())}
    alike = (name for name in sorted(fitted.table.suppliers) if squash(name) in forms)
    return next(alike, None) or fitted.inputs.own_supplier


def of_a_delivery(fitted: FittedModel) -> list[Factor]:
    """Its date plays no part: limits that followed a drift would accept ever weaker glass."""
    return [own for own in fitted.table.factors if own.name in fitted.model and not own.is_date]


def _at(
    fitted: FittedModel, row: dict[str, Any], given: Any, notes: list[Message]
) -> dict[str, Any]:
    at = factors.by_name(fitted, given)
    for factor in of_a_delivery(fitted):
        value = at.setdefault(factor.name, row.get(factor.name))
        if factor.kind == "group" and value is not None:
            known = list(dict.fromkeys(fitted.inputs.rows[factor.name]))
            at[factor.name] = _known(as_text(value), known, factor.name, notes)
    return at


def _pieces(
    fitted: FittedModel, row: dict[str, Any], question: dict[str, Any], notes: list[Message]
) -> list[Member]:
    conditions, at = _conditions(fitted, row, question), _at(fitted, row, question["at"], notes)
    suppliers = _suppliers(fitted, row["supplier"], question["supplier"], notes)
    levels = {name: level for name, level in at.items() if level is not None}
    if len(suppliers) > 1 and (owner := factors.supplier_of(fitted, levels, None)):
        suppliers = [owner]
    profile = NAMED["triangular"] if row.get("test") == THREE_POINT else None
    return [
        member(fitted, **conditions, supplier=own, at=at, n=question["n"], profile=profile)
        for own in suppliers
    ]


def delivered(fitted: FittedModel, table: Table, question: dict[str, Any]) -> list[Delivered]:
    """`question` has one value, or None, for each of the arguments of `Fit.accept`."""
    table.require_plain(Message("method.accept"))
    specimens, in_fit, found = table.specimens, _in_fit(fitted, table), []
    for row in table.series.to_dict("records"):
        notes, name = list[Message](), row["series"]
        try:
            pieces = _pieces(fitted, row, question, notes)
        except InputError as error:
            said = error.message.within("of_series", name=name)
            raise (InputError(said) if len(table.series) > 1 else error) from None
        own = specimens[specimens["series"] == name]
        found.append(Delivered(row, pieces, own, name in in_fit, notes))
    return found
