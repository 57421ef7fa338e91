"""How often `accept` finds a delivery that scatters or is low as a whole, and how often it errs."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import hierweibull as hw
from studies.own_tests import PRIOR, Glass, suppliers_of_the_prior
from studies.pages import markdown, percent
from studies.runner import Results, Study
from studies.worlds import generator_for

_FITS, _SINGLE, _SEVERAL = 100, 20, 3
_TESTS = ("limits", "too_scattered", "low_together")


class Kind(NamedTuple):
    """`scale` and `shape` are factors on those of the qualified glass."""

    series: int
    specimens: int
    scale: float = 1.0
    shape: float = 1.0


KINDS = {
    "Sound, 1 × 6": Kind(1, 6),
    "Sound, 1 × 20": Kind(1, 20),
    "Sound, 6 × 6": Kind(6, 6),
    "Half the shape, 1 × 6": Kind(1, 6, shape=0.5),
    "Half the shape, 1 × 20": Kind(1, 20, shape=0.5),
    "18% low, 3 × 6": Kind(3, 6, scale=0.82),
    "18% low, 6 × 6": Kind(6, 6, scale=0.82),
}
# The qualified glass, and whether the literature is its prior.
FROM_PRIOR, ALONE = "From the prior, 3 series", "Shape 15, 8 series, no prior"


def _found(rows: pd.DataFrame) -> np.ndarray:
    """By series and test: whether that speaks against it."""
    codes = [{note.code for note in own.parts} for own in rows["note"]]
    each = [[name in own for own in codes] for name in _TESTS[1:]]
    return np.transpose([rows["verdict"] == "rejected", *each])


def _shares(fit: hw.Fit, glass: Glass, kind: Kind, generator: np.random.Generator) -> list[float]:
    """Of the deliveries in which each test finds something, and in which any does."""
    scale, shape = glass.scale * kind.scale, glass.shape * kind.shape
    own = replace(glass, scale=scale, shape=shape, specimens=kind.specimens)
    if kind.series == 1:  # many in one table are quicker, but are no one delivery
        found = _found(fit.accept(own.table(_SINGLE, generator))) * [True, True, False]
    else:
        tables = (own.table(kind.series, generator) for _ in range(_SEVERAL))
        found = np.array([_found(fit.accept(table)).any(axis=0) for table in tables])
    return [*found.mean(axis=0).tolist(), float(found.any(axis=1).mean())]


def replicate(world: str, number: int) -> dict[str, Any]:
    generator, prior = generator_for("deliveries", world, number), None
    glass, series = Glass("ground", 90, 15, 10, sd_scale=0.05, sd_shape=0.15), 8
    if world == FROM_PRIOR:
        glass = replace(suppliers_of_the_prior(1, generator)[0], specimens=20)
        series, prior = 3, PRIOR
    fit = hw.fit(
        glass.table(series, generator), prior=prior, seed=number, draws=500, progress=False
    )
    shares = {name: _shares(fit, glass, kind, generator) for name, kind in KINDS.items()}
    return shares | {"converged": fit.converged}


def studies() -> dict[str, Study]:
    return {f"deliveries-{w}": (partial(replicate, w), _FITS) for w in (FROM_PRIOR, ALONE)}


def sections(results: Results) -> dict[str, str]:
    rows, headings = [], ("Limits", "Scatter", "Low together", "Any")
    for world in (FROM_PRIOR, ALONE):
        for name, kind in KINDS.items():
            shares = np.array([own[name] for own in results[f"deliveries-{world}"]]).T
            row = dict(zip(headings, (percent(own, 1) for own in shares), strict=True))
            row |= {} if kind.series > 1 else {"Low together": ""}
            rows.append({"The qualified glass": world, "Delivery": name} | row)
    return {"patterns": markdown(pd.DataFrame(rows))}
