"""A reading is confirmed once, and speaks up when the laboratory's files change."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS, ROOT, quick_fit

FILES = INPUTS / "files"
OPTIONS = {
    "columns": {"series": "Stone", "failed": "Status"},
    "failure": ["ok", "ok*"],
    "constants": {"span": "5 cm"},
}


def month(seed, stones=("Basalt", "Gabbro"), each=6):
    generator, rows = np.random.default_rng(seed), len(stones) * each
    return pd.DataFrame(
        {
            "No": np.arange(rows) + 1,
            "Stone": np.repeat(stones, each),
            "Operator": generator.choice(["Kim", "Lee"], rows),
            "Cure": "dry",
            "Strength (MPa)": (100 * generator.weibull(8, rows)).round(1),
            "Status": np.resize(["ok", "grip", "ok*", "ok"], rows),
        }
    )


def save(path, title=(), foot=True, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        mean = [["Mean", *(table[c].mean() if "Str" in c else None for c in table.columns[1:])]]
        sheet = book.create_sheet(name)
        for row in [*title, list(table), *table.to_numpy().tolist(), *(mean if foot else [])]:
            sheet.append(row)
    book.save(path)
    return path


@pytest.fixture
def lab(tmp_path):
    table = hw.read(save(tmp_path / "may.xlsx", May=month(0)), **OPTIONS)
    assert [doubt.name for doubt in table.save_reading(tmp_path / "lab.toml")] == [
        "unused_column",
        "summary_rows",
    ]
    return tmp_path / "lab.toml"


@pytest.fixture
def june(tmp_path, lab):
    def read(table, **options):
        return hw.read(save(tmp_path / "june.xlsx", June=table), reading=lab, **options)

    return read


def test_the_next_file_has_no_doubt_whatever_its_rows_and_series(lab, tmp_path):
    table = month(1, ("Slate", "Tuff", "Flint"), 9).replace({"ok*": "ok"}).iloc[:, ::-1]
    for path in (
        save(tmp_path / "june.xlsx", [["June"], []], foot=False, June=table),
        table.to_csv(tmp_path / "june.csv", index=False) or tmp_path / "june.csv",
    ):
        read = hw.read(path, reading=lab)
        assert not read.warnings
        assert read.series["series"].tolist() == ["Slate", "Tuff", "Flint"]
        assert read.specimens["censored"].tolist() == (table["Status"] == "grip").tolist()
        assert set(read.series["span_mm"]) == {50}


@pytest.mark.parametrize(
    ("change", "name", "essential"),
    [
        (lambda t: t.assign(Oven=60), "new_column", False),
        (lambda t: t.assign(Supplier="A"), "vague_header", False),
        (lambda t: t.drop(columns="Operator"), "missing_column", False),
        (lambda t: t.drop(columns="Stone"), "missing_column", False),
        (lambda t: t.drop(columns="Status"), "missing_column", True),
        (lambda t: t.rename(columns={"Strength (MPa)": "Strength (ksi)"}), "other_unit", True),
        (lambda t: t.rename(columns={"Strength (MPa)": "Strength"}), "assumed_unit", True),
        (lambda t: t.replace({"ok*": "slipped"}), "unknown_outcome", True),
        (lambda t: t.assign(No=np.resize([3, 3, 8], 12)), "unused_column", False),
        (
            lambda t: t.mask((t.index == 3)[:, None] & (t.columns == "Strength (MPa)")),
            "empty_rows",
            False,
        ),
    ],
)
def test_a_change_raises_a_doubt_again(june, lab, change, name, essential):
    table = june(change(month(1)))
    assert [(doubt.name, doubt.essential) for doubt in table.doubts] == [(name, essential)]
    table.save_reading(lab)
    assert bool(june(change(month(2))).doubts) == essential
    if essential:
        june(change(month(2)), **table.doubts[0].answers[0].options).save_reading(lab)
        assert not june(change(month(3))).doubts


def test_another_unit_is_converted_and_an_unknown_label_is_a_failure(june):
    table = month(1).rename(columns={"Strength (MPa)": "Strength (ksi)"}).replace({"ok*": "?"})
    read = june(table).specimens
    assert read["strength_mpa"].tolist() == pytest.approx(6.894757 * table["Strength (ksi)"])
    assert read["censored"].tolist() == (table["Status"] == "grip").tolist()


def test_options_beside_it_win(june):
    table = june(
        month(1),
        columns={"series": "Operator"},
        constants={"span": 80},
        failure="ok",
        ignore="Stone",
    )
    assert set(table.series["series"]) == {"Kim", "Lee"}
    assert (set(table.series["span_mm"]), table.specimens["censored"].sum()) == ({80}, 6)
    assert not table.doubts


@pytest.mark.parametrize(
    "name",
    [
        "filaments-no-unit.csv",
        "tally-with-counts.csv",
        "survivors-own-column.csv",
        "mean-sigma-subheader.xlsx",
    ],
)
def test_saving_does_not_settle_what_only_an_option_can(cli, tmp_path, name):
    said = cli("describe", FILES / name, "--save-reading", saved := tmp_path / "lab.toml")
    assert "Still open" in said.err
    (doubt,) = hw.read(FILES / name, reading=saved).doubts
    assert doubt.essential
    hw.read(FILES / name, reading=saved, **doubt.answers[0].options).save_reading(saved)
    assert not hw.read(FILES / name, reading=saved).doubts


@pytest.mark.parametrize(
    "path", sorted([*FILES.iterdir(), *INPUTS.glob("*.*")]), ids=lambda p: p.name
)
def test_any_file_reads_the_same_through_its_reading(path, tmp_path):
    seen = hw.inspect(path)
    for options in [{}, *(answer.options for doubt in seen.doubts for answer in doubt.answers)]:
        if (table := hw.inspect(path, **options).table) is None:
            continue
        table.save_reading(tmp_path / "lab.toml")
        again = hw.read(path, reading=tmp_path / "lab.toml")
        pd.testing.assert_frame_equal(again.series, table.series)
        assert [d.key for d in again.doubts] == [d.key for d in table.doubts if d.essential], (
            options
        )


def test_sheets_as_series_may_be_others_next_time(tmp_path):
    first = {name: month(seed).drop(columns="Stone") for seed, name in enumerate("ABC")}
    path, saved = save(tmp_path / "may.xlsx", **first), tmp_path / "lab.toml"
    later = save(tmp_path / "june.xlsx", A=first["A"], D=first["B"])
    hw.read(path, sheet=list("ABC"), ignore="Status").save_reading(saved)
    table = hw.read(later, reading=saved)
    assert (table.series["series"].tolist(), table.doubts) == (["A", "D"], [])
    hw.read(path, sheet="A", ignore="Status").save_reading(saved)
    assert not hw.read(path, reading=saved).doubts
    assert "Sheet 'D' holds numbers" in hw.read(later, reading=saved).doubts[0]


def test_rows_that_were_given_do_not_cut_a_longer_file(write, tmp_path):
    def text(top, count):
        return (
            "x,1\n" * top
            + "strength_mpa,no\n"
            + "".join(f"{50 + 7 * i % 11},{i}\n" for i in range(count))
            + "Limit,\n40,\n"
        )

    hw.read(write(text(2, 5)), rows="3:8").save_reading(saved := tmp_path / "lab.toml")
    assert len(hw.read(write(text(2, 9)), reading=saved)) == 9
    assert len(hw.read(write(text(0, 9)), reading=saved)) == 9
    assert "not read" in hw.read(write(text(2, 9) + "55,10\n"), reading=saved).doubts[0]
    with pytest.raises(hw.InputError, match="keeps no last row"):
        hw.read(write(text(2, 9)), rows="3:7").save_reading(saved)


def test_it_serves_wherever_a_table_is_read(cli, tmp_path):
    data, saved = save(tmp_path / "t.xlsx", May=month(0, list("ABCD"))), tmp_path / "lab.toml"
    given = ["--column", "series=Stone", "--ignore", "Status", "--effect", "Operator"]
    said = cli("describe", data, *given, "--save-reading", saved)
    assert "settles 1 doubt" in said.err
    assert "Open doubts" not in said.out
    assert "Operator" in quick_fit(data, reading=saved, draws=20).design_strength()
    assert "Warning" not in cli("estimate", data, "--reading", saved).err
    assert "also an input" in cli("fit", data, "--reading", saved, "-o", saved).err
    assert "also an input" in cli("describe", data, "--save-reading", data).err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"series"', '"seris"', "'Stone' has the role 'seris'"),
        ('"ignore"', '"series"', "two columns have the role 'series'"),
        ('unit = "MPa"', 'unit = "mm"', "has the unit 'mm'"),
        ('unit = "MPa"', 'units = "MPa"', "takes only 'role', 'unit'"),
        ('["grip"]', '["ok"]', "as a failure and as censored"),
        ("header_row", "header", "none of the keys"),
        ('header_row = "auto"', "header_row = 0", "must be a number"),
        ('"50 mm"', '"-50 mm"', "In the reading.*positive"),
        ("format = 3", "format = 4", "upgrade"),
        ("[columns]", "[columns", "not valid TOML"),
    ],
)
def test_a_wrong_edit_is_refused(june, lab, old, new, message):
    lab.write_text(
        lab.read_text("utf-8").replace(
            f"= {old}" if old[0] == '"' else old, f"= {new}" if old[0] == '"' else new
        ),
        "utf-8",
    )
    with pytest.raises(hw.InputError, match=message):
        june(month(1))


def test_a_reading_of_format_1_still_reads():
    """Never write this fixture again: it stands for the files that users hold."""
    table = hw.read(month(1), reading=ROOT / "tests" / "fixtures" / "reading-1.toml")
    assert table.specimens.equals(hw.read(month(1), **OPTIONS).specimens)
    assert not table.doubts


BODY = "1,52.4,\n2,61.8,\n3,48.1,\n4,66.3,\n"
HEAD = "No,Strength (MPa),Remark\n"


@pytest.mark.parametrize(
    ("layout", "confirmed", "changed"),
    [
        (HEAD + "0,,{}\n" + BODY, "broke in handling", "did not break"),
        (HEAD + BODY + "\nItem,{},Note\n1,36.2,x\n2,38.7,x\n", "Range (kN)", "Stress (MPa)"),
        ("Load span (mm):,{}\n\n" + HEAD + BODY, "200", "400"),
    ],
)
def test_what_is_left_out_is_confirmed_only_as_it_was(write, tmp_path, layout, confirmed, changed):
    (settled,) = hw.read(write(layout.format(confirmed))).save_reading(lab := tmp_path / "a.toml")
    again = hw.read(write(layout.format(confirmed)), reading=lab)
    assert not again.doubts
    assert settled.statement in again.notes
    assert [d.name for d in hw.read(write(layout.format(changed)), reading=lab).doubts] == [
        "changed" if settled.name == "titles" else settled.name
    ]


def test_a_saved_decimal_mark_does_not_multiply_the_next_file(write, tmp_path):
    text, lab = "No;Strength (MPa)\n1;45,101\n2;55,902\n3;51,003\n", tmp_path / "a.toml"
    hw.read(write(text), decimal="comma").save_reading(lab)
    assert not hw.read(write(text), reading=lab).doubts
    (doubt,) = hw.read(write(text.replace(",", ".")), reading=lab).doubts
    assert doubt.answers[0].options == {"decimal": "point"}


def test_every_sheet_passes_over_none_in_silence(tmp_path):
    own = month(0)[["No", "Strength (MPa)"]]
    other = month(1)[["No", "Strength (MPa)"]].set_axis(["No", "Result"], axis=1)
    path = save(tmp_path / "a.xlsx", foot=False, Tempered=own, B=other)
    assert [d.subject for d in hw.read(path, sheet="*").doubts] == ["Tempered", "B"]
