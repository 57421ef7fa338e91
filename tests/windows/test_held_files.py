import math

import pytest

import hierweibull as hw
from hierweibull.plumbing.files import write_text


@pytest.mark.parametrize("held", ["notes.txt", "*.part"])
def test_a_file_is_replaced_once_the_scanner_lets_go(scanner, write, held):
    path = write("older", "notes.txt")
    scanner.holds, scanner.seconds = held, 2.5
    write_text(path, "newer")
    assert [(own.name, own.read_text()) for own in path.parent.iterdir()] == [(path.name, "newer")]


@pytest.mark.parametrize("held", ["fit.nc", "*.part"])
def test_a_fit_whose_file_stays_held_is_saved_beside_it(scanner, cli, write, held):
    path = write("older", "fit.nc")
    scanner.holds, scanner.seconds = held, math.inf
    result = cli("fit", "carbon-epoxy", "-o", path, "--quiet")
    assert (result.code, path.read_text()) == (2, "older")
    assert "fit-2.nc" in result.err
    assert len(hw.load(path.with_name("fit-2.nc")).data) == 19


def test_a_new_file_gets_its_name_though_its_draft_stays_held(scanner, tmp_path):
    scanner.holds, scanner.seconds = "*.part", math.inf
    write_text(tmp_path / "notes.txt", "new")
    assert (tmp_path / "notes.txt").read_text() == "new"
