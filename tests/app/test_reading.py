import shutil

import pytest
from matplotlib.figure import Figure

import hierweibull as hw
from hierweibull.plots.specimens import strengths_by_series
from tests.support import INPUTS, ROOT, A, B

FILES = INPUTS / "files"
# Between them, these raise most kinds of doubt and refusal.
MISREAD = [
    *("curve-with-plateau.csv", "filaments-no-unit.csv", "forces-only.csv", "cp1251.csv"),
    *("mean-sigma-subheader.xlsx", "round-fibre-forces.csv", "sheet-per-treatment.xlsx"),
    *("tally-with-counts.csv", "tow-averages.xlsx", "two-failure-labels.csv", "wide-no-header.csv"),
]


def saved_reading(tab):
    (reading,) = tab.folder.glob("*/tests-*.toml")
    return reading


@pytest.mark.parametrize("name", MISREAD)
def test_each_answer_gives_the_table_that_its_options_give(tab, name):
    doubts = hw.inspect(FILES / name).doubts
    tab.add("tests", FILES / name)
    offered = [(doubt, *pair) for doubt in doubts for pair in enumerate(doubt.answers)]
    assert tab.find('name="answer" value="(.*?)"') == [f"{n} {d.key}" for d, n, _ in offered]
    for doubt, number, answer in offered[:2]:
        tab.post(answer=f"{number} {doubt.key}")
        assert hw.read(FILES / name, **answer.options).headline() in tab.text()
        tab.press("Undo")


def test_typed_geometry_and_a_chosen_unit_end_up_in_the_saved_reading(tab, write):
    file = write("Force\n" + "\n".join(str(value / 50) for value in A))
    sizes = {"support_span": 1000, "span": 200, "thickness": 10, "depth": 100}
    tab.add("tests", file).post({f"constants.{role}": str(size) for role, size in sizes.items()})
    assert "/read/" in tab.press("Confirm the reading").address  # its unit is still open
    tab.post({"unit-1": "kN"}).press("Confirm the reading")
    stress = hw.read(file, reading=saved_reading(tab)).specimens["strength_mpa"]
    assert list(stress) == pytest.approx([3 * 20 * v * 800 / (2 * 10 * 100**2) for v in A])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("constants.span", "2o0"),
        ("constants.span", "1.000"),
        ("constants.rate", "-2"),
        ("rows", "9:2"),
        ("encoding", "none"),
    ],
)
def test_a_bad_value_is_told_at_its_field_and_kept(tab, name, text):
    tab.add("tests", INPUTS / "bare-column.txt").post({"unit-1": "MPa"}).post({name: text})
    assert list(tab.errors()) == [name]
    assert f'value="{text}"' in tab.html
    assert "/read/" in tab.press("Confirm the reading").address
    assert tab.post({name: ""}).press("Confirm the reading").address.endswith("/fit")


def test_a_role_that_passes_over_a_column_comes_back(tab, write):
    rows = "".join(f"{a},{b}\n" for a, b in zip(A, B, strict=False))
    tab.add("tests", write(f"first (MPa),second (MPa)\n{rows}")).post({"role-1": "strength"})
    assert "'first (MPa)': Strength" not in tab.post({"role-2": "strength"}).text()
    tab.post({"role-2": "ignore"}).press("Confirm the reading")
    (file,) = tab.folder.glob("*/*.csv")
    assert list(hw.read(file, reading=saved_reading(tab)).specimens["strength_mpa"]) == A[:6]


def test_confirming_settles_no_doubt_that_was_not_shown(tab):
    tab.add("tests", FILES / "three-stones.csv")
    assert "/read/" in tab.post(do="confirm", seen=[]).address
    assert tab.post(do="confirm").address.endswith("/fit")


def test_a_reading_is_offered_only_for_its_headers(tab, tmp_path):
    tab.add("tests", FILES / "three-stones.csv").press("As the series").press("Confirm")
    assert "the same way" not in tab.get("/").add("tests", FILES / "sawn-discs.csv").text()
    shutil.copy(saved_reading(tab), reading := tmp_path / "lab.toml")
    assert "the same way" in tab.get("/").add("tests", FILES / "three-stones.csv").text()
    assert "3 series" in tab.get("/").add("tests", FILES / "three-stones.csv", reading).text()


def test_a_reading_that_cannot_be_saved_still_holds_for_its_file(tab, write):
    file = write(
        "edge,span_mm,rate (MPa/s),strength_mpa\n" + "".join(f"ground,100,2,{v}\n" for v in A)
    )
    tab.add("tests", file).post(rows="1:7").press("Confirm the reading")
    assert "The reading could not be saved" in tab.text()
    assert "6 specimens" in tab.post(do="fit").text()
    assert "--rows 1:7" in tab.step("take").html


def test_a_long_sheet_shows_its_ends_and_the_rows_that_are_left_out(tab, write):
    rows = [f"x,{50 + row % 37}.5" for row in range(2000)]
    rows[1000] = "x,"
    tab.add("tests", write("\n".join(["series,strength_mpa", *rows])))
    lines = [int(line) for line in tab.find(r'scope="row"[^>]*>(\d+)')]
    assert lines == [*range(1, 301), 1002, *range(1972, 2002)]


@pytest.mark.parametrize("name", ["fit.nc", "prior.toml"])
def test_a_damaged_fit_is_refused_by_its_own_name_and_leaves_nothing(tab, write, name):
    tab.add("tests", write("x = ", name))
    assert (tab.status, f"work {name} is no" in tab.text()) == (422, True)
    assert list(tab.folder.iterdir()) == []


def test_the_plot_shows_each_strength_at_its_series():
    table = hw.read(ROOT / "examples" / "laboratory.xlsx", columns={"failed": "Status"})
    lines = strengths_by_series(table, Figure().add_subplot()).lines
    for censored, line in enumerate(lines):
        own = table.specimens["censored"] == censored
        assert list(line.get_ydata()) == list(table.specimens["strength_mpa"][own])
        assert list(line.get_xdata().round()) == list(table.series_index[own])
    assert [line.get_label() for line in lines] == ["Failure", "Censored"]
