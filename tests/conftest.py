import os

# Before NumPy is imported: the test workers fill the cores, and its threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import io
from types import SimpleNamespace

import matplotlib
import pandas as pd
import pytest

from hierweibull.cli import main
from tests.support import INPUTS, ROOT, known_fit, quick_fit

matplotlib.use("agg")


@pytest.fixture(scope="session")
def edges_fit():
    return quick_fit("synthetic-edges")


@pytest.fixture(scope="session")
def glass_fit():
    return quick_fit("glass-surface")


@pytest.fixture(scope="session")
def awkward_fit():
    return quick_fit(INPUTS / "awkward-labels.csv")


@pytest.fixture(scope="session")
def one_series_fit():
    return quick_fit(ROOT / "examples" / "one-series.csv", prior="kinsella-2020")


@pytest.fixture(scope="session")
def true_fit():
    return known_fit()


@pytest.fixture(scope="session")
def edges_file(edges_fit, tmp_path_factory):
    path = tmp_path_factory.mktemp("fits") / "edges.nc"
    edges_fit.save(path)
    return path


@pytest.fixture
def write(tmp_path):
    def write(text, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(
            code=stop.value.code,
            out=out,
            err=err,
            csv=lambda **k: pd.read_csv(io.StringIO(out), **k),
        )

    return run


@pytest.fixture
def tab(tmp_path):
    from tests.tabs import Tab  # not for the browser's tests, whose server is another process

    return Tab(tmp_path / "work")
