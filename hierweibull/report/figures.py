"""The report's plots, as images that live inside the page."""

import base64
import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import pandas as pd
from matplotlib import rc_context, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hierweibull import plots
from hierweibull.errors import InputError
from hierweibull.plots.series import MOST_PANELS
from hierweibull.plots.spans import against_span
from hierweibull.plots.style import LINE_STYLES
from hierweibull.plots.times import life_on_curves
from hierweibull.plumbing.progress import Progress
from hierweibull.plumbing.silence import silenced
from hierweibull.views.curves import Curves
from hierweibull.views.leading import own_glass
from hierweibull.views.lifetimes import Lifetimes
from hierweibull.views.sources import Fitted

# Text stays text, so the browser can draw any script. The salt makes the page repeatable.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "hierweibull", "font.size": 9}
_ONE_FIGURE = threading.Lock()
# Of fewer specimens, not one is expected below the lowest percentile that is checked.
_LEAST_POINTS, _LEAST_FOR_TAIL = 3, 100
_FEW_SERIES = 9
_OF_TIME = (
    "The constant stress under which a share of new pieces has failed, against the time. A ramp "
    "test stands at the time for which a constant load would do its damage. To the right of the "
    "tests, the curves rest on the law of crack growth alone."
)
Plot = Callable[[Fitted, Figure], Any]


class Picture(NamedTuple):
    caption: str
    uri: str


def _on_axes(plot: Callable[..., Any], height: float = 3.2) -> Plot:
    def draw(fit: Fitted, figure: Figure) -> None:
        figure.set_size_inches(7.5, height)
        plot(fit, ax=figure.add_subplot())

    return draw


def _edge_effects(fit: Fitted, figure: Figure) -> None:
    figure.set_size_inches(7.5, 3)
    for ax, parameter in zip(figure.subplots(1, 2), ("shape", "scale"), strict=True):
        plots.edge_effects(fit, parameter, ax)


def _plotted(fit: Fitted) -> pd.Series:
    """By series. Many of an earlier fit would crowd out the new ones."""
    has_specimens = pd.Series(~fit.data.summarised)
    return has_specimens & (fit.posterior.inputs.is_new | (has_specimens.sum() <= _FEW_SERIES))


def _weibull_plots(fit: Fitted, figure: Figure) -> None:
    own = fit.data.series["series"][_plotted(fit)].tolist()
    if len(own) == 1:
        _on_axes(partial(plots.weibull_plot, series=own[0]), 2.9)(fit, figure)
    else:
        figure.set_layout_engine(None)
        plots.weibull_plots(fit, own if own and len(own) <= MOST_PANELS else None, figure)


def _if_only_some(fit: Fitted) -> str:
    is_cut = len(fit.data.edge_types) > len(LINE_STYLES)
    return f" The first {len(LINE_STYLES)} edge types." if is_cut else ""


def _for_orientation(
    fit: Fitted, question: dict[str, Any], has_table: bool
) -> Iterator[tuple[Plot, str]]:
    some = _if_only_some(fit) if question["edge"] is None else ""
    yield (
        _on_axes(partial(plots.span_curves, **question)),
        "For orientation: the characteristic strength of one ply under uniform stress and the load "
        "in the title, which may not be those of the answers above. The band shows how well the "
        "data fix it. Outside the grey range it is extrapolated. Strength falls about as span to "
        f"the power −1/m.{some}",
    )
    if not has_table:  # a short piece's distribution says nothing of a member under its loads
        return
    yield (
        _on_axes(partial(plots.mixtures, **question)),
        "For orientation: the chance that a new piece of the span in the title fails below a "
        f"stress. Markers show the 5% fractile.{some}",
    )


def _of_the_fit(fit: Fitted) -> Iterator[tuple[Plot, str]]:
    """Each only where the tests give it something to compare."""
    table = fit.data
    for parameter in ("shape", "scale") if len(table.series) >= _LEAST_POINTS else ():
        yield (
            _on_axes(partial(plots.series_estimates, parameter=parameter)),
            f"The joint fit's {parameter} with its 95% interval, beside the series' own estimate. "
            "Small series are drawn towards the others.",
        )
    if len(table.edge_types) > 1:
        yield _edge_effects, "A typical series of each edge type, with 95% intervals."
    for parameter in ("shape", "scale") if len(table.suppliers) >= _LEAST_POINTS else ():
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
    if (~table.has_histories).sum() >= _LEAST_POINTS:
        yield (
            _on_axes(plots.rate_effect),
            "Each series' own scale, and the model's lines with 95% bands. The slope is 1/(n + 1)."
            + _if_only_some(fit),
        )
    if len(table) >= _LEAST_FOR_TAIL:
        yield (
            _on_axes(plots.lower_tail, 2.6),
            "An observed share above its grey bar means that the data has more weak specimens than "
            "the model expects, and that the characteristic strength may be too high.",
        )


@contextmanager
def _drawing() -> Iterator[None]:
    """Matplotlib has one set of settings for the process, so reports take turns with it."""
    usual: Any = {key: value for key, value in rcParamsDefault.items() if "backend" not in key}
    # It warns of letters that its font lacks, which the browser has.
    with _ONE_FIGURE, rc_context(usual | _STYLE), silenced():
        yield


def _picture(fit: Fitted, plot: Plot, caption: str) -> Picture | None:
    with _drawing():
        figure = Figure(layout="constrained")
        try:
            plot(fit, figure)
        except InputError:  # the fit lacks what it shows
            return None
        return _as_picture(figure, caption)


def _as_picture(figure: Figure, caption: str) -> Picture:
    image = io.BytesIO()
    if layout := figure.get_layout_engine():  # left to `savefig`, it would draw everything twice
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(image, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(image.getvalue()).decode()
    return Picture(caption, f"data:image/svg+xml;base64,{encoded}")


def picture(plot: Callable[[Axes], Any], caption: str, size: tuple[float, float]) -> Picture:
    with _drawing():
        figure = Figure(size, layout="constrained")
        plot(figure.add_subplot())
        return _as_picture(figure, caption)


def picture_of_curves(
    curves: Curves | None, size: tuple[float, float] = (6.2, 2.5)
) -> Picture | None:
    return curves and picture(partial(against_span, *curves[:-1]), curves.caption, size)


def picture_of_steps(steps: pd.DataFrame) -> Picture:
    caption = "The strength after each step, beside the stress."
    return picture(partial(plots.strength_steps, steps, None), caption, (7.5, 3.0))


def picture_of_life(fit: Fitted, view: Lifetimes) -> Picture:
    return picture(partial(life_on_curves, fit, view), _OF_TIME, (6.6, 3.2))


def picture_of_times(fit: Fitted, height: float = 3.4) -> Picture | None:
    """For the tested pieces, of the user's own supplier if there is one."""
    table, supplier = fit.data, fit.posterior.inputs.own_supplier
    own = own_glass(fit.fitted_model, {})
    edges = sorted(own.get("edge") or [], key=table.longest_hold)[-1:]
    question: dict[str, Any] = {
        "edge": next(iter(edges), None),
        "prestress_mpa": own.get("prestress_mpa"),
    }
    plot = partial(plots.stress_against_time, supplier=supplier, **question)
    return _picture(fit, _on_axes(plot, height), _OF_TIME)


def picture_of_dates(fit: Fitted) -> Picture | None:
    caption = (
        "Each series' own Weibull scale, by its date. By the fit, 19 in 20 series lie in the grey "
        "band. A long run that rises or falls against the band is a drift, even inside it."
    )
    return _picture(fit, _on_axes(plots.series_in_time, 2.8), caption)


def picture_of_tests(fit: Fitted) -> Picture | None:
    caption = (
        "Your failures at Hazen's plotting positions, with the fit for their series. Points that "
        "bend away from the blue band speak against a single Weibull distribution."
    )
    if fit.data.has_histories.any():
        caption += " Holds and other rates stand as the strengths that do the same damage."
    if fit.data.has_limits.any():
        caption += " Results between limits are spread over them, and any that a proof broke count."
    if not (_plotted(fit) | fit.data.summarised).all():
        caption += " The earlier fit's tests are left out, unless the new ones are many."
    if fit.fitted_model.before_the_tests:
        caption += " Grey shows where the prior, if it knows the edge type, expected them."
    return _picture(fit, _weibull_plots, caption)


def pictures(
    fit: Fitted, own: Curves | None, question: dict[str, Any], has_table: bool, progress: Progress
) -> list[Picture]:
    """The other plots that say something of this fit. One member gets its `own` curves."""
    general = [] if own else _for_orientation(fit, question, has_table)
    plans, made = [*general, *_of_the_fit(fit)], [picture_of_curves(own, (7.5, 3.0))]
    made.append(picture_of_dates(fit))
    if len(fit.data) and fit.fitted_model.edges_with_n and (has_table or fit.data.is_held.any()):
        made.append(picture_of_times(fit))
    for done, plan in enumerate(plans):
        progress(done / len(plans))
        made.append(_picture(fit, *plan))
    return list(filter(None, made))
