"""What all plots share. Colour never carries a meaning alone: marker and dash go with it."""

import io
import re
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullLocator

from hierweibull.design.fitted import FittedModel
from hierweibull.errors import refusal, require_choice
from hierweibull.messages.formats import printable
from hierweibull.plumbing.files import replacing
from hierweibull.views.sources import Fitted

# More labels than this along an axis cannot be read.
MOST_LABELS = 40
MOST_MEMBERS = 10
GREY = "0.45"
_QUANTITY = re.compile(r"(?<![\w.,])\d[\d.,]*(e[-+]?\d+)? (MPa/s|MPa|mm|s)\b|\d+[.,]\d+")


class LineStyle(NamedTuple):
    color: str
    marker: str
    linestyle: Any


# Okabe and Ito's colours.
LINE_STYLES = (
    LineStyle("#0072B2", "o", "-"),
    LineStyle("#D55E00", "s", "--"),
    LineStyle("#009E73", "^", "-."),
    LineStyle("#000000", "D", ":"),
    LineStyle("#CC79A7", "v", (0, (6, 1))),
    LineStyle("#E69F00", "P", (0, (3, 1, 1, 1, 1, 1))),
    LineStyle("#56B4E9", "X", (0, (2, 3))),
    LineStyle("#777777", "*", (0, (8, 2, 1, 2))),
)


def line_style(edge: int) -> LineStyle:
    return LINE_STYLES[edge % len(LINE_STYLES)]


def _shortened(text: str, most: int) -> str:
    """It is never cut within a quantity, which would leave another number."""
    head, tail = most // 2, len(text) + 1 - most // 2
    for start, end in (found.span() for found in _QUANTITY.finditer(text)):
        head, tail = start if start < head < end else head, end if start < tail < end else tail
    return f"{text[:head]}…{text[tail:]}"


def wrapped(label: str, width: int, lines: int) -> str:
    """As `plain`, over several lines. A quantity stays on one."""
    text = _QUANTITY.sub(lambda found: found[0].replace(" ", "\xa0"), plain(label, width * lines))
    return textwrap.fill(text, width, break_on_hyphens=False).replace("\xa0", " ")


def plain(label: str, most: int = 28) -> str:
    """A user's label, shortened, that Matplotlib will neither typeset as maths nor hide."""
    text = printable(" ".join(label.split()))
    text = text if len(text) <= most else _shortened(text, most)
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(7, 4), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def titled(ax: Axes, fit: Fitted | FittedModel, title: str) -> Axes:
    fitted = fit if isinstance(fit, FittedModel) else fit.fitted_model
    title += " (synthetic data)" if fitted.inputs.synthetic else ""
    if prior := fitted.prior:
        title += f"\nwith the prior '{plain(prior.name)}'"
    ax.set_title(title, loc="left", fontsize="medium")
    return ax


def legend(ax: Axes) -> None:
    """Beside the axes, where it covers no data."""
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


class _RoundTicks(Locator):
    """Round numbers on a log axis, whether it spans a per mille or many decades."""

    def __init__(self, most: int) -> None:
        self.most = most

    def __call__(self) -> Any:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        if high / low < 6:
            ticks = MaxNLocator(self.most, steps=[1, 2, 5, 10]).tick_values(low, high)
            return [tick for tick in ticks if tick > 0]
        subs = (1, 2, 5) if np.log10(high / low) < self.most / 2.5 else (1,)
        return LogLocator(subs=subs, numticks=self.most + 2).tick_values(low, high)


def log_axis(ax: Axes, which: str, most: int = 6) -> None:
    axis: Axis = getattr(ax, f"{which}axis")
    getattr(ax, f"set_{which}scale")("log")
    axis.set_major_locator(_RoundTicks(most))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.7g}"))


def label_places(ax: Axes, labels: Sequence[str], noun: str, order: str) -> None:
    """Name the places 0, 1, ... along x, or just count them if there are too many."""
    ax.grid(axis="x", visible=False)
    ax.set_xlim(-0.7, len(labels) - 0.3)
    if len(labels) > MOST_LABELS:
        ax.set_xticks([])
        ax.set_xlabel(f"{len(labels):,} {noun}, {order}")
        return
    names = [plain(label, 18) for label in labels]
    upright = len(names) * max(map(len, names)) <= 36
    ax.set_xticks(range(len(names)), names, rotation=0 if upright else 90, fontsize="small")


def draw_intervals(
    ax: Axes, places: Any, band: Any, style: LineStyle, of: int, label: str = ""
) -> None:
    """Medians with their intervals, finer the more there are (`of`) in the whole plot."""
    size = float(np.clip(36 / np.sqrt(of), 1.2, 6))
    crowded: dict[str, Any] = {"color": style.color, "rasterized": of > 500}
    ax.vlines(
        places, band[0], band[2], linewidth=size / 4, alpha=min(1, 0.25 + 100 / of), **crowded
    )
    ax.plot(places, band[1], style.marker, markersize=size, label=label or None, **crowded)


def save_plots(plots: Sequence[Callable[[Axes], Axes]], path: Path) -> str:
    """Each member's plot, one under another. Returns what to tell of it."""
    drawn, image = plots[:MOST_MEMBERS], io.BytesIO()
    figure = Figure((8.5, 3.8 * len(drawn)), layout="constrained")
    for plot, ax in zip(drawn, figure.subplots(len(drawn), squeeze=False)[:, 0], strict=True):
        plot(ax)
    figure.savefig(image, format=path.suffix[1:].casefold(), dpi=150)
    with replacing(path) as file:
        file.write(image.getvalue())
    return f"Wrote {path}" + (f", of the first {len(drawn)} members" if drawn != plots else "")


def require_series(fit: Fitted, specimens: bool = False) -> None:
    if not len(fit.data if specimens else fit.data.series):
        raise refusal("no_plot.tests", specimens=specimens)


def check_parameter(parameter: str) -> None:
    require_choice(parameter, ("shape", "scale"), "parameter")
