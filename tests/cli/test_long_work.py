"""A long command on a terminal, and what a fit need not import."""

import os
import signal
import subprocess
import sys

import pytest

from tests.design.test_long_lists import facade


def read_until(terminal, wanted):
    seen = b""
    try:
        while wanted not in seen and (more := os.read(terminal, 4096)):
            seen += more
    except OSError:  # the command has ended
        pass
    return seen


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_long_list_shows_its_progress_and_can_be_interrupted(tmp_path):
    facade(2000, 35).to_csv(path := tmp_path / "facade.csv", index=False)
    asked = ["verify", "kinsella-2020", "--cases", path, "--prestress", "70", "--prestress-sd", "7"]
    terminal, theirs = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "hierweibull", *asked],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        # A test run in the background hands down an interrupt that is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    try:
        assert b"Verifying" in read_until(terminal, b"Verifying")
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in read_until(terminal, b"Traceback")
        assert (process.communicate()[0], process.returncode) == (b"", 130)
    finally:
        process.kill()
        os.close(terminal)


def test_a_fit_needs_no_arviz_and_nutpie_still_finds_it(tmp_path):
    program = """
import sys
from hierweibull.cli import main
try:
    main(["fit", "glass-surface", "--draws", "200", "--seed", "1", "--quiet", "-o", sys.argv[1]])
except SystemExit as end:
    assert end.code in (0, 3)
assert "nutpie" in sys.modules and not {"arviz", "scipy.stats"} & set(sys.modules)
theirs = sys.modules["nutpie.sample"].arviz.from_dict
assert theirs is sys.modules["arviz"].from_dict
"""
    subprocess.run([sys.executable, "-c", program, tmp_path / "fit.nc"], check=True)
    assert (tmp_path / "fit.nc").exists()
