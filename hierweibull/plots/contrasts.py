"""The ratio of two strengths against the span."""

from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from hierweibull.errors import refusal
from hierweibull.messages import Remedy
from hierweibull.plots import style
from hierweibull.views.contrasts import RatioCurve, ratio_curves


def draw_ratio(curve: RatioCurve, ax: Axes | None) -> Axes:
    ax, tested, pen = style.axes(ax), curve.fitted.spans, style.line_style(0)
    assert tested
    spans, (low, middle, high) = curve.spans, curve.ratios
    ax.axvspan(tested[0] * 0.99, tested[1] * 1.01, color="0.92", zorder=0, label="Tested spans")
    ax.fill_between(spans, low, high, color=pen.color, alpha=0.2, lw=0, label="95% interval")
    ax.plot(spans, middle, **pen._asdict(), markevery=[spans.index(curve.asked)], label="Ratio")
    ax.axhline(1, color="k", linestyle="--", linewidth=1, label="Equally strong")
    style.log_axis(ax, "x", 7)
    ax.set(
        xlabel="Span (mm)", ylabel="Ratio of the strengths", xlim=(spans[0] / 1.1, spans[-1] * 1.1)
    )
    style.legend(ax)
    return style.titled(
        ax, curve.fitted, style.plain(curve.title[:1].upper() + curve.title[1:], 80)
    )


def _curves(rows: pd.DataFrame, most: int) -> list[RatioCurve]:
    is_result = isinstance(rows, pd.DataFrame) and {"compared", "note"} <= {*rows} and len(rows)
    if not (is_result and getattr(rows["note"].iloc[0], "about", None)):
        raise refusal("no_plot.contrast")
    if not (curves := list(ratio_curves(rows, most))):
        raise refusal("no_plot.ratio", Remedy("constants", "span"))
    return curves


def ratio_against_span(contrast: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The ratio of two strengths with its 95% interval, for shorter and longer spans.

    Parameters
    ----------
    contrast
        From `Fit.contrast`. Of several rows, the first is drawn.
    ax
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The plot.

    Examples
    --------
    >>> ax = hw.plots.ratio_against_span(fit.contrast(["ground", "polished"], 1500))
    """
    return draw_ratio(_curves(contrast, 1)[0], ax)


def save_ratios(rows: pd.DataFrame, path: Path) -> str:
    curves = _curves(rows, style.MOST_MEMBERS + 1)
    return style.save_plots([partial(draw_ratio, curve) for curve in curves], path)
