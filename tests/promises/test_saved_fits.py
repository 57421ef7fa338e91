"""Never write these fixtures again: they stand for the files that users hold."""

import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.api.preparing import prepare
from hierweibull.posterior.checks.of_sources import counted_twice
from tests.promises.released import FOLDER, QUESTIONS
from tests.support import INPUTS


def assert_holds(found, path):
    expected = pd.read_csv(path).dropna(axis=1, how="all")
    for name, column in expected.items():
        assert found[name].isna().tolist() == column.isna().tolist(), name
        values = column.dropna().tolist()
        if pd.api.types.is_numeric_dtype(column):
            values = pytest.approx(values, rel=1e-6)
        assert found[name].dropna().tolist() == values, name


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_format_1_fit_gives_its_answers_also_after_saving_it_again(name, tmp_path):
    hw.load(FOLDER / f"{name}.nc").save(tmp_path / "again.nc")
    for fit in (hw.load(FOLDER / f"{name}.nc"), hw.load(tmp_path / "again.nc")):
        answers = pd.concat([fit.design_strength(**question) for question in QUESTIONS[name]])
        assert_holds(answers, FOLDER / f"{name}-design.csv")
        assert_holds(fit.summary(), FOLDER / f"{name}-summary.csv")
        assert not fit.checks.loc["convergence", "passed"]
        assert name == "one-series" or "HalfNormal(0.25)" in repr(fit)


@pytest.mark.parametrize("name", ["everything", "summaries-and-prior"])
def test_format_2_gives_the_answers_that_it_gave(name):
    """Never write these fixtures again: they stand for the files that users hold."""
    folder = FOLDER.with_name("format-2")
    fit, expected = hw.load(folder / f"{name}.nc"), pd.read_csv(folder / f"{name}-design.csv")
    found = fit.design_strength(span_mm=1500, duration="1h")[expected.columns]
    pd.testing.assert_frame_equal(found, expected, rtol=1e-5, check_dtype=False)


def test_a_saved_prior_gives_the_answers_that_it_gave():
    found = hw.load(FOLDER.with_name("format-2") / "prior.toml").design_strength()
    expected = pd.read_csv(FOLDER.with_name("format-2") / "prior-design.csv")
    assert found["design_strength_mpa"].tolist() == pytest.approx(
        expected["design_strength_mpa"].tolist(), rel=0.01
    )


@pytest.mark.parametrize("name", ["pooled.nc", "with-prior.nc", "prior.toml"])
def test_format_3_and_prior_format_2_give_the_answers_that_they_gave(name):
    path = FOLDER.with_name("format-3") / name
    found = hw.load(path).design_strength(span_mm=1500, duration="1h")
    assert_holds(found, path.with_name(f"{path.stem}-design.csv"))
    assert "edited" not in found["note"][0]


def test_a_prior_file_of_format_2_knows_its_tests_again():
    rounded = pd.read_csv(INPUTS / "priors" / "six-suppliers.csv").round(1)[:12]
    inputs = prepare(rounded, prior=FOLDER.with_name("format-3") / "prior.toml")
    assert not counted_twice(inputs).passed
