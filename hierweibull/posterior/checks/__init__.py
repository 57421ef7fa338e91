"""The named checks of a fit."""

from collections.abc import Sequence

from hierweibull.engines.convergence import Convergence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.plumbing.notes import Note
from hierweibull.posterior.checks import of_fit, of_series, of_specimens
from hierweibull.posterior.checks.records import Check, Finding
from hierweibull.posterior.checks.regression import SeriesRegression

NAMES = (
    *("convergence", "few_groups", "prior_dominated", "prior_conflict", "no_scatter"),
    *("lower_tail", "outlier", "rate_law", "size_law", "equal_scatter"),
)


def _outlier(findings: list[Finding] | None) -> Check:
    if findings is None:
        return Check.not_run("outlier", "too few specimens and series to judge one by the rest")
    remedy = (
        "Look for a typing error, a wrong unit or a faulty test, correct it and fit again. Do not "
        "remove a weak result only because it is weak."
    )
    return Check("outlier", findings, Note("remedy", remedy))


def against_data(inputs: Inputs, draws: Values) -> list[Check]:
    regression = SeriesRegression(inputs, draws)
    specimens = of_specimens.Residuals(inputs, draws)
    outliers = [of_specimens.outliers(specimens), of_series.outliers(regression)]
    judged = [found for found in outliers if found is not None]
    return [
        of_specimens.lower_tail(specimens),
        _outlier([finding for found in judged for finding in found] if judged else None),
        of_series.rate_law(regression),
        of_series.size_law(regression),
        of_series.equal_scatter(regression),
    ]


def run_checks(
    inputs: Inputs, draws: Values, convergence: Convergence, saved: Sequence[Check] = ()
) -> list[Check]:
    """All the checks. Those that were `saved` stay as they are."""
    checks = {check.name: check for check in saved}
    if checks.keys() != set(NAMES):
        fresh = [
            of_fit.convergence(convergence),
            of_fit.few_groups(inputs),
            *of_fit.priors(inputs, draws),
            of_fit.no_scatter(inputs),
            *against_data(inputs, draws),
        ]
        checks = {check.name: check for check in fresh} | checks
    return list(checks.values())
