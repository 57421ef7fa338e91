"""Edge, supplier and series effects from coordinates in which they are nearly standard normal.

Each series' likelihood is roughly exp(−weight·v²/2 + pull·v) in v = edge + supplier + series
effect. Under that approximation, and given the two sds, the effects are jointly normal, and are
built here in turn: edges with the rest integrated out, suppliers given edges, series given both.
The map is exact and its Jacobian is counted, so a poor approximation costs speed only. It leaves
no funnel, whether groups differ or not. An sd of zero switches a layer off.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from hierweibull.engines.compiled.layout import EDGE, SUPPLIER

inner = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)

# Rows of the per-series and per-supplier work arrays. KEPT is the share of the prior variance
# that the data leave; STANDARD is the effect over its sd. Adjoints use the same rows.
WEIGHT, PULL, SD, KEPT, STANDARD, VALUE = range(6)
ROWS = 6


@inner
def _invert_cholesky(matrix: Any, inverse: Any) -> float:
    """Factor `matrix` = L·Lᵀ in place, fill `inverse` with L⁻¹ and return log det L."""
    log_determinant = 0.0
    for j in range(len(matrix)):
        for k in range(j + 1):
            rest = matrix[j, k]
            for i in range(k):
                rest -= matrix[j, i] * matrix[k, i]
            matrix[j, k] = math.sqrt(rest) if j == k else rest / matrix[k, k]
        log_determinant += math.log(matrix[j, j])
        for k in range(j + 1):
            rest = 1.0 if j == k else 0.0
            for i in range(k, j):
                rest -= matrix[j, i] * inverse[i, k]
            inverse[j, k] = rest / matrix[j, j]
    return log_determinant


@inner
def forward(
    z: Any,
    data: Any,
    centre: Any,
    precision: float,
    sd: float,
    series: Any,
    groups: Any,
    links: Any,
    square: Any,
    edges: Any,
) -> float:
    """Fill the VALUE rows and `edges[0]`; return the effects' log prior plus the log Jacobian.

    The caller sets WEIGHT, PULL and SD in `series`, and zeroes the other work arrays. `sd` is the
    suppliers'. `links` holds the weight of each supplier and edge type together.
    """
    n_groups, n_edges = links.shape
    matrix, inverse = square[0], square[1]
    edge, pull, solved = edges[0], edges[1], edges[2]
    for e in range(n_edges):
        matrix[e, e] = precision
        pull[e] = precision * centre[e]
    for i in range(series.shape[1]):
        e, s = int(data[EDGE, i]), int(data[SUPPLIER, i])
        kept = 1 / (1 + series[SD, i] ** 2 * series[WEIGHT, i])
        series[KEPT, i] = kept
        groups[WEIGHT, s] += kept * series[WEIGHT, i]
        groups[PULL, s] += kept * series[PULL, i]
        links[s, e] += kept * series[WEIGHT, i]
        matrix[e, e] += kept * series[WEIGHT, i]
        pull[e] += kept * series[PULL, i]
    for s in range(n_groups):
        groups[KEPT, s] = 1 / (1 + sd**2 * groups[WEIGHT, s])
        for e in range(n_edges):
            link = sd**2 * groups[KEPT, s] * links[s, e]
            pull[e] -= link * groups[PULL, s]
            for f in range(e + 1):
                matrix[e, f] -= link * links[s, f]

    total = -_invert_cholesky(matrix, inverse)
    for e in range(n_edges):
        for f in range(e + 1):
            solved[e] += inverse[e, f] * pull[f]
        for f in range(e + 1):
            edge[f] += inverse[e, f] * (solved[e] + z[e])
    for e in range(n_edges):
        total -= precision * (edge[e] - centre[e]) ** 2 / 2

    for s in range(n_groups):
        kept, rest = groups[KEPT, s], groups[PULL, s]
        for e in range(n_edges):
            rest -= links[s, e] * edge[e]
        standard = sd * kept * rest + math.sqrt(kept) * z[n_edges + s]
        groups[STANDARD, s], groups[VALUE, s] = standard, sd * standard
        total += (math.log(kept) - standard**2) / 2
    for i in range(series.shape[1]):
        mean = edge[int(data[EDGE, i])] + groups[VALUE, int(data[SUPPLIER, i])]
        kept, rest = series[KEPT, i], series[PULL, i] - series[WEIGHT, i] * mean
        standard = series[SD, i] * kept * rest + math.sqrt(kept) * z[n_edges + n_groups + i]
        series[STANDARD, i], series[VALUE, i] = standard, mean + series[SD, i] * standard
        total += (math.log(kept) - standard**2) / 2
    return total


@inner
def backward(
    z: Any,
    data: Any,
    centre: Any,
    precision: float,
    sd: float,
    series: Any,
    groups: Any,
    links: Any,
    square: Any,
    edges: Any,
    d_z: Any,
    d_series: Any,
    d_groups: Any,
) -> float:
    """Reverse-mode derivative of `forward`; d_x is the log density's derivative by x.

    The caller sets VALUE in `d_series` and any STANDARD and SD adjoints. This fills `d_z`, and
    WEIGHT, PULL and SD in `d_series`, and returns the derivative by the suppliers' sd.
    """
    n_groups, n_edges = links.shape
    inverse, half, d_matrix = square[1], square[2], square[3]
    edge, solved, d_edge, d_pull = edges[0], edges[2], edges[3], edges[4]
    d_links = np.zeros((n_groups, n_edges))
    d_sd = 0.0
    for i in range(series.shape[1]):
        e, s, at = int(data[EDGE, i]), int(data[SUPPLIER, i]), n_edges + n_groups + i
        mean, own_sd, kept = edge[e] + groups[VALUE, s], series[SD, i], series[KEPT, i]
        rest, root = series[PULL, i] - series[WEIGHT, i] * mean, math.sqrt(kept)
        d_standard = d_series[STANDARD, i] + d_series[VALUE, i] * own_sd - series[STANDARD, i]
        d_z[at] = d_standard * root
        d_series[SD, i] += d_series[VALUE, i] * series[STANDARD, i] + d_standard * kept * rest
        d_series[KEPT, i] = d_standard * (own_sd * rest + z[at] / (2 * root)) + 1 / (2 * kept)
        d_rest = d_standard * own_sd * kept
        d_series[PULL, i], d_series[WEIGHT, i] = d_rest, -d_rest * mean
        d_mean = d_series[VALUE, i] - d_rest * series[WEIGHT, i]
        d_edge[e] += d_mean
        d_groups[VALUE, s] += d_mean
    for s in range(n_groups):
        kept, rest, at = groups[KEPT, s], groups[PULL, s], n_edges + s
        root = math.sqrt(kept)
        d_standard = d_groups[STANDARD, s] + d_groups[VALUE, s] * sd - groups[STANDARD, s]
        d_rest = d_standard * sd * kept
        for e in range(n_edges):
            rest -= links[s, e] * edge[e]
            d_links[s, e] = -d_rest * edge[e]
            d_edge[e] -= d_rest * links[s, e]
        d_z[at] = d_standard * root
        d_sd += d_groups[VALUE, s] * groups[STANDARD, s] + d_standard * kept * rest
        d_groups[KEPT, s] = d_standard * (sd * rest + z[at] / (2 * root)) + 1 / (2 * kept)
        d_groups[PULL, s] = d_rest

    # Through edge = L⁻ᵀ(L⁻¹·pull + z) and −log det L: d_matrix = L⁻ᵀ·middle·L⁻¹.
    for e in range(n_edges):
        d_edge[e] -= precision * (edge[e] - centre[e])
        for f in range(e + 1):
            d_z[e] += inverse[e, f] * d_edge[f]
        for f in range(e + 1):
            d_pull[f] += inverse[e, f] * d_z[e]
    for e in range(n_edges):
        for f in range(n_edges):
            middle = d_z[e] * solved[f] + d_z[f] * solved[e] + z[max(e, f)] * d_z[min(e, f)]
            middle = -(middle + (1.0 if e == f else 0.0)) / 2
            for k in range(f + 1):
                half[e, k] += middle * inverse[f, k]
        for f in range(e + 1):
            for k in range(n_edges):
                d_matrix[f, k] += inverse[e, f] * half[e, k]

    for s in range(n_groups):
        kept = groups[KEPT, s]
        variance, d_variance = sd**2 * kept, 0.0
        for e in range(n_edges):
            spread = 0.0
            for f in range(n_edges):
                spread += d_matrix[e, f] * links[s, f]
            d_variance -= links[s, e] * (spread + groups[PULL, s] * d_pull[e])
            d_links[s, e] -= variance * (2 * spread + groups[PULL, s] * d_pull[e])
            d_groups[PULL, s] -= variance * d_pull[e] * links[s, e]
        d_product = -(d_groups[KEPT, s] + d_variance * sd**2) * kept**2
        d_groups[WEIGHT, s] = d_product * sd**2
        d_sd += 2 * sd * (d_variance * kept + d_product * groups[WEIGHT, s])
    for i in range(series.shape[1]):
        e, s, kept = int(data[EDGE, i]), int(data[SUPPLIER, i]), series[KEPT, i]
        d_weight = d_groups[WEIGHT, s] + d_links[s, e] + d_matrix[e, e]
        d_own_pull = d_groups[PULL, s] + d_pull[e]
        d_kept = d_series[KEPT, i] + d_weight * series[WEIGHT, i] + d_own_pull * series[PULL, i]
        d_product = -d_kept * kept**2
        d_series[WEIGHT, i] += d_weight * kept + d_product * series[SD, i] ** 2
        d_series[PULL, i] += d_own_pull * kept
        d_series[SD, i] += 2 * d_product * series[SD, i] * series[WEIGHT, i]
    return d_sd
