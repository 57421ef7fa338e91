"""A whole façade: long lists of members, cases and deliveries, answered from the literature."""

import numpy as np
import pandas as pd

EDGES = ["as-cut", "arrised", "ground", "polished"]
TOUGHENED = ("--prestress", 70, "--prestress-sd", 7)
# By name: the number of members, the highest of their loads in MPa, and further arguments.
FACADES = {
    "annealed-20": (20, 4, ()),
    "toughened-20": (20, 40, TOUGHENED),
    "annealed-1000": (1000, 4, ()),
    "light-1000": (1000, 0.8, ()),
    "annealed-10000": (10_000, 4, ()),
    "toughened-1000": (1000, 40, TOUGHENED),
}


def facade(count, highest_mpa):
    generator = np.random.default_rng(0)
    members = {
        "member": [f"beam {number}" for number in range(count)],
        "edge_type": generator.choice(EDGES, count),
        "span_mm": generator.uniform(500, 5000, count).round(1),
    }
    return pd.DataFrame({name: np.repeat(own, 3) for name, own in members.items()}).assign(
        stress_mpa=(highest_mpa * generator.uniform(0.05, 1, 3 * count)).round(2),
        duration_s=np.tile([1.6e9, 2_592_000, 5], count),
        profile=np.tile(["parabolic", "parabolic", "triangular"], count),
    )


def write_lists(work):
    for name, (count, highest_mpa, _) in FACADES.items():
        facade(count, highest_mpa).to_csv(work / f"{name}.csv", index=False)
    generator = np.random.default_rng(0)
    cases = {
        "edge_type": generator.choice(EDGES, 1000),
        "span_mm": generator.uniform(50, 5000, 1000).round(),
        "duration_s": np.exp(generator.uniform(1, 21, 1000)).round(1),
        "profile": generator.choice(["uniform", "triangular", "parabolic"], 1000),
    }
    pd.DataFrame(cases).to_csv(work / "cases.csv", index=False)
    series = (
        pd.DataFrame({"strength_mpa": (70 * generator.weibull(9, 10 + n % 7)).round(1)}).assign(
            series=f"delivery {n}", edge_type=EDGES[n % 4], span_mm=100, stress_rate_mpa_s=2
        )
        for n in range(200)
    )
    pd.concat(series).to_csv(work / "deliveries.csv", index=False)


def measure_lists(work, timed, record):
    def run(name, command, *arguments):
        seconds, memory, _ = timed(("-m", "hierweibull", command, "kinsella-2020", *arguments))
        record(name, seconds)
        record(f"memory {name}", memory)

    for name, (*_, arguments) in FACADES.items():
        run(name, "verify", "--cases", work / f"{name}.csv", *arguments)
    run("sheets", "report", "--cases", work / "annealed-1000.csv", "-o", work / "sheets.html")
    run("cases", "predict", "--cases", work / "cases.csv")
    run("default plan", "plan")
    run("accept", "accept", work / "deliveries.csv")
