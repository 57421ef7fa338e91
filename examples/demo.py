"""What `make demo` runs. It writes its files into build/demo."""

import subprocess
import sys
from pathlib import Path

OWN = Path(__file__).with_name("one-series.csv")
FOLDER = Path(__file__).parent.parent / "build" / "demo"
EDGE = ("--edge", "polished", "--span", "3000")
BEAM = (*EDGE, "--duration", "30d")
LOADS = ("--load", "2:50y", "--load", "3:30d", "--load", "4:5s")
LOADED = (*EDGE, "--profile", "parabolic", *LOADS, "--code", "en16612")


def run(heading: str, *arguments: str | Path) -> None:
    print(f"\n=== {heading}\n", flush=True)
    subprocess.run([sys.executable, "-m", "hierweibull", *arguments], cwd=FOLDER, check=True)


FOLDER.mkdir(parents=True, exist_ok=True)
run(
    "A polished edge of 3 m under a load for 30 days, with no tests",
    "predict",
    "kinsella-2020",
    *BEAM,
)
fit = ("fit", OWN, "--prior", "kinsella-2020", "--seed", "1", "-o", "fit.nc")
run("Adding one series of your own (here synthetic)", *fit)
run(
    "The same edge, from the supplier of that series",
    "predict",
    "fit.nc",
    *BEAM,
    "--supplier",
    "own",
)
run(f"The report on a roof beam, in {FOLDER}", "report", "fit.nc", "-o", "report.html", *LOADED)
run("Does that beam hold, under dead load, snow and wind?", "verify", "fit.nc", *LOADED, "--steps")
