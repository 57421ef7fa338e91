"""One series on Weibull paper, with its classical estimate."""

import numpy as np
from matplotlib.axes import Axes

from hierweibull.classical.regression import adjusted_ranks, plotting_positions
from hierweibull.physics.weibull import log_hazard_at
from hierweibull.plots import style
from hierweibull.plots.series import draw_censored, weibull_paper
from hierweibull.views.laboratory import SeriesReport

_BOTTOM, _TOP, _POINTS = -4.8, 2.0, 12


def classical_weibull_plot(series: SeriesReport, ax: Axes) -> Axes:
    ax, colour = style.axes(ax), style.line_style(0).color
    specimens = series.table.specimens.sort_values(["strength_mpa", "censored"])
    strength, failed = specimens["strength_mpa"].to_numpy(), specimens["censored"].to_numpy() == 0
    ranks, position = adjusted_ranks(failed), series.method.plotting_position
    y = log_hazard_at(plotting_positions(ranks, len(failed), position))
    ordinates = np.linspace(bottom := min(y.min() - 0.6, _BOTTOM), _TOP, _POINTS)
    low, middle, high = series.fractiles(-np.expm1(-np.exp(ordinates)))
    label = f"{100 * series.method.level:g}% interval\nof each fractile"
    ax.fill_betweenx(ordinates, low, high, color=colour, alpha=0.2, linewidth=0, label=label)
    ax.plot(middle, ordinates, color=colour, linewidth=1.2, label="Estimate")
    ax.plot(strength[failed], y, "o", color="k", markersize=3, label="Failure")
    draw_censored(ax, strength[~failed], bottom)
    ends = np.nanmin([strength[0], middle[0]]) / 1.1, np.nanmax([strength[-1], middle[-1]]) * 1.1
    weibull_paper(ax, ends, (bottom, _TOP), 6)
    ax.set(xlabel="Strength (MPa)", ylabel="Failure probability (%)")
    style.legend(ax)
    return ax
