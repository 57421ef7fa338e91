"""Whether `plan` foresees what a fit gives, and how often `accept` rejects a sound series."""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull.defaults import DRAWS
from hierweibull.design.inputs.questions import Question
from hierweibull.design.planning.forecast import OUTCOMES, Forecast, Forecaster
from hierweibull.design.planning.programmes import Hold, Programme, Series
from hierweibull.design.planning.results import as_verified
from studies.own_tests import Glass
from studies.pages import markdown, percent
from studies.runner import Results, Study
from studies.worlds import TRUTHS, balanced_layout, draw_table, generator_for, series_distributions

_REFITS, _TABLES, _NEW_SERIES = 40, 100, 20_000
_WORLDS, _SUPPLIERS = ("the model", "wide scatter"), (19, 6, 3)
_PIECE: dict[str, Any] = {"edge_type": "ground", "span_mm": 200, "stress_rate_mpa_s": 2.0}
_SPECIMENS, _SPAN_MM = 6, 3000


@dataclass(frozen=True)
class Case:
    start: str
    programme: Programme
    edge: str = "polished"
    supplier: str | None = None
    duration: str | None = None
    n: float | None = None

    @property
    def tests(self) -> str:
        own = self.programme.columns()
        words = "{specimens} in {series}, {test_span_mm:g} mm, {test_rate_mpa_s} MPa/s".format(
            **own
        )
        words += ", one batch" if self.programme.same_batch else ""
        return words + (f", and holds {own['test_hold']}" if self.programme.hold else "")

    @property
    def name(self) -> str:
        return f"plan-{self.start}-{self.edge}-{self.tests}"


_ONE, _THREE = Programme(30, 1, 100, (2,)), Programme(30, 3, 1000, (2,))
_LITERATURE, _OWN = "kinsella-2020", "the same, with a polished series"
CASES = (
    Case(_LITERATURE, _ONE),
    Case(_LITERATURE, _THREE),
    Case(_LITERATURE, Programme(12, 4, 100, (0.2, 20)), duration="30d"),
    Case(_LITERATURE, Programme(20, 1, 100, (2,), Hold(25, 36, 14 * 86_400)), duration="50y"),
    Case(_LITERATURE, Programme(45, 1, 100, (0.02, 2, 20), same_batch=True), duration="50y"),
    Case(_OWN, _THREE, supplier="own"),
    Case(_OWN, _THREE, "ground", "own"),
    *(Case(world, one) for world in ("wide scatter", "a composite") for one in (_ONE, _THREE)),
)


_WEAK, _FEW = "the same, with a weak polished series", "three suppliers"
VERIFIED = (
    Case(_LITERATURE, _ONE, duration="5s"),
    Case(_WEAK, Programme(30, 3, 100, (2,)), supplier="own", duration="5s"),
    Case(_FEW, _THREE, duration="5s", n=16),
    Case("wide scatter", _THREE, duration="30d"),
)


@cache
def _fit_today(start: str) -> hw.Fit:
    generator = generator_for("plan", start)
    if start == _LITERATURE:
        return hw.load(start)
    if start in (_OWN, _WEAK):
        table = draw_table("the model", balanced_layout(1, 15)[3:], generator)
        if start == _WEAK:
            table = Glass("polished", 52, 7.5, 20).table(1, generator)
        return hw.fit(table.assign(supplier="own"), prior=_LITERATURE, seed=0, progress=False)
    world, suppliers = ("the model", 3) if start == _FEW else (start, 8)
    table = draw_table(world, balanced_layout(suppliers, 10), generator)
    return hw.fit(table, seed=0, progress=False)


@cache
def _forecaster(case: Case) -> Forecaster:
    fitted = _fit_today(case.start).fitted_model
    (asked,) = Question.of(
        edge=case.edge, span_mm=_SPAN_MM, supplier=case.supplier, duration=case.duration, n=case.n
    ).members(fitted)
    return Forecaster(fitted, asked, 0)


@cache
def _forecast(case: Case) -> Forecast:
    return _forecaster(case).forecast(case.programme)


@cache
def _verified(case: Case) -> tuple[np.ndarray, np.ndarray]:
    today = _fit_today(case.start).posterior
    return as_verified(_forecaster(case), today, case.programme, _forecast(case))


def _as_tested(series: Series, strengths: np.ndarray, n: float) -> pd.DataFrame:
    """From the strengths at the series' own rate."""
    rate, (ramped, held) = series.piece.stress_rate_mpa_s or 0, np.split(strengths, [series.ramped])
    rates = np.array(series.rates or rate)
    factor = (rates / rate) ** (1 / (n + 1)) if series.rates else 1
    ramps = pd.DataFrame({"strength_mpa": ramped * factor, "stress_rate_mpa_s": rates})
    if not (hold := series.hold):
        return ramps
    time = held ** (n + 1) / (rate * (n + 1) * hold.stress_mpa**n)
    holds = {"held_stress_mpa": hold.stress_mpa, "held_s": np.minimum(time, hold.limit_s)}
    return pd.concat(
        [ramps.assign(censored=False), pd.DataFrame(holds | {"censored": time > hold.limit_s})]
    )


def _fit_after(case: Case, number: int, draws: int = DRAWS) -> tuple[hw.Fit, int]:
    """And its outcome. They are in the order of a guess at their result, so these span them."""
    forecast, outcome = _forecast(case), int((number + 0.5) * OUTCOMES / _REFITS)
    supplier, today = case.supplier or "tested", _fit_today(case.start)
    labels = {"supplier": supplier, "edge_type": case.edge, "span_mm": case.programme.span_mm}
    tests = case.programme.tests(today.fitted_model, _forecaster(case).member)
    table = pd.concat(
        _as_tested(series, np.exp(own[outcome]), forecast.n[outcome]).assign(
            series=f"new {place}", **labels
        )
        for place, (series, own) in enumerate(zip(tests, forecast.log_strengths, strict=True))
    )
    model = "same-batch" if case.programme.same_batch else "default"
    fit = hw.fit(table, prior=today, model=model, seed=number, draws=draws, progress=False)
    return fit, outcome


def verified_after(case: Case, number: int, draws: int = DRAWS) -> dict[str, Any]:
    (fit, outcome), (values, takes_bound) = _fit_after(case, number, draws), _verified(case)
    question: dict[str, Any] = {
        "loads": [(1, case.duration)],
        "supplier": case.supplier or "tested",
    }
    row = fit.verify(case.edge, _SPAN_MM, n=case.n, **question).iloc[0]
    return {
        "converged": fit.converged,
        "pair": [values[outcome], row["characteristic_mpa"]],
        "outcome": outcome,
        "unbounded": _forecast(case).strengths_mpa[outcome],
        "bound": [bool(takes_bound[outcome]), bool(row["note"].about.resistance.route.confidence)],
    }


def refitted(case: Case, number: int) -> dict[str, Any]:
    (fit, outcome), forecast = _fit_after(case, number), _forecast(case)
    supplier = case.supplier or "tested"
    answer = fit.design_strength(case.edge, _SPAN_MM, supplier=supplier, duration=case.duration)
    return {
        "converged": fit.converged,
        "collapsed": forecast.has_collapsed,
        "pair": [forecast.strengths_mpa[outcome], answer["design_strength_mpa"][0]],
    }


def _rejected(world: str, limits: pd.Series, effects: Any, generator: np.random.Generator) -> float:
    """The true share of new series below either limit."""
    layout = pd.DataFrame(_PIECE, index=range(_NEW_SERIES))
    own = generator.standard_normal((2, _NEW_SERIES))
    shape, log_scale = series_distributions(TRUTHS[world], layout, effects, own)
    hazards = generator.standard_exponential((_SPECIMENS, _NEW_SERIES)) * 100 / _PIECE["span_mm"]
    strengths = np.exp(log_scale) * hazards ** (1 / shape)
    is_low = strengths.min(axis=0) < limits["minimum_limit_mpa"]
    return float((is_low | (strengths.mean(axis=0) < limits["mean_limit_mpa"])).mean())


def false_rejections(world: str, suppliers: int, number: int) -> dict[str, Any]:
    key = ("accept", world, suppliers, number)
    table = draw_table(world, balanced_layout(suppliers, 10), generator_for(*key))
    # The table's first random numbers are its suppliers' effects.
    tested = generator_for(*key).standard_normal((2, suppliers))[:, :1]
    fit, generator = hw.fit(table, seed=number, draws=500, progress=False), generator_for(*key, 1)
    new = generator.standard_normal((2, _NEW_SERIES))
    found: dict[str, Any] = {"converged": fit.converged}
    for name, supplier, effects in (("tested", "S0", tested), ("new", None, new)):
        limits = fit.accept(
            edge=_PIECE["edge_type"],
            span_mm=_PIECE["span_mm"],
            specimens=_SPECIMENS,
            supplier=supplier,
        ).iloc[0]
        found[name] = _rejected(world, limits, effects, generator)
        found[f"{name} drop"], found["unknown"] = limits["detectable_drop"], bool(limits["reason"])
    return found


def studies() -> dict[str, Study]:
    found: dict[str, Study] = {case.name: (partial(refitted, case), _REFITS) for case in CASES}
    found |= {f"verified-{c.name}": (partial(verified_after, c), _REFITS) for c in VERIFIED}
    for world in _WORLDS:
        for count in _SUPPLIERS:
            found[f"accept-{world}-{count}"] = partial(false_rejections, world, count), _TABLES
    return found


def _agreement(case: Case, results: list[Any]) -> dict[str, str]:
    pairs = np.array([result["pair"] for result in results])
    figures = np.array([pairs.mean(axis=0), *np.quantile(pairs, [0.1, 0.9], axis=0)])
    gaps, each = (100 * (own[:, 0] / own[:, 1] - 1) for own in (figures, pairs))
    collapsed = " (collapsed)" if results[0]["collapsed"] else ""
    return {
        "Today's fit": case.start,
        "Member": ", ".join(filter(None, [case.edge, case.duration])),
        "Tests": case.tests + collapsed,
        "Mean of the fits (MPa)": f"{figures[0, 1]:.3g}",
        **{f"{n} (%)": f"{gap:+.1f}" for n, gap in zip(("Mean", "10%", "90%"), gaps, strict=True)},
        "One outcome, rms (%)": f"{np.sqrt((each**2).mean()):.1f}",
    }


def verified(results: Results) -> str:
    rows = []
    for case in VERIFIED:
        own = results[f"verified-{case.name}"]
        pairs, bounds = (np.array([one[key] for one in own]) for key in ("pair", "bound"))
        rows.append(
            {
                "Today's fit": case.start,
                "Member": f"{case.edge}, {case.duration}",
                "Tests": case.tests,
                "`verify` (MPa)": f"{pairs[:, 1].mean():.3g}",
                "`plan` (MPa)": f"{pairs[:, 0].mean():.3g}",
                "Without the bound (MPa)": f"{np.mean([one['unbounded'] for one in own]):.3g}",
                "Bounds taken": f"{bounds[:, 1].sum()}",
                "Wrongly foreseen": f"{(bounds[:, 0] != bounds[:, 1]).sum()}",
            }
        )
    return markdown(pd.DataFrame(rows))


def _rejections(world: str, suppliers: int, results: list[Any]) -> dict[str, Any]:
    own = pd.DataFrame(results)
    return {
        "Truth": world,
        "Suppliers": suppliers,
        "A tested supplier (%)": percent(own["tested"], 1),
        "Its highest tenth (%)": f"{100 * own['tested'].quantile(0.9):.1f}",
        "Its detectable drop (%)": f"{100 * own['tested drop'].median():.0f}",
        "A new supplier (%)": percent(own["new"], 1),
        "Fits that give unknown (%)": f"{100 * own['unknown'].mean():.0f}",
    }


def sections(results: Results) -> dict[str, str]:
    plans = [_agreement(case, results[case.name]) for case in CASES]
    limits = [_rejections(w, s, results[f"accept-{w}-{s}"]) for w in _WORLDS for s in _SUPPLIERS]
    found = {"plan": markdown(pd.DataFrame(plans)), "accept": markdown(pd.DataFrame(limits))}
    return found | {"plan-verified": verified(results)}
