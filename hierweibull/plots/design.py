"""Plots of the design quantities, for a supplier never tested."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from hierweibull.api.fitting import Fit
from hierweibull.design.answers import members_for
from hierweibull.design.members import Member
from hierweibull.design.population import Populations
from hierweibull.errors import InputError
from hierweibull.physics import weibull
from hierweibull.plots import style
from hierweibull.plumbing.defaults import PROBABILITY

Edges = str | Sequence[str] | None


def _members(fit: Fit, edge: Edges, span_mm: float | None) -> list[Member]:
    edges = fit._basis.edges_with_failures[: len(style.LOOKS)] if edge is None else edge
    return members_for(fit._basis, edges, span_mm=span_mm)


def _conditions(span: float | None, rate: float | None) -> str:
    parts = [f"{value:.4g} {unit}" for value, unit in ((span, "mm"), (rate, "MPa/s")) if value]
    return f" at {' and '.join(parts)}" if parts else ""


def span_curves(
    fit: Fit, edge: Edges = None, probability: float = PROBABILITY, ax: Axes | None = None
) -> Axes:
    """Design strength against span, and the modulus m with which Eq. 17 follows it (Fig. 7).

    The default is the first eight edge types.
    """
    tested = fit._basis.spans
    if tested is None:
        raise InputError("The data had no span, so there is no plot. Fit with --set span=MM.")
    members, ax = _members(fit, edge, None), style.axes(ax)
    reference = fit._posterior.inputs.specification.reference["span_mm"]
    spans = np.geomspace(min(tested[0], reference) / 2, max(tested[1], reference) * 10, 15)
    ax.axvspan(tested[0] * 0.99, tested[1] * 1.01, color="0.88", zorder=0, label="Tested spans")
    for member in members:
        table = fit.design_strength(member.edge_type, [reference, *spans], probability=probability)
        at_reference, *curve = table["design_strength_mpa"]
        sizes = np.log(spans / reference)
        modulus = weibull.best_modulus(sizes, np.log(np.array(curve) / at_reference))
        look = style.look(fit.data.edge_types.index(member.edge_type))
        label = f"{style.plain(member.edge_type)}, m = {modulus:.1f}"
        ax.plot(spans, curve, **look._asdict(), markevery=2, markersize=4, label=label)
        scaled = at_reference * np.exp(weibull.size_shift(modulus, sizes))
        ax.plot(spans, scaled, color=style.GREY, linewidth=0.5, zorder=1)
    ax.plot([], [], color=style.GREY, linewidth=0.5, label="Scaling with that m")
    style.log_axis(ax, "x", 9)
    ax.set(xlabel="Span (mm)", ylabel="Design strength (MPa)")
    style.legend(ax)
    conditions = _conditions(None, members[0].stress_rate_mpa_s)
    return style.titled(ax, fit, f"{100 * probability:g}-percentile strength{conditions}")


def mixtures(
    fit: Fit, edge: Edges = None, span_mm: float | None = None, ax: Axes | None = None
) -> Axes:
    """The strength distribution of a new piece, with its design strength marked (Fig. 8).

    The default is the first eight edge types.
    """
    members, populations, ax = _members(fit, edge, span_mm), Populations(fit._basis), style.axes(ax)
    for member in members:
        mixture = populations(member).mixture
        logs = np.linspace(mixture.log_quantile(0.002), mixture.log_quantile(0.98), 80)
        look = style.look(fit.data.edge_types.index(member.edge_type))
        percent = [100 * mixture.cdf(log_stress) for log_stress in logs]
        ax.plot(np.exp(logs), percent, color=look.color, linestyle=look.linestyle)
        design = np.exp(mixture.log_quantile(PROBABILITY))
        ax.plot(design, 100 * PROBABILITY, **look._asdict(), label=style.plain(member.edge_type))
    ax.axhline(100 * PROBABILITY, color=style.GREY, linewidth=0.6, label=f"{PROBABILITY:.0%}")
    ax.set(xlabel="Stress (MPa)", ylabel="Failure probability (%)", ylim=(0, 100))
    ax.ticklabel_format(useOffset=False)
    style.legend(ax)
    conditions = _conditions(members[0].span_mm, members[0].stress_rate_mpa_s)
    return style.titled(ax, fit, f"Strength of a new piece{conditions}")
