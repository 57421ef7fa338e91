"""Each posterior draw's own quantile over new suppliers and series, and the bound from them."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from hierweibull.design.strength.mixture import batch_error
from hierweibull.design.strength.nodes import Nodes, along_draws
from hierweibull.design.strength.population import Population
from hierweibull.design.strength.prestress import WithPrestress, tabulated_probabilities
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats

# The trapezoid rule converges fastest of all on a normal weight, once its step resolves the
# integrand. Each draw gets the first of these steps that does.
_STEPS = np.array([0.9, 0.6, 0.35, 0.2, 0.12])
_GOLDEN = (math.sqrt(5) - 1) / 2
_BLOCK = 200_000
_FIRST_EXACT, _ROUNDS = 32, 6
# In log strength. Where the regression is this good, its errors even out to far less in the bound.
# That is for the median: further out the draws lie more thinly, and it must be better.
_CLOSE_ENOUGH = 0.007
# One this poor may misplace a draw by any amount, so all are then solved.
_USELESS = 0.05


@cache
def _grid(step: float, reach: float) -> tuple[Floats, Floats, Floats]:
    """Nodes within a circle. The rows are staggered, so that a steep integrand evens out."""
    line = np.arange(-math.ceil(reach / step), math.ceil(reach / step) + 1)
    first = step * np.repeat(line, len(line))
    second = step * (line + (line[:, None] * _GOLDEN + 0.5) % 1 - 0.5).ravel()
    inside = np.hypot(first, second) < reach
    weight = np.exp(-(first[inside] ** 2 + second[inside] ** 2) / 2)
    return first[inside], second[inside], weight / weight.sum()


def normal_grid(step: float, probability: float) -> tuple[Floats, Floats, Floats]:
    """Two standard normal coordinates and the weights, out to where this probability needs them."""
    tail = min(probability, 1 - probability)
    return _grid(step, round(math.sqrt(-2 * math.log(tail / 1000)), 1))


def _three_shapes(draws: int) -> Nodes:
    first = np.broadcast_to(math.sqrt(3) * np.array([-1, 0, 1]), (draws, 3))
    return Nodes(along_draws(first), 0.0)


def _moments(population: Population) -> Floats:
    """Roughly the mean, the sd, and the third cumulant over the variance, of log strength."""
    weight = np.array([1, 4, 1]) / 6
    shape, log_scale = population.flaws(_three_shapes).kinds[0]
    inverse = 1 / shape
    each = log_scale - np.euler_gamma * inverse
    mean, own = each @ weight, math.pi**2 / 6 * inverse * inverse
    off = each - mean[:, None]
    variance = (own + off * off) @ weight + population.own[:, 0] ** 2
    third = (off * (off * off + 3 * own) - 2.4 * inverse * inverse * inverse) @ weight
    return np.array([mean, np.sqrt(variance), third / variance])


def _solve(
    population: Population, draws: np.ndarray, probability: float, step: float, start: Floats
) -> Floats:
    """Newton's method on the Weibull plot, for these draws at once, each within its bracket."""
    first, second, weight = normal_grid(step, probability)
    flaws = population.at(first, second, draws)
    own = flaws.log_quantile(probability)
    low, high, target = own.min(axis=1), own.max(axis=1), weibull.log_hazard_at(probability)
    x, found, rows = np.clip(start, low, high), np.empty(len(own)), np.arange(len(own))
    for attempt in range(100):
        hazard, rise = flaws.hazard(x[:, None], 1)
        shares = weibull.weighted_probabilities(hazard, weight)
        failed, slope = shares.sum(axis=1), np.vecdot(weight - shares, rise)
        low, high = np.where(failed < probability, x, low), np.where(failed < probability, high, x)
        with np.errstate(all="ignore"):
            total = -np.log1p(-failed)
            miss = np.log(total) - target
            following = x - miss * total * (1 - failed) / slope
        usable = (low <= following) & (following <= high) & (attempt % 8 < 7)
        found[rows] = x = np.where(usable, following, (low + high) / 2)
        going = ~(usable & (np.abs(miss) < 0.01)) & (high - low > 1e-7)
        if not going.any():
            break
        if not going.all():
            x, low, high, rows = (part[going] for part in (x, low, high, rows))
            flaws = flaws[going]
    return found


def _above_prestress(population: Population, moments: Floats, probability: float) -> Floats:
    if not population.has_scatter:
        return population.at(0.0, 0.0).log_quantile(probability)[:, 0]
    # How fast the log hazard changes along each of the two normals.
    flaws = population.at(np.array([0.0, -0.1, 0.0]), np.array([0.0, 0.0, -0.1]))
    hazards = flaws.log_hazard(flaws[:, :1].log_quantile(probability))
    steepness = 10 * np.abs(hazards[:, 1:] - hazards[:, :1]).max(axis=1)
    level = np.minimum((_STEPS[:, None] * steepness > 2).sum(axis=0), len(_STEPS) - 1)
    if len(level) <= _FIRST_EXACT:  # so few cost less together than apart
        level[:] = level.max()
    mean, sd, _ = moments
    start, found = mean + 1.1 * ndtri(probability) * sd, np.empty(len(level))
    for own in set(level.tolist()):
        rows = np.flatnonzero(level == own)
        size = math.ceil(_BLOCK * _STEPS[own] ** 2 / 80)
        for block in (rows[place : place + size] for place in range(0, len(rows), size)):
            found[block] = _solve(population, block, probability, float(_STEPS[own]), start[block])
    return found


def beside_prestress(
    population: Population, probability: float, above: Callable[[float], Floats]
) -> Floats:
    """Log quantiles with any prestress that scatters, from those `above` it at any probability."""
    member = population.member
    if not member.prestress_sd_mpa:
        return above(probability)
    probability = population.plies.of_one(probability)
    probabilities = tabulated_probabilities(probability)
    table = np.transpose([above(p) for p in probabilities])
    prestress = member.prestress, member.prestress_sd_mpa
    each = WithPrestress(probabilities, table, *prestress, population.moved)
    return each.log_quantile(probability)


def log_quantiles(population: Population, probability: float, moments: Any = None) -> Floats:
    """One per draw, above the known prestress. `moments` are its `_moments`, if they are known."""
    moments = _moments(population) if moments is None else moments
    return beside_prestress(population, probability, partial(_above_prestress, population, moments))


def _first_guess(
    population: Population, moments: Floats, probability: float
) -> tuple[Floats, Floats, Floats]:
    """What the regression measures from, a guess at `log_quantiles`, and the features."""
    (mean, sd, skew), member = moments, population.member
    # The next terms of a Cornish-Fisher expansion: shapes that scatter make the tails heavier.
    weibull_part = sd * (1 - (population.own[:, 0] / sd) ** 2) ** 2
    heavier = weibull_part * population.shape_sd[:, 0] ** 2
    features = [sd, skew, skew * skew / sd, weibull_part, heavier, np.ones(len(mean))]
    guess = mean + ndtri(probability) * sd + (ndtri(probability) ** 2 - 1) / 6 * skew
    if not member.prestress_sd_mpa:
        return mean, guess, np.array(features).T
    spread = np.hypot(np.exp(guess) - np.exp(mean), ndtri(probability) * member.prestress_sd_mpa)
    total = member.prestress + np.exp(mean) + np.sign(probability - 0.5) * spread
    guess = np.log(np.maximum(total, member.prestress / 100))
    return guess, guess, np.array([*features, mean]).T


def tolerance_bound(
    population: Population, probability: float, confidence: float
) -> tuple[float, float]:
    """The (1 − confidence)-quantile of `log_quantiles` as a stress, and the chains' error in it.

    Only the draws near the bound decide it. The others are placed by a regression on their moments,
    and solved only if they come within several of its errors of the bound. The moments leave out a
    second flaw, so there every draw is solved.
    """
    base, guess, features = _first_guess(population, moments := _moments(population), probability)
    values, count = guess.copy(), len(base)
    exact = np.zeros(count, dtype=bool)
    place = (1 - confidence) * (count - 1)
    wanted = np.arange(count)
    if count > 16 * _FIRST_EXACT and population.second_ratio is None:
        first = int(np.clip(place - 2 * _FIRST_EXACT, 0, count - 4 * _FIRST_EXACT))
        wanted = np.argsort(values)[first : first + 4 * _FIRST_EXACT : 4]
    for _ in range(_ROUNDS):
        values[wanted] = log_quantiles(population.take(wanted), probability, moments[:, wanted])
        exact[wanted] = True
        known, offset = features[exact], (values - base)[exact]
        slopes = np.linalg.lstsq(known, offset)[0]
        values = np.where(exact, values, base + features @ slopes)
        ranked = np.sort(values)
        margin = 3 * (offset - known @ slopes).std()
        low, high = ranked[math.floor(place)] - margin, ranked[math.ceil(place)] + margin
        wanted = np.flatnonzero(~exact & ((margin > _USELESS) | (low <= values) & (values <= high)))
        if not len(wanted) or margin < _CLOSE_ENOUGH * 4 * confidence * (1 - confidence):
            break
    bound = np.interp(place, np.arange(count), ranked)
    error = 2 * (count - 1) * batch_error((values <= bound).astype(float), np.ones(count))
    below, above = np.exp(np.interp([place - error, place + error], np.arange(count), ranked))
    return float(population.strength(bound)), population.member.nominal * (above - below) / 4
