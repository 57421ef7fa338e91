"""The figures that Kinsella and Lindström print, and the same figures of any table like theirs.

This is `hw.two_stage` written for speed, since it runs many thousand times; a test holds the two
equal.
"""

from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, ndtri

from hierweibull.api.simulation import paper_layout
from hierweibull.physics import weibull
from hierweibull.physics.weibull import Floats
from hierweibull.tables import EDGE_TYPES

# Each figure by edge type, or on scale and on shape, and the step that it is rounded to.
PRINTED: dict[str, tuple[tuple[float, ...], float]] = {
    "shape": ((9.7, 14.6, 10.2, 8.0), 0.1),
    "shape, lower 95%": ((8.4, 12.2, 8.5, 6.4), 0.1),
    "shape, upper 95%": ((11.2, 17.5, 12.2, 10.0), 0.1),
    "clustered shape": ((10.3, 13.6, 11.0, 7.2), 0.1),
    "R²": ((0.66, 0.66), 0.01),
    "supplier share": ((0.55, 0.59), 0.01),
    "β5": ((0.0612,), 0.0001),
    "percentile bound (MPa)": ((42, 45, 48, 46), 1),
    "modulus of Eq. 17": ((8.0, 12.0, 8.0, 6.5), 0.5),
}
_SPANS_MM = np.array([100, 50, 200, 300, 400, 500])
_Z = float(ndtri(0.975))
Figures = dict[str, Floats]


@cache
def _table_1() -> pd.DataFrame:
    return paper_layout().drop(columns="thickness_mm")


def random_layout(generator: np.random.Generator) -> pd.DataFrame:
    """Table 1, with the conditions that the paper gives only in outline drawn afresh.

    Spans lie between 50 and 500 mm, and rates reach 55 MPa/s with about 85% below 3. A batch
    mostly keeps one span, and some batches vary the rate.
    """
    layout = _table_1()
    supplier = pd.factorize(layout["supplier"])[0]
    batches = supplier.max() + 1
    turn = layout.groupby(["supplier", "edge_type"]).cumcount().to_numpy()
    spans = np.exp(generator.uniform(np.log(50), np.log(500), (batches, 6)))
    usual = np.exp(generator.uniform(np.log(0.5), np.log(3), batches))
    varied = np.exp(generator.uniform(np.log(0.05), np.log(55), (batches, 6)))
    varies = generator.random((2, batches)) < np.array([[0.15], [0.35]])
    return layout.assign(
        span_mm=spans[supplier, turn * varies[0, supplier]].round(),
        stress_rate_mpa_s=np.where(varies[1, supplier], varied[supplier, turn], usual[supplier]),
    )


def _shapes(logs: Floats, series: np.ndarray, sharing: np.ndarray) -> tuple[Floats, Floats]:
    """Maximum likelihood: a shape for each set of series `sharing` one, and each log scale."""
    sizes = np.bincount(series)
    mean = np.bincount(series, logs) / sizes
    centred = logs - mean[series]
    shape = 1.2 / np.sqrt(np.bincount(sharing[series], centred**2) / np.bincount(sharing, sizes))
    for _ in range(7):
        weight = np.exp(shape[sharing][series] * centred)
        total, first, second = (np.bincount(series, weight * centred**k) for k in range(3))
        own = shape[sharing]
        score = np.bincount(sharing, sizes * (1 / own - first / total))
        curve = np.bincount(sharing, sizes * (1 / own**2 + second / total - (first / total) ** 2))
        shape = shape * np.exp(score / curve / shape)
    return shape, mean + np.log(total / sizes) / own


def _reml(y: Floats, x: Floats, supplier: np.ndarray) -> tuple[Floats, Floats, float, float]:
    """The effects, their variances, and the variances between and within suppliers."""
    both, sizes = np.column_stack([x, y]), np.bincount(supplier)
    sums = np.array([np.bincount(supplier, column) for column in both.T])
    plain, left = both.T @ both, len(y) - x.shape[1]

    def at(ratio: float) -> Floats:
        return plain - (sums * ratio / (1 + sizes * ratio)) @ sums.T

    def deviance(root: float) -> float:
        logs = np.log(np.diag(np.linalg.cholesky(at(root**2))))
        return np.log1p(sizes * root**2).sum() + 2 * (logs[:-1].sum() + left * logs[-1])

    ratio = minimize_scalar(deviance, bounds=(0, 12), options={"xatol": 1e-3}).x ** 2
    products = at(ratio)
    inverse = np.linalg.inv(products[:-1, :-1])
    effects = inverse @ products[:-1, -1]
    within = (products[-1, -1] - effects @ products[:-1, -1]) / left
    return effects, within * np.diag(inverse), ratio * within, within


def _log_bounds(log_shape: Floats, log_scale: Floats, shape_sd: Floats, scale_sd: Floats) -> Floats:
    """By span and edge type: the lower quartile of new series' own 5-percentiles."""
    nodes, weight = np.polynomial.hermite_e.hermegauss(11)
    shape, weight = np.exp(log_shape[:, None] + shape_sd[:, None] * nodes), weight / weight.sum()
    sized = log_scale[:, None] + weibull.size_shift(shape, np.log(_SPANS_MM / 100)[:, None, None])
    own = weibull.log_quantile(0.05, shape, sized)
    low, high = own.min(axis=2) - scale_sd, own.max(axis=2)
    for _ in range(16):
        middle = (low + high) / 2
        short = ndtr((middle[..., None] - own) / scale_sd[:, None]) @ weight < 0.25
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return middle


def figures_of(layout: pd.DataFrame, strengths: Floats) -> Figures:
    series = np.repeat(np.arange(len(layout)), layout["specimens"])
    supplier, logs = pd.factorize(layout["supplier"])[0], np.log(strengths)
    edge = pd.Index(EDGE_TYPES).get_indexer(layout["edge_type"])
    shape, log_scale = _shapes(logs, series, np.arange(len(layout)))
    log_scale = log_scale - weibull.size_shift(shape, np.log(layout["span_mm"].to_numpy() / 100))
    edges = np.eye(len(EDGE_TYPES))[edge]
    designs = np.column_stack([edges, np.log(layout["stress_rate_mpa_s"] / 2)]), edges
    fits = [_reml(y, x, supplier) for y, x in zip((log_scale, np.log(shape)), designs, strict=True)]
    effects, errors, between, within = zip(*fits, strict=True)
    total = np.add(between, within)
    # Read as conditional: the supplier's variance counts as explained.
    explained = np.array([np.var(x @ own) for x, own in zip(designs, effects, strict=True)])
    sds = [np.sqrt(total[side] + errors[side][:4]) for side in (1, 0)]
    bounds, sizes = _log_bounds(effects[1], effects[0][:4], *sds), np.log(_SPANS_MM / 100)
    found = (
        *(np.exp(effects[1] + way * _Z * np.sqrt(errors[1])) for way in (0, -1, 1)),
        _shapes(logs, series, edge)[0],
        (explained + between) / (explained + total),
        between / total,
        effects[0][4:],
        np.exp(bounds[0]),
        np.array([weibull.best_modulus(sizes, curve) for curve in (bounds - bounds[0]).T]),
    )
    return dict(zip(PRINTED, found, strict=True))
