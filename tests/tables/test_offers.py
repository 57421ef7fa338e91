"""Following the offers reaches the right reading, on the command line and on the page."""

import re
import shlex
from itertools import zip_longest

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hierweibull as hw
from tests.support import INPUTS, A, B, quick_fit

FILES = INPUTS / "files"
PLATE = {"support_span": "200", "span": "100"}
# The words of each offer to follow, the specimens, the censored ones, and q5 by SciPy.
CASES = {
    "stopped-at-capacity.csv": (["still whole"], 30, 14, 44.9),
    "summary-with-suffixes.csv": (["sums up a series", "is MPa"], 149, 0, None),
    "status-beside-origin.csv": (["'1' is a failure in 'status'"], 24, 9, 37.7),
    "origin-is-a-country.csv": (["something else"], 14, 0, 50.2),
    "two-rows-per-specimen.csv": (["ount each once"], 12, 0, None),
    "blocks-side-by-side.xlsx": ([], 18, 0, None),
    "force-beside-stress.csv": (["'Outer fibre (MPa)' is the strength"], 12, 0, 32.1),
    "na-strengths.csv": (["onfirm it"], 11, 0, 42.0),
    "one-line.txt": (["is MPa"], 15, 0, 38.4),
    "remarks.xlsx": (["lay flat", "'surface break' (2 rows) means censored"], 12, 2, None),
    "one-invalid.xlsx": (["eave out the 1 row"], 9, 0, None),
}


def offers(source, **options):
    return [one for doubt in hw.inspect(source, **options).doubts for one in doubt.answers]


def offer(source, words, **options):
    return next(one.options for one in offers(source, **options) if words in one.words)


def kinds(source, **options):
    return [doubt.name for doubt in hw.read(source, **options).doubts]


def assert_right(table, name):
    _, count, censored, q5 = CASES[name]
    assert table.series[["specimens", "censored"]].sum().tolist() == [count, censored]
    if q5:
        assert hw.estimate(table)["quantile_mpa"][0] == pytest.approx(q5, abs=0.05)


@pytest.mark.parametrize("name", CASES)
def test_on_the_command_line(cli, tmp_path, name):
    flags = [f"--set={role}={mm}" for role, mm in PLATE.items() if name == "remarks.xlsx"]
    for words in CASES[name][0]:
        said = cli("describe", FILES / name, *flags)
        text = " ".join((said.out + said.err).split())
        flag = r'--[a-z-]+ (?:"[^"]*"|[^\s"])+'
        flags += shlex.split(re.search(rf"{re.escape(words)}[^:]*: ({flag}(?: {flag})*)", text)[1])
    cli("describe", FILES / name, *flags, "--save-reading", saved := tmp_path / "lab.toml")
    assert_right(table := hw.read(FILES / name, reading=saved), name)
    assert not table.doubts


@pytest.mark.parametrize("name", CASES)
def test_on_the_page(tab, name):
    tab.add("tests", FILES / name)
    if name == "remarks.xlsx":
        tab.enter({f"constants.{role}": mm for role, mm in PLATE.items()})
    for words in CASES[name][0]:
        tab.press(words)
    assert tab.press("Confirm the reading").address.endswith("/fit")
    assert_right(hw.read(FILES / name, reading=next(tab.folder.glob("*/tests-*.toml"))), name)


@pytest.mark.parametrize(
    "name", [name for name in CASES if name.startswith(("sum", "status", "origin", "force"))]
)
def test_the_right_answer_to_a_refusal_comes_first(name):
    assert CASES[name][0][0] in offers(FILES / name)[0].words


CLASSES = {"low": [30, 40, 50, 60], "high": [40, 50, 60, 70], "pieces": [3, 9, 14, 4]}
MEANS = {
    "medel": [71.2, 68.4, 74.0, 69.9],
    "stdav": [12.1, 9.0, 13.4, 7.6],
    "antal": [24, 9, 18, 5],
}


@pytest.mark.parametrize(
    ("table", "role", "said"),
    [
        (MEANS, "mean", "means"),
        ({"fbAvg": MEANS["medel"], "fbCV (%)": [12, 9, 11, 14], "N": [9, 9, 8, 9]}, "cov", "means"),
        (CLASSES, "strength_from", "limits of classes"),
        ({"strength_mpa": A, "code": [0, -1, 0, 0, 1, -1, 0, 0]}, "weaker", "weaker than"),
    ],
)
def test_what_is_no_single_strength_is_never_offered_as_one_unsaid(table, role, said):
    first, *others = offers(pd.DataFrame(table))
    assert role in first.options["columns"]
    assert hw.read(pd.DataFrame(table), **first.options).series["specimens"].sum() > 4
    assert others
    assert all(said in one.words for one in others)


def test_means_with_no_count_lead_to_the_question_for_it():
    table = pd.DataFrame({"fb_mean": MEANS["medel"], "fb_sd": MEANS["stdav"]})
    with pytest.raises(hw.InputError, match="how many specimens"):
        hw.read(table, **offer(table, "sums up"))


def test_limits_that_are_written_into_the_cells():
    cells = ["<40", "40-50", "50 – 60", 63.5, "> 80"]
    found = hw.read(pd.DataFrame({"Strength (ksi)": cells})).specimens
    limits = found[["strength_from_mpa", "strength_to_mpa", "strength_mpa"]].fillna(0) / 6.894757
    expected = [[0, 40, 0], [40, 50, 0], [50, 60, 0], [0, 0, 63.5], [0, 0, 80]]
    assert limits.to_numpy() == pytest.approx(np.array(expected))
    assert found["censored"].tolist() == [0, 0, 0, 0, 1]
    with pytest.raises(hw.InputError, match="'5-24' is not a number"):
        hw.read(pd.DataFrame({"strength_mpa": [*A, "5-24"]}))


def test_any_labels_can_be_the_censored_ones_also_beside_a_status():
    notes = ["", "roller", "", "retested", "Face", "", "", ""]
    table = pd.DataFrame({"strength_mpa": A, "failed": [1] * 7 + [0], "Note": notes})
    found = hw.read(table, censored=["roller", "face"])
    assert (found.specimens["censored"].tolist(), found.doubts) == ([0, 1, 0, 0, 1, 0, 0, 1], [])
    with pytest.raises(hw.InputError, match="No label is 'rollr'"):
        hw.read(table, censored="rollr")


def test_a_status_keeps_the_origin_that_is_in_use():
    origins = ["edge", "surface"] * 4
    table = pd.DataFrame({"strength_mpa": A, "origin": origins, "state": [0] + [1] * 7})
    assert hw.read(table, **offer(table, "is a failure")).specimens["censored"].sum() == 5


def test_rows_that_are_left_out_stay_on_record(cli, tmp_path):
    first = quick_fit(FILES / "one-invalid.xlsx", leave_out=[5, "9:10"], draws=20)
    assert len(first.data) == 7
    added = quick_fit(pd.DataFrame({"strength_mpa": B}), prior=first, draws=20)
    added.save(path := tmp_path / "fit.nc")
    hw.load(path).report(tmp_path / "report.html")
    for text in (cli("summary", path).out, (tmp_path / "report.html").read_text("utf-8")):
        assert "5: 4, 12.3, invalid, slipped off support" in " ".join(text.split())


def test_on_the_page_each_omission_can_be_undone_alone(tab, write):
    notes = ["", "slipped", "", "", "cracked", "", "", ""]
    tab.add("tests", write(pd.DataFrame({"strength_mpa": A, "Note": notes}).to_csv(index=False)))
    assert "6 specimens" in tab.press("row with 'slipped'").press("row with 'cracked'").text()
    assert (tab.press("Undo").form()["leave_out"], "7 specimens" in tab.text()) == ("6", True)


def test_on_the_page_a_capacity_must_be_answered(tab):
    tab.add("tests", FILES / "stopped-at-capacity.csv")
    assert "/read/" in tab.press("Confirm the reading").address
    assert tab.press("all broke").press("Confirm the reading").address.endswith("/fit")


def test_a_row_to_leave_out_must_be_one_row_of_one_table(write, tmp_path):
    files = [
        write("\n".join(map(str, ["strength_mpa", *own])), f"{len(own)}.csv") for own in (A, B)
    ]
    for given, said in ((3, 'as in leave_out="8.csv/3"'), (1, "no row"), ("x", "not understood")):
        with pytest.raises(hw.InputError, match=said):
            hw.read(files, leave_out=given)
    assert hw.read(files, leave_out="8.csv/3").series["specimens"].tolist() == [7, 6]
    hw.read(files[0], leave_out=3).save_reading(saved := tmp_path / "lab.toml")
    assert [len(hw.read(file, reading=saved)) for file in files] == [7, 6]


def test_placeholders_are_counted_in_one_doubt():
    cells = ["NA", *A, "n/a", "-", "NaN", "–"]
    (doubt,) = (table := hw.read(pd.DataFrame({"strength_mpa": cells}))).doubts
    assert (len(table), "Left out 5 rows" in doubt) == (8, True)
    wide = hw.read(pd.DataFrame({"A (MPa)": A, "B (MPa)": [*B, "-", "NA"]}), wide=True)
    assert (len(wide), "Left out 2 cells" in wide.doubts[0]) == (14, True)


@pytest.mark.parametrize("step", [0.1, 1, 5, 6.89])
@pytest.mark.parametrize("shape", [5, 15])
def test_rounded_ties_are_no_capacity(shape, step):
    values = 60 * np.random.default_rng(shape).weibull(shape, (30, 25))
    tables = (pd.DataFrame({"strength_mpa": (step * (v / step).round()).round(2)}) for v in values)
    assert not any("at_capacity" in kinds(table) for table in tables)


def test_series_that_share_their_highest_value_by_chance_show_no_capacity():
    values = (60 * np.random.default_rng(0).weibull(8, 6000)).round(1)
    assert not kinds(pd.DataFrame({"series": np.arange(6000) // 20, "strength_mpa": values}))


def test_a_rig_that_stops_at_a_force_is_censored_there():
    generator = np.random.default_rng(0)
    force = np.minimum(5000 * generator.weibull(7, 30), 5000).round()
    table = pd.DataFrame({"Load (N)": force, "depth_mm": generator.normal(100, 0.3, 30).round(1)})
    given = {"constants": {"thickness": 8, "span": 200, "support_span": 1000}}
    found = hw.read(table, **given, **offer(table, "still whole", **given))
    stress = force * 400 / 2 / (8 * table["depth_mm"].to_numpy() ** 2 / 6)
    sample = stats.CensoredData.right_censored(stress, force == 5000)
    assert hw.estimate(found)["shape"][0] == pytest.approx(
        stats.weibull_min.fit(sample, floc=0)[0], rel=1e-3
    )


def test_only_the_series_that_reached_the_capacity_is_censored():
    table = pd.DataFrame({"series": ["a"] * 13 + ["b"] * 6, "strength_mpa": [*A, *[74] * 5, *B]})
    assert hw.read(table, **offer(table, "still whole")).series["censored"].tolist() == [5, 0]


@pytest.mark.parametrize(
    ("names", "is_doubted"),
    [
        ({"Pane": [*"abcdefgh", "a"]}, True),
        ({"No": [*range(1, 9), 1]}, True),
        ({"Pane": [*"abcdefghi"]}, False),
        ({"Gauge": [round(value / 7, 2) for value in [*A, A[0]]]}, False),
        ({"Operator": [*"KLKLKLKLK"]}, False),
    ],
)
def test_only_a_name_shows_that_a_specimen_repeats(names, is_doubted):
    table = pd.DataFrame(names | {"strength_mpa": [*A, A[0]]})
    assert ("repeated_specimens" in kinds(table)) == is_doubted


def test_blocks_of_unequal_length_go_by_their_captions(write):
    rows = [f"{i},{a},,{b}," for i, (a, b) in enumerate(zip(A, [*B, "", ""], strict=True), 1)]
    path = write("\n".join([",Old,,New,", "No,Result,Note,Result,Note", *rows]))
    table = hw.read(path, **offer(path, "'Result' is the strength"))
    assert table.series[["series", "specimens"]].to_numpy().tolist() == [["Old", 8], ["New", 6]]
    assert table.specimens["strength_mpa"].tolist() == A + B
    assert hw.read(path, columns={"strength": 4}).specimens["strength_mpa"].tolist() == B


@pytest.mark.parametrize(
    "header", ["strength_mpa,Value,Unit,Value,Unit", "x,Stress,y,Stress,z\n-,MPa,-,ksi,-"]
)
def test_headers_that_repeat_for_another_reason_make_no_blocks(write, header):
    path = write("\n".join([header, *(f"{a},{a + 1},1,{a + 2},1" for a in A)]))
    assert len(hw.inspect(path).sheets) == 1


@pytest.mark.parametrize(
    ("start", "gap", "mark"),
    [
        ("", " ", "."),
        ("", ";", ","),
        ("", ",", ","),
        ("", ", ", ","),
        ("Strength (MPa)\n", ",", "."),
        ("A\t", "\t", "."),
    ],
)
def test_one_line_is_one_series(write, start, gap, mark):
    path = write(start + gap.join(str(value).replace(".", mark) for value in A) + "\n")
    given = offer(path, "is the strength") if start == "A\t" else {}
    assert hw.read(path, **given).specimens["strength_mpa"].tolist() == A


@pytest.mark.parametrize("header", ["a,b", "Weg,Kraft", "Strain,Stress (MPa)", ""])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_curve_is_refused_whatever_its_headers(write, header, sign):
    travel = np.cumsum(np.random.default_rng(0).uniform(0.001, 0.01, 200))
    lines = [f"{x:.4f},{sign * 60 * x:.3f}" for x in travel]
    for path in (write("\n".join([header, *lines])), FILES / "curve-spaced-names.dat"):
        with pytest.raises(hw.InputError, match="curve of one test"):
            hw.read(path)


def test_a_sheet_for_a_weibull_plot_is_no_curve():
    ranks = np.arange(1, 41)
    table = pd.DataFrame({"i": ranks, "x": stats.weibull_min(6, 0, 60).ppf(ranks / 41)})
    assert offer(table.assign(P=ranks / 41), "'x' is the strength")
    assert len(hw.read(table.assign(**{"P (%)": ranks / 0.41}), columns={"strength": "x"})) == 40


def test_a_curve_that_starts_from_a_preload_and_ends_in_a_hold():
    time = np.arange(80) / 2
    stress = np.minimum(20 + time, 50) + np.random.default_rng(0).normal(0, 0.2, 80)
    with pytest.raises(hw.InputError, match="curve of one test"):
        hw.read(pd.DataFrame({"Time (s)": time, "Stress (MPa)": stress}))


def test_confirming_the_foot_of_one_block_does_not_cut_another(write):
    own = [[*enumerate(values, 1), ("Mean", round(np.mean(values), 2))] for values in (A, B[:4])]
    rows = ("{},{},{},{}".format(*a, *b) for a, b in zip_longest(*own, fillvalue=("", "")))
    path = write("\n".join(["No,strength_mpa,No,strength_mpa", *rows]))
    assert hw.inspect(path).doubts
    assert {len(hw.read(path, **one)) for one in [{}, *(o.options for o in offers(path))]} == {12}


def test_a_capacity_shows_in_a_force_beside_the_strength(tmp_path):
    generator = np.random.default_rng(1)

    def month():
        force = np.minimum(2.5 * generator.weibull(7, 30), 2.5)
        stress = (force * generator.normal(30, 0.4, 30)).round(1)
        return pd.DataFrame({"Force (kN)": [f"{f:.2f}" for f in force], "strength_mpa": stress})

    hw.read(first := month(), **offer(first, "still whole")).save_reading(tmp_path / "lab.toml")
    found = hw.read(second := month(), reading=tmp_path / "lab.toml")
    assert found.specimens["censored"].tolist() == (second["Force (kN)"] == "2.50").tolist()
    assert not found.doubts


def test_specimens_that_are_listed_again_as_another_series():
    names = [f"P{number}" for number in range(8)]
    table = pd.DataFrame({"Pane": [*names, "p0", *names[1:]], "strength_mpa": A * 2})
    table["series"] = ["A"] * 8 + ["All"] * 8
    assert len(hw.read(table, **offer(table, "leave out"))) == 8


def test_a_tally_is_offered_its_counts():
    table = pd.DataFrame({"Stress (MPa)": [40, 50, 60, 70], "Number broken": [2, 5, 11, 7]})
    assert len(hw.read(table, **offer(table, "counts specimens"))) == 25


def test_a_table_on_its_side(write):
    path = write("Specimen,1,2,3,4,5,6,7,8\nStrength (MPa)," + ",".join(map(str, A)))
    assert (hw.read(path).specimens["strength_mpa"].tolist(), kinds(path)) == (A, [])


def test_a_capacity_is_seen_in_a_block_above_a_stronger_one(write):
    capped = [*np.linspace(40.3, 57.6, 15).round(1), *[58.0] * 15]
    blocks = {"A": capped, "B": np.linspace(61.2, 88.9, 20).round(1)}
    text = "\n".join(
        f"{name}\n" + "".join(f"{no},{value}\n" for no, value in enumerate(values, 1))
        for name, values in blocks.items()
    )
    assert "at_capacity" in [
        doubt.name for doubt in hw.read(write(f"No,strength_mpa\n{text}")).doubts
    ]
