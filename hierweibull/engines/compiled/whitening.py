"""One side's effects from coordinates in which they are nearly standard normal.

Each series' likelihood is roughly exp(−precision·v²/2 + score·v) in the sum v of its effects. Under
that approximation, and given the sds, the effects are jointly normal. The latents are drawn from
it with the series integrated out, and then each series given them. The map is exact and its
Jacobian is counted, so a poor approximation costs speed only.

d_x is the log density's derivative by x. Each `_backward` undoes its `_forward`, line by line.
"""

import math
from typing import Any

from hierweibull.engines.compiled.layout import floats, inner, integers


@inner
def assemble_forward(side: Any, series: int) -> None:
    """The latents' precision matrix in `factor`, and its product with their mean in `solved`."""
    latent, covariate, pair = integers(side.latent), floats(side.covariate), integers(side.pair)
    start, factor, solved = integers(side.start), floats(side.factor), floats(side.solved)
    for entry in range(start[side.latents]):
        factor[entry] = 0.0
    for j in range(side.latents):
        spread = floats(side.spread)[j]
        factor[start[j]] = 1 / (spread * spread)
        solved[j] = floats(side.mean)[j] * factor[start[j]]
    place = 0
    for i in range(series):
        sd, precision = floats(side.series_sd)[i], floats(side.precision)[i]
        kept = floats(side.kept)[i] = 1 / (1 + sd * sd * precision)
        for k in range(i * side.width, (i + 1) * side.width):
            solved[latent[k]] += covariate[k] * kept * floats(side.score)[i]
            for other in range(i * side.width, k + 1):
                factor[pair[place]] += covariate[k] * covariate[other] * kept * precision
                place += 1


@inner
def assemble_backward(side: Any, series: int) -> None:
    latent, covariate, pair = integers(side.latent), floats(side.covariate), integers(side.pair)
    start, d_factor, d_solved = integers(side.start), floats(side.d_factor), floats(side.d_solved)
    for j in range(side.latents):
        mean, inverse = floats(side.mean)[j], 1 / floats(side.spread)[j]
        floats(side.d_mean)[j] += d_solved[j] * inverse * inverse
        d_precision = d_factor[start[j]] + d_solved[j] * mean
        floats(side.d_spread)[j] -= 2 * d_precision * inverse * inverse * inverse
    place = 0
    for i in range(series):
        d_score = d_precision = 0.0
        for k in range(i * side.width, (i + 1) * side.width):
            d_score += covariate[k] * d_solved[latent[k]]
            for other in range(i * side.width, k + 1):
                d_precision += covariate[k] * covariate[other] * d_factor[pair[place]]
                place += 1
        sd, precision, kept = (
            floats(side.series_sd)[i],
            floats(side.precision)[i],
            floats(side.kept)[i],
        )
        d_kept = floats(side.d_kept)[i] + d_precision * precision + d_score * floats(side.score)[i]
        d_product = -d_kept * kept * kept
        floats(side.d_precision)[i] += d_precision * kept + d_product * sd * sd
        floats(side.d_score)[i] += d_score * kept
        floats(side.d_series_sd)[i] += 2 * d_product * sd * precision


@inner
def solve_forward(side: Any, z: Any, value: Any) -> float:
    """value = L⁻ᵀ(L⁻¹·solved + z) for the Cholesky factor L. Returns the log Jacobian.

    L replaces the matrix, column by column, with the inverse in place of each diagonal entry.
    """
    start, row, update = integers(side.start), integers(side.row), integers(side.update)
    factor, solved = floats(side.factor), floats(side.solved)
    total, place = 0.0, 0
    for j in range(side.latents):
        inverse = factor[start[j]] = 1 / math.sqrt(factor[start[j]])
        solved[j] *= inverse
        total += math.log(inverse)
        for entry in range(start[j] + 1, start[j + 1]):
            factor[entry] *= inverse
            solved[row[entry]] -= factor[entry] * solved[j]
            for other in range(start[j] + 1, entry + 1):
                factor[update[place]] -= factor[entry] * factor[other]
                place += 1
    for j in range(side.latents - 1, -1, -1):
        rest = solved[j] + z[j]
        for entry in range(start[j] + 1, start[j + 1]):
            rest -= factor[entry] * value[row[entry]]
        value[j] = rest * factor[start[j]]
    return total


@inner
def solve_backward(side: Any, value: Any, d_value: Any, d_z: Any) -> None:
    start, row, update = integers(side.start), integers(side.row), integers(side.update)
    factor, solved = floats(side.factor), floats(side.solved)
    d_factor, d_solved = floats(side.d_factor), floats(side.d_solved)
    place = 0
    for j in range(side.latents):
        d_z[j] = d_solved[j] = d_value[j] * factor[start[j]]
        d_factor[start[j]] = -d_z[j] * value[j] - factor[start[j]]
        for entry in range(start[j] + 1, start[j + 1]):
            d_factor[entry] = -d_z[j] * value[row[entry]]
            d_value[row[entry]] -= d_z[j] * factor[entry]
            place += entry - start[j]
    for j in range(side.latents - 1, -1, -1):
        inverse, d_diagonal = factor[start[j]], d_factor[start[j]]
        for entry in range(start[j + 1] - 1, start[j], -1):
            for other in range(entry, start[j], -1):
                place -= 1
                d_factor[entry] -= d_factor[update[place]] * factor[other]
                d_factor[other] -= d_factor[update[place]] * factor[entry]
            d_solved[j] -= d_solved[row[entry]] * factor[entry]
            d_factor[entry] = (d_factor[entry] - d_solved[row[entry]] * solved[j]) * inverse
            d_diagonal -= d_factor[entry] * factor[entry]
        d_solved[j] *= inverse
        d_factor[start[j]] = (d_diagonal - d_solved[j] * solved[j]) * inverse / 2


@inner
def series_forward(side: Any, series: int, z: Any, value: Any) -> float:
    """Each series given the latents. Returns its effect's log prior plus the log Jacobian."""
    latent, covariate = integers(side.latent), floats(side.covariate)
    total, product = 0.0, 1.0
    for i in range(series):
        mean = standard = 0.0
        for k in range(i * side.width, (i + 1) * side.width):
            mean += covariate[k] * value[latent[k]]
        sd, kept = floats(side.series_sd)[i], floats(side.kept)[i]
        if side.has_series:
            rest = floats(side.score)[i] - floats(side.precision)[i] * mean
            standard = sd * kept * rest + math.sqrt(kept) * z[i]
        floats(side.series_standard)[i], floats(side.series_value)[i] = (
            standard,
            mean + sd * standard,
        )
        total -= standard * standard / 2
        product *= kept
        if product < 1e-200:  # one logarithm serves many series
            total, product = total + math.log(product) / 2, 1.0
    return total + math.log(product) / 2


@inner
def series_backward(side: Any, series: int, z: Any, d_value: Any, d_z: Any) -> None:
    """The caller sets d_series_value, d_series_standard and d_series_sd."""
    latent, covariate = integers(side.latent), floats(side.covariate)
    for i in range(series):
        d_mean, d_rest, d_kept, mean = floats(side.d_series_value)[i], 0.0, 0.0, 0.0
        if side.has_series:
            sd, kept = floats(side.series_sd)[i], floats(side.kept)[i]
            standard, root = floats(side.series_standard)[i], math.sqrt(kept)
            mean = floats(side.series_value)[i] - sd * standard
            rest = floats(side.score)[i] - floats(side.precision)[i] * mean
            d_standard = floats(side.d_series_standard)[i] + d_mean * sd - standard
            d_z[i], d_rest = d_standard * root, d_standard * sd * kept
            floats(side.d_series_sd)[i] += d_mean * standard + d_standard * kept * rest
            d_kept = d_standard * sd * rest + (d_z[i] * z[i] + 1) / (2 * kept)
            d_mean -= d_rest * floats(side.precision)[i]
        floats(side.d_kept)[i], floats(side.d_score)[i] = d_kept, d_rest
        floats(side.d_precision)[i] = -d_rest * mean
        for k in range(i * side.width, (i + 1) * side.width):
            d_value[latent[k]] += d_mean * covariate[k]
