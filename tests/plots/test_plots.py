import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import hierweibull as hw
from hierweibull.plots import style
from hierweibull.posterior.per_series import SeriesPosterior
from tests.support import INPUTS, NO_EFFECTS, A, draws_of, known_fit, quick_fit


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


def intervals(ax):
    """Each drawn interval's ends, and each point's height, from left to right."""
    ends = sorted((s[0, 0], s[0, 1], s[1, 1]) for c in ax.collections for s in c.get_segments())
    points = (line for line in ax.lines if line.get_marker() not in ("None", "x"))
    heights = sorted((x, y) for line in points for x, y in line.get_xydata())
    return np.array(ends)[:, 1:], np.array(heights)[:, 1]


@pytest.mark.parametrize("parameter", ["shape", "scale"])
def test_effects_are_drawn_at_the_draws_quantiles(edges_fit, parameter):
    for plot, name, is_sorted in (
        (hw.plots.edge_effects, f"log_{parameter}_edge", False),
        (hw.plots.supplier_effects, f"supplier_{parameter}", True),
    ):
        expected = np.quantile(np.exp(draws_of(edges_fit, name)), [0.025, 0.975, 0.5], axis=0).T
        expected = expected[expected[:, 2].argsort()] if is_sorted else expected
        drawn = np.column_stack(intervals(plot(edges_fit, parameter, new_axes())))
        assert drawn == pytest.approx(expected, rel=1e-4)


def test_each_series_is_drawn_beside_scipys_fit_of_it(edges_fit):
    ax = hw.plots.series_estimates(edges_fit, "shape", new_axes())
    series = edges_fit.data.specimens.groupby("series")["strength_mpa"]
    alone = series.apply(lambda own: stats.weibull_min.fit(own, floc=0)[0])
    assert np.sort(labelled(ax)["Series alone"].get_ydata()) == pytest.approx(np.sort(alone), 1e-3)
    pooled = np.sort(np.median(draws_of(edges_fit, "shape")[::4], axis=0))
    assert np.sort(intervals(ax)[1]) == pytest.approx(pooled)


def test_the_rate_line_follows_the_power_law(true_fit):
    rates, scales = hw.plots.rate_effect(true_fit, new_axes()).lines[0].get_data()
    assert scales == pytest.approx(65 * (rates / 2) ** 0.0612)


def test_a_mixture_of_one_weibull_is_that_weibull():
    ax = hw.plots.mixtures(known_fit(**NO_EFFECTS), "ground", 400, new_axes())
    stress, percent = ax.lines[0].get_data()
    true = stats.weibull_min(10.2, scale=73 * 0.25 ** (1 / 10.2))
    assert percent == pytest.approx(100 * true.cdf(stress))
    assert labelled(ax)["ground"].get_xydata()[0] == pytest.approx([true.ppf(0.05), 5])


def test_the_lower_tail_is_counted_against_the_true_distributions():
    fit = known_fit()
    own = fit.data.specimens
    place = pd.Index(fit.data.series["series"]).get_indexer(own["series"])
    shape, scale = (draws_of(fit, name)[0, place] for name in ("shape", "scale"))
    scale = scale * (own["stress_rate_mpa_s"] / 2) ** 0.0612 * (100 / own["span_mm"]) ** (1 / shape)
    reached = stats.weibull_min.cdf(own["strength_mpa"], shape, scale=scale)
    drawn = labelled(hw.plots.lower_tail(fit, new_axes()))["Observed"].get_ydata()
    assert drawn == pytest.approx([100 * (reached < p).mean() for p in (0.01, 0.05, 0.1)])


def test_a_numbers_effect_is_drawn_with_its_slope():
    table = hw.simulate().query("supplier in ['S14', 'S15', 'S16']")
    fit = quick_fit(table, effects="thickness_mm")
    ax = hw.plots.factor_effects(fit, "thickness_mm", ax=new_axes())
    thickness, factor = labelled(ax)["Posterior median"].get_data()
    slope = np.median(draws_of(fit, "input_thickness_mm_scale")[::4])  # plots take every fourth
    assert np.log(factor[-1] / factor[0]) / np.ptp(thickness) == pytest.approx(slope)


def test_a_weibull_plot_shows_where_the_prior_expected_the_series(one_series_fit):
    prior, generator = hw.load("kinsella-2020"), np.random.default_rng(0)
    logs = {}
    for side in ("shape", "scale"):
        sd = np.hypot(*(draws_of(prior, f"sd_{group}_{side}") for group in ("supplier", "series")))
        logs[side] = generator.normal(draws_of(prior, f"log_{side}_edge")[:, 3], sd, (50, len(sd)))
    ax = hw.plots.weibull_plot(one_series_fit, ax=new_axes())
    stresses, ordinates = labelled(ax)["Prior: typical series"].get_data()
    lines = [logs["scale"] + (y - np.log(2)) / np.exp(logs["shape"]) for y in ordinates]  # 200 mm
    assert stresses == pytest.approx([np.exp(np.median(own)) for own in lines], rel=0.01)


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_the_panels_leave_room_for_their_shared_labels(edges_fit, layout):
    figure = Figure(layout=layout)
    corner = hw.plots.weibull_plots(edges_fit, ["S01-1", "S01-2"], figure)[0]
    figure.draw_without_rendering()
    below, beside = (text.get_window_extent() for text in figure.texts)
    assert below.y1 < corner.get_tightbbox().y0
    assert beside.x1 < corner.get_tightbbox().x0


def test_no_label_is_cut_within_a_quantity():
    for length in range(1, 30):
        for most in range(12, 40):
            label = f"{'x' * length} / 0.02 MPa/s / 1200 mm / {'y' * (30 - length)}"
            for shown in (style.plain(label, most), style.wrapped(label, most, 2)):
                rest = shown.replace("0.02 MPa/s", "").replace("1200 mm", "")
                assert not any(map(str.isdigit, rest)), shown


def test_each_panel_is_titled_with_its_whole_rate():
    rows = pd.read_csv(INPUTS / "page" / "rates.csv").drop(columns="series")
    fit = quick_fit(rows, draws=100)
    titles = [
        ax.get_title().replace("\n", " ") for ax in hw.plots.weibull_plots(fit, None, Figure())
    ]
    assert titles == fit.data.series["series"].tolist()
