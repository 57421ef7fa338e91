"""Gathering what the report says, and filling its template."""

from typing import Any

import numpy as np
import pandas as pd

from hierweibull.classical.per_series import main_estimates
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.arguments import several
from hierweibull.messages.formats import plural
from hierweibull.model.specification import Specification, specify
from hierweibull.options import STRENGTH, arguments_of
from hierweibull.plots.style import MOST_MEMBERS
from hierweibull.plumbing.files import PathLike, require_writable, write_text
from hierweibull.plumbing.progress import Stages, counting
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.summary import scale_conditions, summarise
from hierweibull.report.figures import picture_of_steps, picture_of_tests, pictures
from hierweibull.report.sheets import head_of, sheets_for
from hierweibull.report.templating import filled
from hierweibull.tables import edge_key
from hierweibull.version import __version__
from hierweibull.views.curves import Curves, resistance_curve, strength_curves
from hierweibull.views.fits import FitView
from hierweibull.views.leading import own_glass
from hierweibull.views.sources import Answering
from hierweibull.views.strengths import Strengths, moved
from hierweibull.views.tables import show
from hierweibull.views.verdicts import Verdicts, solve_steps

_MOST_SERIES, _MOST_WITH_INTERVALS = 1000, 10
_SPANS_MM = [100, 500, 1000, 3000]
_CLASSICAL = [
    *("series", "specimens", "shape", "shape_lower", "shape_upper", "scale_mpa", "p_ad"),
    *("quantile_mpa", "tolerance_bound_mpa", "note"),
]


def _to_plot(fitted: FittedModel, given: dict[str, Any], rows: pd.DataFrame) -> dict[str, Any]:
    """The curves are of the user's own glass, and of the supplier that the `rows` lead with."""
    shared = {name: given.get(name) for name in ("edge", "at", "prestress_mpa", "prestress_sd_mpa")}
    supplier = rows["supplier"].iloc[0]
    is_own = supplier in fitted.inputs.added_suppliers
    return shared | own_glass(fitted, given) | ({"supplier": supplier} if is_own else {})


def _own_curves(verdicts: Verdicts | None, design: Strengths | None) -> Curves | None:
    """If the report is of one member."""
    if verdicts:
        first, *others = verdicts.by_member
        return None if others else resistance_curve(first.decisive)
    return strength_curves(design) if design else None


def _strengths(fit: Answering, given: dict[str, Any]) -> Strengths:
    is_open = fit.fitted_model.spans and not given.keys() & {"span_mm", "profile", "cases"}
    return Strengths.of(
        fit, arguments_of(STRENGTH, given) | ({"span_mm": _SPANS_MM} if is_open else {})
    )


def _estimates(posterior: Posterior, given: dict[str, Any]) -> pd.DataFrame:
    """Without the edge types that only the prior has, unless they were asked for."""
    every, table = summarise(posterior), posterior.inputs.table
    if "edge" in given or (len(table.series) and "cases" not in given):
        asked = several("edge", given["edge"]) if "edge" in given else []
        wanted = {edge_key(str(edge)) for edge in [*asked, *table.edge_types]}
        every = every[[pd.isna(edge) or edge_key(edge) in wanted for edge in every["edge_type"]]]
    return every.drop(columns=["mean", "sd"])


def _changed_settings(asked: Specification) -> dict[str, Any]:
    own, usual = (one.reference | one.terms | one.priors for one in (asked, specify()))
    return {key: value for key, value in own.items() if value != usual.get(key)}


def write_report(fit: Answering, path: PathLike, arguments: dict[str, Any], stages: Stages) -> None:
    require_writable(path)
    posterior, fitted, table = fit.posterior, fit.fitted_model, fit.data
    given = {name: value for name, value in arguments.items() if value is not None}
    head = head_of(given.get("fields"))
    verdicts, no_sheet, stand_alone = sheets_for(fit, given)
    design = None if stand_alone else _strengths(fit, given)
    listed = table.of_series(np.arange(len(table.series)) < _MOST_SERIES)
    sheets = verdicts.by_member if verdicts else []
    solve_steps([own.decisive for own in sheets])
    progress = stages("Drawing the plots")
    tests = picture_of_tests(fit)
    leading = verdicts or design
    assert leading
    question = _to_plot(fitted, given, leading.rows)
    drawn = pictures(fit, _own_curves(verdicts, design), question, design is not None, progress)
    specimens = listed.of_series(~listed.summarised)
    with_intervals = len(specimens.series) <= _MOST_WITH_INTERVALS
    classical = main_estimates(specimens, with_intervals) if len(listed) else None
    with_plots = sheets if len(sheets) <= MOST_MEMBERS else []
    steps = [picture_of_steps(own.decisive.steps) for own in with_plots]
    page = filled(
        "page.html",
        table=table,
        suppliers=plural(posterior.inputs.supplier_word),
        terms=posterior.inputs.model,
        specification=posterior.inputs.model.specification,
        verdicts=verdicts,
        head=head,
        sheets=sheets,
        each_sheet=counting(sheets, "Writing the sheets"),
        steps=steps,
        no_sheet=no_sheet,
        design=design,
        # The doubts about the data have a place of their own.
        design_table=design and design.in_full(table.caveats),
        series=show(listed.series),
        unlisted=len(table.series) - len(listed.series),
        model=FitView(fit).model,
        summary=show(_estimates(posterior, given)),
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
