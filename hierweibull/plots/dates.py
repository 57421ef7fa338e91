"""The series in the order of their dates."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from hierweibull.errors import refusal
from hierweibull.plots import style
from hierweibull.posterior import in_time
from hierweibull.views.sources import Fitted

# Where the band jumps by more than this from one series to the next, each gets a bar instead.
_SMOOTH = 0.05


def as_dates(days: Any) -> np.ndarray:
    return np.asarray(days).astype("int64").astype("datetime64[D]")


def date_axis(ax: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=9)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=True))


def _draw_band(ax: Axes, series: pd.DataFrame) -> None:
    days, label = as_dates(series["day"]), "95% of sound series"
    ends = series["lower"], series["upper"]
    if np.abs(np.diff(np.log(series["expected"]))).max() < _SMOOTH:
        ax.fill_between(days, *ends, color="0.88", linewidth=0, label=label)
        ax.plot(days, series["expected"], "--", color=style.GREY, lw=1, label="Expected")
    else:
        width = float(np.clip(150 / len(series), 0.8, 6))
        ax.vlines(days, *ends, color="0.8", linewidth=width, label=label, zorder=1)


def series_in_time(fit: Fitted, ax: Axes | None = None) -> Axes:
    """Each series' own Weibull scale by its date, with the band in which a sound series should lie.

    Series with different spans or rates are shown at the reference conditions.

    Parameters
    ----------
    fit
        From `fit` or `load`, of a table with dates.
    ax
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> tests = hw.simulate().query("supplier == 'S16'")
    >>> tests["date"] = tests["series"].factorize()[0] * 30 + 45300  # as a spreadsheet counts days
    >>> ax = hw.plots.series_in_time(hw.fit(tests, seed=1, progress=False))
    """
    style.require_series(fit)
    if pd.Series(fit.data.days(fit.data.series))[fit.posterior.inputs.failures > 0].nunique() < 2:
        raise refusal("no_plot.dates")
    ax, (series, is_as_tested) = style.axes(ax), in_time.series_in_time(fit.posterior)
    _draw_band(ax, series)
    varying = (
        n for n in ("supplier", "edge_type") if 1 < series[n].nunique() <= len(style.LINE_STYLES)
    )
    by = next(varying, None)
    labels = series[by] if by else pd.Series("Series alone", series.index)
    size = float(np.clip(30 / np.sqrt(len(series)), 2, 5))
    for place, (label, own) in enumerate(series.groupby(labels, sort=False)):
        colour, marker, _ = style.line_style(place)
        points = as_dates(own["day"]), own["scale"], marker
        ax.plot(*points, color=colour, markersize=size, label=style.plain(str(label)))
    if len(out := series[~series["scale"].between(series["lower"], series["upper"])]):
        points = as_dates(out["day"]), out["scale"], "o"
        ax.plot(*points, color="k", mfc="none", markersize=size + 5, label="Outside the band")
    date_axis(ax)
    above = " above the prestress" if fit.data.prestress_mpa.any() else ""
    ax.set_ylabel(
        f"Scale{above} (MPa)\n{'as tested' if is_as_tested else 'at the reference conditions'}"
    )
    style.legend(ax)
    return style.titled(ax, fit, "The series in the order of time")
