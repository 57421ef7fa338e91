"""What a person is shown first: the glass that they tested, where they added it to a prior."""

from typing import Any

import pandas as pd

from hierweibull.design.fitted import FittedModel
from hierweibull.design.questions import JointFit
from hierweibull.errors import listing
from hierweibull.plumbing.frames import noting
from hierweibull.plumbing.notes import Note, option


def own_glass(fitted: FittedModel) -> dict[str, Any]:
    """The `supplier` and each `edge` that it delivered; nothing unless there is just one."""
    if len(fitted.inputs.added_suppliers) != 1:
        return {}
    (supplier,) = fitted.inputs.added_suppliers
    edges = [e for e in fitted.edges_with_failures if supplier in fitted.tested(e, "supplier")]
    return {"supplier": supplier, "edge": edges or None}


def answers_to_show(fit: JointFit, question: dict[str, Any]) -> pd.DataFrame:
    """As `design_strength`, which programs get, but with other defaults for an open question."""
    fitted = fit.fitted_model
    own = own_glass(fitted)
    if not own or question.get("cases") is not None:
        return fit.design_strength(**question)
    asked = {name: value for name, value in question.items() if value is not None}
    if asked.get("supplier", own["supplier"]) not in (own["supplier"], [own["supplier"]]):
        return fit.design_strength(**question)
    asked = {"edge": own["edge"]} | asked
    suppliers = [asked.pop("supplier")] if "supplier" in asked else [own["supplier"], None]
    shown = pd.concat([fit.design_strength(supplier=one, **asked) for one in suppliers])
    # A level of a group may belong to the tested supplier, which then answers both times.
    shown = shown[~shown.drop(columns="note").duplicated().to_numpy()].reset_index(drop=True)
    others = [e for e in fitted.edges_with_failures if e not in set(shown["edge_type"])]
    if question.get("edge") is not None or not others:
        return shown
    text = f"for {listing(others, 8)}, not among your tests, give"
    return noting(shown, Note("other_edges", lambda: f"{text} {option('--edge', 'NAME')}"))
