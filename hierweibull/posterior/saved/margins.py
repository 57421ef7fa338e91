"""The draws of a population's parameters as a prior's `parameters` and `correlation`."""

from typing import Any

import numpy as np
import scipy
from scipy.special import ndtr

from hierweibull.model.priors import MOST_SKEW, TAILS, Skewed, normal_scores

# Draws by (name, edge type, whether they are logs).
Columns = dict[tuple[str, str | None, bool], np.ndarray]
_SCORES = np.linspace(-3, 3, 25)
_STRETCHED_FROM = 1.5


def rounded(value: Any, digits: int = 5) -> float:
    return float(f"{value:.{digits}g}")


def _closest(values: np.ndarray, is_sd: bool, stretch: float) -> Skewed:
    """To their quantiles. An sd's long tail towards zero changes no answer, so it counts little."""
    middle, width = np.median(values), values.std()
    quantiles = np.quantile(values, ndtr(_SCORES)) - middle
    weight = 1 / (width + np.abs(quantiles))
    if is_sd:
        quantiles += stretch * np.maximum(_SCORES - _STRETCHED_FROM, 0)
        weight = np.where(_SCORES < -1, weight / 5, 1 / width)

    def skewed(x: np.ndarray) -> Skewed:
        return Skewed(middle + width * x[0], width * np.exp(x[1]), x[2], x[3])

    def misses(x: np.ndarray) -> np.ndarray:
        return weight * (skewed(x).value(_SCORES) - middle - quantiles)

    bounds = [-np.inf, -np.inf, -MOST_SKEW, TAILS[0]], [np.inf, np.inf, MOST_SKEW, TAILS[1]]
    return skewed(scipy.optimize.least_squares(misses, [0.0, 0.0, 0.0, 1.0], bounds=bounds).x)


def _record(columns: Columns, forms: list[dict[str, float]], scores: np.ndarray) -> dict[str, Any]:
    parameters = [
        {"name": name}
        | ({"edge_type": edge} if edge else {})
        | ({"log": True} if logarithmic else {})
        | {key: rounded(value, 5 if key == "mean" else 4) for key, value in form.items()}
        for (name, edge, logarithmic), form in zip(columns, forms, strict=True)
    ]
    # Drawn a little towards independence, so that rounding cannot make it impossible.
    correlation = (np.corrcoef(scores) * (1 - 1e-4 * len(columns))).round(4)
    np.fill_diagonal(correlation, 1)
    return {"parameters": parameters, "correlation": (correlation + 0.0).tolist()}


def as_normal(columns: Columns) -> dict[str, Any]:
    forms = [{"mean": float(own.mean()), "sd": float(own.std())} for own in columns.values()]
    return _record(columns, forms, np.array(list(columns.values())))


def as_skewed(columns: Columns, sds: list[str], stretch: float) -> dict[str, Any]:
    """`stretch` lengthens the upper tails of the `sds`: in their logs, per unit of the score."""
    forms = []
    for (name, _, _), values in columns.items():
        found = _closest(values, name in sds, stretch)
        mean, sd = found.moments()
        forms.append({"mean": mean, "sd": sd, "skew": found.skew, "tail": found.tail})
    return _record(columns, forms, normal_scores(np.transpose(list(columns.values()))).T)
