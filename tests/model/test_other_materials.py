"""Advice about glass is given only where the table can be glass."""

import re

import numpy as np
import pandas as pd
import pytest

import hierweibull as hw
from tests.support import A, B, quick_fit

OF_GLASS = re.compile(r"kinsella|literature|n=16|\bglass", re.IGNORECASE)


def two_series(times=1, **columns):
    strengths = {"strength_mpa": np.r_[A, B] * times, "series": [*"a" * 8, *"b" * 6]}
    return pd.DataFrame(strengths).assign(span_mm=20, stress_rate_mpa_s=2, **columns)


def all_advice(tests):
    several, one, said = quick_fit(tests), quick_fit(tests[:8]), []
    said += [repr(several), *several.design_strength(n=60, duration="1d")["note"]]
    said += [*one.verify(tests.get("material", [None])[0], 20, loads=["5:1d"], n=40)["reason"]]
    said += [*several.accept(specimens=6)["reason"]]
    for question in (lambda: several.design_strength(duration="1d"), one.plan):
        with pytest.raises(hw.InputError) as refused:
            question()
        said.append(str(refused.value))
    return said


@pytest.mark.parametrize("tests", [two_series(6), two_series(material="Alumina 96%")])
def test_another_material_gets_no_advice_about_glass(tests):
    assert [text for text in all_advice(tests) if OF_GLASS.search(text)] == []


def test_glass_gets_it_in_each_of_those_places():
    assert all(map(OF_GLASS.search, all_advice(two_series())))


@pytest.mark.parametrize(
    ("name", "columns", "is_glass"),
    [
        ("cfrp.csv", {}, False),
        ("SiC bars.csv", {}, False),
        ("basic.csv", {}, True),
        ("carbide.csv", {"edge_type": "as-cut"}, True),
        ("scores.csv", {"edge_type": "carbide wheel"}, True),
        ("glass with ceramic frit.csv", {}, True),
        ("toughened.csv", {"strength_mpa": np.r_[A, B] + 500, "prestress_mpa": 500}, True),
    ],
)
def test_what_can_be_glass(name, columns, is_glass, tmp_path):
    two_series(**columns).to_csv(tmp_path / name, index=False)
    assert hw.read(tmp_path / name).may_be_glass == is_glass


def test_the_page_does_not_advise_the_literature_for_it(tab, tmp_path):
    two_series(6, edge_type="ground").to_csv(tmp_path / "bars.csv", index=False)
    tab.add("tests", tmp_path / "bars.csv").press("Confirm the reading")
    assert (tab.form()["prior"], "of another material" in tab.text()) == ("none", True)
    assert "literature as the prior" not in tab.fit().text()


def test_the_literature_alone_is_glass():
    assert hw.load("kinsella-2020").data.may_be_glass
