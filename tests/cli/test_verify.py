"""The command, lists of loads, the calculation sheet, and predict's one answer."""

import json

import pytest

import hierweibull as hw
from tests.support import quick_fit

PAPER, BEAM = "kinsella-2020", ("--edge", "polished", "--span", 3000)
HEADER = "member,edge_type,span_mm,stress_mpa,duration_s,profile\n"
ROOF = "Roof,polished,3000,2,50y,parabolic\n"
LIST = f"{HEADER}{ROOF}Fin,ground,,30,5,fin.csv\nRoof,,,3,5,triangular\nFin,ground,,1,60,\n"
FIN = "position_mm,stress_mpa\n0,0\n900,1400\n2000,0\n"


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("more", "code", "headline"),
    [
        ((*BEAM, "--load", "3:5s"), 0, "HOLDS"),
        ((*BEAM, "--load", "30:5s"), 4, "FAILS"),
        (("--edge", "ground", "--span", 100, "--load", "22:5s", "--code", "en16612"), 4, "UNKNOWN"),
    ],
)
def test_the_exit_code_is_0_only_if_it_holds(cli, more, code, headline):
    shown = cli("verify", PAPER, *more)
    assert (shown.code, shown.out.split(",")[0]) == (code, headline)
    assert max(map(len, shown.out.splitlines())) <= 80
    assert "replaces no engineer's check" in flat(shown.out)
    as_json = cli("verify", PAPER, *more, "--format", "json")
    assert (as_json.code, json.loads(as_json.out)[0]["verdict"]) == (code, headline.lower())


def test_its_basis_stands_beside_each_verdict(cli, edges_file, write):
    write(FIN, "fin.csv")
    _, *blocks = cli("verify", edges_file, "--cases", write(LIST)).out.split("utilisation ")
    assert len(blocks) == 2
    for block in blocks:
        beside = block.split("\n\n")[0]
        assert all(word in beside for word in ("synthetic data", "extrapolated"))
        assert ("route" in beside, "  Route  " in block) == (False, True)


def test_rows_of_a_member_act_together(cli, write):
    fin, paper = write(FIN, "fin.csv"), hw.load(PAPER)
    result = cli("verify", PAPER, "--cases", write(LIST), "--format", "csv")
    expected = [
        paper.verify("polished", 3000, loads=["2:50y:parabolic", "3:5:triangular"]),
        paper.verify("ground", loads=[(30, 5, fin), (1, 60)]),
    ]
    found = result.csv()
    assert found["member"].tolist() == ["Roof", "Fin"]
    assert (result.code, found["verdict"].tolist()) == (4, ["holds", "fails"])
    assert (found["stress_mpa"].tolist(), found["span_mm"].tolist()) == ([5, 31], [3000, 2000])
    assert found["resistance_mpa"].tolist() == pytest.approx(
        [e.resistance_mpa[0] for e in expected]
    )


def test_options_fill_a_list_and_its_own_columns_are_carried(cli, write):
    text = "member,load,stress_mpa,duration_s,prestress_mpa,glass\n"
    text += "=A,dead,3,50y,90,toughened\n=A,wind,9,5,,\nB,dead,3,50y,,\n"
    arguments = ("--cases", write(text), *BEAM, "--code", "en16612", "--format", "csv")
    found = cli("verify", PAPER, *arguments).csv()
    assert (found["member"].tolist(), found["load"].tolist()) == (
        ["'=A", "B"],
        ["dead, wind", "dead"],
    )
    assert found["code_resistance_mpa"].tolist() == pytest.approx([87.5, 7.36], abs=0.01)


def test_a_row_that_is_left_out_leaves_it_unknown(cli, write):
    result = cli("verify", PAPER, "--cases", write(f"{HEADER}{ROOF}Total,,,2,,\n"))
    assert (result.code, "UNKNOWN" in result.out, "line 3" in flat(result.out)) == (4, True, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}{ROOF},,,3,5,\n", "line 3: the load has no member"),
        (f"{HEADER}{ROOF}roof ,polished,3000,3,5,\n", "differ only in spelling"),
        (f"{HEADER}{ROOF}Roof,polished,2000,3,5,\n", "differ in span_mm, 3000 and 2000"),
        (f"{HEADER}{ROOF}Roof,polished,3000,-3,5,\n", "negative"),
        (f"{HEADER}{ROOF}Roof,polished,3000,3,,\n", "lacks its stress_mpa or its duration_s"),
        (f"{HEADER}{ROOF}Roof,polished,3000,3,5,fin.csv\n", "sets the span"),
        (f"{HEADER}Roof,polished,,3,5,\n", "no default"),
        ("member,edge_type,span_mm,stress_mpa\nA,ground,100,3\n", "no column duration_s"),
        ("edge_type,span_mm,stress_mpa,duration_s,gamma_Q\nground,100,3,5,1.5\n", "not be applied"),
        ("edge_type,span_mm,stress_mpa,duration_s,code\nground,100,3,5,en16612\n", "an option"),
        ("edge_type,span_mm,stress_mpa,duration_s,unit\nground,100,3,50,years\n", "as in 50y"),
        ("edge_type,span_mm,stress_mpa,duration_s\nground,100,3,5\nground,200,3,5\n", "member"),
    ],
)
def test_a_list_that_could_lose_a_load_is_refused(cli, write, text, message):
    write(FIN, "fin.csv")
    result = cli("verify", PAPER, "--cases", write(text))
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_a_profile_given_twice_is_not_taken_for_each_loads(cli):
    loads = ("--load", "3:5s", "--profile", "uniform", "--load", "4:9s", "--profile", "parabolic")
    result = cli("verify", PAPER, *BEAM, *loads)
    assert (result.code, "STRESS:DURATION:PROFILE" in result.err) == (2, True)


def test_steps_as_a_table_and_a_plot(cli, tmp_path):
    plot = tmp_path / "steps.svg"
    arguments = ("verify", PAPER, *BEAM, "--load", "3:5s", "--code", "en16612", "--steps")
    steps = cli(*arguments, "--format", "csv", "--plot", plot).csv()
    shown = cli(*arguments).out
    for step in steps.itertuples():
        (line,) = (own for own in shown.splitlines() if own.startswith(step.step))
        assert f" {step.strength_mpa:.1f} " in line
        assert line.endswith(f" {step.code_strength_mpa:.1f}")
        assert f"{step.strength_mpa:.1f}" in plot.read_text(encoding="utf-8")
    assert cli(*arguments, "--plot", tmp_path / "steps.txt").code == 2


def test_the_report_opens_with_the_calculation_sheet(cli, write, tmp_path):
    page, name = tmp_path / "page.html", "<b>Roof"
    cases = write(HEADER + f"{ROOF}Roof,,,3,5,\n".replace("Roof", name))
    row = cli("verify", PAPER, "--cases", cases, "--format", "csv").csv().iloc[0]
    assert cli("report", PAPER, "--cases", cases, "-o", page).code == 0
    sheet, rest = page.read_text(encoding="utf-8").split("<body>")[1].split("<h1>The basis")
    assert "Calculation sheet: &lt;b&gt;Roof" in sheet
    assert f"Utilisation {row['utilisation']:.2f}: HOLDS" in sheet
    assert f"{row['resistance_mpa']:#.3g} MPa" in sheet
    assert all(part in sheet for part in ("50 y", "partial factor", "Extrapolated", "Signature"))
    assert "Table of strengths" not in rest
    refused = cli("report", PAPER, *BEAM, "--load", "3:5s", "--duration", "5s", "-o", page)
    assert (refused.code, "no --duration" in refused.err) == (2, True)


def test_a_list_that_cannot_be_verified_still_gets_its_design_table(cli, write, tmp_path):
    page, cases = tmp_path / "page.html", write(f"{HEADER}Roof,polished,,3,5,\n")
    result = cli("report", PAPER, "--cases", cases, "-o", page)
    assert (result.code, "no calculation sheet" in result.err) == (0, True)
    assert "Table of strengths" in page.read_text(encoding="utf-8")


def test_predict_shows_one_answer(cli):
    arguments = ("predict", PAPER, *BEAM, "--duration", "30d")
    row, shown = cli(*arguments, "--format", "csv").csv().iloc[0], cli(*arguments).out
    others = [f" {row[f'{n}_mpa']:#.3g}" for n in ("tolerance_bound", "percentile_bound", "median")]
    assert len(shown.splitlines()) <= 14
    assert f"{row['design_strength_mpa']:#.3g}" in shown
    assert all(words in flat(shown) for words in ("extrapolated", "new supplier", "no partial"))
    assert not any(value in shown for value in others)
    assert others[0] in cli(*arguments, "--confidence", 0.75).out
    assert all(value in cli(*arguments, "--verbose").out for value in others)


def test_predict_shows_the_bound_that_a_check_advises(cli, tmp_path):
    fit = quick_fit(hw.simulate().query("supplier in ['S14', 'S15', 'S16']"))
    fit.save(path := tmp_path / "few.nc")
    bound = fit.design_strength(confidence=0.95)["tolerance_bound_mpa"][0]
    assert f" {bound:#.3g} " in cli("predict", path).out
    assert set(cli("predict", path, "--format", "csv").csv()["confidence"]) == {0.75}
