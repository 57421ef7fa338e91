"""In someone else's program: with threads, and with settings of its own."""

import logging
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

from hierweibull.plumbing.silence import silenced
from tests.support import INPUTS

FEW_GROUPS = INPUTS / "clean.csv"
# The first calls import the libraries, so this takes a process of its own.
HOST = """
import gc, logging, os, sys, warnings
from concurrent.futures import ThreadPoolExecutor
import h5py, matplotlib, numpy, pandas, scipy.special, xarray
import hierweibull as hw

def state():
    settings = {key: value for key, value in dict.items(matplotlib.rcParams) if key != "backend"}
    own = logging.root.manager.disable, gc.get_threshold(), numpy.geterr(), dict(os.environ)
    return list(warnings.filters), settings, *own

def work(seed):
    fit = hw.fit(sys.argv[1], seed=seed, progress=False)
    fit.report(f"{seed}.html")
    return hw.two_stage("glass-surface")

heard = []
warnings.simplefilter("always", hw.CheckWarning)
warnings.showwarning = lambda message, *_: heard.append(str(message))
matplotlib.rcParams["font.size"] = 17
before = state()
list(ThreadPoolExecutor(3).map(work, range(3)))
assert state() == before, [(a, b) for a, b in zip(before, state()) if a != b]
assert sum("few_groups" in text for text in heard) == 3, heard
"""


def test_fits_and_reports_in_threads_leave_the_process_as_it_was(tmp_path):
    command = [sys.executable, "-c", HOST, FEW_GROUPS]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]


def test_reports_in_threads_are_alike_whatever_the_hosts_style(one_series_fit, tmp_path):
    one_series_fit.report(tmp_path / "alone.html")
    paths = [tmp_path / f"{number}.html" for number in range(2)]
    with matplotlib.rc_context({"font.size": 17, "axes.facecolor": "black"}):
        list(ThreadPoolExecutor(2).map(one_series_fit.report, paths))
        assert matplotlib.rcParams["font.size"] == 17
    assert {path.read_bytes() for path in paths} == {(tmp_path / "alone.html").read_bytes()}


def test_overlapping_silences_hide_only_their_own_threads_warnings(caplog):
    entered, may_leave, logger = threading.Event(), threading.Event(), logging.getLogger("library")

    def other():
        with silenced("library"):
            warnings.warn("hidden", stacklevel=1)
            logger.warning("hidden")
            entered.set()
            assert may_leave.wait(10)

    with pytest.warns(UserWarning, match="heard") as raised, ThreadPoolExecutor(1) as pool:  # noqa: PT031
        before, job = list(warnings.filters), pool.submit(other)
        assert entered.wait(10)
        warnings.warn("heard", stacklevel=1)
        logger.warning("heard")
        with silenced():  # entered last and left last, which `catch_warnings` gets wrong
            may_leave.set()
            job.result()
        assert warnings.filters == before
    assert [str(one.message) for one in raised] == caplog.messages == ["heard"]


def test_a_failed_checks_advice_is_in_flags_on_the_command_line(cli, tmp_path):
    cli("fit", FEW_GROUPS, "-o", tmp_path / "fit.nc", "--seed", 1)
    for form in ("table", "csv"):
        result = cli("predict", tmp_path / "fit.nc", "--format", form)
        said = " ".join((result.out + result.err).split())
        assert ("--prior kinsella-2020" in said, "confidence=" in said) == (True, False)
