"""The named checks of a fit."""

from collections.abc import Sequence

from hierweibull.engines.convergence import Convergence
from hierweibull.model.inputs import Inputs
from hierweibull.model.terms import Values
from hierweibull.plumbing.notes import Note
from hierweibull.posterior.checks import of_fit, of_prior, of_series, of_sources, of_specimens
from hierweibull.posterior.checks.records import Check, Finding
from hierweibull.posterior.checks.regression import SeriesRegression

_AGAINST_DATA = ("lower_tail", "outlier", "rate_law", "size_law", "equal_scatter")
NAMES = (
    *("convergence", "few_groups", "prior_dominated", "prior_conflict", "no_scatter"),
    *_AGAINST_DATA,
)


def _names(inputs: Inputs) -> list[str]:
    """With those that only a fit of several sources needs."""
    table, asked = inputs.table, inputs.model.specification
    needed = {
        "weaker_than_prior": asked.prior or asked.pooled,
        "supplier_identity": asked.prior,
        "counted_twice": asked.prior or len(table.sources) > 1 or table.summaries is not None,
    }
    return [*NAMES, *(name for name, own in needed.items() if own and len(table.series))]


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
    return of_prior.with_inherited(inputs, skipped)


def run_checks(
    inputs: Inputs, draws: Values, convergence: Convergence, saved: Sequence[Check] = ()
) -> list[Check]:
    """All the checks. Those that were `saved` stay as they are."""
    checks, names = {check.name: check for check in saved}, _names(inputs)
    if checks.keys() >= set(names):
        return list(saved)
    dominated, conflict = of_fit.priors(inputs, draws)
    fresh = [
        of_fit.convergence(convergence),
        of_fit.few_groups(inputs),
        dominated,
        *of_prior.against_prior(inputs, draws, conflict),
        of_fit.no_scatter(inputs),
        *(() if checks.keys() >= set(_AGAINST_DATA) else against_data(inputs, draws)),
        of_sources.supplier_identity(inputs),
        of_sources.counted_twice(inputs),
    ]
    fresh = of_prior.with_inherited(inputs, [check for check in fresh if check.name in names])
    checks = {check.name: check for check in fresh} | checks
    return [checks[name] for name in dict.fromkeys([*names, *checks])]
