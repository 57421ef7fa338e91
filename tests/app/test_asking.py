import io
import re
import shlex
import zipfile

import pandas as pd
import pytest
from matplotlib.figure import Figure

import hierweibull as hw
from hierweibull.app.repeating import portable, quoted
from hierweibull.messages.formats import parts_of_load
from tests.support import INPUTS, ROOT

MEMBER = {"edge": "polished", "span_mm": "3000", "load-1-stress": "3", "load-1-duration": "30 d"}
WRONG = {
    "life": [("stress_mpa", "-1"), ("proof", "24"), ("proof", "300:1h"), ("span_mm", "3")],
    "strength": [
        *(("span_mm", text) for text in ("-3", "3", "3 m", "3,000", "3.000", "1e999")),
        *(("duration", text) for text in ("30", "3 months", "10.000 h", "0 s")),
        *(("probability", "5"), ("stress_mpa", "0"), ("stress_rate_mpa_s", "-1"), ("n", "1")),
        *(("prestress_sd_mpa", "4"), ("edge", "sawn"), ("confidence", "2")),
    ],
    "verify": [
        *(("span_mm", "3"), ("gamma", "0.5"), ("gamma_prestress", "0.5"), ("beta", "9")),
        *(("load-1-stress", "3 kN"), ("load-1-duration", "30"), ("code", "/etc/code.toml")),
    ],
    "plan": [
        *(
            ("span_mm", "3"),
            ("target_mpa", "-1"),
            ("specimens", "2.5"),
            ("specimens", "9999"),
            ("series", "0"),
        ),
        *(("series", "99"), ("test_span_mm", "0"), ("test_rate_mpa_s", "fast")),
        ("test_hold", "25 at 36"),
    ],
    "accept": [
        ("span_mm", "0"),
        ("stress_rate_mpa_s", "0"),
        ("specimens", "0"),
        ("alpha", "5"),
    ],
}


@pytest.mark.parametrize("kind", WRONG)
def test_a_bad_value_gets_no_answer_and_a_message_at_its_field(tab, kind):
    tab.press("Ask the literature")
    for name, text in WRONG[kind]:
        tab.post(MEMBER | {"specimens": "6", "stress_mpa": "9", name: text}, kind=kind, do="start")
        assert list(tab.errors()) == [name], (name, text, tab.errors())
        assert "There is no answer to this" in tab.text()


def test_a_load_is_never_left_out_in_silence(tab):
    tab.press("Ask the literature")
    assert "Holds" in tab.post(MEMBER, kind="verify").text()
    for half, lacking in (("stress", "Load duration"), ("duration", "Peak stress")):
        tab.post(MEMBER | {f"load-7-{half}": "9 s" if half == "duration" else "9"}, kind="verify")
        assert f"It still needs: {lacking} of load 7" in tab.text()
    tab.post(MEMBER | {"load-2-stress": "-2", "load-2-duration": "5 s"}, kind="verify")
    assert list(tab.errors()) == ["loads"]


def test_a_lists_doubts_are_warned_of(tab, write):
    tab.press("Ask the literature")
    tab.add("list", write("edge_type,span_mm\nground,500\nground,700\nTotal,1200\n"), kind="list")
    assert "Left out 1 row that sums up the others" in tab.text()
    assert "Nothing is verified" in tab.text()


def test_a_delivery_and_a_plan_do_not_take_the_members_supplier_or_span(tab, write):
    weak = hw.read(INPUTS / "priors" / "weak.csv").specimens
    tab.fitted(write(weak.assign(supplier="Weak").to_csv(index=False))).step("ask")
    tab.enter(span_mm="3000", supplier="Weak").press("Plan tests")
    tab.press("Simulate the tests", specimens="5", series="1")
    assert re.search("3000 mm.{0,40}supplier Weak.{0,12}: today", tab.text())
    other = pd.DataFrame({"supplier": "Other", "strength_mpa": weak["strength_mpa"] + 1.3})
    assert not tab.press("Accept a delivery").form().keys() & {"span_mm", "supplier", "specimens"}
    tab.drop("delivery", write(other.to_csv(index=False))).press("Confirm the reading")
    assert list(tab.errors()) == ["edge"]
    tab.enter(edge="arrised", span_mm="100", stress_rate_mpa_s="2")
    assert tab.find('class="large">(.*?)<') == ["Rejected"]


def test_a_file_replaces_its_namesake_with_a_notice_and_pasted_lists_are_all_kept(tab, write):
    tab.press("Ask the literature")
    for span, is_second in ((500, False), (700, True)):
        cells = f"edge_type,span_mm\nground,{span}\n"
        tab.add("list", write(cells), kind="list")
        assert ("took the place of the older" in tab.text(), f"ground {span}" in tab.text()) == (
            is_second,
            True,
        )
        tab.post({"use-pasted": "list"}, pasted=cells, kind="list")
    assert "pasted-cells.txt pasted-cells-2.txt" in tab.text()


def test_a_list_finds_its_profiles_only_among_the_uploads(tab, write, monkeypatch, tmp_path):
    profile = write("position_mm,stress_mpa\n0,0\n900,14\n2000,0\n", "fin.csv")
    monkeypatch.chdir(tmp_path)
    tab.press("Ask the literature")
    for named in (profile, "../../fin.csv", "FIN.csv"):
        tab.add("list", write(f"edge_type,profile\nground,{named}\n"), kind="list")
        assert "Unknown profile" in tab.errors()["cases"]
    assert "ground 2000" in tab.add("profile", profile, kind="list", cases="file:table.csv").text()


def test_the_advised_bound_leads(tab):
    tab.fitted(weak := INPUTS / "priors" / "weak.csv").step("ask").post(
        span_mm="900", kind="strength"
    )
    fit = hw.fit(weak, prior="kinsella-2020", seed=1, progress=False)
    row = fit.design_strength("arrised", 900, supplier="own", confidence=0.95).iloc[0]
    assert tab.find('class="large">(.*?)<') == [f"{row['tolerance_bound_mpa']:.1f} MPa"]
    assert "Failed check “Strength against the prior”" in tab.text()


def test_the_curves_are_the_answers_at_other_spans(tab, monkeypatch):
    drawn = []

    def keep(plot, *_):
        drawn.append(plot(Figure().add_subplot()).lines)

    monkeypatch.setattr("hierweibull.report.figures.picture", keep)
    fit, member = hw.load("kinsella-2020"), MEMBER | {"span_mm": "2345", "profile": "parabolic"}
    tab.press("Ask the literature").post(member, kind="strength", duration="1 h")
    tab.post(member, kind="verify")
    (strength,), (resistance, stress, code) = drawn
    spans = list(strength.get_xdata())
    assert spans[strength.get_markevery()[0]] == 2345
    expected = fit.design_strength("polished", spans, duration="1h", profile="parabolic")
    assert list(strength.get_ydata()) == pytest.approx(list(expected["design_strength_mpa"]))
    for span, mpa in resistance.get_xydata():
        row = fit.verify("polished", span, profile="parabolic", loads=["3:30d"], code="en16612")
        assert mpa == pytest.approx(row["resistance_mpa"][0])
    assert (stress.get_ydata()[0], code.get_ydata()[0]) == pytest.approx(
        (3, row["code_resistance_mpa"][0])
    )


def test_the_commands_and_the_python_repeat_every_answer(tab, write, cli, tmp_path, monkeypatch):
    profile = write("position_mm,stress_mpa\n0,0\n900,14\n2000,0\n", "it's $(a) fin.csv")
    listed = write(
        f"member,edge_type,profile,stress_mpa,duration_s\nA,ground,{profile.name},9,5s\n"
    )
    tab.fitted(ROOT / "examples" / "one-series.csv").step("ask")
    tab.add("delivery", INPUTS / "priors" / "weak.csv", kind="accept").press("Confirm the reading")
    tab.press("List of members").drop("list", profile, listed).enter(n="16,5")
    tab.post(MEMBER, kind="verify", n="16,5").press("Characteristic strength").press("Plan tests")
    tab.press("Simulate the tests", specimens="10", series="1").step("take")
    tables = [
        tab.client.get(address).data for address in tab.find('href="([^"]*answers.csv[^"]*)"')
    ]
    tables = [pd.read_csv(io.BytesIO(table)).select_dtypes("number") for table in tables]
    zipfile.ZipFile(io.BytesIO(tab.download("Save these lines"))).extractall(tmp_path / "again")
    monkeypatch.chdir(again := tmp_path / "again")

    commands = (again / "commands.txt").read_text().splitlines()
    assert tab.find('<pre id="commands"[^>]*>(.*?)</pre>') == ["\n".join(commands)]
    fit, *questions, report = (shlex.split(line)[1:] for line in commands)
    assert [own[0] for own in questions] == ["plan", "predict", "verify", "verify", "accept"]
    assert cli(*fit).code == cli(*report).code == 0
    for command, table in zip(questions, tables, strict=True):
        repeated = cli(*command, "--format", "csv").csv()[list(table)]
        pd.testing.assert_frame_equal(repeated, table.tail(len(repeated)).reset_index(drop=True))
    ours = tab.client.get(tab.find('id="take-verify".*?href="([^"]*report.html[^"]*)"')[0]).text
    assert ours == (again / "report.html").read_text(encoding="utf-8")

    printed = []
    monkeypatch.setattr(pd.DataFrame, "to_string", lambda frame: frame)
    exec((again / "repeat.py").read_text(), {"print": printed.append})
    for frame, table in zip(printed, tables, strict=True):
        numbers = table.filter(like="_mpa")
        assert frame[list(numbers)].to_numpy(float) == pytest.approx(
            numbers.to_numpy(), nan_ok=True
        )


def test_words_stay_words_in_powershell_and_in_an_archive():
    assert [quoted(word, True) for word in ("--edge", "3:5s", "a b", "$(x)", "it’s", "@a")] == [
        *("--edge", "'3:5s'", "'a b'", "'$(x)'", "'it’’s'", "'@a'")
    ]
    assert [portable(name) for name in ("a:b?.csv", "..", "CON.txt", "Prüfung 1.xlsx")] == [
        *("a_b_.csv", "_", "_CON.txt", "Prüfung 1.xlsx")
    ]


def test_a_real_member_is_verified_and_its_sheet_gets_a_head(tab):
    question = MEMBER | {"kind": "verify", "plies": "3", "load-1-name": "Snow: 1=2"}
    question |= {"prestress_mpa": "40", "code": "none"}
    tab.press("Ask the literature").step("ask").post(question)
    assert tab.find(r'class="large">(.*?)<') == ["Unknown"]
    tab.post(question, prestress_measured="True")
    assert tab.find(r'class="large">(.*?)<') == ["Holds"]
    assert "3 plies" in tab.text()
    tab.step("take").post(Project="Quay <7>", Author="A. N. Other").step("take")
    report = tab.download("Save the report").decode()
    assert all(own in report for own in ("Quay &lt;7&gt;", "A. N. Other", "<td>Snow: 1=2</td>"))
    command = shlex.split(tab.find('<pre id="commands"[^>]*>(.*?)</pre>')[0].splitlines()[-1])
    assert {"Project=Quay <7>", "Snow: 1=2=3:30d", "--prestress-measured"} <= set(command)
    assert parts_of_load("Snow: 1=2=3:30d") == ("3", "30d", None, "Snow: 1=2")
    assert parts_of_load("3:30d:a=b.csv") == ("3", "30d", "a=b.csv", None)


def test_a_history_takes_the_place_of_the_loads_and_the_code(tab, write):
    day = write("stress_mpa,duration_s\n4,36000\n9,400\n", "day.csv")
    question = MEMBER | {"kind": "verify", "code": "en16612"}
    tab.press("Ask the literature").step("ask").add("history", day, **question)
    tab.post(question, history="file:day.csv", repeat="2500")
    row = hw.load("kinsella-2020").verify("polished", 3000, history=day, repeat=2500).iloc[0]
    assert f"utilisation of {row['utilisation']:.2f}" in tab.text()
    assert not tab.find('id="(loads|code)"')
    assert list(tab.post(question, history="file:day.csv", repeat="2.500").errors()) == ["repeat"]
    assert "3 MPa for 30 d" in tab.post(question, repeat="2500").text()
