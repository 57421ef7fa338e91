"""What is lost when series are given by their summaries."""

from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull import classical
from studies.pages import markdown, percent
from studies.runner import Results
from studies.worlds import TRUTH, balanced_layout, draw_table, generator_for, risks

SIZES = (8, 24)
KINDS = ("specimens", "shapes and scales", "means and sds")
_LABELS = ["series", "supplier", "edge_type", "span_mm", "stress_rate_mpa_s"]
_STRENGTH = "design_strength_mpa"


def summarised(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    if kind == "specimens":
        return table
    groups = table.groupby(_LABELS, sort=False)["strength_mpa"]
    if kind == "means and sds":
        return groups.agg(specimens="size", mean_mpa="mean", sd_mpa="std").reset_index()
    fits = [classical.weibull_fit(strengths) for _, strengths in groups]
    rows = groups.agg(specimens="size").reset_index()
    return rows.join(pd.DataFrame(fits).rename(columns={"scale": "scale_mpa"}))


def replicate(specimens: int, number: int) -> dict[str, Any]:
    generator, result = generator_for("summaries", specimens, number), dict[str, Any]()
    table = draw_table("the model", balanced_layout(19, specimens), generator)
    for kind in KINDS:
        fit = hw.fit(summarised(table, kind), seed=number, draws=500, progress=False)
        design, summary = fit.design_strength(), fit.summary().set_index("quantity")
        sd, shapes = summary.loc["sd_series_shape"], summary.loc["shape"]
        truths = shapes["edge_type"].map(TRUTH.shape)
        result["converged"] = result.get("converged", True) and fit.converged
        result[kind] = {
            "design": design[_STRENGTH].tolist(),
            "risk": risks("the model", design),
            "sd": sd["median"],
            "sd covered": bool(sd["lower_95"] < TRUTH.sd_series_shape < sd["upper_95"]),
            "shape covered": truths.between(shapes["lower_95"], shapes["upper_95"]).tolist(),
        }
    return result


def table(results: Results) -> str:
    rows = []
    for size, kind in ((size, kind) for size in SIZES for kind in KINDS):
        tables = results[f"summaries-{size}"]
        own = {key: [result[kind][key] for result in tables] for key in tables[0][kind]}
        raw = [result[KINDS[0]]["design"] for result in tables]
        largest = 100 * np.abs(np.divide(own["design"], raw) - 1).max(axis=1)
        rows.append(
            {
                "Series of": size,
                "Given as": kind,
                "Mean risk (%)": percent(own["risk"]),
                "Difference, median (%)": f"{np.median(largest):.1f}",
                "Highest (%)": f"{largest.max():.1f}",
                "`sd_series_shape`": f"{np.mean(own['sd']):.3f}",
                "Its interval covers (%)": percent(own["sd covered"], 0),
                "The shapes' cover (%)": percent(own["shape covered"], 0),
            }
        )
    return markdown(pd.DataFrame(rows))
