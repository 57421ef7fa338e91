"""What a program written against a release relies on. More may be added; nothing may go."""

import inspect
import json
from operator import attrgetter
from pathlib import Path

import pytest
import typer.main

import hierweibull as hw
from hierweibull.cli import app
from tests.support import INPUTS

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())
DESIGN = (
    "edge_type span_mm stress_rate_mpa_s supplier probability confidence design_strength_mpa "
    "percentile_bound_mpa median_mpa mcse_mpa note"
)
FEW = (INPUTS / "awkward-labels.csv", "--draws", 100)
COLUMNS = [
    (("predict", "FIT"), DESIGN),
    (("two-stage", "synthetic-edges"), DESIGN),
    (("summary", "FIT"), "quantity edge_type median mean sd lower_95 upper_95 r_hat ess_bulk note"),
    (
        ("two-stage", "glass-surface", "--estimates"),
        "quantity edge_type estimate lower_95 upper_95 note",
    ),
    (
        ("describe", "carbon-epoxy"),
        "series supplier edge_type span_mm stress_rate_mpa_s thickness_mm specimens censored "
        "mean_mpa min_mpa max_mpa note",
    ),
    (
        ("published",),
        "edge_type span_mm stress_rate_mpa_s probability confidence percentile_bound_mpa "
        "weibull_modulus note",
    ),
    (
        ("estimate", "carbon-epoxy"),
        "series supplier edge_type method plotting_position specimens censored shape scale_mpa "
        "shape_unbiased shape_lower shape_upper scale_lower_mpa scale_upper_mpa level p_ad "
        "ks_statistic p_ks probability confidence quantile_mpa tolerance_bound_mpa normal_mean_mpa "
        "normal_sd_mpa p_ad_normal lognormal_median_mpa lognormal_sd p_ad_lognormal note",
    ),
    (
        ("cross-validate", *FEW),
        "group specimens below_design_strength expected undecided not_predicted "
        "log_predictive_density mcse_density below_lower below_upper se_density note",
    ),
    (
        ("compare", *FEW, "--model", "default", "--model", "no-supplier"),
        "rank model log_predictive_density se_density difference se_difference mcse_density "
        "specimens below_design_strength expected note",
    ),
]


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_arguments_keep_their_names_and_places(name):
    now = list(inspect.signature(attrgetter(name)(hw)).parameters)
    now = [argument for argument in now if argument != "self"]
    for place, argument in enumerate(RELEASED["arguments"][name].split()):
        assert argument[1:] in now if argument.startswith("*") else now[place] == argument


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_commands_keep_their_flags(command):
    options = typer.main.get_command(app).commands[command].params
    assert set(RELEASED["flags"][command].split()) <= {flag for o in options for flag in o.opts}


@pytest.mark.parametrize(("arguments", "columns"), COLUMNS, ids=lambda value: str(value[0]))
def test_commands_keep_their_columns_in_order(cli, edges_file, arguments, columns):
    result = cli(*(edges_file if a == "FIT" else a for a in arguments), "--format", "csv")
    assert [name for name in result.csv() if name in columns.split()] == columns.split()


def test_a_users_program(tmp_path):
    from hierweibull.classical import weibull_fit
    from hierweibull.errors import CheckWarning, DataWarning, InputError
    from hierweibull.plots import span_curves

    with pytest.warns(DataWarning, match="summary row"):
        table = hw.read(INPUTS / "german-excel.csv", constants={"span": 200, "rate": 2})
    assert "summary row" in "\n".join(table.warnings + table.notes)
    assert (len(table), table.edge_types, table.suppliers) == (14, ["all"], [])
    assert table.columns[0].role == "series"
    with pytest.warns(CheckWarning, match="few_groups"):
        fit = hw.fit(table, seed=3, model={"priors": {"shape_centre": 9}}, progress=False)
    fit.save(tmp_path / "fit.nc")
    fit = hw.load(tmp_path / "fit.nc")
    assert (fit.seed, fit.converged, fit.checks.loc["no_scatter", "passed"]) == (3, True, True)
    assert {"log_scale_edge", "sd_series_shape", "shape", "scale"} <= set(fit.idata.posterior)

    design = fit.design_strength("all", [200, 900], duration="1h", n=16)
    assert any(part.startswith("extrapolated") for part in design["note"][1].split("; "))
    assert json.loads(design.to_json())["note"]["1"] == design["note"][1]
    stress = design["design_strength_mpa"][1]
    back = fit.failure_probability(stress, "all", 900, duration=3600, n=16)
    assert back["failure_probability"][0] == pytest.approx(0.05)
    assert stress < weibull_fit(fit.data.specimens["strength_mpa"]).scale
    assert span_curves(fit).get_xlabel() == "Span (mm)"
    with pytest.raises(InputError):
        fit.design_strength("bevelled")
    assert {"log_scale_edge", "log_shape", "strength_mpa"} <= set(hw.build_model(table).named_vars)
    assert len(hw.simulate(1, sd_series_scale=0.2, correlation_series={"ground": 0.5})) == 1769
