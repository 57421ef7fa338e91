"""What the checks look at. Each part is worked out once, and only if a check asks for it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hierweibull.engines.convergence import Convergence
from hierweibull.model.inputs import Inputs
from hierweibull.model.selection import choose_model
from hierweibull.model.terms import Values
from hierweibull.posterior.checks.regression import SeriesRegression, some_draws
from hierweibull.posterior.predictive import residuals

_DRAWS = 40
_LEAST_DRAWS, _MOST_DRAWS, _MOST_NUMBERS = 1000, 20_000, 500_000


class Residuals:
    """Each specimen's log hazard under the fit: a standard Gumbel variable if that is right."""

    def __init__(self, inputs: Inputs, draws: Values) -> None:
        raw = ~inputs.table.summarised
        inputs = replace(inputs, table=inputs.table.of_series(raw))
        self.inputs, self.draws = inputs, some_draws(draws, _DRAWS)
        self.draws |= {side: self.draws[side][:, raw] for side in ("shape", "scale")}
        self.by_draw = residuals(inputs, self.draws)
        self.typical = self.by_draw.mean(axis=0)
        self.has_limits = bool((inputs.failed != inputs.observations.is_exact).any())
        if self.has_limits:  # each draw gives such a specimen another strength that it may have had
            shares = np.random.default_rng(1).random(self.by_draw.shape)
            self.by_draw = residuals(inputs, self.draws, shares)
        self.sizes = inputs.rows["specimens"].astype(int)
        self.has_scatter = ~np.isin(inputs.rows["series"], inputs.table.flat_series)


def as_expected(inputs: Inputs) -> tuple[Inputs, np.ndarray] | None:
    """The table under the prior that judges it, with no departure, and the series to judge."""
    asked, suppliers = inputs.model.specification, inputs.rows["supplier"]
    if asked.prior:
        judged = np.ones(len(inputs.top), dtype=bool)
    elif asked.pooled and asked.pooled.expected:
        judged = ~np.isin(suppliers, suppliers[~inputs.is_added])
        asked = replace(asked, prior=asked.pooled.expected)
    else:
        return None
    asked = replace(asked, priors=asked.priors | {"departure_weight": 0})
    if not judged.any():
        return None
    return replace(inputs, model=choose_model(inputs.table, asked)), judged


def prior_draws(inputs: Inputs, draws: Values) -> Values:
    """A parameter that the prior lacks is taken from the fit."""
    assert inputs.model.joint
    count = max(min(_MOST_DRAWS, _MOST_NUMBERS // len(inputs.top)), _LEAST_DRAWS)
    prior = inputs.model.joint.draw(np.random.default_rng(1), count)
    for name in (inputs.model.parameters.keys() - prior.keys()) & draws.keys():
        prior[name] = draws[name][np.arange(count) * len(draws[name]) // count]
    return inputs.model.completed(prior)


@dataclass(frozen=True)
class SampledFit:
    inputs: Inputs
    draws: Values
    convergence: Convergence

    @cached_property
    def regression(self) -> SeriesRegression:
        return SeriesRegression(self.inputs, self.draws)

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals(self.inputs, self.draws)

    @cached_property
    def expectation(self) -> tuple[Inputs, Values, np.ndarray] | None:
        """The table under the prior's model, that prior's draws, and the series that are new."""
        expected = as_expected(self.inputs)
        return expected and (expected[0], prior_draws(expected[0], self.draws), expected[1])
