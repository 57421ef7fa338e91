"""Time each contender as a whole process, and write the table in docs/performance.md."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median

import h5netcdf
import numpy as np
import pandas as pd

import hierweibull as hw
from benchmarks.lists import measure_lists, write_lists
from benchmarks.page import measure_page
from hierweibull.api.simulation import paper_layout
from hierweibull.plumbing.machine import allowed_cores
from hierweibull.plumbing.resources import DATA
from studies.pages import fill, markdown

ROOT = Path(__file__).parent.parent
SEEDS = range(1, 1 + int(os.environ.get("SEEDS", 3)))
COMMAND = ("-m", "hierweibull")
IMPORTS = ("-c", "import pandas, xarray, scipy.special")


def timed(arguments, caches, statuses=(0,)):
    """Seconds, peak memory in GB and output of one Python process, with its caches in `caches`."""
    environment = os.environ | {
        "PYTHONDONTWRITEBYTECODE": "",  # an installed package has its bytecode
        "HIERWEIBULL_CACHE_DIR": str(caches / "hierweibull"),
        "NUMBA_CACHE_DIR": str(caches / "numba"),
        "PYTENSOR_FLAGS": f"base_compiledir={caches / 'pytensor'}",
    }
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0), errors.seek(0)
        if process.returncode not in statuses:  # which includes a fit that did not converge
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        unit = 1 if sys.platform == "darwin" else 1024
        return seconds, usage.ru_maxrss * unit / 1e9, output.read()


def sampler_figures(path):
    with h5netcdf.File(path) as file:
        ess = json.loads(file.attrs["diagnostics"])["ess_bulk"]
        return json.loads(file.attrs["sampling"])["seconds"], min(map(min, ess.values()))


def write_inputs(work):
    for times in (10, 100):
        hw.simulate(times=times).to_csv(work / f"x{times}.csv", index=False)
    hw.simulate(times=114)[:200_000].to_csv(work / "long.csv", index=False)
    generator = np.random.default_rng(0)
    layout = paper_layout()
    layout["temperature"] = generator.choice([0, 20, 40], len(layout))
    layout["lab"] = generator.choice(list("ABCDEF"), len(layout))
    own = {"effects": {"temperature": (-0.003, 0)}, "groups": {"lab": (0.05, 0.1)}}
    hw.simulate(layout=layout, **own).to_csv(work / "factors.csv", index=False)
    write_lists(work)


def measure(work, seed, record):
    caches, fit = work / f"caches-{seed}", work / "fit.nc"
    for state in ("cold", "warm"):
        textbook = (ROOT / "benchmarks" / "textbook.py", DATA / "synthetic-edges.csv", seed, fit)
        seconds, _, output = timed(textbook, caches / "baseline")
        record(f"baseline {state}", seconds)
        ours = (*COMMAND, "fit", "synthetic-edges", "-o", fit, "--seed", seed)
        record(f"fit {state}", timed(ours, caches)[0])
    baseline, (sampling, ess) = json.loads(output), sampler_figures(fit)
    record("baseline ess/s", baseline["ess"] / baseline["sampling_s"])
    record("ess/s", ess / sampling)
    record("sampling", sampling)

    record("report", timed((*COMMAND, "report", fit, "-o", work / "report.html"), caches)[0])
    programme = ("--edge", "polished", "--span", 3000, "--specimens", 30, "--series", 3)
    record("plan", timed((*COMMAND, "plan", "kinsella-2020", *programme), caches)[0])
    held_out = (*COMMAND, "cross-validate", "--seed", seed)
    record("cross-validate", timed((*held_out, "synthetic-edges"), caches)[0])
    record("held out", timed((*held_out, "glass-surface"), caches)[0])
    record("held out, few draws", timed((*held_out, "glass-surface", "--draws", 200), caches)[0])
    other = ("-o", work / "other.nc", "--seed", seed)
    factors = (work / "factors.csv", "--effect", "temperature", "--group", "lab")
    record("factors", timed((*COMMAND, "fit", *factors, *other), caches)[0])
    two_flaws = ("synthetic-edges", "--model", "two-flaws")
    record("two flaws", timed((*COMMAND, "fit", *two_flaws, *other), caches)[0])

    spans = [part for span in (100, 250, 500, 1000, 3000) for part in ("--span", span)]
    for _ in range(3):
        record("imports", timed(IMPORTS, caches)[0])
        record("predict", timed((*COMMAND, "predict", fit, *spans), caches)[0])
    measure_lists(work, partial(timed, caches=caches, statuses=(0, 4)), record)
    record("estimate", timed((*COMMAND, "estimate", "glass-surface"), caches)[0])
    reading = f"import hierweibull as hw; hw.read({str(work / 'long.csv')!r})"
    record("read", timed(("-c", reading), caches)[0])
    for times in (10, 100):
        larger = (*COMMAND, "fit", work / f"x{times}.csv", "-o", fit, "--seed", seed, "--quiet")
        seconds, memory, _ = timed(larger, caches)
        record(f"sampling x{times}", sampler_figures(fit)[0])
    record("fit x100", seconds)
    record("memory x100", memory)


def table(values):
    def cell(name, unit="s"):
        own = values[name]
        middle, low, high = (f"{float(f'{v:.3g}'):,g}" for v in (median(own), min(own), max(own)))
        return f"{middle} {unit}" + (f" ({low} to {high})" if low != high else "")

    def ratio(name, other):
        return median(values[name]) / median(values[other])

    def against(figure, name, other, unit="s"):
        times = ratio(name, other)
        result = f"1/{1 / times:.1f}" if times < 0.5 else f"{times:.3g} times"
        return figure, cell(name, unit), cell(other, unit), result

    rows = [
        against("ESS per second of sampling", "ess/s", "baseline ess/s", "/s"),
        against("Whole `fit`, caches warm", "fit warm", "baseline warm"),
        against("Whole `fit`, caches empty", "fit cold", "baseline cold"),
        against("`fit` with an effect and a group", "factors", "fit warm"),
        against("`fit --model two-flaws`", "two flaws", "fit warm"),
        against("`report`", "report", "fit warm"),
        against("`plan`, one programme of three series", "plan", "fit warm"),
        against("`cross-validate`", "cross-validate", "fit warm"),
        against("`cross-validate glass-surface --draws 200`", "held out, few draws", "held out"),
        against("`predict`, 20 cases", "predict", "imports"),
        against("`predict`, 1,000 cases", "cases", "imports"),
        against("`verify`, 20 toughened members", "toughened-20", "annealed-20"),
        against("`verify`, 1,000 members", "annealed-1000", "imports"),
        ("Its peak memory", cell("memory annealed-1000", "GB"), "", ""),
        against("The same, each with a rare failure", "light-1000", "imports"),
        against("`verify`, 10,000 members", "annealed-10000", "annealed-1000"),
        ("Its peak memory", cell("memory annealed-10000", "GB"), "", ""),
        against("`verify`, 1,000 toughened members", "toughened-1000", "annealed-1000"),
        ("Its peak memory", cell("memory toughened-1000", "GB"), "", ""),
        against("`report`, 1,000 members", "sheets", "annealed-1000"),
        against("`plan` with its defaults, four edge types", "default plan", "imports"),
        against("`accept`, 200 series", "accept", "imports"),
        against("Sampling 17,690 specimens", "sampling x10", "sampling"),
        ("Whole `fit`, 176,900 specimens", cell("fit x100"), "", ""),
        ("Its peak memory", cell("memory x100", "GB"), "", ""),
        ("`estimate glass-surface`", cell("estimate"), "", ""),
        ("Import, and read 200,000 rows", cell("read"), "", ""),
        ("`app`: its address is printed", cell("page address"), "", ""),
        ("`app`: one series is fitted", cell("page fit"), "", ""),
        ("`app`: a changed characteristic strength", cell("page strength"), "", ""),
        ("`app`: a changed verdict, three loads", cell("page verdict"), "", ""),
    ]
    return markdown(pd.DataFrame(rows, columns=["Figure", "Time or amount", "Against", "Ratio"]))


def machine():
    processor, info = platform.processor(), Path("/proc/cpuinfo")
    if info.exists() and (model := re.search(r"model name\s*: (.*)", info.read_text())):
        processor = model[1]
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pymc", "nutpie", "numba"))
    return (
        f"Seeds: {len(SEEDS)}. Machine: {processor}, {allowed_cores()} cores, {platform.system()}. "
        f"Python {platform.python_version()}, {libraries}."
    )


if __name__ == "__main__":
    values = defaultdict(list)

    def record(name, value):
        values[name].append(value)
        print(f"{name}: {value:.3f}", file=sys.stderr, flush=True)

    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        for seed in SEEDS:
            measure(Path(folder), seed, record)
            measure_page(Path(folder) / f"page-{seed}", record)
    fill(ROOT / "docs" / "performance.md", {"benchmark": f"{table(values)}\n\n{machine()}"})
    print(table(values))
