"""Plots of the series against the posterior."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hierweibull.classical.observations import USUAL_RATE
from hierweibull.classical.per_series import own_fits
from hierweibull.classical.regression import adjusted_ranks, plotting_positions
from hierweibull.design.expected import expected_log_strengths
from hierweibull.errors import refusal
from hierweibull.physics.weibull import log_hazard_at
from hierweibull.plots import style
from hierweibull.posterior.per_series import SeriesPosterior, band
from hierweibull.tables import NO_EDGE_TYPE
from hierweibull.views.sources import Fitted

MOST_PANELS = 30
_PANELS_OF_MANY, _LINE_INCHES = 20, 0.14
_SPREAD = "Known by its limits,\nand spread over them"
_PERCENTAGES = np.array([0.01, 0.1, 1, 5, 20, 50, 90, 99.9])


def _strength_label(fit: Fitted) -> str:
    above = " above the prestress" if fit.data.prestress_mpa.any() else ""
    moved = (
        f", of holds and mixed rates at {USUAL_RATE:g} MPa/s"
        if fit.data.has_histories.any()
        else ""
    )
    return f"Strength{above} (MPa){moved}"


def weibull_paper(ax: Axes, stresses: Any, log_hazards: Any, ticks: int) -> None:
    """Between these ends."""
    style.log_axis(ax, "x", ticks)
    ax.set_yticks(log_hazard_at(_PERCENTAGES / 100), [f"{p:g}" for p in _PERCENTAGES])
    ax.set(xlim=stresses, ylim=log_hazards)


def draw_censored(ax: Axes, stresses: np.ndarray, bottom: float) -> None:
    if len(stresses):
        floor, colour = np.full(len(stresses), bottom + 0.35), style.LINE_STYLES[1].color
        ax.plot(stresses, floor, ">", color=colour, mfc="none", label="Censored")


def _points(fit: Fitted, posterior: SeriesPosterior, series: int) -> tuple[np.ndarray, ...]:
    """The strengths in rising order, which of them failed, the ordinates of those, and the rows."""
    inputs, own = posterior.inputs, fit.data.series_index == series
    strength, failed = fit.data.net.specimens["strength_mpa"].to_numpy(), inputs.failed[own] > 0
    if not fit.data.is_plain[series]:
        strength = np.exp(inputs.log_strength + posterior.log_shift_for_showing(series))
    order = np.lexsort((~failed, strength[own]))
    shares = plotting_positions(adjusted_ranks(failed[order]), own.sum(), "hazen")
    broken = posterior.share_proved_away(series)
    ordinates = log_hazard_at(broken + (1 - broken) * shares)
    return strength[own][order], failed[order], ordinates, np.flatnonzero(own)[order]


def _draw_expected(
    ax: Axes, fit: Fitted, series: int, ordinates: np.ndarray, shift: float
) -> list[float]:
    """Returns the stresses that the plot must reach to show it."""
    if (logs := expected_log_strengths(fit.fitted_model, series, ordinates)) is None:
        return []
    low, middle, high = np.exp(logs + shift)
    ax.fill_betweenx(
        ordinates, low, high, color="0.5", alpha=0.15, lw=0, label="Prior: 95% of series"
    )
    ax.plot(middle, ordinates, "--", color=style.GREY, linewidth=1, label="Prior: typical series")
    return [low[len(low) // 2], high[-len(high) // 4]]


def _draw_series(ax: Axes, fit: Fitted, posterior: SeriesPosterior, name: str, ticks: int) -> None:
    names = fit.data.series["series"].tolist()
    if name not in names:
        raise refusal("unknown_series", name=name, names=names)
    index = names.index(name)
    if fit.data.summarised[index]:
        raise refusal("no_plot.summary", name=name)
    strength, failed, y, rows = _points(fit, posterior, index)
    shift = posterior.log_shift_for_showing(index)
    bottom, top = min(y.min(initial=0) - 0.6, -4.8), 2.2
    margin = max(
        math.log(strength[-1] / strength[0]) / 5, 0.5 / np.median(posterior.shape[:, index])
    )
    ends = [strength[0] * math.exp(-margin), strength[-1] * math.exp(margin)]
    ends += _draw_expected(ax, fit, index, np.linspace(bottom, top, 13), shift)
    stress = np.geomspace(min(ends), max(ends), 40)
    low, middle, high = posterior.log_hazard_band(index, stress / math.exp(shift))
    colour = style.LINE_STYLES[0].color
    ax.fill_between(stress, low, high, color=colour, alpha=0.2, linewidth=0, label="95% band")
    ax.plot(stress, middle, color=colour, linewidth=1.2, label="Fitted line")
    is_exact = ~(fit.data.loading("strength_to") > 0)[rows][failed]
    for own, label, face in ((is_exact, "Failure", "k"), (~is_exact, _SPREAD, "none")):
        pen: dict[str, Any] = {"color": "k", "mfc": face, "mew": 0.6 if label == _SPREAD else 1}
        if own.any():
            points = strength[failed][own], y[own], "o"
            ax.plot(*points, **pen, markersize=3, label=label, rasterized=len(y) > 500)
    draw_censored(ax, strength[~failed], bottom)
    weibull_paper(ax, (stress[0], stress[-1]), (bottom, top), ticks)


def weibull_plot(fit: Fitted, series: str | None = None, ax: Axes | None = None) -> Axes:
    """One series (default: the first) on Weibull paper, with the posterior's 95% band.

    With a prior, it also shows where that expected a new supplier's series to lie.

    Parameters
    ----------
    fit
        From `fit` or `load`.
    series
        By name.
    ax
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> ax = hw.plots.weibull_plot(fit)
    """
    style.require_series(fit, specimens=True)
    name = fit.data.series["series"][0] if series is None else series
    ax = style.axes(ax)
    _draw_series(ax, fit, SeriesPosterior(fit.posterior), name, ticks=6)
    ax.set(xlabel=_strength_label(fit), ylabel="Failure probability (%)")
    style.legend(ax)
    edge = fit.data.series.set_index("series")["edge_type"][name]
    title = "The tests" if name == "all" else f"Series {style.plain(name, 60)}"
    title += "" if edge in (NO_EDGE_TYPE, name) else f", {style.plain(edge)}"
    return style.titled(ax, fit, title)


def weibull_plots(
    fit: Fitted, series: Sequence[str] | None = None, figure: Figure | None = None
) -> list[Axes]:
    """A panel per series. Of more than 30, the default is 20, from the weakest to the strongest.

    Parameters
    ----------
    fit
        From `fit` or `load`.
    series
        By name.
    figure
        Where to draw. Default: a new one.

    Returns
    -------
    list of matplotlib.axes.Axes
        One per series.

    Examples
    --------
    >>> panels = hw.plots.weibull_plots(fit, ["S01-1", "S01-2"])
    """
    style.require_series(fit, specimens=True)
    table, title = fit.data.series[~fit.data.summarised], "Weibull plots"
    if series is None:
        series = table["series"].tolist()
        if len(table) > MOST_PANELS:
            places = np.linspace(0, len(table) - 1, _PANELS_OF_MANY).round().astype(int)
            series = table.sort_values("mean_mpa")["series"].iloc[places].tolist()
            title += f" of {len(places)} of the {len(table):,} series, from weakest to strongest"
    columns = min(math.ceil(math.sqrt(len(series))), 5 if len(series) > 20 else 4)
    rows = math.ceil(len(series) / columns)
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    titles = [style.wrapped(name, 90 // columns, 3) for name in series]
    taller = _LINE_INCHES * max(own.count("\n") for own in titles)
    figure.set_size_inches(7.5, height := max(3.6, 1.0 + 1.4 * rows) + taller * rows)
    # Fixed margins are quicker than a layout engine, which makes room only for labels it places.
    below = beside = None
    if figure.get_layout_engine() is None:
        below, beside = 0.05 / height, 0.005
        top = 1 - (0.85 + taller) / height
        figure.subplots_adjust(0.085, 0.5 / height, 0.98, top, 0.28, 0.38 + taller)
    posterior, panels = SeriesPosterior(fit.posterior), []
    for place, (name, own_title) in enumerate(zip(series, titles, strict=True), 1):
        ax = style.axes(figure.add_subplot(rows, columns, place))
        _draw_series(ax, fit, posterior, name, ticks=3 if columns > 2 else 6)
        ax.set_title(own_title, fontsize="small", pad=2)
        ax.tick_params(labelsize="x-small")
        panels.append(ax)
    entries = {n: h for ax in panels for h, n in zip(*ax.get_legend_handles_labels(), strict=True)}
    figure.legend(
        entries.values(),
        entries,
        loc="outside upper center",
        ncols=3 if len(entries) > 4 else 4,
        frameon=False,
        title=f"{title} (synthetic data)" if fit.posterior.inputs.synthetic else title,
    )
    figure.supxlabel(_strength_label(fit), y=below, fontsize="medium")
    figure.supylabel("Failure probability (%)", x=beside, fontsize="medium")
    return panels


def series_estimates(fit: Fitted, parameter: str = "shape", ax: Axes | None = None) -> Axes:
    """Each series' own "shape" or "scale" beside the pooled one (Fig. 4).

    Parameters
    ----------
    fit
        From `fit` or `load`.
    parameter
        "shape" or "scale".
    ax
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> ax = hw.plots.series_estimates(fit)
    """
    style.check_parameter(parameter)
    style.require_series(fit)
    ax, posterior = style.axes(ax), SeriesPosterior(fit.posterior)
    pooled = band(posterior.shape if parameter == "shape" else np.exp(posterior.log_scale))
    if parameter == "scale":
        pooled = pooled * np.exp(
            [posterior.log_shift_for_showing(i) for i in range(pooled.shape[1])]
        )
    own = own_fits(fit.data)["shape" if parameter == "shape" else "scale_mpa"].to_numpy()
    edges, count = fit.posterior.inputs.edge_index, len(own)
    order = np.lexsort((pooled[1], edges))
    known = fit.posterior.inputs.coords["edge_type"]
    named = len(known) <= len(style.LINE_STYLES)
    for edge, name in ((known.index(name), name) for name in fit.data.edge_types):
        places = np.flatnonzero(edges[order] == edge)
        label = (
            "Pooled, with 95%" if len(fit.data.edge_types) == 1 or not named else style.plain(name)
        )
        label = label if named or edge == 0 else ""
        pen = style.line_style(edge if named else 0)
        style.draw_intervals(ax, places, pooled[:, order[places]], pen, count, label)
    size = float(np.clip(45 / np.sqrt(count), 1.5, 7))
    ax.plot(
        np.arange(count) + 0.15,
        own[order],
        "x",
        color=style.GREY,
        markersize=size,
        markeredgewidth=size / 5,
        label="Series alone",
        rasterized=count > 500,
        zorder=1,
    )
    style.log_axis(ax, "y")
    style.label_places(ax, fit.data.series["series"].iloc[order].tolist(), "series", "by edge type")
    ax.set_ylabel("Shape" if parameter == "shape" else "Scale as tested (MPa)")
    style.legend(ax)
    return style.titled(ax, fit, f"{parameter.capitalize()} per series: pooled, and alone")


def lower_tail(fit: Fitted, ax: Axes | None = None) -> Axes:
    """The share of specimens below their series' 1, 5 and 10 percentiles, against chance.

    Parameters
    ----------
    fit
        From `fit` or `load`.
    ax
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> ax = hw.plots.lower_tail(fit)
    """
    style.require_series(fit, specimens=True)
    ax = style.axes(ax)
    tail = 100 * SeriesPosterior(fit.posterior).lower_tail((0.01, 0.05, 0.10))
    places, chance = np.arange(len(tail)), "95% range if the\nmodel is right"
    ax.bar(places, tail["upper"] - tail["lower"], 0.4, tail["lower"], color="0.85", label=chance)
    ax.hlines(tail["probability"], places - 0.2, places + 0.2, color=style.GREY, label="Expected")
    ax.plot(
        places,
        tail["share"],
        "o",
        color=style.LINE_STYLES[0].color,
        label="Observed",
        clip_on=False,
    )
    style.label_places(ax, [f"{p:g}%" for p in tail["probability"]], "", "")
    ax.set(xlabel="Predicted fractile (%)", ylabel="Specimens below it (%)", ylim=(0, None))
    style.legend(ax)
    return style.titled(ax, fit, "Check of the lower tail")
