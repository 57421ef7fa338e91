"""Gathering what the report says, and filling its template."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader

from hierweibull.classical.per_series import main_estimates
from hierweibull.design.answers import several
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.questions import Question
from hierweibull.design.leading import own_glass
from hierweibull.design.verification.request import Verification
from hierweibull.errors import plural
from hierweibull.model.specification import Specification, specify
from hierweibull.plumbing.display import show
from hierweibull.plumbing.files import PathLike, require_writable, write_text
from hierweibull.plumbing.progress import Stages
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.summary import describe_model, scale_conditions, summarise
from hierweibull.report.answer import answer, moved
from hierweibull.report.figures import picture_of_tests, pictures
from hierweibull.report.sheets import is_about_loads, sheets, verdicts_asked_for
from hierweibull.report.templating import JINJA_OPTIONS
from hierweibull.tables import edge_key
from hierweibull.version import __version__

if TYPE_CHECKING:
    from hierweibull.api.joint_fit import Fit

_MOST_SERIES, _MOST_WITH_INTERVALS = 1000, 10
_CLASSICAL = [
    *("series", "specimens", "shape", "shape_lower", "shape_upper", "scale_mpa", "p_ad"),
    *("quantile_mpa", "tolerance_bound_mpa", "note"),
]


def _to_plot(fitted: FittedModel, question: Question) -> dict[str, Any]:
    """The curves are of the user's own glass, unless they asked about another's."""
    shared = {n: getattr(question, n) for n in ("edge", "at", "prestress_mpa", "prestress_sd_mpa")}
    return shared | own_glass(fitted, question)


def _estimates(posterior: Posterior, question: Question) -> pd.DataFrame:
    """Without the edge types that only the prior has, unless they were asked for."""
    every, table = summarise(posterior), posterior.inputs.table
    if question.edge is not None or (len(table.series) and question.cases is None):
        asked = [] if question.edge is None else several("edge", question.edge)
        wanted = {edge_key(str(edge)) for edge in [*asked, *table.edge_types]}
        every = every[[pd.isna(edge) or edge_key(edge) in wanted for edge in every["edge_type"]]]
    return every.drop(columns=["mean", "sd"])


def _changed_settings(asked: Specification) -> dict[str, Any]:
    own, usual = (one.reference | one.terms | one.priors for one in (asked, specify()))
    return {key: value for key, value in own.items() if value != usual.get(key)}


def write_report(fit: Fit, path: PathLike, request: Verification, stages: Stages) -> None:
    require_writable(path)
    posterior, fitted, table, question = fit.posterior, fit.fitted_model, fit.data, request.question
    verdicts, no_sheet = verdicts_asked_for(fitted, request)
    design = None if verdicts and is_about_loads(request, verdicts) else answer(fitted, question)
    listed = table.of_series(np.arange(len(table.series)) < _MOST_SERIES)
    progress = stages("Drawing the plots")
    tests = picture_of_tests(fit)
    drawn = pictures(fit, _to_plot(fitted, question), design is not None, progress)
    specimens = listed.of_series(~listed.summarised)
    with_intervals = len(specimens.series) <= _MOST_WITH_INTERVALS
    classical = main_estimates(specimens, with_intervals) if len(listed) else None
    environment = Environment(loader=PackageLoader("hierweibull.report", ""), **JINJA_OPTIONS)
    page = environment.get_template("page.html").render(
        table=table,
        suppliers=plural(posterior.inputs.supplier_word),
        terms=posterior.inputs.model,
        specification=posterior.inputs.model.specification,
        sheets=sheets(verdicts),
        no_sheet=no_sheet,
        design=design,
        series=show(listed.series),
        unlisted=len(table.series) - len(listed.series),
        model=describe_model(posterior),
        summary=show(_estimates(posterior, question)),
        scale_conditions=scale_conditions(posterior),
        checks=posterior.checks,
        tests=tests,
        pictures=drawn,
        classical=None if classical is None else show(classical[_CLASSICAL]),
        with_intervals=with_intervals,
        settings=_changed_settings(fitted.model.specification),
        moved=moved(fitted),
        inputs=posterior.inputs,
        sampling=posterior.sampling,
        versions=posterior.versions,
        version=__version__,
    )
    write_text(path, page)
    progress(1.0)
