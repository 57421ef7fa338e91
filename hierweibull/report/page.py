"""Gathering what the report says, and filling its template."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hierweibull.classical.per_series import estimate
from hierweibull.design.questions import JointFit
from hierweibull.errors import plural
from hierweibull.plumbing.display import columns_used, printable, show
from hierweibull.plumbing.files import PathLike, require_writable, write_text
from hierweibull.posterior.summary import describe_model, scale_conditions, summarise
from hierweibull.report.figures import pictures
from hierweibull.version import __version__

_SPANS_MM = [100, 500, 1000, 3000]
_MOST_SERIES = 1000
_CLASSICAL = [
    *("series", "specimens", "shape", "shape_lower", "shape_upper", "scale_mpa", "p_ad"),
    *("quantile_mpa", "tolerance_bound_mpa", "note"),
]


def write_report(fit: JointFit, path: PathLike, question: dict[str, Any]) -> None:
    require_writable(path)
    posterior, table = fit.posterior, fit.data
    if fit.fitted_model.spans and all(
        question.get(n) is None for n in ("span_mm", "profile", "cases")
    ):
        question = question | {"span_mm": _SPANS_MM}
    design = fit.design_strength(**question)
    listed = table.subset(table.series_index < _MOST_SERIES)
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
        suppliers=plural(table.supplier_word),
        terms=posterior.inputs.model,
        specification=posterior.inputs.model.specification,
        design=show(design),
        extrapolated=any(note.has("extrapolated") for note in design["note"]),
        columns=show(columns_used(table.columns[:50], len(table.sources) > 1)),
        series=show(listed.series),
        unlisted=len(table.series) - len(listed.series),
        model=describe_model(posterior),
        summary=show(summarise(posterior)),
        scale_conditions=scale_conditions(posterior),
        checks=posterior.checks,
        pictures=pictures(fit, question.get("at")),
        classical=show(estimate(listed)[_CLASSICAL]),
        sampling=posterior.sampling,
        versions=posterior.versions,
        version=__version__,
    )
    write_text(path, page)
