"""Strengths that hold for a constant load, and options that must not be dropped."""

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS, draws_of, quick_fit

STRENGTH = "design_strength_mpa"


def test_60_s_stresses_are_converted_once(glass_fit):
    usual = glass_fit.design_strength("Sand Abraded").iloc[0]
    assert usual["duration_s"] == 60
    assert "constant load of 60 s" in usual["note"]
    assert "short-term" not in usual["note"]
    held = glass_fit.design_strength("Sand Abraded", duration="1h", n=16)[STRENGTH][0]
    assert held == pytest.approx(usual[STRENGTH] * 60 ** (-1 / 16))
    ramp = glass_fit.design_strength("Sand Abraded", stress_rate_mpa_s=2, n=16)[STRENGTH][0]
    assert hw.classical.equivalent_stress(ramp, 2) == pytest.approx(usual[STRENGTH])
    with pytest.raises(hw.InputError, match="twice"):
        hw.read("glass-surface", constants={"rate": 2})


def test_several_durations_give_n():
    generator, seconds = np.random.default_rng(0), np.repeat(np.logspace(0, 7, 8), 20)
    strength = 50 * (seconds / 60) ** (-1 / 12) * generator.weibull(15, len(seconds))
    fit = quick_fit(pd.DataFrame({"strength": strength, "duration_s": seconds}))
    assert draws_of(fit, "n").mean() == pytest.approx(12, rel=0.05)
    median = fit.design_strength(duration="1d")["median_mpa"][0]
    assert median == pytest.approx(50 * 1440 ** (-1 / 12) * np.log(2) ** (1 / 15), rel=0.02)


@pytest.mark.parametrize("column", [{"Duration (s)": 60}, {"duration_s": np.arange(20, 34)}])
def test_a_duration_that_may_be_a_ramps_time_only_draws_a_warning(column):
    table = hw.read(pd.read_csv(INPUTS / "clean.csv").assign(**column))
    assert "duration_s" not in table.specimens
    assert "constant load" in table.warnings[0]


def test_cases_say_when_the_span_is_assumed_and_leave_out_a_total(cli, edges_file, write):
    for foot in ("Total,,,", "Yhteensä,,900,7"):
        cases = write(f"id,edge_type,span_mm,pieces\nA,ground,900,3\nB,ground,,4\n{foot}\n")
        result = cli("predict", edges_file, "--cases", cases, "--format", "csv")
        assert result.csv()["note"].str.contains("100 mm is assumed").tolist() == [False, True]
        assert "line 4" in result.err


def test_no_repeated_option_is_dropped(cli, edges_file):
    twice = {"--probability": (0.05, 0.01), "--confidence": (0.75, 0.9), "--n": (16, 20)}
    twice["--profile"] = ("uniform", "parabolic")
    options = [part for flag, values in twice.items() for v in values for part in (flag, v)]
    assert len(cli("predict", edges_file, "--edge", "cut", *options, "--format", "csv").csv()) == 16
    refused = cli("estimate", "carbon-epoxy", "--probability", 0.1, "--probability", 0.01)
    assert (refused.code, "given twice" in refused.err) == (2, True)
