"""The named checks of a fit."""

from hierweibull.engines.convergence import Convergence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.posterior.checks import of_fit
from hierweibull.posterior.checks.records import Check


def run_checks(inputs: Inputs, draws: Values, convergence: Convergence) -> list[Check]:
    return [
        of_fit.convergence(convergence),
        of_fit.few_groups(inputs),
        *of_fit.priors(inputs, draws),
        of_fit.no_scatter(inputs),
    ]
