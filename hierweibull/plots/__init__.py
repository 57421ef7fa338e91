"""Plots of a fit. Each takes Matplotlib axes if you have some, and returns the axes.

Figure numbers are Kinsella and Lindström's.
A plot of something that the fit does not have raises InputError.
"""

from hierweibull.plots.contrasts import ratio_against_span
from hierweibull.plots.dates import series_in_time
from hierweibull.plots.design import mixtures, span_curves
from hierweibull.plots.effects import edge_effects, factor_effects, rate_effect, supplier_effects
from hierweibull.plots.planning import gain_from_tests
from hierweibull.plots.series import lower_tail, series_estimates, weibull_plot, weibull_plots
from hierweibull.plots.steps import strength_steps
from hierweibull.plots.times import stress_against_time

__all__ = [
    "edge_effects",
    "factor_effects",
    "gain_from_tests",
    "lower_tail",
    "mixtures",
    "rate_effect",
    "ratio_against_span",
    "series_estimates",
    "series_in_time",
    "span_curves",
    "strength_steps",
    "stress_against_time",
    "supplier_effects",
    "weibull_plot",
    "weibull_plots",
]
