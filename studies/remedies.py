"""The true risk before and after the remedy for prestress, three-point tests and a second flaw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from studies.pages import markdown, percent
from studies.runner import Results
from studies.worlds import PRESTRESS_MPA, balanced_layout, draw_table, generator_for, risks


@dataclass(frozen=True)
class Remedy:
    name: str
    world: str
    column: str | None = None
    span_mm: float = 5000
    rate: float = 2.0


REMEDIES = [
    Remedy("Prestress; 100 mm at 0.0001 MPa/s", "toughened glass", "prestress_mpa", 100, 1e-4),
    Remedy("Three-point tests; 500 mm", "the model", "test", 500),
    Remedy("A rare second flaw; 5,000 mm", "second flaw population"),
    Remedy("A commoner second flaw; 5,000 mm", "commoner second flaw"),
    Remedy("No second flaw; 5,000 mm", "the model"),
]
COMPARED = ("the model", "commoner second flaw")


def replicate(remedy: Remedy, number: int) -> dict[str, Any]:
    layout = balanced_layout(19, 10)
    if remedy.column == "test":
        layout["test"] = "three-point"
    if remedy.column == "prestress_mpa":
        layout["prestress_mpa"] = PRESTRESS_MPA * (layout["edge_type"] == "polished")
    table = draw_table(remedy.world, layout, generator_for(remedy.name, number))
    result: dict[str, Any] = {"converged": True}
    for when, data, model in (
        ("before", table.drop(columns=remedy.column or []), "default"),
        ("after", table, "default" if remedy.column else "two-flaws"),
    ):
        fit = hw.fit(data, seed=number, model=model, draws=500, progress=False)
        answers = fit.design_strength(
            span_mm=[remedy.span_mm, 100],
            stress_rate_mpa_s=remedy.rate,
            n=None if fit.fitted_model.edges_with_n else 16,
        )
        result["converged"] &= fit.converged
        result[when] = {
            "risk": risks(remedy.world, answers[::2]),
            "strength": answers["design_strength_mpa"].tolist(),
        }
        result["edges"] = answers["edge_type"][::2].tolist()
    return result


def compared(world: str, number: int) -> dict[str, Any]:
    table = draw_table(world, balanced_layout(4, 40), generator_for("compare", world, number))
    ranked = hw.compare(table, ["default", "two-flaws"], draws=500, progress=False)
    return {"best": ranked["model"][0], "gain": -ranked["difference"][1]}


def table(results: Results) -> str:
    rows = []
    for remedy in REMEDIES:
        own = results[remedy.name]
        change = np.array([np.divide(r["after"]["strength"], r["before"]["strength"]) for r in own])
        rows.append(
            {"Case and question": remedy.name}
            | {
                f"Risk {when} (%)": percent([result[when]["risk"] for result in own])
                for when in ("before", "after")
            }
            | {
                "Change in strength (%)": percent(change[:, ::2] - 1, 1),
                "The same at 100 mm": ""
                if remedy.span_mm == 100
                else percent(change[:, 1::2] - 1, 1),
            }
        )
    return markdown(pd.DataFrame(rows))


def prestress(results: Results) -> str:
    """The toughened and the annealed edge types apart, since their errors go opposite ways."""
    own = results[REMEDIES[0].name]
    is_toughened = np.array(own[0]["edges"]) == "polished"
    parts = []
    for name, kept in (
        ("three annealed edge types", ~is_toughened),
        ("toughened one", is_toughened),
    ):
        risk, strength = (
            [np.array([result[when][what] for result in own]) for when in ("before", "after")]
            for what in ("risk", "strength")
        )
        change = (strength[1] / strength[0] - 1)[:, ::2][:, kept].mean()
        parts.append(
            f"For the {name} the strength changes by {change:+.0%}, and the risk goes from "
            f"{risk[0][:, kept].mean():.1%} to {risk[1][:, kept].mean():.1%}."
        )
    return (
        "With the prestress, the mean risk falls although the mean strength rises. Without it one "
        f"n must serve both kinds of glass, and is wrong for each. {' '.join(parts)}"
    )


def comparison(results: Results) -> str:
    def wins(world: str) -> str:
        own = results[f"compare-{world}"]
        return f"{sum(result['best'] == 'two-flaws' for result in own)} of {len(own)}"

    return (
        f"On tables of 640 specimens, `compare` ranks `two-flaws` first in {wins(COMPARED[1])} "
        f"with the commoner second flaw, and in {wins(COMPARED[0])} with none."
    )
