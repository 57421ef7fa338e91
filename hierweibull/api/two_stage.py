"""Kinsella and Lindström's own route: a fit per series, then two regressions on the estimates."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hierweibull.api.base_fit import BaseFit
from hierweibull.classical import common_shape
from hierweibull.classical.mixed_effects import Regression, mixed_regression
from hierweibull.classical.per_series import each_series, own_fits
from hierweibull.defaults import SMALLEST_N
from hierweibull.design.fitted import FittedModel
from hierweibull.engines.convergence import Convergence
from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.model.inputs import Inputs
from hierweibull.model.selection import choose_model
from hierweibull.model.specification import specify
from hierweibull.physics import crack_growth, weibull
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.frames import result_table
from hierweibull.posterior.checks import RULE_NAMED
from hierweibull.posterior.checks.sampled import SampledFit
from hierweibull.tables import (
    Columns,
    Data,
    Headers,
    Rows,
    Table,
    as_table,
    is_three_point,
    options_among,
)

_DRAWS = 4000
_Z = float(ndtri(0.975))


def _interval(regression: Regression, index: int) -> np.ndarray:
    """The estimate, then the ends of its 95% Wald interval."""
    spread = _Z * math.sqrt(regression.covariance[index, index])
    return regression.effects[index] + np.array([0, -spread, spread])


class TwoStageFit(BaseFit):
    """The two-stage estimates. Make one with `two_stage`."""

    def __init__(self, table: Table) -> None:
        table.require_plain(Message("method.two_stage"))
        table.require_estimable()
        self.data = table
        fits = own_fits(table)
        usable = fits["shape"].notna().to_numpy()
        self._left_out = table.series["series"][~usable].tolist()
        kept = table.of_series(usable)
        if table.factors:
            raise refusal("two_stage_factors")
        if table.prestress_mpa.any() or is_three_point(table.series).any():
            raise refusal("two_stage_prestress")
        if table.varies("duration_s"):
            raise refusal("two_stage_durations")
        has_rate = usable.any() and kept.varies("stress_rate_mpa_s")
        if usable.sum() <= len(kept.edge_types) + has_rate:
            raise refusal("two_stage_few_series", count=usable.sum())
        # With one series per supplier, the two variances cannot be told apart.
        specification = specify({"terms": {"supplier": bool(len(kept.suppliers) < usable.sum())}})
        self._inputs = inputs = Inputs(kept, choose_model(kept, specification))

        edges = np.eye(len(kept.edge_types))[inputs.edge_index]
        covariates = {
            t.name: e.design(inputs.rows)[1] for t in inputs.model.terms for e in t.effects
        }
        design = np.column_stack([edges, covariates["rate"]]) if has_rate else edges
        if np.linalg.matrix_rank(design, tol=1e-8) < design.shape[1]:
            raise refusal("two_stage_rates", Remedy("columns", "rate", None))
        shape, scale = fits[usable].to_numpy().T
        supplier = inputs.model.groups[0].levels.index(inputs.rows) if inputs.model.groups else None
        at_reference = np.log(scale) - weibull.size_shift(shape, covariates.get("size", 0.0))
        if min(np.ptp(shape), np.ptp(at_reference)) < 1e-9:
            raise refusal("two_stage_duplicates")
        self._regressions = {
            "shape": mixed_regression(np.log(shape), edges, supplier),
            "scale": mixed_regression(at_reference, design, supplier),
        }

    @cached_property
    def _rate_exponent(self) -> np.ndarray | None:
        return _interval(self._regressions["scale"], -1) if "rate" in self._inputs.model else None

    @cached_property
    def _determines_n(self) -> bool:
        exponent, most = self._rate_exponent, crack_growth.rate_exponent(SMALLEST_N)
        return exponent is not None and bool(exponent[1] > 0 and exponent[2] < most)

    @cached_property
    def _remarks(self) -> tuple[Message, ...]:
        remarks = [Message("two_stage")]
        if self._left_out:
            remarks.append(Message("left_out.series_alone", series=self._left_out))
        return tuple(remarks)

    @cached_property
    def fitted_model(self) -> FittedModel:
        """The fixed effects are drawn from their estimated covariance, in mirrored pairs."""
        generator, edges = np.random.default_rng(0), len(self._inputs.table.edge_types)
        draws = {}
        for side, regression in self._regressions.items():
            normal = generator.standard_normal((_DRAWS // 2, 1, len(regression.effects)))
            mirrored = (normal * np.array([[1], [-1]])).reshape(_DRAWS, -1)
            effects = regression.effects + mirrored @ np.linalg.cholesky(regression.covariance).T
            draws[f"log_{side}_edge"] = effects[:, :edges]
            draws[f"sd_supplier_{side}"] = np.full(_DRAWS, regression.sd_supplier)
            draws[f"sd_series_{side}"] = np.full(_DRAWS, regression.sd_series)
            if effects.shape[1] > edges:
                draws["rate_exponent"] = effects[:, edges]
                # The normal's tail reaches past zero, where there is no n.
                draws["n"] = crack_growth.n_from_rate_exponent(
                    np.clip(effects[:, edges], 1e-6, 0.5)
                )
        fit = SampledFit(self._inputs, draws, Convergence({}, {}, 0))
        checks = (RULE_NAMED["few_groups"].check(fit),)
        with_n = frozenset(self._inputs.table.edge_types if self._determines_n else ())
        return FittedModel(
            self._inputs, draws, with_n, checks, self._remarks, knows_uncertainty=False
        )

    def _clustered_shape(self, edge: str) -> float:
        of_edge = (self.data.series["edge_type"] == edge).to_numpy()
        if self.data.summarised[of_edge].any():
            return math.nan
        series = [pair for pair, own in zip(each_series(self.data), of_edge, strict=True) if own]
        return common_shape(*zip(*series, strict=True))[0]

    def summary(self) -> pd.DataFrame:
        """The fixed effects, n, the sds, R², AIC, and one shape per edge type (Eq. 20).

        Returns
        -------
        pandas.DataFrame
            `quantity`, `edge_type`, `estimate`, `lower_95`, `upper_95` and `note`.

        Examples
        --------
        >>> hw.two_stage("synthetic-edges").summary()["quantity"][0]
        'shape'
        """
        rows: list[tuple[Any, ...]] = []
        edges = self._inputs.table.edge_types
        for side, name in (("shape", "shape"), ("scale", "scale_mpa")):
            regression = self._regressions[side]
            rows += [(name, e, *np.exp(_interval(regression, i))) for i, e in enumerate(edges)]
        rows += [("clustered_shape", edge, self._clustered_shape(edge)) for edge in edges]
        if (exponent := self._rate_exponent) is not None:
            rows.append(("rate_exponent", None, *exponent))
            if self._determines_n:
                rows.append(("n", None, *crack_growth.n_from_rate_exponent(exponent[[0, 2, 1]])))
        for side in ("scale", "shape"):
            fitted = self._regressions[side]
            figures = {"sd_series": fitted.sd_series}
            if "supplier" in self._inputs.model:
                share = fitted.sd_supplier**2 / (fitted.sd_supplier**2 + fitted.sd_series**2)
                figures = {"sd_supplier": fitted.sd_supplier, **figures, "supplier_share": share}
            figures |= {"r_squared": fitted.r_squared, "aic": fitted.aic}
            rows += [(f"{name}_{side}", None, value) for name, value in figures.items()]
        columns = ["quantity", "edge_type", "estimate", "lower_95", "upper_95"]
        notes = [*self.data.provenance, *self._remarks[1:]]
        if exponent is not None and not self._determines_n:
            notes.append(Message("no_n"))
        return result_table(
            [dict(zip(columns, row, strict=False)) | {"note": notes} for row in rows]
        )

    def __repr__(self) -> str:
        table = self.summary().drop(columns="note").to_string(index=False, na_rep="")
        return "\n".join(
            [f"Two-stage fit of {self.data.headline()}", *map(str, self._remarks[1:]), table]
        )


def two_stage(
    data: Data,
    *,
    columns: Columns = None,
    constants: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: Headers = None,
    wide: bool = False,
    decimal: str | None = None,
    failure: Headers = None,
    rows: Rows = None,
    encoding: str | None = None,
    ignore: Headers = None,
    reading: PathLike | None = None,
    censored: Headers = None,
    leave_out: Headers = None,
    changing: Headers = None,
    date_order: str | None = None,
) -> TwoStageFit:
    """The paper's own method: a fit per series, then regressions on the estimates (its Eq. 15).

    Parameters
    ----------
    data
        A table from `read`, or what `read` takes.
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        How to read `data`, as in `read`.
    censored, leave_out, changing, date_order
        As in `read`.

    Returns
    -------
    TwoStageFit
        It has `summary`, `design_strength` and `failure_probability`.

    Examples
    --------
    >>> len(hw.two_stage("synthetic-edges").design_strength())
    4
    """
    options = options_among(locals())
    return TwoStageFit(as_table(data, options))
