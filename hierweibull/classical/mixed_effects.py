"""A linear regression with a random intercept per supplier (Kinsella and Lindström, Eq. 15)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hierweibull.physics.weibull import Floats
from hierweibull.plumbing.silence import importing, silenced


@dataclass(frozen=True)
class Regression:
    """Estimates are by REML, and the AIC by maximum likelihood. R² is Nakagawa's conditional."""

    effects: Floats
    covariance: Floats
    sd_supplier: float
    sd_series: float
    r_squared: float
    aic: float


def _fit(response: Floats, design: Floats, supplier: Any, reml: bool) -> tuple[float, float, float]:
    """The supplier variance, the residual variance and the log likelihood."""
    with importing():
        from statsmodels.regression.linear_model import OLS
        from statsmodels.regression.mixed_linear_model import MixedLM

    plain = OLS(response, design).fit()
    if supplier is None:
        return 0.0, float(plain.scale), float(plain.llf)
    # A supplier variance of zero is an answer, but statsmodels warns of it, and its gradient
    # methods stop early near it.
    with silenced():
        fitted = MixedLM(response, design, supplier).fit(reml=reml, method="powell", ftol=1e-10)
    return float(np.ravel(fitted.cov_re)[0]), float(fitted.scale), float(max(fitted.llf, plain.llf))


def mixed_regression(response: Floats, design: Floats, supplier: Any = None) -> Regression:
    """Without suppliers it is ordinary least squares."""
    between, within, _ = _fit(response, design, supplier, reml=True)
    log_likelihood = _fit(response, design, supplier, reml=False)[2]
    # Generalised least squares at these variances: its covariance exists on the boundary too.
    both = np.column_stack([design, response])
    if supplier is not None:
        sizes = np.bincount(supplier)
        means = np.array([np.bincount(supplier, column) / sizes for column in both.T]).T
        both = (
            both - ((1 - np.sqrt(within / (within + sizes * between)))[:, None] * means)[supplier]
        )
    inverse = np.linalg.inv(both[:, :-1].T @ both[:, :-1])
    effects = inverse @ both[:, :-1].T @ both[:, -1]
    explained = float(np.var(design @ effects)) + between
    parameters = design.shape[1] + (1 if supplier is None else 2)
    return Regression(
        effects,
        within * inverse,
        between**0.5,
        within**0.5,
        explained / (explained + within),
        2 * parameters - 2 * log_likelihood,
    )
