"""Series that are given by a count and two figures."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from hierweibull.classical.summaries import summary_likelihood
from studies.summaries import summarised
from tests.support import INPUTS, draws_of, quick_fit

STRENGTH = "design_strength_mpa"


@pytest.mark.parametrize(
    "text",
    [
        "series,specimens,mean_mpa,sd_mpa\nA,20,60,6\nB,12,80,4\n",
        "Serie;Anzahl;Mittelwert [N/mm²];Standardabweichung\nA;20;60,0;6,0\nB;12;80,0;4,0\n",
        "Table 3\nSeries,n,Mean (GPa),COV (%)\nA,20,0.06,10\nB,12,0.08,5\nTotal,32,,\n",
        "series,N,Strength (MPa),CoV\nA,20,60,0.1\nB,12,80,0.05\n",
        "series,N,average,cv\nA,20,60,10%\nB,12,80,5%\n",
        "series,N,average,cv\nA,20,60,10\nB,12,80,5\n",
        "series,N,Mean (GPa),SD\nA,20,0.06,0.006\nB,12,0.08,0.004\n",
    ],
)
def test_spellings(write, text):
    table = hw.read(write(text))
    found = table.series[["specimens", "mean_mpa", "sd_mpa"]].to_numpy()
    assert found == pytest.approx(np.array([[20, 60, 6], [12, 80, 4]]))
    assert table.specimens.empty


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("series,mean,sd\nA,60,6\n", "how many specimens"),
        ("n,mean,sd\n1,60,6\n", "two or more"),
        ("n,mean,sd\n9,60,\n", "no whole summary"),
        ("n,mean,COV (%)\n9,60,0.1\n", "look like fractions"),
        ("n,shape,scale,censored\n9,6,60,1\n", "censored"),
        ("n,shape,scale,method\n9,6,60,by eye\n", "Unknown method"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(hw.InputError, match=message):
        quick_fit(write(text))


def test_the_likelihood_of_a_shape_and_scale_is_nearly_that_of_the_specimens():
    strengths = hw.read("carbon-epoxy").specimens.assign(
        supplier="a", span_mm=1, stress_rate_mpa_s=1
    )
    likelihood = summary_likelihood(hw.read(summarised(strengths, "shapes and scales")).summaries)
    m, k = np.meshgrid(np.linspace(5, 40, 80), np.linspace(470, 550, 80))
    exact = sum(stats.weibull_min.logpdf(x, m, scale=k) for x in strengths["strength_mpa"])
    weights = np.exp(exact), np.exp(likelihood(m, np.log(k)))
    for values in (m, k):
        one, other = (np.average(values, weights=weight) for weight in weights)
        sd, other_sd = (np.average((values - one) ** 2, weights=w) ** 0.5 for w in weights)
        assert abs(one - other) < 0.2 * sd
        assert other_sd == pytest.approx(sd, rel=0.1)


@pytest.mark.parametrize(
    ("kind", "within"), [("shapes and scales", 0.015), ("means and sds", 0.035)]
)
def test_design_strengths_agree_with_the_specimens(edges_fit, kind, within):
    fit = quick_fit(summarised(hw.simulate(), kind))
    ours, theirs = (one.design_strength()[STRENGTH].tolist() for one in (fit, edges_fit))
    assert ours == pytest.approx(theirs, rel=within)
    assert draws_of(fit, "sd_series_shape").mean() == pytest.approx(
        draws_of(edges_fit, "sd_series_shape").mean(), abs=0.025
    )


def test_no_stand_in_is_shown_or_saved(cli, tmp_path):
    summarised(hw.simulate()[:500], "means and sds").to_csv(data := tmp_path / "a.csv", index=False)
    saved, page = tmp_path / "fit.nc", tmp_path / "report.html"
    assert cli("fit", data, "-o", saved).code == cli("report", saved, "-o", page).code == 0
    fit = hw.load(saved)
    assert "observed_data" not in fit.idata
    assert "could not run" in fit.checks.loc["lower_tail", "message"]
    with pytest.raises(hw.InputError, match="no specimens"):
        hw.plots.weibull_plots(fit)
    fit.data.to_csv(tmp_path / "b.csv")
    pd.testing.assert_frame_equal(hw.read(tmp_path / "b.csv").series, hw.read(data).series)
    assert "summary" in hw.estimate(data)["note"][0]
    assert len(hw.two_stage(data).design_strength()) == 3


def test_summaries_and_specimens_together(write, tmp_path):
    printed = write("series,n,shape,scale,method\nP,30,9,70,lr\nQ,15,12,61,\n")
    quick_fit([printed, INPUTS / "clean.csv"]).save(tmp_path / "fit.nc")
    fit = hw.load(tmp_path / "fit.nc")
    assert fit.idata.observed_data.sizes["specimen"] == 14
    assert fit.idata.posterior["scale"].sel(series="P").mean() == pytest.approx(70, rel=0.03)
    assert len(hw.plots.weibull_plots(fit)) == 2
    held_out = hw.cross_validate(fit.data, draws=100, progress=False).iloc[-1]
    assert held_out[["specimens", "not_predicted"]].tolist() == [14, 45]
