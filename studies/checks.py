"""How often the checks fail on sound tables and on unsound ones, and what slips through."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull.plumbing.resources import DATA_SETS
from studies.pages import markdown, percent
from studies.runner import Results
from studies.worlds import balanced_layout, draw_table, generator_for, risks

NAMES = ("lower_tail", "outlier", "rate_law", "size_law", "equal_scatter")
# A short piece as tested, a long edge, and a load that rises over days.
QUESTIONS = ((100, 2.0), (3000, 2.0), (100, 1e-4))
_UNSAFE = 0.10


@dataclass(frozen=True)
class Case:
    world: str
    suppliers: int = 10
    specimens: int = 15
    censored: bool = False

    @property
    def name(self) -> str:
        return f"checks-{self.world}-{self.suppliers}x{self.specimens}-{self.censored}"


SOUND = [
    Case("the model", suppliers, specimens, censored)
    for censored in (False, True)
    for suppliers, specimens in ((3, 6), (19, 20))
]
UNSOUND = [
    Case(world)
    for world in (
        *("second flaw population", "commoner second flaw", "damaged specimens", "a typing error"),
        *("toughened glass", "inert plateau", "steep size effect", "unequal scatter"),
    )
]


def replicate(case: Case, number: int) -> dict[str, Any]:
    generator, layout = (
        generator_for(case.name, number),
        balanced_layout(case.suppliers, case.specimens),
    )
    if case.world == "inert plateau":
        layout["stress_rate_mpa_s"] = layout["stress_rate_mpa_s"].map({0.2: 1, 2: 300, 20: 1e5})
    table = draw_table(case.world, layout, generator)
    if case.censored:  # about a third break first somewhere else
        other = table.groupby("series")["strength_mpa"].transform("median")
        other = 1.15 * other * generator.weibull(6, len(table))
        table["censored"] = (other < table["strength_mpa"]).astype(int)
        table["strength_mpa"] = np.minimum(other, table["strength_mpa"])
    fit = hw.fit(table, seed=number, draws=500, progress=False)
    unsafe, flagged = [], []
    for span, rate in QUESTIONS:
        try:
            answers = fit.design_strength(span_mm=span, stress_rate_mpa_s=rate)
        except hw.InputError:  # the data did not determine n
            continue
        unsafe += [risk > _UNSAFE for risk in risks(case.world, answers)]
        flagged += (answers["failed_checks"] != "").tolist()
    return {
        "converged": fit.converged,
        "failed": (~fit.checks["passed"][list(NAMES)]).tolist(),
        "few_groups": not fit.checks["passed"]["few_groups"],
        "unsafe": float(np.mean(unsafe or [False])),
        "silent": float(np.mean(np.greater(unsafe or [False], flagged or [False]))),
    }


def table(results: Results, cases: list[Case]) -> str:
    rows = []
    for case in cases:
        own = results[case.name]
        failed = np.array([result["failed"] for result in own])
        label = f"{case.suppliers} suppliers, series of {case.specimens}"
        label = f"{label}, censored" if case.censored else label
        silent = percent([result["silent"] for result in own], 1)
        if all(result["few_groups"] for result in own):
            silent = "all fail `few_groups`"
        rows.append(
            {"Tables": label if case in SOUND else case.world}
            | {
                f"`{n}`": f"{100 * share:.0f}"
                for n, share in zip(NAMES, failed.mean(0), strict=True)
            }
            | {
                "Any": percent(failed.any(axis=1), 0),
                "Unsafe answers": percent([result["unsafe"] for result in own], 1),
                "Unsafe, with no failed check": silent,
            }
        )
    return markdown(pd.DataFrame(rows))


def on_bundled_tables() -> str:
    checks = {
        name: hw.fit(name, seed=1, progress=False).checks.loc[list(NAMES)] for name in DATA_SETS
    }
    return markdown(
        pd.DataFrame(
            {"Table": f"`{name}`"}
            | {
                f"`{check.Index}`": ("passed" if check.passed else "failed")
                if check.ran
                else "skipped"
                for check in own.itertuples()
            }
            for name, own in checks.items()
        )
    )
