"""One member's answer against its span."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hierweibull.plots import style


def _wrapped(label: str) -> str:
    return style.wrapped(label, 18, 2)


def against_span(
    spans: Sequence[float],
    curves: Mapping[str, Sequence[float]],
    levels: Mapping[str, float],
    asked: float,
    tested: tuple[float, float],
    ax: Axes,
) -> Axes:
    """`curves` and `levels` are stresses by their labels. The `asked` span is among `spans`."""
    ax = style.axes(ax)
    ax.axvspan(tested[0] * 0.99, tested[1] * 1.01, color="0.92", zorder=0, label="Tested spans")
    for number, (label, values) in enumerate(curves.items()):
        pen = style.line_style(number)._asdict()
        ax.plot(spans, values, **pen, markevery=[spans.index(asked)], label=_wrapped(label))
    for number, (label, stress) in enumerate(levels.items(), len(curves)):
        colour, _, dashes = style.line_style(number)
        ax.axhline(stress, color=colour, linestyle=dashes, linewidth=1, label=_wrapped(label))
    style.log_axis(ax, "x", 7)
    ax.set(xlabel="Span (mm)", ylabel="Stress (MPa)", xlim=(spans[0] / 1.1, spans[-1] * 1.1))
    ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    style.legend(ax)
    # It is drawn at each keystroke, and a layout engine would double the time.
    figure = ax.get_figure()
    assert isinstance(figure, Figure)
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.1, bottom=0.18, right=0.76, top=0.97)
    return ax
