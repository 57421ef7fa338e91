"""Never write these fixtures again: they stand for the files that users hold."""

import json
from pathlib import Path

import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.api.preparing import prepare
from hierweibull.messages import catalogue
from tests.promises.released import FOLDER, QUESTIONS
from tests.support import INPUTS, checked, fields_of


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
    assert not checked("counted_twice", inputs).passed


@pytest.mark.parametrize("folder", ["format-3", "format-4", "format-5", "format-6", "format-7"])
def test_a_saved_file_gives_the_verdict_that_it_gave_also_after_saving_it_again(folder, tmp_path):
    folder = FOLDER.with_name(folder)
    for row in pd.read_csv(folder / "verdicts.csv", keep_default_na=False).itertuples():
        fit, again = hw.load(folder / row.file), tmp_path / row.file
        fit.save(again) if row.file.endswith(".nc") else fit.save_prior(again)
        for own in (fit, hw.load(again)):
            found = own.verify(row.edge_type, row.span_mm, loads=["1:1d"], n=16).iloc[0]
            assert found.failed_checks == row.failed_checks
            assert "edited" not in found.note
            verdict, resistance = row.verdict, row.resistance_mpa
            if (row.failed_checks, verdict) == ("weaker_than_prior", "unknown"):
                # The supplier's own bound has since come to meet this check.
                question = {"duration": "1d", "n": 16, "supplier": "own", "confidence": 0.95}
                now = own.design_strength(row.edge_type, row.span_mm, **question).iloc[0]
                assert now.design_strength_mpa / 1.8 == pytest.approx(resistance, rel=1e-6)
                verdict, resistance = "holds", now.tolerance_bound_mpa / 1.8
            assert found.verdict == verdict
            assert found.resistance_mpa == pytest.approx(resistance, rel=1e-6)


@pytest.mark.parametrize("folder", ["format-3", "format-4"])
def test_a_saved_checks_remedies_are_worded_for_the_reader(folder, cli, tab):
    path = FOLDER.with_name(folder) / "weak.nc"
    assert 'supplier="own"' in hw.load(path).checks.loc["weaker_than_prior", "message"]
    assert "bound at --confidence 0.95" in cli("summary", path).out
    assert tab.add("tests", path).find(r'name="remedy" value="(.*?)"') == [
        "supplier=own",
        "confidence=0.95",
    ]
    assert hw.load(path.with_name("doubted.nc")).data.doubts[0].answers[0].options


def test_the_codes_that_files_hold_keep_their_wordings():
    """A wording may change, but may need no value that a saved message lacks."""
    saved = json.loads(Path(__file__).with_name("saved_codes.json").read_text())
    for code, names in saved.items():
        needed = {name for wording in catalogue.entry(code).wordings for name in fields_of(wording)}
        assert {name for name in needed if not name.startswith("@")} <= set(names.split()), code


def test_a_fit_with_dates_as_levels_keeps_them_and_can_be_added_to():
    fit = hw.load(path := FOLDER.with_name("format-6") / "date-levels.nc")
    assert_holds(fit.design_strength(), path.with_name("date-levels-design.csv"))
    assert fit.design_strength(at={"date": "15.06.2024"})["date"].tolist() == ["15.06.2024"]
    later = pd.read_csv(INPUTS / "process" / "drift.csv").query("series == 'M24'")
    assert prepare(later, prior=path).model.defaults == {"date": "2025-12-15"}
