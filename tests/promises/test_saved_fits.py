"""Never write these fixtures again: they stand for the files that users hold."""

import pandas as pd
import pytest

import hierweibull as hw
from tests.promises.released import FOLDER, QUESTIONS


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
