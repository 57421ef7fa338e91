"""A user's own few series on top of `kinsella-2020`: what they can show, and what they cannot.

The true risks are worked out here by quadrature, apart from the package's design code.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import hierweibull as hw
from hierweibull.api.preparing import prepare
from hierweibull.engines.convergence import Convergence
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.checks import weaker
from hierweibull.posterior.checks.sampled import SampledFit
from hierweibull.tables import EDGE_TYPES
from studies.pages import markdown, percent
from studies.runner import Results, Study
from studies.worlds import generator_for

PRIOR, _STRENGTH = "kinsella-2020", "design_strength_mpa"
NO_DEPARTURE = {"priors": {"departure_weight": 0}}
# A span in mm and a duration in s: the piece as tested, and a long edge under snow.
QUESTIONS = ((100, None), (3000, 30 * 86400.0))
_VERIFIED = ((100, 5.0), QUESTIONS[1])
_FIFTY_YEARS = 50 * 365.25 * 86400
# The check needs no fit, so it is tried on more tables.
_CHECKED, _FITTED = 1000, 200


@dataclass(frozen=True)
class Glass:
    """One supplier's edges at 100 mm and 2 MPa/s, and how its series scatter."""

    edge: str
    scale: float
    shape: float
    specimens: int
    sd_scale: float = 0.083
    sd_shape: float = 0.1
    n: float = 17.0

    def table(self, series: int, generator: np.random.Generator) -> pd.DataFrame:
        effects = np.exp(generator.normal(0, [self.sd_scale, self.sd_shape], (series, 2)))
        scale, shape = np.repeat(effects * [self.scale, self.shape], self.specimens, axis=0).T
        conditions = {"edge_type": self.edge, "span_mm": 100, "stress_rate_mpa_s": 2}
        labels = np.repeat(np.arange(series), self.specimens)
        strengths = (scale * generator.weibull(shape)).round(2)
        return pd.DataFrame({"series": labels, **conditions, "strength_mpa": strengths})

    def risk(self, stress: Any, span: float = 100, duration: float | None = None) -> Floats:
        """That a piece of a new series fails."""
        stress = np.maximum(np.asarray(stress, dtype=float), 1e-9)[..., None, None]
        if duration:  # the test at 2 MPa/s that does the same damage
            stress = stress * ((self.n + 1) * 2 * duration / stress) ** (1 / (self.n + 1))
        nodes, weights = np.polynomial.hermite_e.hermegauss(21)
        scale = self.scale * np.exp(self.sd_scale * nodes)[:, None]
        shape = self.shape * np.exp(self.sd_shape * nodes)
        hazard = span / 100 * np.exp(np.minimum(shape * np.log(stress / scale), 50))
        return -np.expm1(-hazard) @ weights @ weights / weights.sum() ** 2


OUTSIDE = {
    "Polished, 56 MPa, shape 7.5, series of 20": Glass("polished", 56, 7.5, 20),
    "Arrised, 44.8 MPa, shape 13.3, series of 20": Glass("arrised", 44.8, 13.3, 20),
    "Ground, 75 MPa, shape 4, series of 8": Glass("ground", 75, 4, 8),
    "Arrised, 64 MPa, shape 6, series of 10": Glass("arrised", 64, 6, 10),
}
INSIDE = "A supplier from the prior's population, series of 8 to 20"


@cache
def _population() -> dict[str, np.ndarray]:
    return hw.load(PRIOR).fitted_model.draws


def suppliers_of_the_prior(count: int, generator: np.random.Generator) -> list[Glass]:
    """From one of its draws, and of one edge type."""
    draw, edge = generator.integers(len(_population()["n"])), generator.integers(4)
    own = {name: values[draw] for name, values in _population().items()}
    specimens = int(generator.choice([8, 10, 15, 20]))
    scale, shape = (
        np.exp(generator.normal(own[f"log_{side}_edge"][edge], own[f"sd_supplier_{side}"], count))
        for side in ("scale", "shape")
    )
    rest = own["sd_series_scale"], own["sd_series_shape"], own["n"]
    return [
        Glass(EDGE_TYPES[edge], *one, specimens, *rest) for one in zip(scale, shape, strict=True)
    ]


def is_flagged(table: pd.DataFrame) -> bool:
    unsampled = SampledFit(prepare(table, prior=PRIOR), {}, Convergence({}, {}, 0))
    assert unsampled.expectation
    return bool(weaker.weaker_than_prior(unsampled).findings)


def _fit(table: pd.DataFrame, seed: int, model: Any = "default") -> hw.Fit:
    return hw.fit(table, prior=PRIOR, model=model, seed=seed, draws=500, progress=False)


def _answers(fit: hw.Fit, glass: Glass) -> dict[str, Any]:
    found: dict[str, Any] = {"strength": [], "risk": [], "bound": []}
    for span, duration in QUESTIONS:
        row = fit.design_strength(
            glass.edge, span, duration=duration, supplier="own", confidence=0.95
        ).iloc[0]
        found["strength"].append(row[_STRENGTH])
        found["risk"].append(float(glass.risk(row[_STRENGTH], span, duration)))
        found["bound"].append(float(glass.risk(row["tolerance_bound_mpa"], span, duration)))
    return found


def replicate(world: str, series: int, number: int) -> dict[str, Any]:
    generator = generator_for("own tests", world, series, number)
    glass = OUTSIDE.get(world) or suppliers_of_the_prior(1, generator)[0]
    table = glass.table(series, generator)
    result: dict[str, Any] = {"flagged": is_flagged(table)}
    if number < _FITTED * (3 if world == INSIDE and series == 1 else 1):
        fits = {"with": _fit(table, number)}
        if series == 1 or world == INSIDE:
            fits["without"] = _fit(table, number, NO_DEPARTURE)
        result |= {name: _answers(fit, glass) for name, fit in fits.items()}
        result["converged"] = all(fit.converged for fit in fits.values())
    return result


def flagged_and_verified(world: str, series: int, number: int) -> dict[str, Any]:
    """Tables are drawn until one fails the check."""
    generator = generator_for("own flagged", world, series, number)
    while True:
        glass = OUTSIDE.get(world) or suppliers_of_the_prior(1, generator)[0]
        if is_flagged(table := glass.table(series, generator)):
            break
    fit = _fit(table, number)
    result: dict[str, Any] = {"converged": fit.converged, "used": [], "unbounded": []}
    for span, seconds in _VERIFIED:
        row = fit.verify(glass.edge, span, loads=[(0.01, seconds)], supplier="own").iloc[0]
        plain = fit.design_strength(glass.edge, span, duration=seconds, supplier="own")
        result["used"].append(float(glass.risk(row["characteristic_mpa"], span, seconds)))
        result["unbounded"].append(float(glass.risk(plain[_STRENGTH][0], span, seconds)))
        result["holds"] = row["verdict"] == "holds"
    return result


def many_suppliers(count: int, number: int) -> dict[str, Any]:
    """Letting tested suppliers depart must not flatter a new one."""
    generator = generator_for("own suppliers", count, number)
    every = suppliers_of_the_prior(count + 2000, generator)
    tables = [one.table(1, generator).assign(supplier=i) for i, one in enumerate(every[:count])]
    result: dict[str, Any] = {"converged": True}
    for name, model in (("with", "default"), ("without", NO_DEPARTURE)):
        fit = _fit(pd.concat(tables), number, model)
        strength = fit.design_strength(every[0].edge)[_STRENGTH][0]
        result[name] = float(np.mean([one.risk(strength) for one in every[count:]]))
        result["converged"] &= fit.converged
    return result


def several_edges(weak: bool, series: int, number: int) -> dict[str, Any]:
    """One supplier's arrised edges beside its three other types, which are the prior's usual."""
    generator, draws = generator_for("own edges", str(weak), series, number), _population()
    usual = (np.exp(draws[f"log_{side}_edge"].mean(axis=0)) for side in ("scale", "shape"))
    glasses = {e: Glass(e, k, m, 20) for e, k, m in zip(EDGE_TYPES, *usual, strict=True)}
    if weak:
        glasses["arrised"] = Glass("arrised", 44.8, 13.3, 20)
    table = pd.concat(glass.table(series, generator) for glass in glasses.values())
    result: dict[str, Any] = {"flagged": is_flagged(table)}
    if number < _FITTED // 2:
        fits = {"with": _fit(table, number), "without": _fit(table, number, NO_DEPARTURE)}
        result |= {name: _answers(fit, glasses["arrised"]) for name, fit in fits.items()}
        result["converged"] = all(fit.converged for fit in fits.values())
    return result


def toughened(sd: float, number: int) -> dict[str, Any]:
    """The prestress scatters in the tests too, and only its mean is in the table."""
    generator, glass = generator_for("toughened", str(sd), number), Glass("ground", 75, 10, 30)
    table = glass.table(1, generator).assign(prestress_mpa=90.0)
    table["strength_mpa"] += generator.normal(90, sd, len(table))
    fit = _fit(table, number)
    answers = fit.design_strength(
        "ground",
        3000,
        duration=_FIFTY_YEARS,
        supplier="own",
        prestress_mpa=90,
        prestress_sd_mpa=[0, sd],
    )[_STRENGTH].to_numpy()
    prestresses = stats.norm.ppf((np.arange(1000) + 0.5) / 1000, 90, sd)
    risks = glass.risk(answers[:, None] - prestresses, 3000, _FIFTY_YEARS).mean(axis=1)
    return {"converged": fit.converged, "risk": risks.tolist(), "strength": answers.tolist()}


_ROWS = [(world, series) for series in (1, 3) for world in (*OUTSIDE, INSIDE)]
_EDGES = [(True, 1), (True, 3), (False, 1)]
_SUPPLIERS, _PRESTRESS_SDS = (2, 10), (4.0, 9.0)


def studies() -> dict[str, Study]:
    return {
        **{f"own-{w}-{s}": (partial(replicate, w, s), _CHECKED) for w, s in _ROWS},
        **{f"own-flagged-{w}-{s}": (partial(flagged_and_verified, w, s), 100) for w, s in _ROWS},
        **{f"own-edges-{w}-{s}": (partial(several_edges, w, s), _CHECKED // 2) for w, s in _EDGES},
        **{f"own-suppliers-{c}": (partial(many_suppliers, c), 100) for c in _SUPPLIERS},
        **{f"own-toughened-{sd}": (partial(toughened, sd), 60) for sd in _PRESTRESS_SDS},
    }


def _column(results: list[Any], fit: str, key: str) -> Floats:
    return np.array([result[fit][key] for result in results if fit in result])


def _risks(results: Results) -> str:
    rows = []
    for world, series in _ROWS:
        own = results[f"own-{world}-{series}"]
        risk, bound = (_column(own, "with", key) for key in ("risk", "bound"))
        before = _column(own, "without", "risk")
        rows.append(
            {
                "The glass": world,
                "Series": series,
                "Flagged": percent([result["flagged"] for result in own], 0),
                "Risk, 100 mm": percent(risk[:, 0], 1),
                "With no departure": percent(before[:, 0], 1) if len(before) else "",
                "Risk, 3 m for 30 d": percent(risk[:, 1], 1),
                "Risk at the 95% bound, 100 mm and 3 m": ", ".join(
                    f"{100 * mean:.1f}" for mean in bound.mean(axis=0)
                ),
            }
        )
    return markdown(pd.DataFrame(rows))


def verified(results: Results) -> str:
    rows = []
    for world, series in _ROWS:
        own = results[f"own-flagged-{world}-{series}"]
        used, unbounded = (np.array([one[key] for one in own]) for key in ("used", "unbounded"))
        rows.append(
            {
                "The glass": world,
                "Series": series,
                "Risk, 100 mm for 5 s": percent(used[:, 0], 1),
                "Without the bound": percent(unbounded[:, 0], 1),
                "Risk, 3 m for 30 d": percent(used[:, 1], 1),
                "Can hold": f"{100 * np.mean([one['holds'] for one in own]):.0f}",
            }
        )
    return markdown(pd.DataFrame(rows))


def _cost(results: Results) -> str:
    def lost(series: int, question: int) -> str:
        own = results[f"own-{INSIDE}-{series}"]
        ratio = _column(own, "with", "strength") / _column(own, "without", "strength")
        return f"{percent(1 - ratio[:, question])}%"

    def risk(count: int) -> str:
        own = results[f"own-suppliers-{count}"]
        new, old = (percent([result[name] for result in own], 1) for name in ("with", "without"))
        return f"{new}% ({old}%) after {count} tested suppliers"

    return (
        f"For a supplier from the prior's population, the departure lowers the characteristic "
        "strength at "
        f"100 mm by {lost(1, 0)} with one series, and by {lost(3, 0)} with three. At 3 m for 30 "
        f"days it is {lost(1, 1)} and {lost(3, 1)}. A new supplier's risk at 100 mm (and that with "
        f"no departure) is {' and '.join(map(risk, _SUPPLIERS))}."
    )


def _edges(results: Results) -> str:
    rows = []
    for weak, series in _EDGES:
        own = results[f"own-edges-{weak}-{series}"]
        ratio = _column(own, "with", "strength") / _column(own, "without", "strength")
        rows.append(
            {
                "The arrised edges": "Weak" if weak else "Usual",
                "Series of each type": series,
                "Flagged": percent([result["flagged"] for result in own], 0),
                "Risk": percent(_column(own, "with", "risk")[:, 0], 1),
                "With no departure": percent(_column(own, "without", "risk")[:, 0], 1),
                "Risk at the 95% bound": percent(_column(own, "with", "bound")[:, 0], 1),
                "Change in strength": percent(ratio[:, 0] - 1, 1),
            }
        )
    return markdown(pd.DataFrame(rows))


def _prestress(results: Results) -> str:
    rows = []
    for sd in _PRESTRESS_SDS:
        own = results[f"own-toughened-{sd}"]
        row: dict[str, Any] = {"Its sd (MPa)": f"{sd:g}"}
        for place, how in enumerate(("the mean alone", "`--prestress-sd`")):
            row[f"Risk with {how} (%)"] = percent([result["risk"][place] for result in own], 1)
        rows.append(row)
    return markdown(pd.DataFrame(rows))


def sections(results: Results) -> dict[str, str]:
    return {
        "own": _risks(results),
        "own-verified": verified(results),
        "own-cost": _cost(results),
        "own-edges": _edges(results),
        "prestress": _prestress(results),
    }
