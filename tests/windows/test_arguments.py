import os
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from hierweibull.app.storage import Folder
from hierweibull.cli import main
from tests.support import A, B


@pytest.fixture
def typed(windows, monkeypatch, tmp_path, capsys):
    """Typer looks at the system's name, and only if it takes the arguments from sys.argv."""
    as_windows = SimpleNamespace(**vars(os) | {"name": "nt"})
    for module in ("typer.core", "click.core"):
        if module in sys.modules:
            monkeypatch.setattr(sys.modules[module], "os", as_windows)
    monkeypatch.setattr("hierweibull.cli.own_the_process", lambda: None)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["hierweibull", *words])
        with pytest.raises(SystemExit):
            main()
        return "".join(capsys.readouterr())

    return run


def test_a_sheet_or_a_label_is_not_taken_for_a_path(typed, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name, values in (("a", A), ("~", B)):
            pd.DataFrame({"strength_mpa": values}).to_excel(book, sheet_name=name, index=False)
    assert "14 specimens, 2 series" in typed("describe", "book.xlsx", "--sheet", "*")
    assert "6 specimens" in typed("describe", "book.xlsx", "--sheet", "~")


def test_paths_are_still_expanded(typed, write):
    for name, values in (("a.csv", A), ("b[1].csv", B)):
        write("\n".join(map(str, ["strength_mpa", *values])), name)
    assert "14 specimens" in typed("describe", "~/*.csv", "--save-reading", "~/lab.toml")
    assert "6 specimens" in typed("describe", "b[1].csv", "--reading", "l*.toml")
    assert "matches several files" in typed("predict", "*.csv")


def test_an_analysis_gets_the_access_of_the_drive_that_it_is_on(windows, tmp_path):
    (usual := tmp_path / "usual").mkdir()
    with (folder := Folder(tmp_path / "work")).new_place() as place:
        assert {own.stat().st_mode for own in (folder.path, place.path)} == {usual.stat().st_mode}
