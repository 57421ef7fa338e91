"""The steps from the strength of a test piece to a member's resistance."""

import textwrap
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from hierweibull.errors import refusal
from hierweibull.messages.formats import in_three_digits
from hierweibull.plots import style

_WIDTH = 0.38


def _of_member(steps: pd.DataFrame, member: str | None) -> pd.DataFrame:
    if not isinstance(steps, pd.DataFrame) or "step" not in steps:
        raise refusal("no_plot.steps")
    names = list(dict.fromkeys(steps["member"]))
    if member not in names and (member is not None or len(names) > 1):
        raise refusal("no_plot.member", names=names)
    own = steps if member is None else steps[steps["member"] == member]
    return own[own["governs"]] if "combination" in own and own["governs"].any() else own


def strength_steps(steps: pd.DataFrame, member: str | None = None, ax: Axes | None = None) -> Axes:
    """How a resistance comes about, step by step beside the code's.

    Parameters
    ----------
    steps
        From `fit.verify` with `steps=True`.
    member
        Which one, if there are several. Of its combinations, the governing one is drawn.
    ax
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> steps = fit.verify("polished", 3000, loads=["4:30d"], code="en16612", steps=True)
    >>> ax = hw.plots.strength_steps(steps)
    """
    own, ax = _of_member(steps, member), style.axes(ax)
    first, places = own.iloc[0], np.arange(len(own))
    bars = [("strength_mpa", "This calculation", "")]
    bars += [("code_strength_mpa", "The code's", "////")] if "code_strength_mpa" in own else []
    for index, (column, label, hatch) in enumerate(bars):
        offset = (index - (len(bars) - 1) / 2) * _WIDTH
        color = style.line_style(index).color
        fill = "white" if hatch else color
        drawn = ax.bar(
            places + offset, own[column], _WIDTH, label=label, color=fill, ec=color, hatch=hatch
        )
        ax.bar_label(
            drawn,
            [in_three_digits(value) for value in own[column]],
            fontsize="small",
            padding=2,
            bbox={"color": "white", "pad": 0.3},
        )
    stress = first["stress_mpa"]
    ax.axhline(
        stress, color="black", linestyle="--", linewidth=1, label=f"Stress, {stress:.4g} MPa"
    )
    labels = [
        "\n".join([step.capitalize(), *textwrap.wrap(style.plain(basis, 40), 14)])
        for step, basis in zip(own["step"], own["basis"], strict=True)
    ]
    ax.set_xticks(places, labels, fontsize="x-small")
    ax.grid(axis="x", visible=False)
    ax.set_ylabel("Strength after the step (MPa)")
    if "all loads" in set(own["step"]):
        text = "Until the last step, the code's bars are for its governing sum of loads."
        ax.set_xlabel(text, fontsize="small")
    ax.margins(y=0.1)
    style.legend(ax)
    names = {note.kind for note in getattr(first["note"], "parts", ())}
    marks = [("synthetic", "synthetic data"), ("extrapolated", "extrapolated beyond the tests")]
    name = ", ".join(filter(None, [first["member"], first.get("combination")]))
    title = f"{style.plain(name, 60)}: " if name else "Verdict: "
    title += ", ".join([first["verdict"], *(words for name, words in marks if name in names)])
    ax.set_title(title, loc="left", fontsize="medium")
    return ax


def save_steps(steps: pd.DataFrame, path: Path) -> str:
    """One plot for each member, in one file. Returns what to tell of it."""
    names = list(dict.fromkeys(steps["member"]))
    return style.save_plots([partial(strength_steps, steps, name) for name in names], path)
