import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import hierweibull as hw
from hierweibull.posterior.per_series import SeriesPosterior
from tests.support import INPUTS, NO_EFFECTS, A, known_fit, quick_fit


def new_axes():
    return Figure(layout="constrained").add_subplot()


def labelled(ax):
    return {line.get_label(): line for line in ax.lines}


def test_the_best_modulus_of_one_weibull_is_its_shape():
    ax = hw.plots.span_curves(known_fit(**NO_EFFECTS), "arrised", ax=new_axes())
    spans, strengths = labelled(ax)["arrised, m = 14.6"].get_data()
    assert strengths == pytest.approx(62 * (-np.log(0.95) * 100 / spans) ** (1 / 14.6))
    assert "synthetic" in ax.get_title("left")


def test_a_weibull_plot_marks_censored_specimens():
    marks = labelled(
        hw.plots.weibull_plot(quick_fit(INPUTS / "surface-failures.csv"), "A", new_axes())
    )
    assert marks["Censored"].get_xdata().tolist() == [66.3, 68.0, 70.2]
    assert marks["Failure"].get_xdata().tolist() == sorted(A)[:5]


def test_many_series_are_shown_by_a_selection(edges_fit, glass_fit):
    assert len(hw.plots.weibull_plots(edges_fit, figure=Figure(layout="constrained"))) == 20
    assert len(hw.plots.weibull_plots(glass_fit, figure=Figure(layout="constrained"))) == 30


def test_the_lower_tail_check_passes_the_model_and_catches_weak_specimens(edges_fit):
    sound = SeriesPosterior(edges_fit.posterior).lower_tail((0.01, 0.05, 0.1))
    assert sound["share"].between(sound["lower"], sound["upper"]).all()
    strengths = 60 * np.random.default_rng(0).weibull(15, 600)
    strengths[:25] /= 2
    broken = SeriesPosterior(quick_fit(pd.DataFrame({"strength": strengths})).posterior).lower_tail(
        (0.01,)
    )
    assert broken["share"][0] > broken["upper"][0]


def test_labels_are_not_typeset():
    labels = ["$\\bad{$", "_hidden"]
    fit = quick_fit(pd.DataFrame({"edge": labels * 4, "strength": A}))
    ax = hw.plots.mixtures(fit, ax=new_axes())
    ax.figure.savefig(io.BytesIO())
    shown = [text.get_text().replace("\\$", "$").strip() for text in ax.get_legend().get_texts()]
    assert shown[:2] == labels


@pytest.mark.parametrize("plot", ["span_curves", "rate_effect", "supplier_effects"])
def test_what_a_fit_lacks_is_refused(glass_fit, plot):
    with pytest.raises(hw.InputError, match="no plot"):
        getattr(hw.plots, plot)(glass_fit, ax=new_axes())
