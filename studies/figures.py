"""The figures in the docs."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

import hierweibull as hw
from hierweibull import classical
from hierweibull.plots import style

_SAVE: dict[str, Any] = {"dpi": 110, "metadata": {"Software": None}}


def rank_histograms(counts: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    total, bins = counts.iloc[:, 0].sum(), len(counts)
    for place, name in enumerate(counts, 1):
        ax = style.axes(figure.add_subplot(4, 4, place))
        ax.axhspan(*stats.binom.interval(0.99, total, 1 / bins), color="0.85", zorder=0.6)
        ax.stairs(
            counts[name],
            np.linspace(0, 100, bins + 1),
            color=style.LINE_STYLES[0].color,
            linewidth=1.5,
        )
        ax.set_title(str(name), fontsize="small")
        ax.set_ylim(0, max(2 * total / bins, counts[name].max()))
    figure.supxlabel("Rank of the true value among 99 posterior draws (grey: 99% range of a bin)")
    figure.supylabel("Replications")
    figure.savefig(path, **_SAVE)


def narrowing_intervals(path: Path, sizes: tuple[int, ...]) -> None:
    """After Kinsella and Lindström's Fig. 2: one sample of each size from Weibull(10, 75 MPa)."""
    samples = [75 * np.random.default_rng(n).weibull(10, n) for n in sizes]
    fits = np.array([classical.weibull_fit(sample) for sample in samples])
    found = np.array([classical.intervals(sample)[:5] for sample in samples])
    fifth = stats.weibull_min.ppf(0.05, fits[:, 0], scale=fits[:, 1])
    panels = (
        ("Shape, with 95% interval", 10, [found[:, 0], fits[:, 0], found[:, 1]]),
        ("Scale (MPa), with 95% interval", 75, [found[:, 2], fits[:, 1], found[:, 3]]),
        (
            "5% fractile (MPa), down to its 75% bound",
            stats.weibull_min.ppf(0.05, 10, scale=75),
            [found[:, 4], fifth, fifth],
        ),
    )
    figure = Figure(figsize=(10, 3.3), layout="constrained")
    for ax, (title, truth, band) in zip(figure.subplots(1, 3), panels, strict=True):
        style.axes(ax).axhline(truth, color=style.GREY, linestyle="--")
        style.draw_intervals(ax, sizes, band, style.LINE_STYLES[0], 60)
        style.log_axis(ax, "x")
        ax.set_xlabel("Specimens")
        ax.set_title(title, fontsize="medium")
    figure.savefig(path, **_SAVE)


def span_curves(path: Path) -> None:
    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    hw.plots.span_curves(hw.fit("synthetic-edges", seed=1, progress=False), ax=figure.add_subplot())
    figure.savefig(path, **_SAVE)


def stress_against_time(table: Path, path: Path) -> None:
    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    fit = hw.fit(table, prior="kinsella-2020", seed=1, progress=False)
    hw.plots.stress_against_time(fit, "polished", 2000, figure.add_subplot(), supplier="own")
    figure.savefig(path, **_SAVE)


def three_loads(path: Path) -> None:
    """The loads of the manual's beam, each on top of the longer ones."""
    loads = (
        ("Self-weight", 2.5, "50 years", 100),
        ("Snow", 3.5, "30 days", 55),
        ("Person", 4, "10 minutes", 24),
    )
    figure = Figure(figsize=(7.5, 3), layout="constrained")
    ax, totals = style.axes(figure.add_subplot()), [0.0]
    for (name, stress, duration, width), line in zip(loads, style.LINE_STYLES, strict=False):
        ax.bar(50, stress, width, totals[-1], color=line.color, alpha=0.3)
        words = f"{name}\n{stress:g} MPa, {duration}"
        ax.text(50, totals[-1] + stress / 2, words, ha="center", va="center")
        totals.append(totals[-1] + stress)
    ax.set(xlim=(0, 100), xticks=[], yticks=totals)
    ax.set(xlabel="Time (not to scale)", ylabel="Peak stress at the edge (MPa)")
    figure.savefig(path, **_SAVE)
