"""A laboratory's report on its tests: no hierarchy, and no prior."""

from functools import partial
from pathlib import Path
from typing import Any

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.plots.classical import classical_weibull_plot
from hierweibull.plumbing.files import PathLike, write_text
from hierweibull.report.figures import Picture, picture
from hierweibull.report.sheets import head_of
from hierweibull.report.templating import filled
from hierweibull.tables import Table
from hierweibull.version import __version__
from hierweibull.views.laboratory import LaboratoryReport, SeriesReport

_MOST_SERIES, _MOST_SPECIMENS = 50, 5000


def require_reportable(table: Table, method: str, path: PathLike) -> None:
    if Path(path).suffix.casefold() not in (".html", ".htm"):
        raise refusal("report_is_html", name=Path(path).name)
    if method == "all":
        raise refusal("report_of_all_methods", concerns="method")
    if len(table.series) > _MOST_SERIES or len(table) > _MOST_SPECIMENS:
        raise refusal(
            "report_too_long", Remedy("rows"), series=_MOST_SERIES, specimens=_MOST_SPECIMENS
        )


def _picture(series: SeriesReport) -> Picture | None:
    if not (series.has_estimate and series.table.is_plain[0]):
        return None
    caption = f"Weibull plot, with the plotting position '{series.method.plotting_position}'."
    return picture(partial(classical_weibull_plot, series), caption, (7.5, 3.0))


def write_test_report(report: LaboratoryReport, path: PathLike, fields: Any) -> None:
    page = filled(
        "laboratory.html",
        report=report,
        table=report.table,
        head=head_of(fields),
        method=Message(f"estimator.{report.method.name}", position=report.method.plotting_position),
        pictures=list(map(_picture, report.series)),
        version=__version__,
    )
    write_text(path, page)
