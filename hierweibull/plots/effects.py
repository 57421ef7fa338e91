"""Plots of the edge, supplier and rate effects."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hierweibull.api.fitting import Fit
from hierweibull.classical.per_series import own_fits
from hierweibull.errors import InputError
from hierweibull.plots import style
from hierweibull.posterior.per_series import SeriesPosterior, band


def edge_effects(fit: Fit, parameter: str = "shape", ax: Axes | None = None) -> Axes:
    """A typical series' "shape" or "scale" per edge type, with 95% intervals (Figs. 5 and 6)."""
    style.check_parameter(parameter)
    ax, basis = style.axes(ax), fit._basis
    values = np.exp(band(basis.draws[f"log_{parameter}_edge"]))
    edges = basis.edges_with_failures
    for place, name in enumerate(edges):
        edge = fit.data.edge_types.index(name)
        style.draw_intervals(ax, [place], values[:, [edge]], style.look(edge), len(edges))
    style.label_places(ax, edges, "edge types", "in the table's order")
    ax.set_ylabel("Shape" if parameter == "shape" else "Scale (MPa)")
    return style.titled(ax, fit, f"{parameter.capitalize()} by edge type")


def supplier_effects(fit: Fit, parameter: str = "shape", ax: Axes | None = None) -> Axes:
    """The factor by which each supplier's "shape" or "scale" differs (Figs. 5 and 6)."""
    style.check_parameter(parameter)
    if f"supplier_{parameter}" not in fit._basis.draws:
        raise InputError(f"The fit has no supplier effect on the {parameter}, so there is no plot.")
    ax, values = style.axes(ax), np.exp(band(fit._basis.draws[f"supplier_{parameter}"]))
    order = np.argsort(values[1])
    ax.axhline(1, color=style.GREY, linewidth=0.8)
    style.draw_intervals(ax, np.arange(len(order)), values[:, order], style.LOOKS[0], len(order))
    style.log_axis(ax, "y")
    style.label_places(
        ax, [fit.data.suppliers[i] for i in order], "suppliers", "in ascending order"
    )
    ax.set_ylabel(f"Factor on the {parameter}")
    return style.titled(ax, fit, f"Supplier effects on the {parameter}")


def rate_effect(fit: Fit, ax: Axes | None = None) -> Axes:
    """Scale against stress rate: each series' own estimate, and the model's line with n."""
    basis, inputs = fit._basis, fit._posterior.inputs
    if not (basis.determines_n and basis.rates and fit.data.varies("stress_rate_mpa_s")):
        raise InputError("The tested rates do not determine n, so there is no plot.")
    ax, posterior = style.axes(ax), SeriesPosterior(fit._posterior)
    own = own_fits(fit.data)["scale_mpa"].to_numpy() * posterior.to_reference_size()
    tested, rates = fit.data.series["stress_rate_mpa_s"].to_numpy(), np.geomspace(*basis.rates, 20)
    crowded = len(own) > 200
    for name in basis.edges_with_failures[: len(style.LOOKS)]:
        edge = fit.data.edge_types.index(name)
        look, rows = style.look(edge), inputs.edge_index == edge
        low, middle, high = posterior.scale_against_rate(edge, rates)
        ax.fill_between(rates, low, high, color=look.color, alpha=0.1, linewidth=0)
        ax.plot(rates, middle, color=look.color, linestyle=look.linestyle, zorder=3)
        dots: dict[str, Any] = {
            "mfc": "none",
            "markersize": 2 if crowded else 4.5,
            "alpha": 0.4 if crowded else 1,
        }
        ax.plot(tested[rows], own[rows], look.marker, color=look.color, rasterized=crowded, **dots)
        ax.plot([], [], **look._asdict(), mfc="none", label=style.plain(name))
    style.log_axis(ax, "x", 9)
    style.log_axis(ax, "y")
    size = f" at {inputs.specification.reference['span_mm']:g} mm" * inputs.terms.length
    ax.set(xlabel="Stress rate (MPa/s)", ylabel=f"Scale{size} (MPa)")
    style.legend(ax)
    if inputs.terms.fixed_n:
        return style.titled(ax, fit, f"Rate effect: n fixed at {inputs.terms.fixed_n:g}")
    low, middle, high = band(basis.draws["n"])
    return style.titled(ax, fit, f"Rate effect: n = {middle:.1f}, 95% from {low:.1f} to {high:.1f}")
