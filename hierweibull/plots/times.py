"""Stress against the time under load."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from hierweibull.design.inputs.arguments import each_typed
from hierweibull.design.inputs.members import Member
from hierweibull.design.inputs.questions import Question
from hierweibull.design.lifetimes import LONGEST_S
from hierweibull.messages.formats import life_in_words
from hierweibull.plots import style
from hierweibull.tables import NO_EDGE_TYPE, Source, seconds_of
from hierweibull.views.lifetimes import Lifetimes
from hierweibull.views.sources import Fitted
from hierweibull.views.tables import question_in_words
from hierweibull.views.times import BROKE, RAMPED, RAN_OUT, time_curves

_PROBABILITIES = (0.05, 0.5, 0.95)
_TICKS = ("0.001 s", "1 s", "1 min", "1 h", "1 d", "30 d", "1 y", "50 y")
_MARKS = {BROKE: ("o", "k", "k"), RAN_OUT: (">", "k", "none"), RAMPED: ("x", style.GREY, "none")}


def _title(member: Member) -> str:
    asked = member.asked() | {"plies": member.plies, "profile": None}
    asked |= {"profile": member.profile.name} if member.profile.name != "uniform" else {}
    for name in ("duration_s", "probability", "confidence", "stress_mpa", "supplier"):
        del asked[name]
    words = question_in_words({name: own for name, own in asked.items() if own != NO_EDGE_TYPE})
    words += f", from '{member.supplier}'" if member.supplier else ""
    return "Strength under a constant load" + (f": {style.plain(words, 60)}" if words else "")


def _draw(fit: Fitted, member: Member, probabilities: Sequence[float], ax: Axes | None) -> Axes:
    curves, ax = time_curves(fit.fitted_model, member, sorted(probabilities)[::-1]), style.axes(ax)
    for place, (probability, stresses) in enumerate(curves.by_probability.items(), 1):
        colour, _, dashes = style.line_style(len(probabilities) - place)
        label = f"{100 * probability:g}% have failed"
        ax.plot(curves.times_s, stresses, color=colour, linestyle=dashes, label=label)
    for kind, (marker, edge, face) in _MARKS.items():
        if len(own := curves.tests[curves.tests["kind"] == kind]):
            many, points = len(own) > 200, (own["time_s"], own["stress_mpa"], marker)
            label = f"{kind} ({len(own):,})" if kind == RAN_OUT else kind
            pen: dict[str, Any] = {"color": edge, "mfc": face, "markersize": 2 if many else 4}
            pen["markersize"] *= 2 if kind == RAN_OUT else 1  # many end at one time
            ax.plot(*points, **pen, markeredgewidth=0.7, label=label, rasterized=many, zorder=1.9)
    if curves.are_moved:
        ax.plot([], [], " ", label="Tests are scaled\nto this size")
    style.log_axis(ax, "y", 8)
    ax.set_xscale("log")
    ax.set_xticks(list(map(seconds_of, _TICKS)), _TICKS)
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set(xlabel="Time under load", ylabel="Stress (MPa)", xlim=curves.times_s[[0, -1]])
    style.legend(ax)
    return style.titled(ax, fit, _title(member))


def _first_member(fit: Fitted, **question: Any) -> Member:
    return replace(Question.of(**question), duration=(LONGEST_S,)).members(fit.fitted_model)[0]


def stress_against_time(
    fit: Fitted,
    edge: str | None = None,
    span_mm: float | None = None,
    ax: Axes | None = None,
    *,
    probability: float | Sequence[float] = _PROBABILITIES,
    supplier: str | None = None,
    profile: Source | None = None,
    plies: int | None = None,
    thickness_mm: float | None = None,
    n: float | None = None,
    at: Mapping[str, Any] | None = None,
    prestress_mpa: float | None = None,
    prestress_sd_mpa: float | None = None,
    proof: str | tuple[Any, ...] | None = None,
) -> Axes:
    """The constant stress under which a share of new pieces has failed, against the time.

    The tests of that edge type are points. A ramp test stands at the time for which a constant load
    would do its damage, and tests of another size are scaled by the weakest-link law.

    Parameters
    ----------
    fit
        From `fit` or `load`.
    edge
        Default: the first that has hold tests, or else the first that was tested.
    span_mm
        Default: the middle one of that edge type's tests.
    ax
        Where to draw. Default: a new figure.
    probability
        There is a curve for each.
    supplier, profile, plies, thickness_mm, n, at, prestress_mpa, prestress_sd_mpa, proof
        As in `design_strength`.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> ax = hw.plots.stress_against_time(fit, "ground")
    """
    fitted = fit.fitted_model
    edges = [own for own in fit.data.edge_types if own in fitted.edges_with_failures]
    edge = edge or max(
        edges or fitted.edges_with_failures, key=lambda e: fitted.longest_hold(e) > 0
    )
    member = _first_member(
        fit,
        edge=edge,
        span_mm=span_mm,
        supplier=supplier,
        profile=profile,
        plies=plies,
        thickness_mm=thickness_mm,
        n=n,
        at=at,
        prestress_mpa=prestress_mpa,
        prestress_sd_mpa=prestress_sd_mpa,
        proof=proof,
    )
    spans = sorted(fitted.own_series(member.edge_type, None)["span_mm"].dropna())
    if spans and not (span_mm or member.profile.span_mm):
        member = replace(member, span_mm=spans[len(spans) // 2])
    return _draw(fit, member, each_typed("probability", probability), ax)


def life_on_curves(fit: Fitted, view: Lifetimes, ax: Axes) -> Axes:
    """The member that leads, with its stress and its life."""
    row = view.rows.iloc[0]
    supplier = row["supplier"] if isinstance(row["supplier"], str) else None
    member = _first_member(fit, **view.arguments | {"supplier": supplier})
    ax = _draw(fit, member, list({member.probability, *_PROBABILITIES[1:]}), ax)
    limits, label = ax.get_xlim(), f"{row['stress_mpa']:g} MPa: {life_in_words(row['life_s'])}"
    ax.axhline(row["stress_mpa"], color=style.GREY, linewidth=0.8)
    ax.plot(row["life_s"], row["stress_mpa"], "D", color=style.line_style(0).color, label=label)
    ax.set_xlim(limits)
    style.legend(ax)
    return ax


def save_life(fit: Fitted, view: Lifetimes, path: Path) -> str:
    said = style.save_plots([lambda ax: life_on_curves(fit, view, ax)], path)
    return said + ("" if view.is_of_one_member else ", of the first member")
