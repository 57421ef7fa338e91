"""Whatever is set aside or assumed is a doubt, and each option that it offers works."""

import datetime
import pickle
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from rich.cells import cell_len

import hierweibull as hw
from tests.support import INPUTS, A, B, quick_fit

FILES = INPUTS / "files"
EVERY_FILE = sorted([*FILES.iterdir(), *INPUTS.glob("*.*")])
BASE = pd.DataFrame({"strength_mpa": sorted(A)})


def offers(doubt):
    return [answer.options for answer in doubt.answers]


@pytest.mark.parametrize(
    "column",
    [
        range(1, 9),
        [3, 1, 2, 8, 5, 7, 4, 6],
        [f"K{i}" for i in range(8)],
        [datetime.date(2026, 1, 1 + i // 4) for i in range(8)],
        ["03.02.2026"] * 4 + ["04.02.2026"] * 4,
        [[1, 2]] * 8,
        [""] * 8,
    ],
)
def test_what_plainly_cannot_matter_is_no_doubt(column):
    assert not hw.read(BASE.assign(x=column, strength_mpa=list(map(Decimal, map(str, A))))).doubts


@pytest.mark.parametrize(
    ("header", "column", "offered"),
    [
        ("Operator", list("KLLKKLKL"), []),
        ("Angle", [0, 2, 4, 1, 5, 3, 2, 1], []),
        ("Mass", np.linspace(3.9, 4.1, 8), []),
        ("Remark", ["", "", "chipped", "", "", "", "", ""], ["remark"]),
        ("No", [1, 2, 3, 4, 1, 2, 3, 4], []),
        ("Поле", list("aaabbbcc"), ["series"]),
        ("Lab", list("KLLKKLKL"), ["supplier"]),
        ("Поле", ["", "", "x", "", "", "", "x", ""], ["failed", "censored"]),
        ("Mode", list("ЦЦЦЦРЦРР"), ["failed", "failed"]),
        ("Residual (MPa)", [20] * 8, ["prestress"]),
    ],
)
def test_any_other_unused_column_is_one_with_no_far_fetched_offer(header, column, offered):
    table = BASE.assign(**{header: column})
    doubts = hw.read(table).doubts
    assert [doubt.subject for doubt in doubts] == [header]
    assert [role for own in offers(doubts[0]) for role in own.get("columns", [])] == offered
    assert not hw.read(table, ignore=header).doubts


@pytest.mark.parametrize("case", [str.lower, str.upper, str.title])
def test_our_own_headers_raise_none(case):
    summaries = pd.DataFrame({"specimens": [9, 8], "mean_mpa": [60, 70], "sd_mpa": [5, 6]})
    held = hw.read("glass-surface").specimens
    for table in (hw.simulate().assign(prestress_mpa=0, test="four-point"), summaries, held):
        assert not hw.read(table.rename(columns=case)).warnings
    assert hw.read(hw.simulate().rename(columns=case)).synthetic
    assert not hw.read(["glass-surface"]).warnings


@pytest.mark.parametrize("path", EVERY_FILE, ids=lambda path: path.name)
def test_each_answer_reads_the_file_and_settles_its_doubt(path):
    seen = hw.inspect(path)
    assert (seen.table is None) != (seen.error is None)
    assert seen.sheets
    for doubt in seen.doubts:
        for options in offers(doubt):
            assert doubt.key not in [own.key for own in hw.read(path, **options).doubts]


def test_an_option_that_would_be_refused_is_not_offered():
    for labels, is_offered in ((list("aaaabbbb"), True), (list("aaaabcde"), False)):
        (doubt,) = hw.read(BASE.assign(Lab=labels)).doubts
        assert ({"columns": {"supplier": "Lab"}} in offers(doubt)) == is_offered


def test_one_warning_has_the_likeliest_first():
    table = pd.read_csv(FILES / "three-stones.csv").assign(**{f"x{i}": A * 2 for i in range(30)})
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        hw.read(table.iloc[:, ::-1])
    (lines,) = [str(warning.message).splitlines() for warning in raised]
    assert lines[0].startswith("32 open doubts")
    assert "'Stone'" in lines[1]
    assert len(lines) < 6


def test_doubts_stay_with_the_fit_and_its_answers(cli, tmp_path):
    table = hw.read(FILES / "three-stones.csv")
    quick_fit(table, draws=20).save(path := tmp_path / "fit.nc")
    for kept in (hw.load(path).data, pickle.loads(pickle.dumps(table))):
        assert [doubt.record() for doubt in kept.doubts] == [d.record() for d in table.doubts]
    assert "--column series=Stone" in cli("summary", path).out
    added = quick_fit(pd.DataFrame({"strength_mpa": B}), prior=path, draws=20)
    for answers in (hw.load(path).design_strength(), added.design_strength(), hw.estimate(table)):
        assert "'Stone' is not used" in answers["note"][0]


@pytest.mark.parametrize(
    ("name", "said", "sizes", "censored"),
    [
        ("names-carry-series.csv", "'Intact', 'Scratched', 'Healed'", [10, 10, 10], 0),
        ("three-stones.csv", "'Stone'", [5, 6, 5], 0),
        ("survivors-own-column.csv", "'Highest stress reached", [14], 7),
        ("quantity-in-a-cycle.csv", "'Quantity'", [12], 0),
        ("two-failure-labels.csv", "'Yc'", [12], 2),
        ("sheet-per-treatment.xlsx", "'Alkali'", [8, 8, 8], 0),
        ("tally-with-counts.csv", "'Break'", [17], 3),
        ("round-fibre-forces.csv", "a ring", [10], 0),
        ("filaments-no-unit.csv", "could be GPa", [20], 0),
    ],
)
def test_the_first_answer_to_the_first_doubt_is_the_right_one(name, said, sizes, censored):
    doubt = hw.inspect(FILES / name).doubts[0]
    table = hw.read(FILES / name, **offers(doubt)[0])
    assert said in doubt.statement
    assert sorted(table.series["specimens"]) == sorted(sizes)
    assert table.series["censored"].sum() == censored


def test_left_censoring_is_not_taken_for_right_censoring():
    written = pd.read_csv(FILES / "left-censored.csv")
    limits = written["Strength (MPa)"].where(written["left censored"] == 1)
    for columns in (None, {"censored": 2}):
        specimens = hw.read(FILES / "left-censored.csv", columns=columns).specimens
        assert not specimens["censored"].any()
        assert specimens["strength_to_mpa"].equals(limits)
        assert specimens["strength_mpa"].isna().equals(limits.notna())


def test_an_ignored_column_still_shows_which_rows_are_no_specimens(write):
    path = write("name,strength_mpa\nx,5\ny,9\nz,6\nMean,7.7\n")
    assert len(hw.read(path, ignore="name")) == 3


def test_strengths_as_large_as_their_scatter_in_per_cent_are_no_statistics():
    generator = np.random.default_rng(0)
    for _ in range(300):
        values = (9.3 * generator.weibull(13, 20)).round(1)
        assert len(hw.read(pd.DataFrame({"strength (ksi)": values}))) == 20


def test_each_row_and_column_says_what_it_was_taken_for(write):
    path = write("May\n\nNo,Strength,Lab\n-,MPa,-\n1,52,a\n2,,a\n3,61,b\n4,57,a\nMean,56.7,\n")
    (sheet,) = hw.inspect(path).sheets
    taken = sheet.rows["taken_for"].str.split(":").str[0].tolist()
    assert " ".join(taken) == "title empty header units data left out data data left out"
    assert sheet.columns["role"].tolist() == ["unused", "strength", "unused"]
    assert sheet.cells[4] == ["1", "52", "a"]
    cut = hw.inspect(path, rows="3:7").sheets[0]
    assert cut.rows["taken_for"][[0, 7]].tolist() == ["not read"] * 2
    assert cut.cells[7] == ["4", "57", "a"]


def test_a_refused_file_still_shows_its_cells():
    seen = hw.inspect(FILES / "sheet-per-treatment.xlsx")
    assert [sheet.sheet for sheet in seen.sheets] == ["Untreated", "Alkali", "Silane"]
    assert seen.sheets[1].cells[1] == [1, 223]
    seen = hw.inspect(INPUTS / "bad-cells.csv")
    assert "3 bad cells" in str(seen.error)
    assert "strength" in seen.sheets[0].columns["role"].tolist()
    assert "no file" in str(hw.inspect("nowhere.csv").error)


@pytest.mark.parametrize("labels", ["{}", "a long name for the series, with its number {} inside"])
def test_describe_keeps_each_series_on_one_line(cli, tmp_path, labels):
    table = hw.simulate()[:200]
    names = {n: table[n].map(labels.format) + "試" * 3 for n in ("series", "supplier")}
    table.assign(**names, censored=table.index % 9 == 0).to_csv(tmp_path / "t.csv", index=False)
    lines = cli("describe", tmp_path / "t.csv").out.splitlines()
    assert max(map(cell_len, lines)) <= 80
    assert sum(line.startswith("---") for line in lines) == 2  # the columns, and the series
    first = table["strength_mpa"][:13]
    assert any(all(f"{v:.1f}" in line for v in first.agg(["min", "mean", "max"])) for line in lines)


def test_a_line_of_text_that_passes_for_the_header(write):
    text = "Tensile Strength of Material\nNumber of tests = 6\nSource: 1994\nStrength Panel\n"
    body = "".join(f"{value} {i // 3}\n" for i, value in enumerate([52, 61, 66, 48, 57, 59]))
    with pytest.raises(hw.InputError, match='line 4: rows="4:"'):
        hw.read(write(text + body))
