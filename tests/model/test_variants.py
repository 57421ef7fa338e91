"""Each variant finds its effect where there is one, and none where there is none."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.plumbing.resources import model_names
from studies.worlds import balanced_layout
from tests.support import INPUTS, draws_of, quick_fit

# Spans and thicknesses differ widely within each supplier, which gives the tests their power.
LAYOUT = balanced_layout(40, 12).assign(thickness_mm=np.resize([3, 8, 19], 160))


def fitted(model, layout=LAYOUT, **truth):
    return quick_fit(hw.simulate(1, layout=layout, **truth), model=model, draws=300)


def interval(fit, name):
    return np.quantile(draws_of(fit, name), [0.002, 0.998], axis=0)


@pytest.mark.parametrize(
    ("model", "effects"),
    [
        ("free-size", {"size_exponent": (2.0, 1.0)}),
        ("thickness", {"thickness_scale": (-0.2, 0.0), "thickness_shape": (0.5, 0.0)}),
        ("correlated", {"correlation_supplier": (-0.8, 0.0)}),
    ],
)
def test_effects(model, effects):
    present = fitted(model, **{name: value for name, (value, _) in effects.items()})
    absent = fitted(model)
    for name, (value, none) in effects.items():
        low, high = interval(present, name)
        assert low < value < high
        assert not low < none < high
        low, high = interval(absent, name)
        assert low < none < high


def test_a_correlation_between_series_is_found_for_its_edge_type_only():
    layout = LAYOUT.assign(edge_type=np.resize(["as-cut", "ground"], 160), specimens=20)
    fit = fitted("correlated", layout, sd_series_shape=0.4, correlation_series={"as-cut": -0.8})
    low, high = interval(fit, "correlation_series")
    assert low[0] < -0.8 < high[0] < 0
    assert low[1] < 0 < high[1]


def test_area_scaling_removes_the_scatter_that_it_explains():
    def series_sd(model, area):
        return draws_of(fitted(model, area=area, sd_series_scale=0.01), "sd_series_scale").mean()

    assert series_sd("area", True) < 0.02 < series_sd("default", True)
    assert series_sd("default", False) < 0.02 < series_sd("area", False)


def test_without_suppliers_the_series_take_up_their_scatter():
    for sd, total in ((0.2, np.hypot(0.2, 0.094)), (0.0, 0.094)):
        fit = fitted("no-supplier", sd_supplier_scale=sd)
        assert "supplier_scale" not in fit.idata.posterior
        assert draws_of(fit, "sd_series_scale").mean() == pytest.approx(total, rel=0.25)


def test_common_shape_recovers_one_shape_per_edge_type():
    fit = fitted("common-shape", sd_supplier_shape=0, sd_series_shape=0)
    low, high = np.exp(interval(fit, "log_shape_edge"))
    assert ((low < [9.7, 14.6, 10.2, 8]) & (high > [9.7, 14.6, 10.2, 8])).all()
    assert len(set(draws_of(fit, "shape")[0])) == 4


@pytest.mark.parametrize("model", sorted(set(model_names()) - {"default"}))
def test_variants_save_load_predict_and_report(model, tmp_path):
    fit = quick_fit(hw.simulate().query("'S07' < supplier < 'S11'"), model=model, draws=100)
    fit.save(tmp_path / "fit.nc")
    question = {"span_mm": 900, "duration": "1h", "profile": "parabolic"}
    question |= {"thickness_mm": 12} if model in ("thickness", "area") else {}
    loaded = hw.load(tmp_path / "fit.nc")
    assert loaded.design_strength(**question).equals(fit.design_strength(**question))
    loaded.report(tmp_path / "report.html", **question)
    assert f"Model '{model}'" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("model", ["free-size", "thickness", "area"])
def test_a_variant_that_the_data_cannot_carry_says_so(model):
    fit = quick_fit(INPUTS / "clean.csv", model=model)
    assert len(fit.posterior.inputs.model.left_out) == 4
    with pytest.raises(hw.InputError, match="no thickness term"):
        fit.design_strength(thickness_mm=8)


def test_a_supplier_by_edge_interaction():
    layout = pd.concat([LAYOUT, LAYOUT.assign(series=LAYOUT["series"] + " again")])
    present = interval(
        fitted("supplier-edge", layout, sd_supplier_edge_scale=0.15), "sd_supplier_edge_scale"
    )
    assert 0.08 < present[0] < 0.15 < present[1]
    assert interval(fitted("supplier-edge", layout), "sd_supplier_edge_scale")[1] < 0.08


def test_n_per_edge_type():
    exponents = {"as-cut": 0.03, "arrised": 0.06, "ground": 0.06, "polished": 0.15}
    for truth in (exponents, dict.fromkeys(exponents, 0.06)):
        low, high = interval(fitted("n-per-edge", rate_exponent=truth), "rate_exponent")
        assert ((low < list(truth.values())) & (high > list(truth.values()))).all()
        assert (low.max() > high.min()) == (truth is exponents)


def test_scatter_per_edge_type():
    for ratio in (3.0, 1.0):
        fit = fitted("scatter-per-edge", scatter_ratio_scale={"as-cut": ratio})
        sds = draws_of(fit, "sd_series_scale_edge")
        low, high = np.quantile(sds[:, 0] / sds[:, 1:].mean(axis=1), [0.002, 0.998])
        assert low < ratio < high
        assert (low > 1) == (ratio > 1)
