"""Roughly what each series says by itself. This sets the sampler's coordinates, not the result."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from hierweibull.model.inputs import Inputs
from hierweibull.physics.weibull import Floats


@dataclass(frozen=True)
class Evidence:
    """Per series, a log likelihood of the form −precision·x²/2 + score·x, and a likely x."""

    estimate: Floats
    precision: Floats
    score: Floats


def _squares(centre: Floats, depth: Floats) -> Floats:
    return (depth - centre) ** 2


def shape_evidence(inputs: Inputs) -> Evidence:
    """For log shape, with the scale integrated out, around the mode under a weak prior."""
    index, failures = inputs.table.series_index, inputs.failures
    centre = math.log(inputs.model.specification.priors["shape_centre"])
    estimate = np.full(len(failures), centre)
    for _ in range(25):
        shape = np.exp(estimate)
        total = inputs.hazard_sum(shape)
        mean = inputs.hazard_moment(shape, np.asarray) / total
        variance = inputs.hazard_moment(shape, partial(_squares, mean[index])) / total
        tilt = shape * (inputs.failure_sum - failures * mean)
        slope = np.maximum(inputs.shape_power - 1, 0) + tilt
        precision = np.maximum(failures * shape**2 * variance - tilt, 0)
        score = slope + precision * estimate
        step = np.clip((slope + centre - estimate) / (precision + 1), -1, 1)
        estimate = estimate + step
        if np.abs(step).max() < 1e-3:
            break
    return Evidence(estimate, precision, score)


def scale_evidence(inputs: Inputs, log_shape: Floats) -> Evidence:
    """For log scale at the tested conditions, given the shape, whose last axis is the series."""
    shape = np.exp(log_shape)
    total = inputs.hazard_sum(shape)
    estimate = inputs.top + np.log(total / np.maximum(inputs.failures, 1)) / shape
    precision = inputs.failures * shape**2
    return Evidence(estimate, precision, precision * estimate)
