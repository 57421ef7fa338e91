"""Gathering what the report says, and filling its template."""

from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hierweibull.classical.per_series import main_estimates
from hierweibull.design.leading import answers_to_show, own_glass
from hierweibull.design.questions import JointFit
from hierweibull.errors import plural
from hierweibull.plumbing.display import FormattedTable, columns_used, printable, show
from hierweibull.plumbing.files import PathLike, require_writable, write_text
from hierweibull.plumbing.progress import Stages
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.summary import describe_model, scale_conditions, summarise
from hierweibull.report.figures import pictures
from hierweibull.report.sheets import OF_LOADS, is_about_loads, sheets, verdicts_asked_for
from hierweibull.version import __version__

_SPANS_MM = [100, 500, 1000, 3000]
_MOST_SERIES = 1000
_CLASSICAL = [
    *("series", "specimens", "shape", "shape_lower", "shape_upper", "scale_mpa", "p_ad"),
    *("quantile_mpa", "tolerance_bound_mpa", "note"),
]


def _moved(fit: JointFit) -> FormattedTable | None:
    """The design strengths of the prior alone, beside the fit's."""
    asked, own = fit.fitted_model.model.specification, own_glass(fit.fitted_model, {})
    prior = (asked.pooled and asked.pooled.expected) or asked.prior
    if prior is None or fit.data.series.empty:
        return None
    bare = {"prestress_mpa": 0.0} if fit.fitted_model.has_prestress else dict[str, Any]()
    edges = [edge for edge in own.get("edge") or () if edge in prior.edge_types]
    before = JointFit(Posterior.of_prior(prior)).design_strength(edges or None, **bare)
    shown = before[["edge_type", "span_mm", "stress_rate_mpa_s", "design_strength_mpa"]]
    shown = shown.rename(columns={"design_strength_mpa": "prior_alone_mpa"})
    suppliers = ({"your_supplier": own["supplier"]} if own else {}) | {"new_supplier": None}
    for name, supplier in suppliers.items():
        after = fit.design_strength(before["edge_type"].tolist(), supplier=supplier, **bare)
        shown[f"{name}_mpa"] = after.drop_duplicates("edge_type")["design_strength_mpa"].to_numpy()
        shown[f"{name}_change_%"] = 100 * (shown[f"{name}_mpa"] / shown["prior_alone_mpa"] - 1)
    return show(shown)


def _to_plot(fit: JointFit, question: dict[str, Any]) -> dict[str, Any]:
    """The curves are of the user's own glass, unless they asked about another's."""
    shared = {name: question[name] for name in ("at", "prestress_mpa", "prestress_sd_mpa")}
    if question["prestress_sd_mpa"] is not None:  # other edge types may have no prestress
        shared["edge"] = question["edge"]
    return shared | own_glass(fit.fitted_model, question)


def _design(fit: JointFit, question: dict[str, Any]) -> pd.DataFrame:
    asked = {n: v for n, v in question.items() if n not in OF_LOADS and v is not None}
    if fit.fitted_model.spans and not asked.keys() & {"span_mm", "profile", "cases"}:
        asked["span_mm"] = _SPANS_MM
    return answers_to_show(fit, asked)


def write_report(fit: JointFit, path: PathLike, question: dict[str, Any], stages: Stages) -> None:
    require_writable(path)
    posterior, table = fit.posterior, fit.data
    verdicts, no_sheet = verdicts_asked_for(fit.fitted_model, question)
    design = None if verdicts and is_about_loads(question, verdicts) else _design(fit, question)
    listed = table.of_series(np.arange(len(table.series)) < _MOST_SERIES)
    drawn = pictures(fit, _to_plot(fit, question), stages("Drawing the plots"))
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
        moved=_moved(fit),
        inputs=posterior.inputs,
        sampling=posterior.sampling,
        versions=posterior.versions,
        version=__version__,
    )
    write_text(path, page)
    finished(1.0)
