"""A prior from an earlier fit, and the one inferred from the paper."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from studies import printed, prior_export
from tests.support import INPUTS, A, draws_of, quick_fit

STRENGTH = "design_strength_mpa"
ONE = pd.DataFrame({"strength": A, "edge": "ground", "load span": 200, "rate": 2})


@pytest.mark.parametrize("supplier", [11, 18])
def test_18_suppliers_and_then_one_agree_with_all_19(supplier):
    gaps = prior_export.added_supplier(supplier)
    assert np.abs(gaps["same model"]).max() < 0.03
    assert np.max(gaps["default"]) < 0.03  # a weak edge type may depart, and is then lower


def test_the_file_is_small_and_holds_no_names(cli, edges_file, edges_fit, tmp_path):
    path = tmp_path / "firm.toml"
    assert cli("prior", edges_file, "-o", path).code == 0
    text = path.read_text(encoding="utf-8")
    assert len(text) < 10_000
    assert not any(name in text for name in edges_fit.data.suppliers)
    alone, whole = hw.load(path).design_strength(), edges_fit.design_strength()
    assert alone[STRENGTH].tolist() == pytest.approx(whole[STRENGTH].tolist(), rel=0.01)
    assert alone["note"].str.contains("synthetic").all()
    with pytest.raises(hw.InputError, match="count twice"):
        quick_fit(hw.simulate()[:81], prior=path)
    path.write_text(text.replace("sd = ", "sd = -", 1), encoding="utf-8")
    with pytest.raises(hw.InputError, match="damaged"):
        hw.load(path)


def test_a_priors_failed_checks_follow_its_answers(tmp_path):
    quick_fit(INPUTS / "unsafe" / "typo-high.csv").save_prior(path := tmp_path / "p.toml")
    assert "463 MPa" not in path.read_text(encoding="utf-8")
    assert "outlier" in quick_fit(ONE, prior=path).design_strength()["failed_checks"][0]


def test_one_series_answers_for_any_span_duration_and_edge(cli, tmp_path):
    ONE.to_csv(data := tmp_path / "own.csv", index=False)
    saved = tmp_path / "fit.nc"
    fitted = cli("fit", data, "--prior", "kinsella-2020", "-o", saved, "--seed", 1)
    assert (fitted.code, "--supplier own" in fitted.out) == (0, True)
    fit = hw.load(saved)
    assert fit.checks["passed"].all()
    table = fit.design_strength(span_mm=3000, duration="30d", supplier=["own", None])
    assert len(table) == 8
    assert table["note"].str.contains("not from its data.*annealed float glass").all()
    assert cli("report", saved, "-o", tmp_path / "page.html").code == 0
    assert "moved the answer" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("edge", ["ground", "water jet"])
def test_toughened_glass_conflicts_with_the_annealed_prior(edge):
    table = ONE.assign(edge=edge)
    toughened = quick_fit(table.assign(strength=table["strength"] + 110), prior="kinsella-2020")
    assert "prior_conflict" in toughened.design_strength(edge)["failed_checks"][0]
    row = quick_fit(table, prior="kinsella-2020").design_strength(edge).iloc[0]
    assert (row["failed_checks"], "borrowed" in row["note"]) == ("", edge != "ground")


@pytest.mark.parametrize(
    ("column", "role"), [("edge", "edge"), ("load span", "span"), ("rate", "rate")]
)
def test_data_without_what_the_prior_needs_are_refused(column, role):
    with pytest.raises(hw.InputError, match=f"needs the {role}.*constants=..{role}"):
        quick_fit(ONE.drop(columns=column), prior="kinsella-2020")


def test_the_paper_answers_with_no_data(cli, tmp_path):
    import arviz as az

    paper = hw.load("kinsella-2020")
    assert paper.design_strength()[STRENGTH].tolist() == pytest.approx([42, 45, 48, 46], abs=3)
    assert 0.15 < np.log(draws_of(paper, "sd_supplier_scale")).std() < 0.45
    assert len(az.summary(paper.idata, var_names=["log_scale_edge"])) == 4
    paper.save(tmp_path / "paper.nc")
    assert hw.load(tmp_path / "paper.nc").design_strength().equals(paper.design_strength())
    assert "not from its data" in cli("summary", "kinsella-2020").out
    assert cli("report", "kinsella-2020", "-o", tmp_path / "page.html").code == 0
    assert "posterior" not in cli("summary", "kinsella-2020").out


def test_the_studys_quick_two_stage_method_is_the_packages():
    from hierweibull.api.simulation import paper_layout

    quick = printed.figures_of(paper_layout(), hw.simulate()["strength_mpa"].to_numpy())
    fit = hw.two_stage("synthetic-edges")
    summary = fit.summary().set_index("quantity")
    for name, quantities in {
        "shape": "shape",
        "clustered shape": "clustered_shape",
        "R²": ["r_squared_scale", "r_squared_shape"],
        "supplier share": ["supplier_share_scale", "supplier_share_shape"],
        "β5": ["rate_exponent"],
    }.items():
        assert quick[name] == pytest.approx(summary["estimate"][quantities].to_numpy(), rel=0.002)
    bounds = fit.design_strength()["percentile_bound_mpa"].to_numpy()
    assert quick["percentile bound (MPa)"] == pytest.approx(bounds, rel=0.005)
