"""Digests by which a prior knows its own series again, without holding their strengths.

A fingerprint matches only the very same tests. A coarse digest stands for a bin of a series' mean
and scatter, so it also matches them once they are rounded, summarised or extended.
"""

import hashlib
import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from hierweibull.classical import weibull_fit
from hierweibull.classical.per_series import each_series
from hierweibull.errors import InputError
from hierweibull.tables import Table, edge_key, rounding_step

# Saved priors depend on these. The bins' widths: in log mean or scale, log sd or shape, skewness.
_WIDTHS = np.array([0.002, 0.02, 0.1])
# With fewer specimens, the bins would give their strengths away.
_LEAST_SPECIMENS = 5
# How far rounding may have moved a statistic: in its standard errors, and at most in bins.
_REACH, _MOST_BINS = 3.0, 3.0
_MOST_ADDED, _LARGEST_SEARCHED = 10, 200
_SUMMARIES = {"mean": ("mean_mpa", "sd_mpa"), "weibull": ("scale_mpa", "shape")}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:8]


def _measured(table: Table) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """As `each_series`, with a time to failure in the place of a strength."""
    for values, censored in each_series(table, table.measured):
        yield values[values > 0], censored[values > 0]


def fingerprints(table: Table) -> dict[str, str]:
    """By series."""
    found = {}
    for row, is_summary, (strengths, _) in zip(
        table.series.to_dict("records"), table.summarised, _measured(table), strict=False
    ):
        numbers = np.sort(strengths).tolist()
        if is_summary:
            numbers = [row[n] for n in ("specimens", "mean_mpa", "sd_mpa", "shape", "scale_mpa")]
        if len(numbers) > 3:
            found[row["series"]] = _digest(" ".join(f"{number:.5g}" for number in numbers))
    return found


def _bins(count: int, values: Any, errors: Any) -> Iterator[str]:
    """All in which the unrounded statistics may lie."""
    widths = _WIDTHS[: len(values)]
    if count < _LEAST_SPECIMENS or not np.isfinite([values, errors]).all():
        return
    centres, reaches = values / widths, np.minimum(errors / widths, _MOST_BINS)
    ranges = (
        range(math.floor(centre - reach), math.floor(centre + reach) + 1)
        for centre, reach in zip(centres, reaches, strict=True)
    )
    yield from (" ".join(map(str, (count, *place))) for place in product(*ranges))


def _errors(strengths: np.ndarray, step: float) -> np.ndarray:
    """What rounding to this step can do to the log mean, the log sd and the skewness."""
    error, sd = _REACH * step / math.sqrt(12 * len(strengths)), strengths.std()
    return error / np.array([strengths.mean(), sd, sd / 3])


def _by_moments(strengths: np.ndarray, step: float, moments: int) -> Iterator[str]:
    if len(strengths) >= _LEAST_SPECIMENS and np.ptp(strengths):
        mean, sd = strengths.mean(), strengths.std(ddof=1)
        values = np.array([math.log(mean), math.log(sd), (((strengths - mean) / sd) ** 3).mean()])
        yield from _bins(len(strengths), values[:moments], _errors(strengths, step)[:moments])


def _by_weibull_fit(strengths: np.ndarray, censored: np.ndarray, step: float) -> Iterator[str]:
    with suppress(InputError):
        shape, scale = weibull_fit(strengths, censored)
        yield from _bins(len(strengths), np.log([scale, shape]), _errors(strengths, step)[:2])


def _before_extending(strengths: np.ndarray) -> Iterator[np.ndarray]:
    """The series as it is, without any one specimen, and without its last few."""
    yield strengths
    if len(strengths) <= _LARGEST_SEARCHED:
        yield from (np.delete(strengths, place) for place in range(len(strengths)))
    yield from (strengths[:-added] for added in range(2, _MOST_ADDED + 1))


def _of_specimens(
    strengths: np.ndarray, censored: np.ndarray, step: float, searching: bool
) -> Iterator[str]:
    """Specimens meet specimens by three moments, since two would often agree by chance."""
    other = "summary" if searching else "specimens"
    for part in _before_extending(strengths) if searching else [strengths]:
        yield from (f"specimens moments {place}" for place in _by_moments(part, step, 3))
        yield from (f"{other} mean {place}" for place in _by_moments(part, step, 2))
    yield from (f"{other} weibull {place}" for place in _by_weibull_fit(strengths, censored, step))


def _of_summary(row: dict[str, Any], searching: bool) -> Iterator[str]:
    origins = ("summary", "specimens") if searching else ("summary",)
    for kind, columns in _SUMMARIES.items():
        printed = np.array([row.get(column) for column in columns], dtype=float)
        if np.isfinite(printed).all():
            steps = np.array([rounding_step(number) for number in printed[:, None]])
            places = _bins(row["specimens"], np.log(printed), steps / 2 / printed)
            yield from map(" ".join, product(origins, [kind], places))


def coarse_digests(table: Table, searching: bool = False) -> dict[str, set[str]]:
    """By series: those that it leaves in a prior; or, if `searching`, those it may have left."""
    found = {}
    for row, step, (strengths, censored) in zip(
        table.series.to_dict("records"), table.series_rounding_mpa, _measured(table), strict=False
    ):
        texts = (
            _of_specimens(strengths, censored, step, searching)
            if len(strengths)
            else _of_summary(row, searching)
        )
        edge = edge_key(row["edge_type"])
        found[row["series"]] = {_digest(f"{edge} {text}") for text in texts}
    return found


def digests_of(table: Table) -> set[str]:
    return set().union(*coarse_digests(table).values())


def among(table: Table, digests: set[str]) -> list[str]:
    """The series that may have left one of these coarse digests."""
    found = coarse_digests(table, searching=True) if digests else {}
    return [series for series, own in found.items() if not own.isdisjoint(digests)]
