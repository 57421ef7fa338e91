import io

import pandas as pd
import pytest

import hierweibull as hw
from tests.support import INPUTS

MEMBER = {"edge": "ground", "span_mm": "2000"}


def test_hold_tests_go_from_a_workbook_to_a_verdict_and_a_lifetime(tab, tmp_path):
    pd.read_csv(INPUTS / "time" / "rig-export.csv").to_excel(tmp_path / "rig.xlsx", index=False)
    tab.add("tests", tmp_path / "rig.xlsx").press("They are hold tests")
    assert "60 held" in tab.text()
    assert "No check has failed" in tab.press("Confirm the reading").fit().text()
    tab.follow("Ask a question")
    loads = {"load-1-stress": "3", "load-1-duration": "50 y", "proof": "20:30s"}
    assert "Holds" in tab.post(MEMBER | loads, kind="verify").text()
    assert "every piece is proved" in tab.text()
    assert "half of the pieces last" in tab.post(MEMBER | {"stress_mpa": "10"}, kind="life").text()
    (tmp_path / "fit.nc").write_bytes(tab.step("take").download("The fit"))
    expected = hw.load(tmp_path / "fit.nc").life("ground", 2000, stress_mpa=10, supplier="S1")
    (address,) = tab.find(r'href="([^"]*life/answers.csv[^"]*)"')
    rows = pd.read_csv(io.BytesIO(tab.client.get(address).data)).query("supplier == 'S1'")
    assert rows["life_s"].tolist() == pytest.approx(expected["life_s"].tolist())


def test_a_button_takes_a_label_as_one_batch(tab):
    tab.fitted(INPUTS / "time" / "three-rates.csv")
    assert "this is one batch" in tab.text()
    tab.press("same-batch").follow("Ask a question")
    loads = {"edge": "polished", "load-1-stress": "2", "load-1-duration": "50 y"}
    assert "Holds" in tab.post(MEMBER | loads, kind="verify").text()
