"""`estimate`: the classical estimates, and a laboratory's report on them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hierweibull.classical.per_series import Method, estimates_of
from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.errors import refusal
from hierweibull.plumbing.files import PathLike, require_writable
from hierweibull.tables import Columns, Data, Headers, Rows, as_table, options_among


def estimate(
    data: Data,
    method: str = "mle",
    *,
    plotting_position: str = "hazen",
    interval: str = "equal-tailed",
    level: float = 0.95,
    probability: float = PROBABILITY,
    confidence: float = CONFIDENCE,
    mixed: bool = False,
    effects: Headers = None,
    groups: Headers = None,
    columns: Columns = None,
    constants: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: Headers = None,
    wide: bool = False,
    decimal: str | None = None,
    failure: Headers = None,
    rows: Rows = None,
    encoding: str | None = None,
    ignore: Headers = None,
    reading: PathLike | None = None,
    censored: Headers = None,
    leave_out: Headers = None,
    changing: Headers = None,
    date_order: str | None = None,
    report: PathLike | None = None,
    fields: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Classical Weibull estimates, a row per series and method, at the series' own conditions.

    Parameters
    ----------
    data
        A table from `read`, or what `read` takes.
    method
        One of `classical.METHODS`, or "all", which ranks them by `p_ad`.
    plotting_position
        For the regressions: "mean", "hazen", "median" or "small-sample".
    interval, level
        The kind of the shape's interval, "equal-tailed" or "shortest", and the level of
        both.
    probability, confidence
        For the quantile and its tolerance bound.
    mixed
        Adds the two-component mixed Weibull fit.
    effects, groups
        Your own columns, which here only tell series apart.
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        How to read `data`, as in `read`.
    censored, leave_out, changing, date_order
        As in `read`.
    report
        An HTML file, into which to write a test report by this method. It prints on A4.
    fields
        What to print at its head beside the date, as {"Client": "Quay 7"}.

    Returns
    -------
    pandas.DataFrame
        `series`, `method`, `specimens`, `shape` and `scale_mpa` with their intervals,
        `quantile_mpa`, `tolerance_bound_mpa`, the goodness of fit (`p_ad`, `p_ks`), the normal and
        lognormal fits, and `note`, which says why a series has no estimate.

    Examples
    --------
    >>> hw.estimate("carbon-epoxy")["shape"].round(1).tolist()
    [18.9]
    """
    options = options_among(locals())
    how = Method(method, plotting_position, interval, level, probability, confidence)
    if report is None and fields:
        raise refusal("fields_without_report")
    table = as_table(data, options)
    if report is None:
        return estimates_of(table, how, mixed)
    from hierweibull.report.laboratory import require_reportable, write_test_report
    from hierweibull.views.laboratory import LaboratoryReport

    require_reportable(table, method, report)
    require_writable(report, table.origin.paths if table.origin else ())
    rows = estimates_of(table, how, mixed)
    write_test_report(LaboratoryReport(table, rows, how), report, fields)
    return rows
