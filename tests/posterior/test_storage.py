import json
import os
import shutil
import subprocess
import sys

import arviz as az
import h5py
import pandas as pd
import pytest
import xarray as xr

import hierweibull as hw
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"


def test_a_saved_fit_is_small_whole_and_opens_in_arviz(edges_fit, edges_file):
    assert edges_file.stat().st_size < 15e6
    loaded = hw.load(edges_file)
    assert repr(loaded) == repr(edges_fit)
    assert loaded.design_strength().equals(edges_fit.design_strength())
    pd.testing.assert_frame_equal(loaded.data.specimens, edges_fit.data.specimens)
    opened = az.from_netcdf(edges_file)
    assert (opened.posterior["shape"] == edges_fit.idata.posterior["shape"]).all()
    assert json.loads(opened.attrs["sampling"])["seed"] == 1
    assert "pymc" in json.loads(opened.attrs["versions"])


def test_labels_survive_and_a_fit_overwrites_its_own_file(awkward_fit, tmp_path):
    path = tmp_path / "fit.nc"
    awkward_fit.save(path)
    hw.load(path).save(path)
    assert (
        hw.load(path).idata.posterior["supplier"].to_numpy().tolist() == awkward_fit.data.suppliers
    )
    assert [file.name for file in tmp_path.iterdir()] == ["fit.nc"]


def test_an_interrupted_save_leaves_the_older_file(awkward_fit, tmp_path, monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    (tmp_path / "fit.nc").write_text("older")
    monkeypatch.setattr(os, "fsync", interrupted)
    with pytest.raises(KeyboardInterrupt):
        awkward_fit.save(tmp_path / "fit.nc")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]


def test_a_full_disk_is_a_message_and_no_crash(edges_file, tmp_path):
    resource = pytest.importorskip("resource")
    script = f"import hierweibull as hw; hw.load({str(edges_file)!r}).save('fit.nc')"
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
    )
    assert done.returncode == 1
    assert "InputError: Cannot write to fit.nc" in done.stderr.splitlines()[-1]
    assert not list(tmp_path.iterdir())


def test_a_file_that_another_process_has_locked_opens(edges_fit, tmp_path):
    fcntl = pytest.importorskip("fcntl")
    # A file of its own: ArviZ may still hold the shared one, and the lock would wait for ever.
    edges_fit.save(path := tmp_path / "fit.nc")
    with path.open("rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
        assert hw.load(path).seed == 1


def test_format_1_opens_whole():
    """Never write this fixture again: it stands for the files that users hold."""
    fit = hw.load(FIXTURES / "format-1.nc")
    expected = pd.read_csv(FIXTURES / "format-1-design.csv")
    design = fit.design_strength(span_mm=[100, 1500], duration="1h", thickness_mm=6)
    pd.testing.assert_frame_equal(design[expected.columns], expected, rtol=1e-6, check_dtype=False)
    assert (fit.seed, len(fit.data), fit.data.synthetic) == (1, 72, True)
    assert not fit.checks.loc["few_groups", "passed"]
    assert "correlation_series" in set(fit.summary()["quantity"])
    assert fit.idata.posterior.sizes["draw"] == 50


def test_files_that_are_no_whole_fit_are_refused(edges_file, tmp_path):
    content, middle = edges_file.read_bytes(), edges_file.stat().st_size // 2
    (tmp_path / "cut.nc").write_bytes(content[:middle])
    (tmp_path / "flipped.nc").write_bytes(content[:middle] + b"\x01" * 64 + content[middle + 64 :])
    (tmp_path / "text.nc").write_text("series,strength\n")
    xr.Dataset({"x": ("i", [1, 2])}).to_netcdf(tmp_path / "foreign.nc", engine="h5netcdf")
    with h5py.File(shutil.copy(edges_file, tmp_path / "newer.nc"), "r+") as file:
        file.attrs["hierweibull_format_version"] = 99
    for name, message in {
        "cut": "truncated",
        "flipped": "damaged",
        "text": "not a hierweibull fit",
        "foreign": "not a hierweibull fit",
        "newer": "Upgrade",
        "missing": "no file",
    }.items():
        with pytest.raises(hw.InputError, match=message):
            hw.load(tmp_path / f"{name}.nc")
