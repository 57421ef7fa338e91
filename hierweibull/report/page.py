"""Gathering what the report says, and filling its template."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hierweibull.classical.per_series import main_estimates
from hierweibull.design.fitted import FittedModel
from hierweibull.design.leading import answers_to_show, own_glass
from hierweibull.design.questions import Question
from hierweibull.design.verification.request import Verification
from hierweibull.errors import plural
from hierweibull.plumbing.display import FormattedTable, columns_used, printable, show
from hierweibull.plumbing.files import PathLike, require_writable, write_text
from hierweibull.plumbing.progress import Stages
from hierweibull.posterior.summary import describe_model, scale_conditions, summarise
from hierweibull.report.figures import pictures
from hierweibull.report.sheets import is_about_loads, sheets, verdicts_asked_for
from hierweibull.version import __version__

if TYPE_CHECKING:
    from hierweibull.api.joint_fit import Fit

_SPANS_MM = [100, 500, 1000, 3000]
_MOST_SERIES = 1000
_CLASSICAL = [
    *("series", "specimens", "shape", "shape_lower", "shape_upper", "scale_mpa", "p_ad"),
    *("quantile_mpa", "tolerance_bound_mpa", "note"),
]


def _moved(fitted: FittedModel) -> FormattedTable | None:
    """The design strengths of the prior alone, beside the fit's."""
    if (prior := fitted.before_the_tests) is None:
        return None
    own = own_glass(fitted, Question())
    edges = [edge for edge in own.get("edge") or () if edge in prior.edges_with_failures]
    bare = Question(edge=edges or None, prestress_mpa=0.0 if fitted.has_prestress else None)
    before = bare.answers(prior)
    shown = before[["edge_type", "span_mm", "stress_rate_mpa_s", "design_strength_mpa"]]
    shown = shown.rename(columns={"design_strength_mpa": "prior_alone_mpa"})
    suppliers = ({"your_supplier": own["supplier"]} if own else {}) | {"new_supplier": None}
    for name, supplier in suppliers.items():
        after = replace(bare, edge=before["edge_type"].tolist(), supplier=supplier).answers(fitted)
        shown[f"{name}_mpa"] = after.drop_duplicates("edge_type")["design_strength_mpa"].to_numpy()
        shown[f"{name}_change_%"] = 100 * (shown[f"{name}_mpa"] / shown["prior_alone_mpa"] - 1)
    return show(shown)


def _to_plot(fitted: FittedModel, question: Question) -> dict[str, Any]:
    """The curves are of the user's own glass, unless they asked about another's."""
    shared = {n: getattr(question, n) for n in ("edge", "at", "prestress_mpa", "prestress_sd_mpa")}
    return shared | own_glass(fitted, question)


def _design(fitted: FittedModel, question: Question) -> pd.DataFrame:
    if fitted.spans and all(
        v is None for v in (question.span_mm, question.profile, question.cases)
    ):
        question = replace(question, span_mm=_SPANS_MM)
    return answers_to_show(fitted, question)


def write_report(fit: Fit, path: PathLike, request: Verification, stages: Stages) -> None:
    require_writable(path)
    posterior, fitted, table, question = fit.posterior, fit.fitted_model, fit.data, request.question
    verdicts, no_sheet = verdicts_asked_for(fitted, request)
    design = None if verdicts and is_about_loads(request, verdicts) else _design(fitted, question)
    listed = table.of_series(np.arange(len(table.series)) < _MOST_SERIES)
    drawn = pictures(fit, _to_plot(fitted, question), stages("Drawing the plots"))
    finished = stages("Classical estimates")
    classical = main_estimates(listed.of_series(~listed.summarised)) if len(listed) else None
    environment = Environment(
        loader=PackageLoader("hierweibull.report", ""),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: (
            printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
        ),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        table=table,
        suppliers=plural(posterior.inputs.supplier_word),
        terms=posterior.inputs.model,
        specification=posterior.inputs.model.specification,
        sheets=sheets(verdicts),
        no_sheet=no_sheet,
        design=None if design is None else show(design),
        extrapolated=design is not None and any(n.has("extrapolated") for n in design["note"]),
        columns=show(columns_used(table.columns[:50], len(table.sources) > 1)),
        series=show(listed.series),
        unlisted=len(table.series) - len(listed.series),
        model=describe_model(posterior),
        summary=show(summarise(posterior)),
        scale_conditions=scale_conditions(posterior),
        checks=posterior.checks,
        pictures=drawn,
        classical=None if classical is None else show(classical[_CLASSICAL]),
        moved=_moved(fitted),
        inputs=posterior.inputs,
        sampling=posterior.sampling,
        versions=posterior.versions,
        version=__version__,
    )
    write_text(path, page)
    finished(1.0)
