"""The studies' results as Markdown tables."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from hierweibull.tables.labels import EDGE_TYPES
from studies import published
from studies.calibration import RANKED_DRAWS
from studies.coverage import BREAKS, LAYOUTS, REWEIGHTED, TRUE_N, Scenario
from studies.pages import markdown
from studies.worlds import TRUTH

Results = dict[str, list[Any]]
METHODS = {"joint": "Joint fit", "two-stage": "Two-stage", "pooled": "One Weibull per edge type"}
RANK_BINS = 10


def _percent(per_table: Any, digits: int = 2) -> str:
    """The mean over tables, with its standard error."""
    values = 100 * np.asarray(per_table, dtype=float).reshape(len(per_table), -1).mean(axis=1)
    return f"{values.mean():.{digits}f} ± {stats.sem(values):.{digits}f}"


def _scores(results: Results, scenario: Scenario, method: str, name: str) -> np.ndarray:
    return np.array(
        [r[method][name] for r in results[scenario.name] if r[method][name] is not None]
    )


def _layout(scenario: Scenario) -> dict[str, Any]:
    return {"Suppliers": scenario.suppliers, "Series of": scenario.specimens}


def failure_rates(results: Results, target: str, layouts: list[Scenario] = LAYOUTS) -> str:
    rows = [
        _layout(s)
        | {title: _percent(_scores(results, s, m, target)) for m, title in METHODS.items()}
        for s in layouts
    ]
    return markdown(pd.DataFrame(rows))


def cause(results: Results) -> str:
    def percent(name: str) -> str:
        return _percent([result["joint"]["near"] for result in results[name]])

    rows = [
        _layout(s) | {"Default priors": percent(s.name), "1/sd": percent(f"{s.name}-scale-free")}
        for s in REWEIGHTED
    ]
    from_prior = _percent([result["near"] for result in results["calibration"]])
    return (
        f"{markdown(pd.DataFrame(rows))}\n\nWith the truth drawn from the default priors, as in "
        f"the calibration below, the probability is {from_prior}%."
    )


def spread(results: Results) -> str:
    def cell(scenario: Scenario, method: str) -> str:
        low, high = 100 * np.quantile(_scores(results, scenario, method, "near"), [0.05, 0.95])
        return f"{low:.1f} to {high:.1f}"

    return markdown(
        pd.DataFrame(_layout(s) | {t: cell(s, m) for m, t in METHODS.items()} for s in LAYOUTS)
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
                    "Bias (%)": _percent(error, 1),
                    "RMS error (%)": f"{100 * np.sqrt(np.mean(error**2)):.1f}",
                    "95% interval covers (%)": _percent(
                        (found[..., 1] < truth) & (truth < found[..., 2]), 1
                    ),
                }
            )
    return markdown(pd.DataFrame(rows))


def breaks(results: Results) -> str:
    targets = {"near": "5%, 100 mm", "far": "5%, 5,000 mm", "rare": "0.1%, 100 mm"}
    priors = {0.5: "priors halved", 1: "nothing", 2: "priors doubled"}
    scenarios = [
        LAYOUTS[0],
        *BREAKS[:3],
        BREAKS[3],
        LAYOUTS[1],
        BREAKS[4],
        BREAKS[5],
        LAYOUTS[-1],
        BREAKS[6],
    ]
    rows = [
        {"What differs": priors[s.prior_factor] if s.world == "the model" else s.world}
        | _layout(s)
        | {
            title: _percent(_scores(results, s, "joint", t), 3 if t == "rare" else 2)
            for t, title in targets.items()
        }
        for s in scenarios
    ]
    return markdown(pd.DataFrame(rows))


def counts(results: Results) -> str:
    fits = [result["converged"] for study in results.values() for result in study]
    return (
        f"Each row rests on {len(results[LAYOUTS[0].name]):,} tables, and the calibration on "
        f"{len(results['calibration']):,}. Of all {len(fits):,} joint fits, {fits.count(False)} "
        "failed the convergence check; none is left out."
    )


def rank_counts(results: Results) -> pd.DataFrame:
    """Ranks by bin (rows) and parameter (columns)."""
    ranks = pd.DataFrame(result["ranks"] for result in results["calibration"])
    return (ranks * RANK_BINS // (RANKED_DRAWS + 1)).apply(np.bincount, minlength=RANK_BINS)


def uniformity(results: Results) -> str:
    p_values = rank_counts(results).apply(lambda column: stats.chisquare(column).pvalue)
    return (
        f"The smallest of the {len(p_values)} χ² p-values is {p_values.min():.3f} "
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
