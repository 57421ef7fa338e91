"""The user's own effects and groups."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.engines.compiled import density
from studies.worlds import balanced_layout
from tests.support import draws_of, quick_fit

LAYOUT = balanced_layout(24, 10).assign(
    heat=np.resize([-10.0, 20, 50], 96),
    side=np.resize(["air", "tin", "tin", "air", "tin"], 96),
    lab=np.resize([f"L{i}" for i in range(7)], 96),
)
TRUTH = {
    "effects": {"heat": (-0.004, 0.0), "side": {"tin": (-0.15, 0.3)}},
    "groups": {"lab": (0.15, 0.0)},
}
FACTORS = {"effects": ["heat", "side"], "groups": ["lab"]}
TABLE = hw.simulate(3, layout=LAYOUT, **TRUTH)


@pytest.fixture(scope="module")
def fit():
    return quick_fit(TABLE, **FACTORS)


def test_effects_are_recovered(fit):
    others = (hw.simulate(seed, layout=LAYOUT, **TRUTH) for seed in range(3))
    fits = [fit, *(quick_fit(table, draws=100, **FACTORS) for table in others)]
    for name, truth in {"heat_scale": -0.004, "side_scale": -0.15, "side_shape": 0.3}.items():
        mean, sd = np.mean([(draws_of(f, name).mean(), draws_of(f, name).std()) for f in fits], 0)
        assert abs(mean - truth) < 3 * sd / np.sqrt(len(fits)) < abs(truth)
    assert fit.converged


def test_the_unit_of_an_effect_does_not_matter(fit):
    other = quick_fit(TABLE.assign(heat=1800 * TABLE["heat"] + 32), **FACTORS)
    one = fit.design_strength(at={"heat": 40})["design_strength_mpa"]
    two = other.design_strength(at={"heat": 72_032})["design_strength_mpa"]
    assert one.tolist() == pytest.approx(two.tolist(), rel=0.01)


def test_a_new_level_of_a_group_is_integrated_over(fit):
    generator = np.random.default_rng(0)

    def drawn(side):
        layers = (draws_of(fit, f"sd_{layer}_{side}") for layer in ("supplier", "series", "lab"))
        return np.exp(
            draws_of(fit, f"log_{side}_edge")[:, 0]
            + 15 * draws_of(fit, f"heat_{side}")
            + draws_of(fit, f"side_{side}")[:, 0]
            + sum(sd * generator.standard_normal((300, 4000)) for sd in layers)
        )

    pieces = drawn("scale") * generator.weibull(drawn("shape"))
    row = fit.design_strength("as-cut", at={"heat": 35, "side": "tin"}).iloc[0]
    assert row["design_strength_mpa"] == pytest.approx(np.quantile(pieces, 0.05), rel=0.005)
    assert "for a new lab" in row["note"]


def test_defaults_and_extrapolation(fit):
    usual = fit.design_strength("ground")
    assert usual[["heat", "side"]].to_numpy().tolist() == [[20, "air"], [20, "tin"]]
    assert usual["note"].str.contains("heat is taken as 20").all()
    hot = fit.design_strength("ground", at={"heat": 80, "lab": "L3"})
    assert hot["note"].str.contains("beyond the tested values of heat").all()
    for at, message in [({"lab": "L9"}, "not tested"), ({"wind": 1}, "no effect or group")]:
        with pytest.raises(hw.InputError, match=message):
            fit.design_strength(at=at)


def test_the_commands(cli, tmp_path, write):
    TABLE.query("supplier < 'S16'").to_csv(data := tmp_path / "tests.csv", index=False)
    own = (data, "--effect", "heat", "--group", "lab")
    assert "crossed with suppliers" in cli("describe", *own).out
    saved = tmp_path / "fit.nc"
    assert cli("fit", *own, "-o", saved, "-q").code == 0
    assert "heat_scale" in cli("summary", saved).out
    asked = cli("predict", saved, "--edge", "ground", "--at", "heat=-5", "--format", "csv").csv()
    cases = write("edge_type,heat\nground,-5\n")
    listed = cli("predict", saved, "--cases", cases, "--format", "csv").csv()
    assert listed["design_strength_mpa"][0] == asked["design_strength_mpa"][0]
    assert cli("report", saved, "-o", tmp_path / "report.html").code == 0
    assert "lab changes the scale" in (tmp_path / "report.html").read_text(encoding="utf-8")
    folds = cli("cross-validate", *own, "--by", "lab", "--draws", 100, "--format", "csv").csv()
    assert len(folds) == 8
    assert "no column 'wind'" in cli("fit", data, "--effect", "wind", "-o", saved).err


def test_an_effect_that_repeats_another_term_is_named():
    table = TABLE.assign(shiny=(TABLE["edge_type"] == "polished").astype(int))
    message = quick_fit(table, effects="shiny", draws=100).checks.loc["prior_dominated", "message"]
    assert "cannot tell 'shiny' from the edge type" in message


def test_what_the_kernel_does_not_support_runs_through_the_graph(monkeypatch):
    table = pd.DataFrame(TABLE[TABLE["edge_type"] == "ground"][:30])
    table = table[["series", "strength_mpa"]]
    options = {"draws": 100, "chains": 2, "progress": False}
    usual = hw.cross_validate(table, **options)
    monkeypatch.setattr(density, "supports", lambda _: False)
    monkeypatch.setattr(density, "callbacks", None)
    density_of = "log_predictive_density"
    assert hw.cross_validate(table, **options)[density_of].tolist() == pytest.approx(
        usual[density_of].tolist(), abs=1.5
    )
