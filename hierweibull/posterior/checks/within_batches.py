"""Whether one n and one Weibull distribution serve all the loads of a batch.

A cell is a series' specimens at one held stress, or at one rate. The likelihood ratio compares the
model with one in which each cell has a shape and a scale of its own. The ramps after a hold are a
cell too, given that their specimens had survived it.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc

from hierweibull.classical.grouped import Best, Groups
from hierweibull.messages import Message
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.physics.crack_growth import rate_exponent
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats

_LOG_N = np.linspace(math.log(2), math.log(400), 16)
_GAP, _NARROW, _MOST_LEVELS, _BINS = 0.02, 0.1, 8, 3
# A cell with fewer failures gets only a scale of its own.
_FAILURES_FOR_SHAPE = 4
# With k failures, each estimate adds 1 + this/k to the mean of the ratio, and not 1.
_SMALL_SAMPLE = 1.5


class Comparison(NamedTuple):
    """`exponent` is the rate exponent that these batches give by themselves, with its `error`."""

    statistic: float
    degrees: int
    mean: float
    worst: Message
    exponent: float
    error: float


def _levels(values: Floats) -> np.ndarray:
    """Stresses that were measured, or that all differ, are cut into a few equal groups."""
    logs, each = np.unique(np.log(values), return_inverse=True)
    levels = np.cumsum(np.r_[0, np.diff(logs) > _GAP])
    if 0 < levels[-1] < _MOST_LEVELS or np.ptp(logs) < _NARROW:
        return levels[each]
    return np.searchsorted(np.sort(each), each) * _BINS // len(each)


def _cells(inputs: Inputs) -> tuple[np.ndarray, Floats, np.ndarray]:
    """By specimen: its cell, or −1 if its series has only one; its load; whether it is held."""
    table, index = inputs.table, inputs.table.series_index
    is_held = table.loading("held") >= 0
    load = np.where(is_held, table.loading("held_stress"), table.specimens["stress_rate_mpa_s"])
    cell = np.full(len(table), -1)
    for series in np.flatnonzero(table.has_histories & (inputs.failures > 0)):
        own, first = index == series, cell.max() + 1
        for rows in filter(np.any, (own & is_held, own & ~is_held)):
            cell[rows] = cell.max() + 1 + _levels(load[rows])
        is_reloaded = own & table.is_held & (inputs.observations.is_ramped > 0)
        cell[own] = cell[own] if cell.max() > first or is_reloaded.any() else -1
    return cell, load, is_held


class _Batches:
    """Those that share an n."""

    def __init__(self, inputs: Inputs, typical: Values, used: np.ndarray, cell: np.ndarray) -> None:
        self.inputs, self.typical, self.observed = inputs, typical, inputs.observations[used]
        self.series, self.of_series = np.unique(
            inputs.table.series_index[used], return_inverse=True
        )
        table = inputs.table
        was_ramped = (inputs.observations.is_ramped > 0) | (table.loading("strength_to") > 0)
        is_reloaded = table.is_held & was_ramped
        # Each of those comes twice more as a run-out: in its hold's cell, and as a condition.
        (own,), (again,) = np.nonzero(used), np.nonzero(used & is_reloaded)
        rows, later = np.r_[own, again, again], cell + (cell.max() + 1) * is_reloaded
        is_copy = np.arange(len(rows)) >= len(own)
        _, first, of_cell = np.unique(
            np.r_[later[own], cell[again], later[again]], return_index=True, return_inverse=True
        )
        weight = np.where(np.arange(len(rows)) < len(own) + len(again), 1.0, -1.0)
        self.cells = Groups(inputs.observations[rows].before_ramps(is_copy), of_cell, weight)
        self.first, self.is_reload = rows[first], is_reloaded[rows[first]] & ~is_copy[first]
        self.series_of_cell = np.searchsorted(self.series, table.series_index[self.first])
        self.failures = np.bincount(of_cell, inputs.failed[rows] * ~is_copy)

    def _flaws(self, places: np.ndarray) -> Callable[[Any, Any], Flaws]:
        rows = {name: column[self.series[places]] for name, column in self.inputs.rows.items()}
        return lambda shape, log_scale: self.inputs.model.flaws(
            self.typical, rows, shape, log_scale
        )

    def _by_series(self, exponent: Any) -> Best:
        flaws = self._flaws(np.arange(len(self.series)))
        return Groups(self.observed, self.of_series).best(exponent, flaws)

    def likeliest_exponent(self) -> tuple[float, float]:
        """With its standard error."""
        if fixed := self.inputs.model.rate_exponent.fixed:
            return fixed, 0.0
        nodes = _LOG_N
        for _ in range(3):
            each = self._by_series(rate_exponent(np.exp(nodes))[:, None]).log_likelihood.sum(axis=1)
            place = int(np.clip(each.argmax(), 1, len(nodes) - 2))
            step, (left, peak, right) = nodes[1] - nodes[0], each[place - 1 : place + 2]
            log_n, nodes = nodes[place], np.linspace(nodes[place - 1], nodes[place + 1], 11)
        exponent, bend = rate_exponent(math.exp(log_n)), max(2 * peak - left - right, 1e-12)
        return exponent, exponent * (1 - exponent) * step / math.sqrt(bend)

    def compare(self, load: Floats, is_held: np.ndarray) -> Comparison:
        exponent, error = self.likeliest_exponent()
        common, flaws = self._by_series(exponent), self._flaws(self.series_of_cell)
        shape, log_scale = np.exp(common.log_shape), common.log_scale
        shape, log_scale = shape[self.series_of_cell], log_scale[self.series_of_cell]
        cells, has_shape = self.cells, self.failures >= _FAILURES_FOR_SHAPE
        shifted = cells.best(exponent, lambda _, own: flaws(shape, own))
        free = cells.best(exponent, flaws)
        has_shape &= free.is_found
        base = cells.log_likelihood(flaws(shape, log_scale), exponent)
        gain = np.where(has_shape, free.log_likelihood, shifted.log_likelihood) - base
        worst = int(gain.argmax())
        is_shift = 2 * (shifted.log_likelihood - base)[worst] >= gain[worst]
        specimen = self.first[worst]
        said = Message(
            "cell_differs",
            series=self.inputs.table.specimens["series"][specimen],
            is_held=bool(is_held[specimen] and not self.is_reload[worst]),
            is_reload=bool(self.is_reload[worst]),
            load=load[specimen],
            is_shift=bool(is_shift),
            is_weaker=bool(shifted.log_scale[worst] < log_scale[worst]),
            is_wider=bool(free.log_shape[worst] < math.log(shape[worst])),
        )
        in_series = np.bincount(self.series_of_cell, self.failures)
        excess = ((1 + has_shape) / np.maximum(self.failures, 2)).sum() - (2 / in_series).sum()
        degrees = int((1 + has_shape).sum()) - 2 * len(self.series) - bool(error)
        mean = degrees + _SMALL_SAMPLE * max(excess, 0)
        return Comparison(2 * gain.sum(), degrees, mean, said, exponent, error)


def comparisons(inputs: Inputs, draws: Values) -> dict[str | None, Comparison]:
    """By the edge type, if each has its own n."""
    typical = {name: np.median(values, axis=0) for name, values in draws.items()}
    cell, load, is_held = _cells(inputs)
    edges = inputs.table.specimens["edge_type"].to_numpy()
    found = {}
    for edge in inputs.table.edge_types if "n" in inputs.model.levels else [None]:
        if (used := (cell >= 0) & ((edges == edge) | (edge is None))).any():
            found[edge] = _Batches(inputs, typical, used, cell).compare(load, is_held)
    return found


def p_value(found: Comparison) -> float:
    """NaN where the cells are too few to disagree."""
    if found.degrees < 1:
        return math.nan
    return float(chdtrc(found.degrees, max(found.statistic, 0) * found.degrees / found.mean))
