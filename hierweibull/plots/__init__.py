"""Plots of a fit. Each takes the fit and, optionally, Matplotlib axes, and returns the axes.

Figure numbers are Kinsella and Lindström's.
A plot of something that the fit does not have raises InputError.
"""

from hierweibull.plots.design import mixtures, span_curves
from hierweibull.plots.effects import edge_effects, factor_effects, rate_effect, supplier_effects
from hierweibull.plots.series import lower_tail, series_estimates, weibull_plot, weibull_plots

__all__ = [
    "edge_effects",
    "factor_effects",
    "lower_tail",
    "mixtures",
    "rate_effect",
    "series_estimates",
    "span_curves",
    "supplier_effects",
    "weibull_plot",
    "weibull_plots",
]
