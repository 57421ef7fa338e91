"""Plots of the terms' effects."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hierweibull.classical.per_series import own_fits
from hierweibull.errors import refusal
from hierweibull.plots import style
from hierweibull.plots.dates import as_dates, date_axis
from hierweibull.posterior.per_series import SeriesPosterior, band
from hierweibull.tables import dates, factor_named
from hierweibull.views.sources import Fitted

_RATE_LINE = ("edge_type", "rate")


def edge_effects(fit: Fitted, parameter: str = "shape", ax: Axes | None = None) -> Axes:
    """A typical series' "shape" or "scale" per edge type, with 95% intervals (Figs. 5 and 6).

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
    >>> ax = hw.plots.edge_effects(fit)
    """
    style.check_parameter(parameter)
    ax, fitted = style.axes(ax), fit.fitted_model
    values = np.exp(band(fitted.draws[f"log_{parameter}_edge"]))
    edges = fitted.edges_with_failures
    for place, name in enumerate(edges):
        edge = fit.posterior.inputs.coords["edge_type"].index(name)
        style.draw_intervals(ax, [place], values[:, [edge]], style.line_style(edge), len(edges))
    style.label_places(ax, edges, "edge types", "in the table's order")
    ax.set_ylabel("Shape" if parameter == "shape" else "Scale (MPa)")
    return style.titled(ax, fit, f"{parameter.capitalize()} by edge type")


def supplier_effects(fit: Fitted, parameter: str = "shape", ax: Axes | None = None) -> Axes:
    """The factor by which each supplier's "shape" or "scale" differs (Figs. 5 and 6).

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
    >>> ax = hw.plots.supplier_effects(fit)
    """
    return _level_effects(fit, "supplier", parameter, ax)


def _level_effects(fit: Fitted, name: str, parameter: str, ax: Axes | None) -> Axes:
    style.check_parameter(parameter)
    model, variable = fit.fitted_model.model, f"{name}_{parameter}"
    if not model.levels.get(variable):
        raise refusal("no_plot.effect", name=name, parameter=parameter)
    ax, values = style.axes(ax), np.exp(band(fit.fitted_model.draws[variable]))
    labels, order = model.levels[variable].labels, np.argsort(values[1])
    ax.axhline(1, color=style.GREY, linewidth=0.8)
    style.draw_intervals(
        ax, np.arange(len(order)), values[:, order], style.LINE_STYLES[0], len(order)
    )
    style.log_axis(ax, "y")
    noun = "suppliers" if name == "supplier" else "levels"
    style.label_places(ax, [labels[i] for i in order], noun, "in ascending order")
    ax.set_ylabel(f"Factor on the {parameter}")
    against = f", against {style.plain(model.defaults[name][0])}" if name in model.defaults else ""
    title = style.plain(name[:1].upper() + name[1:].replace("_", " "))
    return style.titled(ax, fit, f"{title} effects on the {parameter}{against}")


def factor_effects(
    fit: Fitted, column: str, parameter: str = "scale", ax: Axes | None = None
) -> Axes:
    """What your own effect or group does to the "scale" or "shape", with 95% intervals.

    For a number or a date, the points are the series' own estimates with the other fixed effects
    taken out. "supplier_edge" gives the interaction of that variant.

    Parameters
    ----------
    fit
        From `fit` or `load`.
    column
        Your own effect or group.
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
    >>> thick = hw.fit(three_suppliers, effects="thickness_mm", seed=1, progress=False)
    >>> ax = hw.plots.factor_effects(thick, "thickness_mm")
    """
    style.check_parameter(parameter)
    factor, model = factor_named(fit.data.factors, column), fit.fitted_model.model
    name = factor.name if factor else column
    if not (factor and not factor.has_levels and name in model):
        return _level_effects(fit, name, parameter, ax)
    ax, posterior, colour = (
        style.axes(ax),
        SeriesPosterior(fit.posterior),
        style.LINE_STYLES[0].color,
    )
    tested = fit.data.days(fit.data.series) if factor.is_date else fit.data.series[name].to_numpy()
    own = own_fits(fit.data)["shape" if parameter == "shape" else "scale_mpa"].to_numpy()
    grid, terms = (
        np.linspace(tested.min(), tested.max(), 41),
        [t for t in model.terms if t.name == name],
    )
    rows = {name: dates.dates_of(grid) if factor.is_date else grid}
    low, middle, high = np.exp(band(posterior.effects_of(parameter, terms, rows)))
    if factor.is_date:
        grid, tested = as_dates(grid), as_dates(tested)
        date_axis(ax)
    ax.fill_between(grid, low, high, color=colour, alpha=0.2, linewidth=0, label="95% band")
    ax.plot(grid, middle, color=colour, label="Posterior median")
    own = own / posterior.factor_from_others(parameter, [name])
    ax.plot(tested, own, "x", color=style.GREY, label="Series alone", rasterized=len(own) > 500)
    style.log_axis(ax, "y")
    ax.set(xlabel=style.plain(factor.header), ylabel=f"Factor on the {parameter}")
    style.legend(ax)
    return style.titled(ax, fit, f"Effect of {style.plain(factor.header)} on the {parameter}")


def rate_effect(fit: Fitted, ax: Axes | None = None) -> Axes:
    """Scale against stress rate: each series' own estimate, and the model's line with n.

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
    >>> ax = hw.plots.rate_effect(fit)
    """
    fitted, inputs = fit.fitted_model, fit.posterior.inputs
    column = fit.data.load_column
    if not (fitted.edges_with_n and fit.data.varies(column)):
        raise refusal("no_plot.n")
    ax, posterior = style.axes(ax), SeriesPosterior(fit.posterior)
    own = own_fits(fit.data)["scale_mpa"].to_numpy() / posterior.factor_from_others(
        "scale", _RATE_LINE
    )
    tested, loads = inputs.rows[column], np.hstack(inputs.loads)
    rates = np.geomspace(loads.min(), loads.max(), 20)
    terms = [term for term in inputs.model.terms if term.name in _RATE_LINE]
    crowded = len(own) > 200
    for name in [
        e
        for e in fit.data.edge_types
        if e in fitted.edges_with_n and e in fitted.edges_with_failures
    ][: len(style.LINE_STYLES)]:
        edge = fit.posterior.inputs.coords["edge_type"].index(name)
        pen, rows = style.line_style(edge), inputs.edge_index == edge
        line = {"edge_type": [name], column: rates}
        low, middle, high = np.exp(band(posterior.effects_of("scale", terms, line)))
        ax.fill_between(rates, low, high, color=pen.color, alpha=0.1, linewidth=0)
        ax.plot(rates, middle, color=pen.color, linestyle=pen.linestyle, zorder=3)
        dots: dict[str, Any] = {
            "mfc": "none",
            "markersize": 2 if crowded else 4.5,
            "alpha": 0.4 if crowded else 1,
        }
        ax.plot(tested[rows], own[rows], pen.marker, color=pen.color, rasterized=crowded, **dots)
        ax.plot([], [], **pen._asdict(), mfc="none", label=style.plain(name))
    style.log_axis(ax, "x", 9)
    style.log_axis(ax, "y")
    size = (
        f" at {inputs.model.specification.reference['span_mm']:g} mm"
        if "size" in inputs.model
        else ""
    )
    load = "Duration (s)" if fitted.holds_constant_loads else "Stress rate (MPa/s)"
    ax.set(xlabel=load, ylabel=f"Scale{size} (MPa)")
    style.legend(ax)
    if "n" not in inputs.model.parameters:
        return style.titled(
            ax, fit, f"Rate effect: n fixed at {inputs.model.specification.terms['n']:g}"
        )
    if "n" in inputs.model.levels:
        return style.titled(ax, fit, "Rate effect, with n per edge type")
    low, middle, high = band(fitted.draws["n"])
    return style.titled(ax, fit, f"Rate effect: n = {middle:.1f}, 95% from {low:.1f} to {high:.1f}")
