"""A production line: whether `contrast` covers the true ratio, and how often `drift` fails.

The specimens and the true quantiles are worked out here, apart from the package's model.
"""

from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

import hierweibull as hw
from hierweibull.defaults import LITERATURE
from hierweibull.physics.weibull import Floats
from studies.pages import markdown, percent
from studies.runner import Results, Study
from studies.worlds import generator_for

_TESTED_MM, _MEMBER_MM, _SPECIMENS = 100, 1500, 10
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)


class Truth(NamedTuple):
    """The sds are on log scale and on log shape."""

    shape: float
    of_suppliers: tuple[float, float]
    of_series: tuple[float, float]

    def risk(self, stress: float, effects: Floats, span: float, sds: Any) -> float:
        scale = 75 * np.exp(effects[0] + sds[0] * _NODES[:, None])
        shape = self.shape * np.exp(effects[1] + sds[1] * _NODES)
        hazard = span / _TESTED_MM * np.exp(np.minimum(shape * np.log(stress / scale), 50))
        return float(_WEIGHTS @ -np.expm1(-hazard) @ _WEIGHTS / _WEIGHTS.sum() ** 2)

    def quantile(self, effects: Floats, sds: Any) -> float:
        return optimize.brentq(lambda x: self.risk(x, effects, _MEMBER_MM, sds) - 0.05, 0.1, 500)

    def series(self, effects: Floats, generator: np.random.Generator, **about: Any) -> pd.DataFrame:
        scale, shape = np.exp(effects + self.of_series * generator.standard_normal(2))
        strengths = 75 * scale * generator.weibull(self.shape * shape, _SPECIMENS)
        conditions = {"edge_type": "ground", "span_mm": _TESTED_MM, "stress_rate_mpa_s": 2}
        return pd.DataFrame({"strength_mpa": strengths.round(1), **conditions | about})


TRUTHS = {
    "wide": Truth(8, (0.1, 0.25), (0.09, 0.12)),
    "narrow": Truth(14, (0.05, 0.12), (0.03, 0.06)),
}


class Design(NamedTuple):
    column: str
    series: int
    suppliers: int = 1
    prior: str | None = None
    # Suppliers that are fitted, and not compared.
    others: int = 0


DESIGNS = {
    "Two wheels, 3 series each": Design("wheel", 3),
    "Two wheels, 8 series each": Design("wheel", 8),
    "Two wheels, 1 series each, with `kinsella-2020`": Design("wheel", 1, prior=LITERATURE),
    "Two edge types from each of 6 suppliers": Design("edge_type", 1, 6),
    "Two suppliers, 4 series each": Design("supplier", 4),
    "The same, with `kinsella-2020`": Design("supplier", 4, prior=LITERATURE),
    "The same, beside 6 more with 2 series each": Design("supplier", 4, others=6),
}
# The second one's effects on log scale and log shape.
DIFFERENCES = {"none": (0.0, 0.0), "scale": (np.log(1.15), 0.0), "shape": (0.0, np.log(0.7))}


def compared(truth_name: str, design_name: str, difference: str, number: int) -> dict[str, Any]:
    truth, design = TRUTHS[truth_name], DESIGNS[design_name]
    generator = generator_for("contrast", truth_name, design_name, difference, number)
    levels = ["ground", "polished"] if design.column == "edge_type" else ["A", "B"]
    effects, tables, is_new = np.array([(0, 0), DIFFERENCES[difference]]), [], design.suppliers > 1
    for supplier in range(design.suppliers):
        own = truth.of_suppliers * generator.standard_normal(2) * is_new
        for (level, effect), series in product(
            zip(levels, effects, strict=True), range(design.series)
        ):
            about = {"supplier": f"S{supplier}", "series": f"{level}-{supplier}-{series}"}
            tables.append(truth.series(own + effect, generator, **about | {design.column: level}))
    for other in range(design.others):
        own = truth.of_suppliers * generator.standard_normal(2)
        names = ({"supplier": f"O{other}", "series": f"O{other}-{series}"} for series in (1, 2))
        tables += [truth.series(own, generator, **about) for about in names]
    fit = hw.fit(
        pd.concat(tables, ignore_index=True),
        effects="wheel" if design.column == "wheel" else None,
        prior=design.prior,
        seed=number,
        draws=500,
        progress=False,
    )
    question: dict[str, Any] = {
        "wheel": {"edge": "ground", "at": {"wheel": levels}, "supplier": "S0"},
        "edge_type": {"edge": levels},
        "supplier": {"edge": "ground", "supplier": levels},
    }
    row = fit.contrast(span_mm=_MEMBER_MM, **question[design.column]).iloc[0]
    sds = np.hypot(truth.of_series, np.multiply(truth.of_suppliers, is_new))
    ratio = truth.quantile(effects[1], sds) / truth.quantile(effects[0], sds)
    return {
        "converged": fit.converged,
        "ratio": ratio,
        "covers": bool(row["lower_95"] <= ratio <= row["upper_95"]),
        "concludes": row["conclusion"].parts[0].code == "conclusion.clear",
    }


class Line(NamedTuple):
    """With several suppliers, only the first one changes."""

    series: int
    suppliers: int = 1
    is_labelled: bool = True


LINES = {
    "24 series": Line(24),
    "8 series": Line(8),
    "4 suppliers, 8 series each": Line(8, 4),
    "24 dates in one series": Line(24, is_labelled=False),
}
STEADY = "None"
CHANGES = {
    STEADY: lambda time: 0 * np.c_[time, time],
    "The scale falls by 10%": lambda time: np.c_[np.log(0.9) * time, 0 * time],
    "The scale falls by 20%": lambda time: np.c_[np.log(0.8) * time, 0 * time],
    "The shape falls by half": lambda time: np.c_[0 * time, np.log(0.5) * time],
    "The scale drops by 20% for the last quarter": lambda time: np.c_[
        np.log(0.8) * (time > 0.75), 0 * time
    ],
}


def drifted(truth_name: str, line_name: str, change: str, number: int) -> dict[str, Any]:
    """The risk is that of the first supplier's next series, on the latest date."""
    truth, line = TRUTHS[truth_name], LINES[line_name]
    truth = truth if line.is_labelled else truth._replace(of_series=(0, 0))
    generator = generator_for("drift", truth_name, line_name, change, number)
    days = pd.date_range("2024-01-15", "2025-12-15", line.series).strftime("%Y-%m-%d")
    changes, tables = CHANGES[change](np.linspace(0, 1, line.series)), []
    owns = truth.of_suppliers * generator.standard_normal((line.suppliers, 2))
    for (supplier, own), (place, day) in product(enumerate(owns), enumerate(days)):
        about = {"supplier": f"S{supplier}", "date": day, "series": f"{supplier}-{place}"}
        tables.append(truth.series(own + changes[place] * (supplier == 0), generator, **about))
    table = pd.concat(tables, ignore_index=True).drop(columns=[] if line.is_labelled else "series")
    found: dict[str, Any] = {"converged": True}
    for name in ("", "date") if line_name == "24 series" else ("",):
        fit = hw.fit(table, effects=name or None, seed=number, draws=500, progress=False)
        stress = fit.design_strength(supplier="S0")["design_strength_mpa"][0]
        found[f"fails {name}"] = not fit.checks.loc["drift", "passed"]
        found[f"risk {name}"] = truth.risk(
            stress, owns[0] + changes[-1], _TESTED_MM, truth.of_series
        )
        found["converged"] &= fit.converged
    return found


def _lines() -> list[tuple[str, str, str]]:
    """Each change for 24 series, and for the others a steady and a falling line."""
    usual = (STEADY, "The scale falls by 20%")
    every = ((truth, line, change) for line, change, truth in product(LINES, CHANGES, TRUTHS))
    return [own for own in every if own[1] == "24 series" or own[2] in usual]


def _pairs() -> list[tuple[str, str, str]]:
    return [(truth, design, own) for design, own, truth in product(DESIGNS, DIFFERENCES, TRUTHS)]


def studies() -> dict[str, Study]:
    found: dict[str, Study] = {
        f"drift-{'-'.join(own)}": (partial(drifted, *own), 250 if own[2] == STEADY else 60)
        for own in _lines()
    }
    return found | {f"contrast-{'-'.join(own)}": (partial(compared, *own), 100) for own in _pairs()}


def sections(results: Results) -> dict[str, str]:
    pairs, lines, remedied = [], [], []
    for truth, design, difference in _pairs():
        own = pd.DataFrame(results[f"contrast-{truth}-{design}-{difference}"])
        row = {"Tests": design, "Difference": difference, "Truth": truth}
        row["True ratio"] = f"{own['ratio'][0]:.2f}"
        pairs.append(
            row | {"Covers": percent(own["covers"], 0), "Concludes": percent(own["concludes"], 0)}
        )
    for truth, line, change in _lines():
        own = pd.DataFrame(results[f"drift-{truth}-{line}-{change}"])
        row, digits = {"Change": change, "Truth": truth}, int(change == STEADY)
        lines.append({"Tests": line} | row | {"Check fails": percent(own["fails "], digits)})
        if "risk date" in own:
            row |= {
                "Risk without": percent(own["risk "], 1),
                "Risk with": percent(own["risk date"], 1),
            }
            remedied.append(row | {"Check still fails": percent(own["fails date"], digits)})
    tables = {"contrast": pairs, "drift": lines, "remedy": remedied}
    return {name: markdown(pd.DataFrame(rows)) for name, rows in tables.items()}
