"""Per-specimen quantities from the draws."""

from typing import Any

import numpy as np
import xarray as xr

from hierweibull.engines.runs import one_chain
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats
from hierweibull.tables import is_three_point


def as_tested(inputs: Inputs, draws: Values) -> tuple[Floats, Floats]:
    """Each series' shape and log scale at its own span, rate and thickness, per draw."""
    shape = draws["shape"]
    shift = inputs.model.condition_shift(draws, inputs.rows, shape)
    return shape, np.log(draws["scale"]) + shift


def flaws_by_series(inputs: Inputs, draws: Values) -> Flaws:
    return inputs.model.flaws(draws, inputs.rows, *as_tested(inputs, draws))


def _per_specimen(inputs: Inputs, draws: Values) -> Flaws:
    return flaws_by_series(inputs, draws)[:, inputs.table.series_index]


def residuals(inputs: Inputs, draws: Values, share: Any = None) -> Floats:
    flaws = _per_specimen(inputs, draws)
    return inputs.observations.residuals(flaws, inputs.exponent_in(draws), share)


def effective_rows(inputs: Inputs, draws: Values) -> dict[str, np.ndarray]:
    """The series, with the span that a three-point test really tests."""
    rows = inputs.rows
    if not is_three_point(rows).any():
        return rows
    share = inputs.model.log_tested_share(draws, rows, draws["shape"]).mean(axis=0)
    return rows | {"span_mm": rows["span_mm"] * np.exp(share)}


def _by_chain(values: Floats, posterior: xr.Dataset) -> Floats:
    return values.reshape(posterior.sizes["chain"], posterior.sizes["draw"], -1)


def log_likelihood(inputs: Inputs, posterior: xr.Dataset) -> Floats:
    flaws = _per_specimen(inputs, draws := one_chain(posterior))
    each = inputs.observations.log_likelihood(flaws, inputs.exponent_in(draws))
    return _by_chain(each, posterior)


def replicate(inputs: Inputs, posterior: xr.Dataset, seed: int) -> Floats:
    """New strengths for the tested series, uncensored."""
    flaws = _per_specimen(inputs, draws := one_chain(posterior))
    new = inputs.observations.draw(np.random.default_rng(seed), flaws, inputs.exponent_in(draws))
    return _by_chain(new, posterior)
