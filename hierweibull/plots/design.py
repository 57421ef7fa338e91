"""Plots of the design quantities."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hierweibull.defaults import PROBABILITY
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import Question
from hierweibull.design.strength.population import population_of
from hierweibull.design.strength.tolerance import log_quantiles
from hierweibull.errors import refusal, require_allowed
from hierweibull.messages import Remedy
from hierweibull.physics import weibull
from hierweibull.plots import style
from hierweibull.posterior.per_series import band
from hierweibull.tables import load_in_words
from hierweibull.views.sources import Fitted

_BAND_DRAWS = 400
Edges = str | Sequence[str] | None


At = Mapping[str, Any] | None


def _members(fit: Fitted, edge: Edges, **question: Any) -> list[Member]:
    members = Question.of(edge=edge, **question).members(fit.fitted_model)
    return members[: len(style.LINE_STYLES)] if edge is None else members


def _curves(fit: Fitted, members: list[Member]) -> Iterator[tuple[Member, style.LineStyle, str]]:
    """Each with its pen and its label, which names what tells it from the others."""
    differing = [n for n in members[0].at if len({member.at[n] for member in members}) > 1]
    for place, member in enumerate(members):
        edge = fit.posterior.inputs.coords["edge_type"].index(member.edge_type)
        label = ", ".join([member.edge_type, *(_value(member, name) for name in differing)])
        label += f", {member.prestress:.3g} MPa prestress" if member.prestress else ""
        label += f" ± {member.prestress_sd_mpa:.3g}" if member.prestress_sd_mpa else ""
        yield member, style.line_style(place if differing else edge), style.plain(label, 40)


def _value(member: Member, name: str) -> str:
    value = member.at[name]
    return f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}"


def _conditions(members: list[Member], span: float | None) -> str:
    first = members[0]
    given = ((span, "mm"), (first.stress_rate_mpa_s, "MPa/s"))
    parts = [f"{value:.4g} {unit}" for value, unit in given if value]
    if first.duration_s:
        parts.append(load_in_words("duration_s", first.duration_s))
    shared = [name for name in first.at if all(m.at[name] == first.at[name] for m in members)]
    parts += [style.plain(_value(first, name)) for name in shared]
    whose = f", from '{style.plain(first.supplier)}'" if first.supplier else ""
    return (f" at {' and '.join(parts)}" if parts else "") + whose


def _on_span(fit: Fitted, member: Member, span: float, probability: float) -> list[float]:
    """The characteristic strength, and the 95% band of the draws' own quantiles."""
    population = population_of(fit.fitted_model, replace(member, span_mm=span))
    some = population.take(slice(None, None, max(len(population.log_shape) // _BAND_DRAWS, 1)))
    strength = population.strength(population.mixture(probability).log_quantile(probability))
    return [strength, *band(some.strength(log_quantiles(some, probability)))[::2]]


def span_curves(
    fit: Fitted,
    edge: Edges = None,
    probability: float = PROBABILITY,
    ax: Axes | None = None,
    *,
    at: At = None,
    prestress_mpa: float | Sequence[float] | None = None,
    prestress_sd_mpa: float | Sequence[float] | None = None,
    supplier: str | None = None,
) -> Axes:
    """Characteristic strength against span, and the modulus m of Eq. 17 that follows it (Fig. 7).

    Parameters
    ----------
    fit
        From `fit` or `load`.
    edge
        Default: the first eight edge types.
    probability
        The probability of failure.
    ax
        Where to draw. Default: a new figure.
    at, prestress_mpa, prestress_sd_mpa, supplier
        As in `design_strength`.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> ax = hw.plots.span_curves(fit)
    """
    tested, probability = fit.fitted_model.spans, require_allowed("probability", probability)
    if tested is None:
        raise refusal("no_plot.span", Remedy("constants", "span"))
    members, ax = (
        _members(
            fit,
            edge,
            at=at,
            prestress_mpa=prestress_mpa,
            prestress_sd_mpa=prestress_sd_mpa,
            supplier=supplier,
        ),
        style.axes(ax),
    )
    reference = fit.posterior.inputs.model.specification.reference["span_mm"]
    spans = np.geomspace(min(tested[0], reference) / 2, max(tested[1], reference) * 10, 9)
    ax.axvspan(tested[0] * 0.99, tested[1] * 1.01, color="0.88", zorder=0, label="Tested spans")
    for member, pen, name in _curves(fit, members):
        at_reference = _on_span(fit, member, reference, probability)[0]
        curve, low, high = np.transpose([_on_span(fit, member, s, probability) for s in spans])
        ax.fill_between(spans, low, high, color=pen.color, alpha=0.1, linewidth=0)
        if member.prestress_sd_mpa:  # its fractile follows no power of the span
            ax.plot(spans, curve, **pen._asdict(), markersize=4, label=name)
            continue
        sizes = np.log(spans / reference)
        above = at_reference - member.prestress
        modulus = weibull.best_modulus(sizes, np.log((curve - member.prestress) / above))
        label = f"{name}, m = {modulus:.1f}"
        ax.plot(spans, curve, **pen._asdict(), markersize=4, label=label)
        scaled = member.prestress + above * np.exp(weibull.size_shift(modulus, sizes))
        ax.plot(spans, scaled, color=style.GREY, linewidth=0.5, zorder=1)
    if not all(member.prestress_sd_mpa for member in members):
        ax.plot([], [], color=style.GREY, linewidth=0.5, label="Scaling with that m")
    ax.fill_between(
        [],
        [],
        [],
        color=style.GREY,
        alpha=0.2,
        linewidth=0,
        label="95% band of the\ntrue fractile",
    )
    style.log_axis(ax, "x", 9)
    ax.set(xlabel="Span (mm)", ylabel="Characteristic strength (MPa)")
    style.legend(ax)
    conditions = _conditions(members, None)
    return style.titled(ax, fit, f"Characteristic strength ({100 * probability:g}%){conditions}")


def mixtures(
    fit: Fitted,
    edge: Edges = None,
    span_mm: float | None = None,
    ax: Axes | None = None,
    *,
    at: At = None,
    prestress_mpa: float | Sequence[float] | None = None,
    prestress_sd_mpa: float | Sequence[float] | None = None,
    supplier: str | None = None,
) -> Axes:
    """The strength distribution of a new piece, with its characteristic strength marked (Fig. 8).

    Parameters
    ----------
    fit
        From `fit` or `load`.
    edge
        Default: the first eight edge types.
    span_mm
        Default: 100.
    ax
        Where to draw. Default: a new figure.
    at, prestress_mpa, prestress_sd_mpa, supplier
        As in `design_strength`.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> ax = hw.plots.mixtures(fit)
    """
    members, ax = (
        _members(
            fit,
            edge,
            span_mm=span_mm,
            at=at,
            prestress_mpa=prestress_mpa,
            prestress_sd_mpa=prestress_sd_mpa,
            supplier=supplier,
        ),
        style.axes(ax),
    )
    for member, pen, name in _curves(fit, members):
        population = population_of(fit.fitted_model, member)
        mixture = population.mixture()
        logs = np.linspace(mixture.log_quantile(0.002), mixture.log_quantile(0.98), 80)
        percent = [100 * mixture.cdf(log_stress) for log_stress in logs]
        ax.plot(population.strength(logs), percent, color=pen.color, linestyle=pen.linestyle)
        design = population.strength(mixture.log_quantile(PROBABILITY))
        ax.plot(design, 100 * PROBABILITY, **pen._asdict(), label=name)
    ax.axhline(100 * PROBABILITY, color=style.GREY, linewidth=0.6, label=f"{PROBABILITY:.0%}")
    ax.set(xlabel="Stress (MPa)", ylabel="Failure probability (%)", ylim=(0, 100))
    ax.ticklabel_format(useOffset=False)
    style.legend(ax)
    conditions = _conditions(members, members[0].span_mm)
    return style.titled(ax, fit, f"Strength of a new piece{conditions}")
