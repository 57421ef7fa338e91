"""How well a prior file stands for its fit, and knows its own tests again."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull.api.prior_export import LIMITS, closest_prior
from hierweibull.model.earlier.digests import coarse_digests
from hierweibull.tables import repeats
from studies.own_tests import NO_DEPARTURE, Glass
from studies.pages import markdown
from studies.runner import Results, Study
from studies.summaries import summarised
from studies.worlds import balanced_layout, draw_table, generator_for

_STRENGTH = "design_strength_mpa"
_FEW = [(w, count) for count in (3, 6) for w in ("the model", "half the scatter", "wide scatter")]
COPIES = (
    *("rounded to 0.1 MPa", "rounded to 1 MPa", "with one more specimen"),
    *("as a mean and sd", "as a shape and scale"),
)
_OTHERS = {"another series of that glass": 2, "another series, rounded to 1 MPa": 0}


def added_supplier(supplier: int) -> dict[str, Any]:
    """All of `synthetic-edges` at once, against one supplier added to a prior from the others."""
    table = hw.simulate()
    name = table["supplier"].unique()[supplier]
    own, fit = table["supplier"] == name, partial(hw.fit, seed=supplier, progress=False)
    with tempfile.TemporaryDirectory() as folder:
        fit(table[~own]).save_prior(path := Path(folder) / "others.toml")
        fits = {"whole": fit(table)}
        # The whole table's model has no departure, so only the first measures the file itself.
        for how, model in (("same model", NO_DEPARTURE), ("default", "default")):
            fits[how] = fit(table[own], prior=path, model=model)
    strengths = {
        how: np.array([one.design_strength(supplier=asked)[_STRENGTH] for asked in (name, None)])
        for how, one in fits.items()
    }
    whole = strengths.pop("whole")
    gaps = {how: (stepwise / whole - 1).tolist() for how, stepwise in strengths.items()}
    return gaps | {"converged": all(one.converged for one in fits.values())}


def few_suppliers(world: str, count: int, number: int) -> dict[str, Any]:
    generator = generator_for("few suppliers", world, count, number)
    fit = hw.fit(
        draw_table(world, balanced_layout(count, 10), generator), seed=number, progress=False
    )
    gaps = closest_prior(fit.posterior, "few")[1].tolist() if fit.converged else None
    return {"converged": fit.converged, "gaps": gaps}


def copy_of(series: pd.DataFrame, how: str, extra: float) -> pd.DataFrame:
    if how.startswith("rounded"):
        return series.round({"strength_mpa": 1 if "0.1" in how else 0})
    if how.startswith("with"):
        return pd.concat([series, series[:1].assign(strength_mpa=extra)])
    kind = "means and sds" if "mean" in how else "shapes and scales"
    return summarised(series.assign(supplier="A"), kind).round(1).drop(columns="supplier")


def noticed(number: int) -> dict[str, Any]:
    """One series, against twenty of one glass and one size, which is the likeliest to mislead."""
    generator = generator_for("counted twice", number)
    glass = Glass("ground", 75, 10, int(generator.choice([6, 12, 30])))
    table = glass.table(21, generator)
    held, first, other = (
        table[own] for own in (table.series < 20, table.series == 0, table.series == 20)
    )
    digests = set().union(*coarse_digests(hw.read(held)).values())
    trials = {how: copy_of(first, how, other["strength_mpa"].iloc[0]) for how in COPIES}
    trials |= {how: other.round({"strength_mpa": digits}) for how, digits in _OTHERS.items()}
    found: dict[str, Any] = {}
    for how, new in trials.items():
        (own,) = coarse_digests(hw.read(new), searching=True).values()
        found[how] = [not own.isdisjoint(digests)]
        if "strength_mpa" in new:
            found[how].append(bool(repeats.repeated_series(hw.read([held, new]))))
    return found


def studies() -> dict[str, Study]:
    few: dict[str, Study] = {f"few-{w}-{c}": (partial(few_suppliers, w, c), 30) for w, c in _FEW}
    return few | {"passed-on": (added_supplier, 19), "noticed": (noticed, 500)}


def _few(results: Results) -> str:
    rows = []
    for world, count in _FEW:
        gaps = np.array([r["gaps"] for r in results[f"few-{world}-{count}"] if r["converged"]])
        row = {"Truth": world, "Suppliers": count}
        row["Within both limits"] = f"{(gaps <= LIMITS).all(axis=1).sum()} of {len(gaps)}"
        for name, own in zip(("95% bound", "At p = 0.001"), 100 * gaps.T, strict=True):
            row[f"{name}: median and highest (%)"] = f"{np.median(own):.1f}, {own.max():.1f}"
        rows.append(row)
    return markdown(pd.DataFrame(rows))


def _noticed(results: Results) -> str:
    rows = []
    for how in (*COPIES, *_OTHERS):
        shares = [f"{s:.1f}" for s in 100 * np.mean([r[how] for r in results["noticed"]], axis=0)]
        columns = ("Against a prior file (%)", "Against the tests themselves (%)")
        label = f"the same, {how}" if how in COPIES else how
        rows.append({"The new series is": label} | dict(zip(columns, [*shares, ""], strict=False)))
    return markdown(pd.DataFrame(rows))


def _added(results: list[Any]) -> str:
    rows = []
    for how, words in (("same model", "With no departure"), ("default", "By default")):
        gaps = 100 * np.array([result[how] for result in results])
        spans = [f"{own.min():+.1f} to {own.max():+.1f}" for own in gaps.swapaxes(0, 1)]
        rows.append({"Added": words, "That supplier (%)": spans[0], "A new one (%)": spans[1]})
    return markdown(pd.DataFrame(rows))


def sections(results: Results) -> dict[str, str]:
    added = _added(results["passed-on"])
    return {"passed-on": added, "few": _few(results), "noticed": _noticed(results)}
