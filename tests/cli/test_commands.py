import json
import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import hierweibull as hw
from hierweibull.engines.compiled.cache import _folder
from tests.support import INPUTS

COLUMNS = (
    "edge_type,span_mm,stress_rate_mpa_s,supplier,probability,confidence,design_strength_mpa,"
    "percentile_bound_mpa,median_mpa,mcse_mpa,tolerance_bound_mpa,mcse_bound_mpa,failed_checks,note"
)


def test_fit_then_predict_gives_what_python_gives(cli, tmp_path):
    options = ("--set", "span=200", "--column", "supplier=series", "--seed", 4)
    fitted = cli("fit", INPUTS / "clean.csv", "-o", tmp_path / "fit.nc", *options)
    assert fitted.code == 0
    assert "14 specimens" in fitted.err
    assert "failed check few_groups" in fitted.err
    assert "scale_mpa" in fitted.out
    result = cli("predict", tmp_path / "fit.nc", "--span", 100, "--span", 900, "--format", "csv")
    assert (result.out.splitlines()[0], result.err) == (COLUMNS, "")
    same = hw.fit(
        INPUTS / "clean.csv", constants={"span": 200}, columns={"supplier": "series"}, seed=4
    )
    expected = same.design_strength(span_mm=[100, 900])["design_strength_mpa"]
    assert result.csv()["design_strength_mpa"].tolist() == pytest.approx(
        expected.tolist(), rel=1e-12
    )
    assert result.csv()["stress_rate_mpa_s"].isna().all()


def test_a_fit_that_did_not_converge_is_saved_and_exits_with_3(cli, tmp_path):
    result = cli("fit", "carbon-epoxy", "-o", tmp_path / "fit.nc", "--draws", 20, "--quiet")
    assert (result.code, result.out) == (3, "")
    assert not hw.load(tmp_path / "fit.nc").converged


def test_a_bad_output_path_is_found_before_sampling(cli, tmp_path, monkeypatch, write):
    monkeypatch.setattr("hierweibull.api.fitting.sample", lambda *_: pytest.fail("sampled"))
    data = write((INPUTS / "clean.csv").read_text())
    for path in (tmp_path / "missing" / "fit.nc", tmp_path, data):
        assert cli("fit", data, "-o", path).code == 2
    assert data.read_text() == (INPUTS / "clean.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("predict", "FIT", "--edge", "[bold]x"), "Unknown edge type '[bold]x'"),
        (("predict", "FIT", "--span", "-1"), "positive"),
        (("predict", "FIT", "--span", "long"), "--span"),
        (("predict", INPUTS / "clean.csv"), "not a hierweibull fit"),
        (("describe", INPUTS / "bad-cells.csv"), "line 6"),
        (("describe", INPUTS / "wide.csv"), "--wide"),
        (("describe", "nowhere.csv"), "no file"),
        (("describe", INPUTS), "Cannot read"),
        (("describe", "carbon-epoxy", "--set", "span"), "ROLE=VALUE"),
        (("estimate", "carbon-epoxy", "--method", "best"), "Unknown method"),
        (("compare", "glass-surface", "--model", "default"), "two or more"),
        (("published", "--edge", "rough"), "Unknown edge type"),
    ],
)
def test_bad_input_exits_with_2(cli, edges_file, arguments, message):
    result = cli(*(edges_file if argument == "FIT" else argument for argument in arguments))
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_the_table_gives_each_note_once_and_json_has_nulls(cli, edges_file):
    table = cli("predict", edges_file, "--span", 100, "--span", 3000).out
    assert table.count("spans (50 to 500 mm)") == table.count("no partial factor") == 1
    rows = json.loads(
        cli("predict", edges_file, "--duration", "30d", "--stress", 15, "--format", "json").out
    )
    assert (len(rows), rows[0]["duration_s"], rows[0]["stress_rate_mpa_s"]) == (4, 2_592_000, None)
    assert 0 < rows[0]["failure_probability"] < 1


def test_labels_stay_text(cli, write):
    path = write(
        "supplier,strength\n" + "[red]x[/red],5\n=1+1,6\n\x1b[2Jy,7\n[red]x[/red],8\n=1+1,9\n"
    )
    shown = cli("describe", path)
    assert "[red]x[/red]" in shown.out
    assert "\x1b" not in shown.out + shown.err
    assert cli("describe", path, "--format", "csv").csv()["supplier"][1] == "'=1+1"


def test_describe_writes_a_clean_table(cli, tmp_path):
    result = cli(
        "describe", INPUTS / "german-excel.csv", "-o", tmp_path / "clean.csv", "--format", "json"
    )
    described = json.loads(result.out)
    assert [series["specimens"] for series in described["series"]] == [8, 6]
    assert described["columns"][1]["unit"] == "N/mm²"
    assert any("--set span" in sentence for sentence in described["terms_left_out"])
    pd.testing.assert_frame_equal(
        hw.read(tmp_path / "clean.csv").specimens, hw.read(INPUTS / "clean.csv").specimens
    )


@pytest.mark.parametrize(
    ("arguments", "column"),
    [
        (("summary", "FIT"), "lower_95"),
        (("estimate", "carbon-epoxy", "--method", "menon", "--mixed"), "tolerance_bound_mpa"),
        (("two-stage", "synthetic-edges", "--span", 500), "design_strength_mpa"),
        (("two-stage", "glass-surface", "--estimates"), "estimate"),
        (("published", "--edge", "ground", "--span", 900), "percentile_bound_mpa"),
        (
            ("cross-validate", INPUTS / "awkward-labels.csv", "--draws", 100),
            "below_design_strength",
        ),
        (
            (
                "compare",
                INPUTS / "awkward-labels.csv",
                "--draws",
                100,
                "--model",
                "default",
                "--model",
                "common-shape",
            ),
            "difference",
        ),
    ],
)
def test_every_format(cli, edges_file, arguments, column):
    arguments = [edges_file if argument == "FIT" else argument for argument in arguments]
    table, as_csv, as_json = (
        cli(*arguments, "--format", form) for form in ("table", "csv", "json")
    )
    assert table.code == 0
    assert "nan" not in table.out.lower().split()
    values = [row[column] for row in json.loads(as_json.out)]
    assert as_csv.csv()[column].tolist() == pytest.approx(values)


def test_simulate_calls_its_table_synthetic(cli, tmp_path):
    assert cli("simulate", "-o", tmp_path / "out.csv", "--seed", 3, "--times", 2).code == 0
    table = hw.read(tmp_path / "out.csv")
    assert (table.synthetic, len(table.suppliers)) == (True, 38)


def python(script, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-c", script, *map(str, arguments)],
        capture_output=True,
        text=True,
        **options,
    )


def test_only_the_graph_imports_pymc(awkward_fit, tmp_path):
    awkward_fit.save(tmp_path / "fit.nc")
    script = """
import sys
from hierweibull.cli import main
for command in (
    "--help", "describe carbon-epoxy", "estimate carbon-epoxy", "two-stage glass-surface",
    "published", "predict fit.nc", "summary fit.nc", "report fit.nc -o report.html",
):
    try:
        main(command.split())
    except SystemExit as stop:
        assert stop.code == 0, command
    assert not {"pymc", "pytensor", "numba", "nutpie"} & set(sys.modules), command
"""
    done = python(script, cwd=tmp_path)
    assert done.returncode == 0, done.stderr


def test_a_script_needs_no_main_guard_no_compiler_and_makes_no_noise(tmp_path):
    script = "import hierweibull as hw; print(hw.fit('carbon-epoxy', progress=False).converged)"
    done = python(script, cwd=tmp_path, env={**os.environ, "PATH": ""})
    assert (done.stdout, done.stderr) == ("True\n", "")


def test_a_home_folder_that_cannot_be_written_is_harmless(tmp_path, write):
    home = str(write("a file, so that not even root can write below it", "home") / "user")
    # The compile cache has tests of its own, and stays warm here.
    cache = {"HIERWEIBULL_CACHE_DIR": str(_folder().parent)}
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "MPL"))}
    script = "from hierweibull.cli import main; main('fit carbon-epoxy -o fit.nc -q'.split())"
    done = python(script, cwd=tmp_path, env=environment | cache | {"HOME": home})
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_sampling_and_leaves_the_older_file(tmp_path):
    (tmp_path / "fit.nc").write_text("older")
    script = """
import signal
from hierweibull.cli import main
from hierweibull.engines.compiled import chains
signal.signal(signal.SIGINT, signal.default_int_handler)
usual = chains.poll
chains.poll = lambda sampler: print("sampling", flush=True) or usual(sampler)
main("fit synthetic-edges -o fit.nc --tune 100000".split())
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as process:
        try:
            assert process.stdout.readline() == "sampling\n"
            time.sleep(0.2)
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]
