"""The check that the glass has stayed the same from the first date to the last."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

from hierweibull.messages import Message, Remedy
from hierweibull.model.aliasing import design_matrix, rank
from hierweibull.model.evidence import shape_evidence
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.checks.records import Finding, Outcome, p_value, skipped
from hierweibull.posterior.checks.sampled import SampledFit
from hierweibull.tables import dates

_LEVEL = 0.02
# Of that level, a change for the worse gets this share. A trend of the shape gets this weight.
_FOR_THE_WORSE, _OF_SHAPE = 0.8, 0.25
_LEAST_LEFT = 0.01
_LEAST_DATES, _LEAST_DAYS, _LEAST_SPECIMENS = 3, 28, 10


class _Test(NamedTuple):
    """`p` is two-sided. The level is shared among the tests by their `weight`."""

    p: float
    is_for_the_worse: bool
    weight: float
    said: Message
    supplier: str | None = None


class _Trend(NamedTuple):
    """By series: the time, from −1/2 to 1/2 of the period, and 0 for those that take no part."""

    time: Floats
    weight: float
    about: dict[str, Any]


def _trends(days: Floats, suppliers: np.ndarray) -> Iterator[_Trend]:
    """That of each supplier, and where there are several, one that they have in common."""
    names = pd.Series(suppliers, dtype=object).fillna("").where(np.isfinite(days))
    counts = pd.Series(days).groupby(names).nunique()
    judged = sorted(counts.index[counts >= _LEAST_DATES]) if len(counts) > 1 else []
    for supplier in (None, *judged):
        own = np.where((names == supplier) | (supplier is None), days, np.nan)
        if len(known := np.unique(own[np.isfinite(own)])) >= _LEAST_DATES:
            first, last = dates.dates_of(known[[0, -1]])
            time = np.nan_to_num((own - np.nanmean(own)) / np.ptp(known))
            weight = 1 if supplier is None else 1 / len(judged)
            yield _Trend(time, weight, {"supplier": supplier, "first": first, "last": last})


def _of_shape(fit: SampledFit, time: Floats) -> tuple[float, float]:
    """Student's test of the series' own log shapes, beside the other effects on the shape."""
    inputs, used = fit.inputs, fit.regression.used
    own, blocks = shape_evidence(inputs), [design_matrix(inputs, inputs.model.terms, "shape")]
    for group in inputs.model.groups:
        blocks.append(group.levels.index(inputs.rows)[:, None] == np.arange(len(group.levels)))
    between = np.median(fit.draws.get("sd_series_shape", 0.0))
    root = (1 / np.maximum(own.precision, 1e-3) + between**2)[used, None] ** -0.5
    others, both = root * np.hstack(blocks)[used], root * np.c_[time, own.estimate[used]]
    x, y = (both - others @ np.linalg.lstsq(others, both)[0]).T
    if (degrees := len(x) - rank(others) - 1) < 1 or x @ x < 1e-9:
        return math.nan, math.nan
    slope = x @ y / (x @ x)
    error = math.sqrt(((y - slope * x) ** 2).sum() / degrees / (x @ x))
    return slope, 2 * stdtr(degrees, -abs(slope) / max(error, 1e-12))


def _between_series(fit: SampledFit, has_slope: bool) -> Iterator[_Test]:
    regression, table = fit.regression, fit.inputs.table
    days = table.days(table.series)[regression.used]
    for time, weight, about in _trends(days, regression.rows["supplier"]):
        supplier = about["supplier"]
        if has_slope and supplier is None:
            bend, p = regression.test(time**2)
            yield _Test(p, bend < 0, weight, Message("drift.bends", is_worse=bend < 0))
            continue
        # A wheel's wear may count the same months, which differ only in their lengths.
        rest = time - regression.fixed @ np.linalg.lstsq(regression.fixed, time)[0]
        if rest @ rest < _LEAST_LEFT * (time @ time):
            continue
        change, p = regression.test(time)
        about |= {"change": abs(math.expm1(change)), "is_worse": change < 0}
        said = Message("drift.unlike" if has_slope else "drift.scale", **about)
        yield _Test(p, change < 0, weight, said, supplier)
        if not has_slope:
            change, p = _of_shape(fit, time)
            about["is_worse"] = change < 0
            said = Message("drift.shape", **about)
            yield _Test(p, change < 0, _OF_SHAPE * weight, said, supplier)


def _within_series(fit: SampledFit) -> Iterator[_Test]:
    """A score test, for a log of many months that has no series in it."""
    table = fit.inputs.table
    days = pd.Series(table.days(table.specimens))
    each = days.groupby(table.series_index)
    is_long = each.transform("max") - each.transform("min") >= _LEAST_DAYS
    is_long &= each.transform("nunique") >= _LEAST_DATES
    # The day on which a hold ended follows from its strength.
    own = (is_long & days.notna()).to_numpy() & table.is_plain[table.series_index]
    if (failed := fit.inputs.failed[own]).sum() < _LEAST_SPECIMENS:
        return
    series, hazard = table.series_index[own], np.exp(fit.residuals.typical[own])
    time = (days[own] - days[own].groupby(series).transform("mean")).to_numpy()
    excess = failed - hazard
    # Its variance is that over all orders of each series' specimens, whatever their distribution.
    spread = pd.Series(excess).groupby(series).transform("var").to_numpy()
    z = time @ excess / math.sqrt(max(time**2 @ spread, 1e-300))
    names = table.series["series"][np.unique(series)]
    said = Message("drift.within", series=[name for name in names if name != "all"], is_worse=z > 0)
    yield _Test(2 * ndtr(-abs(z)), z > 0, 1, said)


def _of_dated_series(fit: SampledFit) -> SampledFit:
    """Those with no date would only pass for scatter, and so hide a trend."""
    table = fit.inputs.table
    if (is_dated := np.isfinite(table.days(table.series))).all():
        return fit
    own = {side: fit.draws[side][:, is_dated] for side in ("shape", "scale")}
    inputs = replace(fit.inputs, table=table.of_series(is_dated))
    return SampledFit(inputs, {**fit.draws, **own}, fit.convergence)


def drift(whole: SampledFit) -> Outcome:
    table = (fit := _of_dated_series(whole)).inputs.table
    if not fit.inputs.failures.any():
        return skipped("skipped.few_dates")
    has_slope = table.time_effect is not None
    tests = [*_between_series(fit, has_slope), *(() if has_slope else _within_series(fit))]
    if not (tests := [test for test in tests if not math.isnan(test.p)]):
        return skipped("skipped.few_dates")
    total = sum(test.weight for test in tests)
    shares = [_FOR_THE_WORSE if test.is_for_the_worse else 1 - _FOR_THE_WORSE for test in tests]
    p = [test.p / 2 / own * total / test.weight for test, own in zip(tests, shares, strict=True)]
    findings = [
        Finding(test.said.within("with_p_value", p=p_value(own)), supplier=test.supplier)
        for test, own in zip(tests, p, strict=True)
        if own < _LEVEL
    ]
    remedy = Remedy("effects", table.date_header)
    advice = Message("advice.drift_with_slope") if has_slope else Message("advice.drift", remedy)
    figures, undated = p_value(min(1, *p)), len(whole.inputs.table.series) - len(table.series)
    return Outcome(
        findings, figures.within("drift.undated", count=undated) if undated else figures, advice
    )
