import io
import math
import sys
import zipfile

from tests.support import INPUTS
from tests.tabs import Tab


def test_a_fit_is_kept_while_the_record_of_its_analysis_is_held(tab, scanner):
    tab.add("tests", INPUTS / "page" / "first.csv").press("Confirm the reading")
    scanner.holds, scanner.seconds = "analysis.json", math.inf
    (spare,) = tab.fit().find(r"kept in (analysis-\d.json)")
    assert [path.name for path in tab.folder.glob("*/analysis-*")] == [spare]
    scanner.seconds = 0
    assert "20 specimens" in (later := Tab(tab.folder).follow("first.csv")).text()
    assert "Another program" not in later.enter(span_mm="900").text()
    assert not list(tab.folder.glob("*/analysis-*"))


def test_the_archive_needs_nothing_on_the_path(tab, windows, monkeypatch):
    monkeypatch.setattr(sys, "executable", python := r"C:\Jörg's 100%\python.exe")
    tab.press("Ask the literature").enter(edge="ground", span_mm="900").step("take")
    packed = zipfile.ZipFile(io.BytesIO(tab.download("Save these lines")))
    first, *commands = packed.read("commands.txt").decode().splitlines()
    assert first == "$python = '{}'".format(python.replace("'", "''"))
    assert [line.split()[:4] for line in commands] == [["&", "$python", "-m", "hierweibull"]] * 2
    script = packed.read("repeat.bat").decode()
    assert f'set "python={python.replace("%", "%%")}"\r\n' in script
    assert script.index("chcp 65001") < script.index("Jörg") < script.index("repeat.py")
