"""What tests would gain."""

import textwrap
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hierweibull.errors import refusal
from hierweibull.messages.formats import counted
from hierweibull.plots import style
from hierweibull.views.plans import by_member, led_by_verified, member_in_words

_KIND = ["series", "test_span_mm", "test_rate_mpa_s", "test_hold", "same_batch"]


def _label(
    plan: pd.DataFrame, series: int, span: float, rates: str, hold: object, same_batch: bool
) -> str:
    parts = [counted(series, "series")]
    parts += [f"{span:g} mm"] if plan["test_span_mm"].notna().any() else []
    parts += [f"{rates} MPa/s"] if plan["test_rate_mpa_s"].nunique() > 1 else []
    parts += ["split"] if same_batch else []
    return ", ".join(parts) + (f"\n+ holds {hold}" if isinstance(hold, str) else "")


def _level(ax: Axes, stress: float, label: str, linestyle: str) -> None:
    ax.axhline(stress, color=style.GREY, linestyle=linestyle, linewidth=1, label=label)


def gain_from_tests(plan: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The strength that `verify` would use after each programme, against the number of specimens.

    Parameters
    ----------
    plan
        The rows of one member, from `fit.plan`.
    ax
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> ax = hw.plots.gain_from_tests(fit.plan("polished", 3000, specimens=[10, 30], series=1))
    """
    if not isinstance(plan, pd.DataFrame) or "today_mpa" not in plan or len(by_member(plan)) != 1:
        raise refusal("no_plot.plan")
    ax, plan = style.axes(ax), led_by_verified(plan)
    first = plan.iloc[0]
    today, known = first["today_mpa"], plan.dropna(subset="expected_mpa").sort_values("specimens")
    kinds = known.groupby(_KIND, dropna=False)
    # Side by side, so that the ranges do not hide one another.
    shifts = np.linspace(-1, 1, kinds.ngroups + 2)[1:-1] * 0.035 * plan["specimens"].max()
    for number, (kind, own) in enumerate(kinds):
        pen, places = style.line_style(number), own["specimens"] + shifts[number]
        ax.vlines(places, own["lower_mpa"], own["upper_mpa"], pen.color, linewidth=1, alpha=0.6)
        line = (pen if len(own) > 1 else pen._replace(linestyle="none"))._asdict()
        label = _label(plan, *kind)
        ax.plot(
            [0, *places],
            [today, *own["expected_mpa"]],
            markevery=slice(1, None),
            label=label,
            **line,
        )
    _level(ax, today, f"Today, {today:.3g} MPa", "-")
    if "target_mpa" in plan:
        _level(ax, first["target_mpa"], f"Target, {first['target_mpa']:g} MPa", "--")
    ax.set_xlim(0, 1.08 * plan["specimens"].max())
    if plan["specimens"].nunique() <= 8:
        ax.set_xticks([0, *plan["specimens"].unique()])
    counted_as = (
        "Specimens, without holds" if plan["test_hold"].notna().any() else "Specimens in all"
    )
    ax.set_xlabel(f"{counted_as}. Points are means, and bars hold 80% of the outcomes.")
    ax.set_ylabel("Strength for verifying (MPa)")
    is_synthetic = any(note.kind == "synthetic" for note in getattr(first["note"], "parts", ()))
    title = member_in_words(first) + (" (synthetic data)" if is_synthetic else "")
    title += f"; failed check {first['failed_checks']}" if first["failed_checks"] else ""
    ax.set_title(textwrap.fill(style.plain(title, 220), 75), loc="left", fontsize="medium")
    style.legend(ax)
    return ax


def save_gains(plan: pd.DataFrame, path: Path) -> str:
    return style.save_plots([partial(gain_from_tests, own) for own in by_member(plan)], path)
