"""Whose characteristic strength a person sees first, and where its tolerance bound counts."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd

from hierweibull.defaults import ADVISED_CONFIDENCE, CONFIDENCE
from hierweibull.design.caveats.checks import asking_for_bound, is_met_by_bound
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.arguments import several
from hierweibull.errors import InputError
from hierweibull.messages import Message, Remedy
from hierweibull.plumbing.frames import noting
from hierweibull.tables import edge_key, in_edge_order
from hierweibull.views.sources import Answering

Arguments = Mapping[str, Any]
# Of each member, so many of the tested suppliers are shown.
_MOST_SUPPLIERS = 4


class Quantity(NamedTuple):
    """The fit's method, its columns for the value and for the bound, and their unit's suffix."""

    method: str
    value: str
    bound: str
    unit: str


STRENGTH = Quantity("design_strength", "design_strength_mpa", "tolerance_bound_mpa", "mpa")
LIFE = Quantity("life", "life_s", "life_bound_s", "s")


def listed(arguments: Arguments, name: str) -> list[Any]:
    return [] if arguments.get(name) is None else several(name, arguments[name])


def own_glass(fitted: FittedModel, arguments: Arguments) -> dict[str, Any]:
    """Each `edge` and the `prestress_mpa` of the tests that were added; nothing if there are none,
    or if the question is of another supplier."""
    added, named = fitted.inputs.added_suppliers, listed(arguments, "supplier")
    if not added or set(named) - set(added):
        return {}
    series = fitted.table.series[fitted.inputs.failures > 0]
    series = series[series["supplier"].isin(named or added)]
    tested = in_edge_order(series["edge_type"].unique())
    own = {"edge": listed(arguments, "edge") or tested or None}
    edges = {fitted.edge_of_key.get(edge_key(str(edge))) for edge in own["edge"] or [None]}
    prestresses = set(series[series["edge_type"].isin(edges)].get("prestress_mpa", []))
    is_one = edges <= set(tested) and len(prestresses) == 1 and fitted.has_prestress
    if is_one and arguments.get("prestress_mpa") is None:
        own["prestress_mpa"] = prestresses.pop()
    return own


def implied(fitted: FittedModel, given: Arguments) -> dict[str, Any]:
    """What a person gets without asking, and a program does not."""
    has_bound = any(is_met_by_bound(c, one) for c in fitted.checks for one in c.findings)
    bound = {"confidence": ADVISED_CONFIDENCE} if has_bound else {}
    return bound if "cases" in given else bound | own_glass(fitted, given)


def _with_leads(
    fit: Answering, given: Arguments, of: Quantity, **whose: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows; and by row `leading_UNIT`, any `bound_UNIT` that counts, and its `confidence`."""
    fitted, ask = fit.fitted_model, getattr(fit, of.method)
    arguments = implied(fitted, given) | dict(given) | whose
    rows = ask(**arguments)
    pairs = zip(rows["edge_type"], rows["supplier"], strict=True)
    is_needed = pd.Series(
        [bool(asking_for_bound(fitted.checks, e, s if pd.notna(s) else None)) for e, s in pairs]
    )
    bounds, asked = rows[["confidence", of.bound]], listed(given, "confidence")
    raised = [max(float(own), ADVISED_CONFIDENCE) for own in asked]
    if is_needed.any() and raised != asked:
        advised = ask(**arguments | {"confidence": raised})
        bounds = bounds.mask(is_needed, advised[bounds.columns], axis=0)
    is_asked = bool(asked) or rows["confidence"] != arguments.get("confidence", CONFIDENCE)
    bound = bounds[of.bound].where(is_needed | is_asked)
    leading = rows[of.value].mask(bound < rows[of.value], bound)
    leads = {f"leading_{of.unit}": leading, f"bound_{of.unit}": bound}
    return rows, pd.DataFrame(leads | {"confidence": bounds["confidence"]})


def leading_rows(
    fit: Answering, given: Arguments, of: Quantity = STRENGTH
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `_with_leads`. With no supplier named, a member is answered for a new one and for those
    that were added, with the lowest first. In a list it keeps only that one."""
    each = [_with_leads(fit, given, of)]
    for supplier in () if "supplier" in given else fit.fitted_model.inputs.added_suppliers:
        with suppress(InputError):  # a level of a group belongs to another supplier
            each.append(_with_leads(fit, given, of, supplier=supplier))
    rows, leads = (pd.concat(own).reset_index(names="#") for own in zip(*each, strict=True))
    order = rows.loc[leads.sort_values(["#", f"leading_{of.unit}"]).index, ["#", "supplier"]]
    order = order.drop_duplicates()
    rank = order.groupby("#").cumcount()
    is_kept = rank == 0 if "cases" in given else (rank < _MOST_SUPPLIERS) | order["supplier"].isna()
    rows, leads = (own.loc[order.index[is_kept]].drop(columns="#") for own in (rows, leads))
    return rows.reset_index(drop=True), leads.reset_index(drop=True)


def for_a_person(
    fit: Answering, given: Arguments, of: Quantity = STRENGTH
) -> tuple[dict[str, Any], pd.DataFrame, pd.DataFrame]:
    """The arguments that give a program those rows too, and then `leading_rows` with notes."""
    fitted, given = fit.fitted_model, {n: own for n, own in given.items() if own is not None}
    arguments, (rows, leads) = implied(fitted, given) | given, leading_rows(fit, given, of)
    if "supplier" not in given and (added := fitted.inputs.added_suppliers):
        whose = Remedy("supplier").with_sole(added)
        rows = noting(rows, Message("lowest_leads", whose, word=fitted.inputs.supplier_word))
        shown = set(rows["supplier"].dropna()) & set(added)
        arguments["supplier"] = [*sorted(shown), None]
    others = [e for e in fitted.edges_with_failures if e not in set(rows["edge_type"])]
    if others and "edge" in arguments.keys() - given.keys():
        rows = noting(rows, Message("other_edges", Remedy("edge"), others=others))
    return arguments, rows, leads


def whose_in_words(fitted: FittedModel, supplier: Any) -> str:
    word = fitted.inputs.supplier_word
    if pd.notna(supplier):
        return f" for the tested {word} '{supplier}'"
    return f" for a {word} that was never tested" if "supplier" in fitted.model else ""
