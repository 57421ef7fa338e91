"""The named checks of a fit."""

from collections.abc import Sequence

from hierweibull.engines.convergence import Convergence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.plumbing.notes import Note
from hierweibull.posterior.checks import of_fit, of_prior, of_series, of_specimens
from hierweibull.posterior.checks.records import Check, Finding
from hierweibull.posterior.checks.regression import SeriesRegression

NAMES = (
    *("convergence", "few_groups", "prior_dominated", "prior_conflict", "no_scatter"),
    *("lower_tail", "outlier", "rate_law", "size_law", "equal_scatter"),
)


def _outlier(of_each: list[Finding] | None, of_all: list[Finding] | None) -> Check:
    if of_each is None and of_all is None:
        return Check.not_run("outlier", "too few specimens and series to judge one by the rest")
    remedy = (
        "Look for a typing error, a wrong unit or a faulty test, correct it and fit again. Do not "
        "remove a weak result only because it is weak."
    )
    figures = "for whole series; for single specimens it could not run" if of_each is None else ""
    return Check("outlier", [*(of_each or ()), *(of_all or ())], Note("remedy", remedy), figures)


def against_data(inputs: Inputs, draws: Values) -> list[Check]:
    regression = SeriesRegression(inputs, draws)
    tail, single = Check.not_run("lower_tail", "it needs specimens, not summaries"), None
    if len(inputs.table):
        residuals = of_specimens.Residuals(inputs, draws)
        tail, single = of_specimens.lower_tail(residuals), of_specimens.outliers(residuals)
    return [
        tail,
        _outlier(single, of_series.outliers(regression)),
        of_series.rate_law(regression),
        of_series.size_law(regression),
        of_series.equal_scatter(regression),
    ]


def checks_without_data(inputs: Inputs) -> list[Check]:
    skipped = [Check.not_run(name, "there are no tests, only the prior") for name in NAMES]
    return of_prior.with_prior(inputs, {}, skipped)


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
        fresh = of_prior.with_prior(inputs, draws, fresh)
        checks = {check.name: check for check in fresh} | checks
    return list(checks.values())
