"""The studies' results as Markdown tables."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from hierweibull.tables import EDGE_TYPES
from studies import published
from studies.calibration import RANKED_DRAWS
from studies.coverage import BREAKS, LAYOUTS, SUPPLIERS, TRUE_N, TRUTH_GRID, Scenario
from studies.pages import markdown, percent
from studies.runner import Results
from studies.worlds import TRUTH, TRUTHS

METHODS = {"joint": "Joint fit", "two-stage": "Two-stage", "pooled": "One Weibull per edge type"}
RANK_BINS = 10


def _scores(results: Results, scenario: Scenario, method: str, name: str) -> np.ndarray:
    return np.array(
        [r[method][name] for r in results[scenario.name] if r[method][name] is not None]
    )


def _layout(scenario: Scenario) -> dict[str, Any]:
    return {"Suppliers": scenario.suppliers, "Series of": scenario.specimens}


def failure_rates(results: Results, target: str, layouts: list[Scenario] = LAYOUTS) -> str:
    rows = [
        _layout(s)
        | {title: percent(_scores(results, s, m, target)) for m, title in METHODS.items()}
        for s in layouts
    ]
    return markdown(pd.DataFrame(rows))


def by_truth(results: Results) -> str:
    rows = []
    for scenario in TRUTH_GRID:
        risk = _scores(results, scenario, "joint", "near")
        rows.append(
            {
                "Truth": scenario.world,
                "Suppliers": scenario.suppliers,
                "Tables": len(risk),
                "Mean risk (%)": percent(risk),
                "One in 20 is above (%)": f"{100 * np.quantile(risk, 0.95):.1f}",
            }
            | {
                f"{level:.0%} bound covers (%)": percent(
                    _scores(results, scenario, "joint", f"bound {level}"), 1
                )
                for level in (0.75, 0.95)
            }
        )
    return markdown(pd.DataFrame(rows))


def headline(results: Results) -> str:
    return markdown(
        pd.DataFrame(
            {"Truth": world}
            | {
                f"{count} suppliers": percent(
                    _scores(results, Scenario(count, 10, world), "joint", "near"), 1
                )
                for count in SUPPLIERS
            }
            for world in TRUTHS
        )
    )


def recovery(results: Results, name: str) -> str:
    truth = np.array([TRUTH.shape[edge] for edge in EDGE_TYPES]) if name == "shape" else TRUE_N
    rows = []
    for scenario in LAYOUTS:
        for method, title in METHODS.items():
            found = _scores(results, scenario, method, name)
            if len(found) < 2:
                continue
            error = np.log(found[..., 0] / truth)
            rows.append(
                _layout(scenario)
                | {
                    "Method": title,
                    "Tables": len(found),
                    "Mean log error × 100": percent(error, 1),
                    "RMS log error × 100": f"{100 * np.sqrt(np.mean(error**2)):.1f}",
                    "95% interval covers (%)": percent(
                        (found[..., 1] < truth) & (truth < found[..., 2]), 1
                    ),
                }
            )
    return markdown(pd.DataFrame(rows))


def breaks(results: Results) -> str:
    targets = {"near": "5%, 100 mm", "far": "5%, 5,000 mm", "rare": "0.1%, 100 mm"}
    rows = [
        {"What differs": "nothing" if s.world == "the model" else s.world}
        | {
            title: percent(_scores(results, s, "joint", t), 3 if t == "rare" else 2)
            for t, title in targets.items()
        }
        for s in (LAYOUTS[0], *BREAKS)
    ]
    return markdown(pd.DataFrame(rows))


def counts(results: Results) -> str:
    fits = [r["converged"] for study in results.values() for r in study if "converged" in r]
    return (
        f"Of all {len(fits):,} simulated tables, {fits.count(False)} had a fit that failed the "
        "convergence check. None is left out."
    )


def rank_counts(results: Results) -> pd.DataFrame:
    """Ranks by bin (rows) and parameter (columns)."""
    ranks = pd.DataFrame(result["ranks"] for result in results["calibration"])
    return (ranks * RANK_BINS // (RANKED_DRAWS + 1)).apply(np.bincount, minlength=RANK_BINS)


def uniformity(results: Results) -> str:
    p_values = rank_counts(results).apply(lambda column: stats.chisquare(column).pvalue)
    return (
        f"Over {len(results['calibration']):,} tables, the smallest of the {len(p_values)} "
        f"χ² p-values is {p_values.min():.3f} "
        f"(`{p_values.idxmin()}`); with Bonferroni's correction, "
        f"{min(1, p_values.min() * len(p_values)):.2f}."
    )


def glass_fits(fits: pd.DataFrame) -> str:
    sound = fits[~fits["misprint"]].assign(gap=lambda f: (f["ours"] - f["published"]).abs())
    gaps = sound.pivot_table("gap", "method", "figure", "max", sort=False)[
        list(published.TOLERANCES)
    ]
    gaps.insert(0, "fits", fits.groupby("method").size() // len(published.TOLERANCES))
    misprints = fits[fits["misprint"]][["series", "method", "figure", "published", "ours"]].round(3)
    largest = markdown(gaps.round(3).astype(object).reset_index())
    return f"{largest}\n\nMisprints, left out above:\n\n{markdown(misprints)}"


def side_by_side(frame: pd.DataFrame, digits: int) -> str:
    """Cells of 'published / ours', by sample size and interval."""
    cells = frame.assign(
        cell=[
            f"{a:.{digits}f} / {b:.{digits}f}"
            for a, b in zip(frame["published"], frame["ours"], strict=True)
        ]
    )
    index = ["n", "end"] if "end" in frame else ["n"]
    return markdown(cells.pivot_table("cell", index, "interval", "first", sort=False).reset_index())
