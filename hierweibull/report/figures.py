"""The report's plots, as images that live inside the page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
from matplotlib import rc_context, rcParamsDefault
from matplotlib.figure import Figure

from hierweibull import plots
from hierweibull.errors import InputError
from hierweibull.plots.style import LINE_STYLES
from hierweibull.plumbing.progress import Progress

if TYPE_CHECKING:
    from hierweibull.api.joint_fit import Fit

# Text stays text, so the browser can draw any script. The salt makes the page repeatable.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "hierweibull", "font.size": 9}


class Picture(NamedTuple):
    caption: str
    uri: str


def _on_axes(plot: Callable[..., Any], height: float = 3.2) -> Callable[[Fit, Figure], Any]:
    def draw(fit: Fit, figure: Figure) -> None:
        figure.set_size_inches(7.5, height)
        plot(fit, ax=figure.add_subplot())

    return draw


def _edge_effects(fit: Fit, figure: Figure) -> None:
    figure.set_size_inches(7.5, 3)
    for ax, parameter in zip(figure.subplots(1, 2), ("shape", "scale"), strict=True):
        plots.edge_effects(fit, parameter, ax)


def _plans(
    fit: Fit, question: dict[str, Any]
) -> Iterator[tuple[Callable[[Fit, Figure], Any], str]]:
    some = f" The first {len(LINE_STYLES)} edge types." * (
        len(fit.data.edge_types) > len(LINE_STYLES)
    )
    yield (
        _on_axes(partial(plots.span_curves, **question)),
        "Design strength under uniform stress, with a band for how well the data fix it. "
        "Outside the grey range it is "
        f"extrapolated. Strength falls about as span to the power −1/m.{some}",
    )
    yield (
        _on_axes(partial(plots.mixtures, **question)),
        f"The chance that a new piece fails below a stress. Markers show the 5-percentile.{some}",
    )
    yield (
        lambda fit, figure: plots.weibull_plots(fit, figure=figure),
        "Failures at Hazen's plotting positions, with the fit for their series. Points that bend "
        "away from the band speak against a single Weibull distribution.",
    )
    for parameter in ("shape", "scale"):
        yield (
            _on_axes(partial(plots.series_estimates, parameter=parameter)),
            f"The joint fit's {parameter} with its 95% interval, beside the series' own estimate. "
            "Small series are drawn towards the others.",
        )
    if len(fit.fitted_model.edges_with_failures) > 1:
        yield _edge_effects, "A typical series of each edge type, with 95% intervals."
    for parameter in ("shape", "scale"):
        yield (
            _on_axes(partial(plots.supplier_effects, parameter=parameter), 2.6),
            f"How each supplier's {parameter} differs from the typical one, with 95% intervals.",
        )
    model = fit.fitted_model.model
    own = [*model.defaults, *(group.name for group in model.groups if group.name != "supplier")]
    for name, parameter in product(own, ("scale", "shape")):
        yield (
            _on_axes(partial(plots.factor_effects, column=name, parameter=parameter), 2.6),
            f"The factor by which {name} changes the {parameter}, with 95% intervals.",
        )
    yield (
        _on_axes(plots.rate_effect),
        f"Each series' own scale, and the model's lines with 95% bands. "
        f"The slope is 1/(n + 1).{some}",
    )
    yield (
        _on_axes(plots.lower_tail, 2.6),
        "An observed share above its grey bar means that the data has more weak specimens than "
        "the model expects, and that the design strength may be too high.",
    )


@contextmanager
def _drawing() -> Iterator[None]:
    usual: Any = {key: value for key, value in rcParamsDefault.items() if "backend" not in key}
    with rc_context(usual | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def _as_picture(figure: Figure, caption: str) -> Picture:
    image = io.BytesIO()
    figure.savefig(image, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(image.getvalue()).decode()
    return Picture(caption, f"data:image/svg+xml;base64,{encoded}")


def picture_of_steps(steps: pd.DataFrame, member: str) -> Picture:
    with _drawing():
        figure = Figure((7.5, 3.0), layout="constrained")
        plots.strength_steps(steps, member, figure.add_subplot())
        return _as_picture(figure, "The strength after each step, beside the stress.")


def pictures(fit: Fit, question: dict[str, Any], progress: Progress) -> list[Picture]:
    """Every plot that this fit has."""
    made = []
    with _drawing():
        plans = list(_plans(fit, question))
        for done, (draw, caption) in enumerate(plans):
            progress(done / len(plans))
            figure = Figure(layout="constrained")
            try:
                draw(fit, figure)
            except InputError:
                continue
            made.append(_as_picture(figure, caption))
    return made
