from pathlib import Path

import pytest

from hierweibull.plumbing import files, machine


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(machine, "IS_WINDOWS", True)


class Scanner:
    """It keeps the files that it `holds` from being renamed, replaced or deleted, for `seconds`."""

    def __init__(self):
        self.holds, self.seconds = "", 0.0

    def wait(self, seconds):
        self.seconds -= seconds

    def guarding(self, action):
        def guarded(*paths, **more):
            if self.seconds > 0 and any(Path(path).match(self.holds) for path in paths):
                raise PermissionError(13, "Access is denied")
            return action(*paths, **more)

        return guarded


@pytest.fixture
def scanner(monkeypatch):
    monkeypatch.setattr(files, "sleep", (own := Scanner()).wait)
    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(Path, name, own.guarding(getattr(Path, name)))
    return own
