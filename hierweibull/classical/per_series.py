"""The classical estimates for each series of a table."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hierweibull import classical
from hierweibull.classical.intervals import check_levels
from hierweibull.classical.limited import LimitedFit
from hierweibull.classical.methods import METHODS, position_for
from hierweibull.classical.observations import observations_of
from hierweibull.classical.summaries import summary_fits
from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message
from hierweibull.physics import weibull
from hierweibull.plumbing.frames import result_table
from hierweibull.tables import Table

_COLUMNS = (
    *("series", "supplier", "edge_type", "method", "plotting_position", "specimens", "censored"),
    *("shape", "scale_mpa", "shape_unbiased", "shape_lower", "shape_upper"),
    *("scale_lower_mpa", "scale_upper_mpa", "level", "p_ad", "rank", "ks_statistic", "p_ks"),
    *("probability", "confidence", "quantile_mpa", "tolerance_bound_mpa"),
    *("normal_mean_mpa", "normal_sd_mpa", "p_ad_normal"),
    *("lognormal_median_mpa", "lognormal_sd", "p_ad_lognormal"),
)
_MIXED = ("weight", "shape_1", "scale_1_mpa", "shape_2", "scale_2_mpa", "aic_gain")


@dataclass(frozen=True)
class Method:
    """The arguments of `estimate` that say how, checked once. The `name` may be "all"."""

    name: str
    plotting_position: str = "hazen"
    interval: str = "equal-tailed"
    level: float = 0.95
    probability: float = PROBABILITY
    confidence: float = CONFIDENCE

    def __post_init__(self) -> None:
        position_for(self.names[0], self.plotting_position)
        check_levels(**self.levels)

    @property
    def names(self) -> tuple[str, ...]:
        return METHODS if self.name == "all" else (self.name,)

    @property
    def levels(self) -> dict[str, Any]:
        return {n: getattr(self, n) for n in ("interval", "level", "probability", "confidence")}


def each_series(table: Table, values: Any = None) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Strengths, or other values, and censoring flags, by series; empty for a summary."""
    order = np.argsort(table.series_index, kind="stable")
    ends = np.cumsum(np.bincount(table.series_index, minlength=len(table.series)))[:-1]
    values = table.specimens["strength_mpa"] if values is None else values
    columns = (np.asarray(own)[order] for own in (values, table.specimens["censored"]))
    return zip(*(np.split(column, ends) for column in columns), strict=True)


def _limited_fit(table: Table, series: int, method: str) -> tuple[LimitedFit, Message]:
    """Of the whole strengths of a series that is not plain, with the note on it."""
    own = table.of_series(np.arange(len(table.series)) == series)
    if own.has_histories.any():
        raise refusal("no_estimate.histories", kind=own.kinds[0])
    if method != "mle":
        raise refusal("no_estimate.only_mle", method=method, kinds=own.kinds)
    whole = replace(own, specimens=own.specimens.assign(prestress_mpa=0.0))
    is_proved = bool((own.loading("proof") > 0).any())
    note = Message("intervals.limits", kinds=own.kinds, is_proved=is_proved)
    return LimitedFit(observations_of(whole)), note


def own_fits(table: Table) -> pd.DataFrame:
    """Each series' `shape` and `scale_mpa`, above the prestress; NaN if it has none."""
    fits = []
    for series, (strengths, censored) in enumerate(each_series(table.net)):
        try:
            if table.is_plain[series]:
                fits.append(tuple(classical.weibull_fit(strengths, censored)))
            else:
                fits.append(_limited_fit(table.net, series, "mle")[0].shape_and_scale)
        except InputError:
            fits.append((math.nan, math.nan))
    own = pd.DataFrame(fits, columns=["shape", "scale_mpa"])
    if table.summaries is not None:
        own.loc[table.summarised] = summary_fits(table.summaries)[list(own)].to_numpy()
    return own


def _by_method(
    strengths: np.ndarray,
    censored: np.ndarray,
    how: dict[str, Any],
    levels: dict[str, Any],
    intervals: bool = True,
) -> dict[str, Any]:
    if not len(strengths):
        return {"note": [Message("no_estimate.summary")]}
    try:
        shape, scale = classical.weibull_fit(strengths, censored, **how)
    except InputError as reason:
        return {"note": [reason.message]}
    found = classical.intervals(strengths, censored, **how, **levels)._asdict() if intervals else {}
    row = {
        (f"{name}_mpa" if name.startswith(("scale", "tol")) else name): v
        for name, v in found.items()
    }
    quantile = math.exp(weibull.log_quantile(levels["probability"], shape, math.log(scale)))
    row["note"] = found["note"].parts if intervals else ()
    row |= {"shape": shape, "scale_mpa": scale, "quantile_mpa": quantile}
    if not censored.any():
        row["p_ad"] = classical.anderson_darling(strengths, shape, scale).p_value
    return row


def _with_limits(
    table: Table, series: int, method: str, levels: dict[str, Any], intervals: bool = True
) -> dict[str, Any]:
    try:
        fit, note = _limited_fit(table, series, method)
    except InputError as reason:
        return {"note": [reason.message]}
    shape, scale = fit.shape_and_scale
    quantile = math.exp(weibull.log_quantile(levels["probability"], shape, fit.log_scale))
    row = {"shape": shape, "scale_mpa": scale, "quantile_mpa": quantile, "note": [note]}
    names = ("shape_lower", "shape_upper", "scale_lower_mpa", "scale_upper_mpa")
    return row | dict(zip(names, fit.intervals(levels["level"]) if intervals else (), strict=False))


def _other_fits(strengths: np.ndarray, how: dict[str, Any]) -> dict[str, Any]:
    normal, lognormal = classical.normal_fit(strengths), classical.normal_fit(strengths, log=True)
    row = dict(
        zip(("ks_statistic", "p_ks"), classical.kolmogorov_smirnov(strengths, **how), strict=True)
    )
    return row | {
        "normal_mean_mpa": normal.mean,
        "normal_sd_mpa": normal.sd,
        "p_ad_normal": normal.p_ad,
        "lognormal_median_mpa": math.exp(lognormal.mean),
        "lognormal_sd": lognormal.sd,
        "p_ad_lognormal": lognormal.p_ad,
    }


def _mixture(strengths: np.ndarray, censored: np.ndarray) -> tuple[dict[str, float], list[Message]]:
    try:
        found = classical.mixed_weibull(strengths, censored)
    except InputError as reason:
        return {}, [reason.message]
    return {f"mixed_{name}": value for name, value in zip(_MIXED, found, strict=True)}, []


def main_estimates(table: Table, intervals: bool) -> pd.DataFrame:
    """The first columns of `estimate`, with its defaults. The intervals take a simulation."""
    rows = []
    levels, records = {"probability": PROBABILITY, "level": 0.95}, table.series.to_dict("records")
    for place, (about, series) in enumerate(zip(records, each_series(table), strict=True)):
        if table.is_plain[place]:
            row = _by_method(*series, {}, levels, intervals)
        else:
            row = _with_limits(table, place, "mle", levels, intervals)
        rows.append(about | row | {"note": [*row["note"], *table.provenance]})
    return result_table(rows, [*_COLUMNS, "note"])


def estimates_of(table: Table, how_made: Method, mixed: bool) -> pd.DataFrame:
    method, plotting_position, levels = how_made.name, how_made.plotting_position, how_made.levels
    positions = {name: position_for(name, plotting_position) for name in how_made.names}
    table.require_estimable()
    if table.has_histories.all():
        table.require_plain(Message("method.estimate"), table.kinds[:1])
    found, records = [], table.series.to_dict("records")
    for place, (about, series) in enumerate(zip(records, each_series(table), strict=True)):
        mixture: dict[str, float] = {}
        why_not = [Message("no_estimate.mixed_limits")] if mixed else []
        if mixed and table.is_plain[place]:
            mixture, why_not = _mixture(*series)
        for name, position in positions.items():
            how = {"method": name, "plotting_position": plotting_position}
            if table.is_plain[place]:
                row = _by_method(*series, how, levels)
            else:
                row = _with_limits(table, place, name, levels)
            row |= _other_fits(series[0], how) if "p_ad" in row else {}
            notes = [*row["note"], *why_not, *table.provenance]
            notes += table.caveats
            if about.get("prestress_mpa"):
                notes.append(Message("prestress.included"))
            row |= {"method": name, "plotting_position": position or None}
            found.append(about | levels | row | mixture | {"note": notes})
    extra = [f"mixed_{name}" for name in _MIXED if mixed]
    frame = result_table(found, [*_COLUMNS, *extra, "note"])
    if method != "all":
        return frame.drop(columns="rank")
    by_series = frame["p_ad"].round(12).groupby(frame["series"])
    frame["rank"] = by_series.rank(method="min", ascending=False).astype("Int64")
    order = (
        frame.assign(place=pd.factorize(frame["series"])[0]).sort_values(["place", "rank"]).index
    )
    return frame.loc[order].reset_index(drop=True)
