"""Whose characteristic strength a person sees first, and where its tolerance bound counts."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from hierweibull.defaults import ADVISED_CONFIDENCE, CONFIDENCE
from hierweibull.design.caveats.checks import asking_for_bound, is_met_by_bound
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.arguments import several
from hierweibull.errors import InputError
from hierweibull.tables import edge_key, in_edge_order
from hierweibull.views.sources import Answering

Arguments = Mapping[str, Any]
# Of each member, so many of the tested suppliers are shown.
_MOST_SUPPLIERS = 4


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
    fit: Answering, given: Arguments, **whose: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows; and by row `leading_mpa`, with any `bound_mpa` that counts and its `confidence`."""
    fitted = fit.fitted_model
    arguments = implied(fitted, given) | dict(given) | whose
    rows = fit.design_strength(**arguments)
    pairs = zip(rows["edge_type"], rows["supplier"], strict=True)
    is_needed = pd.Series(
        [bool(asking_for_bound(fitted.checks, e, s if pd.notna(s) else None)) for e, s in pairs]
    )
    bounds, asked = rows[["confidence", "tolerance_bound_mpa"]], listed(given, "confidence")
    raised = [max(float(own), ADVISED_CONFIDENCE) for own in asked]
    if is_needed.any() and raised != asked:
        advised = fit.design_strength(**arguments | {"confidence": raised})
        bounds = bounds.mask(is_needed, advised[bounds.columns], axis=0)
    is_asked = bool(asked) or rows["confidence"] != arguments.get("confidence", CONFIDENCE)
    bound = bounds["tolerance_bound_mpa"].where(is_needed | is_asked)
    leading = rows["design_strength_mpa"].mask(bound < rows["design_strength_mpa"], bound)
    leads = {"leading_mpa": leading, "bound_mpa": bound, "confidence": bounds["confidence"]}
    return rows, pd.DataFrame(leads)


def leading_rows(fit: Answering, given: Arguments) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `_with_leads`. With no supplier named, a member is answered for a new one and for those
    that were added, with the lowest first. In a list it keeps only that one."""
    each = [_with_leads(fit, given)]
    for supplier in () if "supplier" in given else fit.fitted_model.inputs.added_suppliers:
        with suppress(InputError):  # a level of a group belongs to another supplier
            each.append(_with_leads(fit, given, supplier=supplier))
    rows, leads = (pd.concat(own).reset_index(names="#") for own in zip(*each, strict=True))
    order = rows.loc[leads.sort_values(["#", "leading_mpa"]).index, ["#", "supplier"]]
    order = order.drop_duplicates()
    rank = order.groupby("#").cumcount()
    is_kept = rank == 0 if "cases" in given else (rank < _MOST_SUPPLIERS) | order["supplier"].isna()
    rows, leads = (own.loc[order.index[is_kept]].drop(columns="#") for own in (rows, leads))
    return rows.reset_index(drop=True), leads.reset_index(drop=True)
