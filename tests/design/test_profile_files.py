"""A profile is read by one route, as a finite-element program saved it."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS

PROFILES = INPUTS / "profiles"
X = np.linspace(0, 2.4, 13)
POINTS = list(enumerate(zip(X, 12.5 * X * (2.4 - X), strict=True), 1))
PLAIN = pd.DataFrame([(1000 * x, s) for _, (x, s) in POINTS], columns=["position_mm", "stress_mpa"])


def export(top, row):
    return top + "".join(row.format(i=i, m=x, mm=1000 * x, s=s, pa=1e6 * s) for i, (x, s) in POINTS)


def predicted(fit, profile, **options):
    return fit.design_strength("polished", profile=profile, **options).iloc[0]


TWO = export(
    "% Model: b\n% Arc length (m) sy (N/m^2) Axial stress (N/m^2)\n", "{m:.2f} 4 {pa:.4E}\n"
)


@pytest.mark.parametrize(
    "text",
    [
        (PROFILES / "path-export.txt").read_text(),
        export("\tLength [mm]\tValue [MPa]\n", "{i}\t{mm:.1f}\t{s:.2f}\n").replace(".", ","),
        export("# node x y sxx\n# [-] [m] [m] [Pa]\n", "{i}07 {m:.3f} 0.1 {pa:.0f}\n") + "# end\n",
        export("Path 1\n\n  True distance (mm)    S11 (MPa)\n", "  {mm:8.0f}.  {s:9.4f}\n"),
        export("// beam\n// s [m],Sigma x [kPa]\n", "{m:.2f},{s:.2f}e3\n"),
    ],
)
def test_an_export_is_taken_as_it_was_saved(true_fit, write, text):
    found, expected = predicted(true_fit, write(text)), predicted(true_fit, PLAIN)
    assert found["span_mm"] == pytest.approx(2400)
    assert found["design_strength_mpa"] == pytest.approx(expected["design_strength_mpa"])
    assert "the profile is column" in found["note"]


@pytest.mark.parametrize(
    ("text", "picks"),
    [
        (TWO, [1]),
        (export("X  S11\n", "{m:.2f}  {s:.2f}\n"), [0, 1]),
        (export("", "{mm:.1f}\t{s:.2f}\n"), [0, 0]),
        (export("position_m;stress_mpa\n", "1{m:.3f};{pa:.0f}\n"), [0]),
    ],
)
def test_following_the_choices_gives_the_strength(cli, tab, write, text, picks):
    path, flags = write(text, "path.txt"), ["--edge", "polished", "--format", "csv"]
    tab.press("literature").enter(edge="polished").drop("profile", path)
    for pick in picks:
        said = cli("predict", "kinsella-2020", "--profile", path, *flags).err
        offered = re.findall(r'--[a-z-]+ \w+(?:="[^"]+"|=[\w:]+)?', " ".join(said.split()))
        flags += shlex.split(offered[pick])
        tab.press(tab.find(r">(Answer with [^<]*)<")[pick])
    found = cli("predict", "kinsella-2020", "--profile", path, *flags).csv()
    assert found["design_strength_mpa"][0] == pytest.approx(33.8, abs=0.05)
    assert "33.8 MPa" in tab.text()


def test_every_question_has_the_same_refusal(true_fit, write):
    metres = PROFILES / "path-in-metres.csv"
    listed = write(f"edge_type,profile,stress_mpa,duration_s\npolished,{metres},3,5\n")
    for ask in (
        lambda: predicted(true_fit, metres),
        lambda: true_fit.verify("polished", loads=[(3, 5, metres)]),
        lambda: true_fit.life("polished", stress_mpa=9, profile=metres),
        lambda: true_fit.design_strength(cases=listed),
        lambda: true_fit.verify(cases=listed),
    ):
        with pytest.raises(hw.InputError, match=r"only 2\.4 mm long.*metres"):
            ask()


def test_a_further_stress_column_is_a_doubt_until_one_is_named(edges_fit):
    given = {"profile": PLAIN.assign(wind_mpa=3), "loads": ["1:5s"]}
    assert "'wind_mpa' played no part" in predicted(edges_fit, given["profile"])["note"]
    assert edges_fit.verify("polished", **given)["verdict"][0] == "unknown"
    named = edges_fit.verify("polished", profile_columns={"stress": "stress_mpa"}, **given).iloc[0]
    assert (named["verdict"], "'wind_mpa' played no part" in named["note"]) == ("holds", True)


def test_a_list_can_be_given_its_decimal_mark(true_fit, write):
    listed = write("edge_type;span_mm;stress_mpa;duration_s\npolished;2.400;3;1.000\n")
    with pytest.raises(hw.InputError, match='decimal="comma"'):
        true_fit.verify(cases=listed)
    row = true_fit.verify(cases=listed, decimal="comma").iloc[0]
    assert (
        row["utilisation"] == true_fit.verify("polished", 2400, loads=["3:1000s"])["utilisation"][0]
    )


def test_a_column_with_no_unit_or_the_other_sign_is_a_doubt_too(edges_fit):
    for profile in (PLAIN.assign(S11=X**2), PLAIN.assign(stress_mpa=0.05 - PLAIN["stress_mpa"])):
        row = edges_fit.verify("polished", profile=profile, loads=["1:5s"]).iloc[0]
        assert (row["verdict"], "profile_columns=" in row["note"]) == ("unknown", True)
    with pytest.raises(hw.InputError, match="no column 'S22'"):
        predicted(edges_fit, PLAIN.assign(S11=X**2), profile_columns={"stress": "S22"})
