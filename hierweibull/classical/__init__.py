"""The papers' classical Weibull methods, as plain functions on arrays."""

from hierweibull.classical.barbero import barbero_interval
from hierweibull.classical.equivalent import equivalent_stress, equivalent_stress_of_history
from hierweibull.classical.goodness import anderson_darling, kolmogorov_smirnov, normal_fit
from hierweibull.classical.intervals import Intervals, expected_length, intervals
from hierweibull.classical.likelihood import common_shape
from hierweibull.classical.methods import METHODS, weibull_fit
from hierweibull.classical.mixed import MixedWeibull, mixed_weibull

__all__ = [
    "METHODS",
    "Intervals",
    "MixedWeibull",
    "anderson_darling",
    "barbero_interval",
    "common_shape",
    "equivalent_stress",
    "equivalent_stress_of_history",
    "expected_length",
    "intervals",
    "kolmogorov_smirnov",
    "mixed_weibull",
    "normal_fit",
    "weibull_fit",
]
