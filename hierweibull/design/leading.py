"""What a person is shown first: the glass that they tested, where they added it to a prior."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.defaults import ADVISED_CONFIDENCE
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.questions import Question
from hierweibull.errors import listing
from hierweibull.plumbing.frames import noting
from hierweibull.plumbing.notes import Note, option
from hierweibull.tables import edge_key, in_edge_order


def _listed(given: Any) -> list[Any]:
    return [] if given is None else np.array(given, object, ndmin=1).tolist()


def own_glass(fitted: FittedModel, question: Question) -> dict[str, Any]:
    """The `supplier`, each `edge` and the `prestress_mpa` to show; nothing unless one supplier was
    added, and the question is not of another."""
    supplier = fitted.inputs.own_supplier
    if supplier is None or set(_listed(question.supplier)) - {supplier}:
        return {}
    series = fitted.table.series[fitted.inputs.failures > 0]
    series = series[series["supplier"] == supplier]
    tested = in_edge_order(series["edge_type"].unique())
    own = {"supplier": supplier, "edge": _listed(question.edge) or tested or None}
    edges = {fitted.edge_of_key.get(edge_key(str(edge))) for edge in own["edge"] or [None]}
    prestresses = set(series[series["edge_type"].isin(edges)].get("prestress_mpa", []))
    is_one = edges <= set(tested) and len(prestresses) == 1 and fitted.has_prestress
    if is_one and question.prestress_mpa is None:
        own["prestress_mpa"] = prestresses.pop()
    return own


def advised_confidence(fitted: FittedModel) -> dict[str, Any]:
    """The `confidence`, if a failed check advises a tolerance bound."""
    remedies = [check.remedy.worded() for check in fitted.checks if not check.passed]
    is_advised = any(option("--confidence", ADVISED_CONFIDENCE) in text for text in remedies)
    return {"confidence": ADVISED_CONFIDENCE} if is_advised else {}


def answers_to_show(fitted: FittedModel, question: Question) -> pd.DataFrame:
    """As `design_strength`, which programs get, but with other defaults for an open question."""
    own = own_glass(fitted, question)
    if not own or question.cases is not None:
        return question.answers(fitted)
    suppliers = _listed(question.supplier) or [own["supplier"], None]
    shown = pd.concat(
        [replace(question, **own | {"supplier": s}).answers(fitted) for s in suppliers]
    )
    # A level of a group may belong to the tested supplier, which then answers both times.
    shown = shown[~shown.drop(columns="note").duplicated().to_numpy()].reset_index(drop=True)
    others = [e for e in fitted.edges_with_failures if e not in set(shown["edge_type"])]
    if _listed(question.edge) or not others:
        return shown
    text = f"for {listing(others, 8)}, not among your tests, give"
    return noting(shown, Note("other_edges", lambda: f"{text} {option('--edge', 'NAME')}"))
