"""The classical estimates for each series of a table."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hierweibull import classical
from hierweibull.classical.intervals import check_levels
from hierweibull.classical.methods import METHODS, position_for
from hierweibull.classical.summaries import summary_fits
from hierweibull.defaults import CONFIDENCE, PROBABILITY
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.physics import weibull
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.frames import result_table
from hierweibull.tables import Columns, Data, Headers, Rows, Table, as_table, read_options

_COLUMNS = (
    *("series", "supplier", "edge_type", "method", "plotting_position", "specimens", "censored"),
    *("shape", "scale_mpa", "shape_unbiased", "shape_lower", "shape_upper"),
    *("scale_lower_mpa", "scale_upper_mpa", "level", "p_ad", "rank", "ks_statistic", "p_ks"),
    *("probability", "confidence", "quantile_mpa", "tolerance_bound_mpa"),
    *("normal_mean_mpa", "normal_sd_mpa", "p_ad_normal"),
    *("lognormal_median_mpa", "lognormal_sd", "p_ad_lognormal"),
)
_MIXED = ("weight", "shape_1", "scale_1_mpa", "shape_2", "scale_2_mpa", "aic_gain")


def each_series(table: Table) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Strengths and censoring flags, in the order of `table.series`; empty for a summary."""
    order = np.argsort(table.series_index, kind="stable")
    ends = np.cumsum(np.bincount(table.series_index, minlength=len(table.series)))[:-1]
    columns = (table.specimens[name].to_numpy()[order] for name in ("strength_mpa", "censored"))
    return zip(*(np.split(column, ends) for column in columns), strict=True)


def own_fits(table: Table) -> pd.DataFrame:
    """Each series' `shape` and `scale_mpa`, above the prestress; NaN if it has none."""
    fits = []
    for strengths, censored in each_series(table.net):
        try:
            fits.append(tuple(classical.weibull_fit(strengths, censored)))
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
    for about, series in zip(table.series.to_dict("records"), each_series(table), strict=True):
        row = _by_method(*series, {}, {"probability": PROBABILITY}, intervals)
        rows.append(about | row | {"note": [*row["note"], *table.provenance]})
    return result_table(rows, [*_COLUMNS, "note"])


def estimate(
    data: Data,
    method: str = "mle",
    *,
    plotting_position: str = "hazen",
    interval: str = "equal-tailed",
    level: float = 0.95,
    probability: float = PROBABILITY,
    confidence: float = CONFIDENCE,
    mixed: bool = False,
    effects: Headers = None,
    groups: Headers = None,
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
) -> pd.DataFrame:
    """Classical Weibull estimates, a row per series and method, at the series' own conditions.

    Parameters
    ----------
    data
        A table from `read`, or what `read` takes.
    method
        One of `classical.METHODS`, or "all", which ranks them by `p_ad`.
    plotting_position
        For the regressions: "mean", "hazen", "median" or "small-sample".
    interval, level
        The kind of the shape's interval, "equal-tailed" or "shortest", and the level of
        both.
    probability, confidence
        For the quantile and its tolerance bound.
    mixed
        Adds the two-component mixed Weibull fit.
    effects, groups
        Your own columns, which here only tell series apart.
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        How to read `data`, as in `read`.

    Returns
    -------
    pandas.DataFrame
        `series`, `method`, `specimens`, `shape` and `scale_mpa` with their intervals,
        `quantile_mpa`, `tolerance_bound_mpa`, the goodness of fit (`p_ad`, `p_ks`), the normal and
        lognormal fits, and `note`, which says why a series has no estimate.

    Examples
    --------
    >>> hw.estimate("carbon-epoxy")["shape"].round(1).tolist()
    [18.9]
    """
    positions = {
        m: position_for(m, plotting_position) for m in (METHODS if method == "all" else [method])
    }
    check_levels(interval, level, probability, confidence)
    levels = {
        "interval": interval,
        "level": level,
        "probability": probability,
        "confidence": confidence,
    }
    layout = (columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore)
    options = read_options(*layout, reading, effects, groups)
    table = as_table(data, options)
    table.require_estimable()
    found = []
    for about, series in zip(table.series.to_dict("records"), each_series(table), strict=True):
        mixture, why_not = _mixture(*series) if mixed else ({}, [])
        for name, position in positions.items():
            how = {"method": name, "plotting_position": plotting_position}
            row = _by_method(*series, how, levels)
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
