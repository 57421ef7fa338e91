"""A saved reading notices when the text around the data is another."""

import openpyxl
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS, ROOT, A

READINGS = INPUTS / "readings"
SPANS = {"edge": "polished", "span": 200}
FIRST = {
    "forces": {
        "columns": {"depth": "h", "thickness": "t", "origin": "Break at"},
        "constants": SPANS | {"support_span": 1000},
        "failure": "E",
    },
    "unit-column": {"constants": SPANS, "units": {"strength": "MPa"}},
    "sheet-polished": {"constants": SPANS},
}
# What each doubt quotes, the offer to follow, and then the edge type and the mean in MPa.
CASES = [
    ("forces", "forces-ground", ["ground edges"], ["se 'ground'"], "ground", None),
    ("forces", "forces-800", ["supports 800 mm"], ["se '800 mm'"], "polished", 48.5),
    ("forces", "forces-three-point", ["Three-point"], ["se 'Three-point'"], "polished", 80.8),
    ("forces", "forces-extra-column", ["'Operator' is new"], ["not matter"], "polished", None),
    ("forces", "forces-in-newtons", ["'F max [N]' is in N"], ["is N"], "polished", None),
    (
        "unit-column",
        "unit-column-ksi",
        ["Edgework: ground", "Unit: ksi"],
        ["se 'ground'", "se 'ksi'"],
        "ground",
        59.4,
    ),
    ("sheet-polished", "sheet-ground", ["Sheet: ground"], ["se 'ground'"], "ground", None),
]


def assert_right(table, edge, mean):
    assert (table.edge_types, table.doubts) == ([edge], [])
    assert table.specimens["strength_mpa"].mean() == pytest.approx(
        mean or 62, abs=0.06 if mean else 9
    )


@pytest.mark.parametrize(("first", "second", "quoted", "followed", "edge", "mean"), CASES)
def test_with_options(tmp_path, first, second, quoted, followed, edge, mean):
    hw.read(READINGS / f"{first}.xlsx", **FIRST[first]).save_reading(saved := tmp_path / "a.toml")
    assert not hw.read(READINGS / f"{first}.xlsx", reading=saved).doubts
    doubts, given = hw.read(READINGS / f"{second}.xlsx", reading=saved).doubts, {}
    for doubt, text, words in zip(doubts, quoted, followed, strict=True):
        assert text in doubt.statement
        assert doubt.name != "changed" or "Edge type: polished; Load span: 200 mm" in doubt
        given |= next(one.options for one in doubt.answers if words in one.words)
    assert_right(hw.read(READINGS / f"{second}.xlsx", reading=saved, **given), edge, mean)


@pytest.mark.parametrize(("first", "second", "quoted", "followed", "edge", "mean"), CASES)
def test_on_the_page(tab, first, second, quoted, followed, edge, mean):
    typed = {f"constants.{role}": str(own) for role, own in FIRST[first]["constants"].items()}
    roles = {"role-2": "depth", "role-3": "thickness"} if first == "forces" else {}
    tab.add("tests", READINGS / f"{first}.xlsx").enter(typed | roles)
    for words in {"forces": ["Only 'E'"], "unit-column": ["It is MPa"]}.get(first, []):
        tab.press(words)
    tab.press("Confirm the reading").get("/").add("tests", READINGS / f"{second}.xlsx")
    tab.press("the same way")
    assert all(text in tab.text() for text in quoted)
    if second != "forces-extra-column":
        assert "/read/" in tab.press("Confirm the reading").address
    for words in followed:
        tab.press(words)
    assert tab.press("Confirm the reading").address.endswith("/fit")
    saved = max(tab.folder.glob("*/tests-*.toml"), key=lambda path: path.stat().st_mtime_ns)
    assert_right(hw.read(READINGS / f"{second}.xlsx", reading=saved), edge, mean)


@pytest.fixture
def titled(write, tmp_path):
    def read(title, **options):
        path = write("\n".join([f'"{title}"', "", "strength_mpa", *map(str, A)]))
        saved = tmp_path / "lab.toml"
        if not saved.exists():
            hw.read(path, constants=SPANS, **options).save_reading(saved)
        return hw.read(path, reading=saved, **options)

    return read


@pytest.mark.parametrize(
    ("old", "new", "is_doubted"),
    [
        ("Tested 03.02.2026, 14:05", "Tested 17.11.2027, 9:30", False),
        ("Report of 2026-02-03", "Report of 1/15/2027", False),
        ("3 February 2026", "Monday, March 2nd, 2027", False),
        ("Edges, Mai 2026", "EDGES,  Juni 2026", False),
        ("Supports 2000 mm", "Supports 2020 mm", True),
        ("May, 2000 mm", "May, 1900 mm", True),
        ("Laminate 10.10.2", "Laminate 12.12.2", True),
        ("Annealed", "", True),
        ("", "Toughened", True),
    ],
)
def test_only_a_date_may_change(titled, old, new, is_doubted):
    titled(old)
    assert any(doubt.name == "changed" for doubt in titled(new).doubts) == is_doubted


def test_a_number_that_always_changes_hides_nothing_else_in_its_line(titled, tmp_path):
    titled("Order 4802, annealed")
    (doubt,) = titled("Order 4810, annealed").doubts
    titled("Order 4810, annealed", **doubt.answers[0].options).save_reading(tmp_path / "lab.toml")
    assert not titled("Order 77, annealed").doubts
    assert titled("Order 78, toughened").doubts


def test_the_start_of_a_line_can_be_named_beforehand(titled):
    titled("Customer: Berg", changing="customer")
    assert not titled("Customer: Lind & Co").doubts


def test_a_new_value_settles_only_its_own_word(titled):
    titled("polished annealed")
    assert titled("ground toughened", constants={"edge": "ground"}).doubts
    assert titled("ground annealed", constants={"edge": "arrised"}).doubts
    assert not titled("ground annealed", constants={"edge": "ground"}).doubts


def test_a_column_that_is_read_may_change_but_an_ignored_one_may_not(tmp_path):
    table, saved = (
        pd.DataFrame({"series": "a", "Glass": "float", "strength_mpa": A}),
        tmp_path / "a",
    )
    hw.read(table, ignore="Glass").save_reading(saved)
    assert not hw.read(table.assign(series="b"), reading=saved).doubts
    (doubt,) = hw.read(table.assign(Glass=["float", "cast"] * 4), reading=saved).doubts
    assert "'Glass: float, cast'" in doubt


def test_a_new_value_is_doubted_for_a_file_that_still_states_the_old_one(titled):
    titled("Load span 200 mm")
    assert "but 100 mm is given" in titled("Load span 200 mm", constants={"span": 100}).doubts[0]


def test_no_offer_changes_a_value_that_the_line_still_states(titled):
    titled("Span 200 mm, height 200 mm")
    assert titled("Span 200 mm, height 100 mm").doubts[0].answers == ()


def test_a_cover_sheet_is_compared_where_it_stated_a_typed_value(tmp_path):
    def book(order, span):
        own = openpyxl.Workbook()
        for row in [["strength_mpa"], *([value] for value in A)]:
            own.active.append(row)
        cover = own.create_sheet("Info")
        for row in (["Order", order], ["Load span", span]):
            cover.append(row)
        own.save(tmp_path / "tests.xlsx")
        return tmp_path / "tests.xlsx"

    hw.read(book(17, 200), constants=SPANS).save_reading(saved := tmp_path / "lab.toml")
    assert not hw.read(book(18, 200), reading=saved).doubts
    assert "says 'Load span 100'" in hw.read(book(18, 100), reading=saved).doubts[0]


@pytest.mark.parametrize(("format_", "doubts"), [(1, []), (2, ["changed"])])
def test_a_released_reading_behaves_as_it_did(format_, doubts):
    """Never write these fixtures again: they stand for the files that users hold."""
    saved = ROOT / "tests" / "fixtures" / f"reading-{format_}-forces.toml"
    table = hw.read(READINGS / "forces-800.xlsx", reading=saved)
    assert [doubt.name for doubt in table.doubts] == doubts
    assert table.specimens["strength_mpa"].mean() == pytest.approx(64.6, abs=0.05)


def test_a_table_along_a_line_keeps_its_title(write, tmp_path):
    line = "Strength (MPa),52.4,61.8,66.3,58.9,70.2,63.5,47.6,68.0\n"
    first = hw.read(write(f"polished edges\n{line}"), constants={"edge": "polished"})
    first.save_reading(saved := tmp_path / "lab.toml")
    assert not hw.read(write(f"polished edges\n{line}"), reading=saved).doubts
    (doubt,) = hw.read(write(f"ground edges\n{line}"), reading=saved).doubts
    assert doubt.answers[0].options == {"constants": {"edge": "ground"}}
