"""The launcher on an imitated computer, whose Pythons only say what they are."""

import json
import shutil
import subprocess
import sys
import sysconfig
from types import SimpleNamespace

import pytest

from scripts import launcher

GOOD = ("3.12", "win-amd64")
UNSUITABLE = {
    "-V:3.15": ("3.15", "win-amd64"),
    "-V:3.13-32": ("3.13", "win32"),
    "-V:3.13-arm64": ("3.13", "win-arm64"),
    "-V:3.13t": ("3.13 (a special build)", "win-amd64"),
    "-3.9-64": ("3.9", "win-amd64"),
}


class Computer:
    def __init__(self):
        self.pythons, self.own, self.libraries = dict(UNSUITABLE), None, "none"
        self.is_online, self.did = True, []

    def _answer(self, program, *words):
        if words == ("-0",):
            return "".join(f" {tag} *   Python\r\n" for tag in self.pythons)
        own = self.own if program == launcher.OWN_PYTHON else self.pythons.get(words[0])
        if own is None or "-I" in words:
            return own and json.dumps(own)
        if "find_spec" in words[-1]:
            return "" if self.libraries != "none" else None
        return "" if "pip" in words[-1] or self.libraries == "whole" else None

    def run(self, command, **_):
        if (said := self._answer(*command)) is None:
            raise subprocess.CalledProcessError(1, command)
        return SimpleNamespace(stdout=said.encode())

    def call(self, command):
        self.did.append(module := command[command.index("-m") + 1])
        if module == "venv":
            shutil.rmtree(launcher.ENVIRONMENT, ignore_errors=True)
            launcher.ENVIRONMENT.mkdir()
            self.own, self.libraries = self.pythons[command[1]], "none"
            return 0
        if module == "pip" and self.is_online and self.own == GOOD and self.libraries == "none":
            self.libraries = "whole"
        return int(self.libraries != "whole" or (module == "pip" and not self.is_online))

    def start(self):
        self.did = []
        assert launcher.main([]) == 0
        return self.did


@pytest.fixture
def computer(tmp_path, monkeypatch):
    (tmp_path / "pyproject.toml").write_text("first")
    paths = {"PROJECT": "", "ENVIRONMENT": ".venv", "STAMP": ".venv/stamp"}
    for name, path in paths.items():
        monkeypatch.setattr(launcher, name, tmp_path / path)
    monkeypatch.setattr(subprocess, "run", (own := Computer()).run)
    monkeypatch.setattr(subprocess, "call", own.call)
    return own


def test_it_says_which_python_to_install_and_then_takes_that(computer):
    computer.own = UNSUITABLE["-V:3.15"]  # as an earlier launcher left it
    with pytest.raises(SystemExit, match=r"(?s)3\.13 for win-arm64.*Install Python 3\.13"):
        computer.start()
    assert computer.did == []
    computer.pythons["-V:3.12"] = GOOD
    assert computer.start() == ["venv", "pip", "hierweibull"]
    assert computer.start() == ["hierweibull"]


@pytest.mark.parametrize(
    ("part", "state"), [("own", None), ("libraries", "none"), ("libraries", "damaged")]
)
def test_a_broken_environment_is_rebuilt(computer, part, state):
    computer.pythons["-V:3.12"] = GOOD
    computer.start()
    setattr(computer, part, state)
    assert computer.start()[-3:] == ["venv", "pip", "hierweibull"]


def test_newer_files_are_installed_and_a_failure_there_destroys_nothing(computer):
    computer.pythons["-V:3.12"] = GOOD
    computer.start()
    (launcher.PROJECT / "pyproject.toml").write_text("second")
    computer.is_online = False
    with pytest.raises(SystemExit, match="internet"):
        computer.start()
    computer.is_online = True
    assert computer.start() == ["pip", "hierweibull"]


def test_a_real_python_describes_itself():
    version = f"{sys.version_info.major}.{sys.version_info.minor}"
    assert launcher.described(sys.executable) == (version, sysconfig.get_platform())
    assert launcher.described("no-such-python") is None
