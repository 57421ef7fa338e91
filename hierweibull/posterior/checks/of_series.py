"""The checks of the laws that tie the series together.

Each level is the share of sound tables that the check may fail. With those for the specimens they
add up to 8%, and hold tests and dates each add 2%.
"""

import math
from collections.abc import Iterator

import numpy as np

from hierweibull.messages import Message
from hierweibull.physics.crack_growth import n_from_rate_exponent
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.checks import within_batches
from hierweibull.posterior.checks.records import (
    Finding,
    Outcome,
    p_value,
    skipped,
)
from hierweibull.posterior.checks.regression import SeriesRegression
from hierweibull.posterior.checks.sampled import SampledFit

_OUTLIER_LEVEL, _RATE_LEVEL, _SIZE_LEVEL, _SCATTER_LEVEL = 0.005, 0.015, 0.015, 0.01
_DURATION_LEVEL = 0.02
_REPLICATIONS = 2000
_MUCH_MORE = 1.5
_MOST_EDGES = 30


def _is_usual_for_its_edge(regression: SeriesRegression, judged: np.ndarray, place: int) -> bool:
    """Then its whole edge type scatters widely, which is what `equal_scatter` reports."""
    best, edges = np.argmax(regression.log_weight), regression.rows["edge_type"][judged]
    squares = regression.residual[best, judged] ** 2 / regression.diagonal[best, judged]
    others = np.delete(squares, place)[np.delete(edges == edges[place], place)]
    return len(others) >= 5 and squares[place] < 9 * others.mean()


def outlying_series(regression: SeriesRegression) -> list[Finding] | None:
    if not regression.can_test:
        return None
    fixed = regression.fixed
    leverage = (fixed * np.linalg.pinv(fixed).T).sum(axis=1)
    (judged,) = np.nonzero(leverage < 1 - 1e-6)
    shift, p = regression.judge(regression.residual[:, judged], regression.diagonal[:, judged])
    worst, table = int(np.argmin(p)), regression.inputs.table
    if p[worst] * len(p) >= _OUTLIER_LEVEL or _is_usual_for_its_edge(regression, judged, worst):
        return []
    series = np.flatnonzero(regression.used)[judged[worst]]
    own = np.flatnonzero(table.series_index == series)
    name, place = table.series["series"][series], table.place(own[0]) if len(own) else ""
    return [
        Finding(Message("outlying.series", series=name, place=place, ratio=math.exp(shift[worst])))
    ]


def _edges(regression: SeriesRegression) -> dict[str, np.ndarray]:
    """The edge types with most series, and which series are theirs."""
    names, counts = np.unique(regression.rows["edge_type"], return_counts=True)
    chosen = names[np.argsort(-counts, kind="stable")][:_MOST_EDGES]
    return {str(name): regression.rows["edge_type"] == name for name in chosen}


def _rate_rivals(regression: SeriesRegression) -> Iterator[tuple[Floats, float, Message, Message]]:
    """Each rival's covariate, the share of the level spent on a negative coefficient, and what a
    negative and a positive one mean."""
    term = next(term for term in regression.inputs.model.terms if term.name == "rate")
    x = term.effects[0].design(regression.rows)[1]
    varied = {name: own for name, own in _edges(regression).items() if np.ptp(x[own]) > 0.4}
    if len(np.unique(np.round(x))) > 2:
        yield (
            x**2,
            0.8,  # the inert strength bends the line this way, which is the unsafe one
            Message("rate.flattens"),
            Message("rate.steepens"),
        )
    if term.effects[0].coefficient.fixed is not None and varied:
        yield x, 0.5, Message("rate.higher_n"), Message("rate.lower_n")
    for name in list(varied)[: len(varied) if len(varied) > 2 else len(varied) - 1]:
        less, more = (Message("rate.of_edge", edge=name, is_less=way) for way in (True, False))
        yield x * varied[name], 0.5, less, more


def _of_batches(fit: SampledFit) -> Iterator[tuple[float, Message]]:
    """The loads of each batch against each other, and their n against that between the series."""
    inputs, found = fit.inputs, within_batches.comparisons(fit.inputs, fit.draws)
    each = ((within_batches.p_value(own), own.worst) for own in found.values())
    yield from ((p, said) for p, said in each if not math.isnan(p))
    if None in found and (own := found[None]).error:
        draws = {**fit.draws, "rate_exponent": np.full(len(fit.draws["n"]), own.exponent)}
        regression = SeriesRegression(inputs, draws, given=["rate"])
        rates = np.log(regression.rows["stress_rate_mpa_s"])
        excess, p = regression.test(rates, own.error) if np.ptp(rates) > 1 else (0, math.nan)
        if not math.isnan(p):
            n = n_from_rate_exponent(own.exponent)
            yield p, Message("rate.between_series", n=n, is_lower=bool(excess > 0))


def _judged(tests: list[tuple[float, Message]], level: float) -> Outcome:
    findings = [
        Finding(said.within("with_p_value", p=p_value(p * len(tests))), "n")
        for p, said in tests
        if p * len(tests) < level
    ]
    return Outcome(findings, p_value(min(1, len(tests) * min(p for p, _ in tests))))


def duration_law(fit: SampledFit) -> Outcome:
    tests = list(_of_batches(fit))
    return _judged(tests, _DURATION_LEVEL) if tests else skipped("skipped.few_holds")


def rate_law(fit: SampledFit) -> Outcome:
    regression, table = fit.regression, fit.inputs.table
    tests = list(_of_batches(fit)) if table.has_histories.any() and not table.is_held.any() else []
    can_regress = "rate" in regression.inputs.model and regression.can_test
    if not (tests or can_regress):
        return skipped("skipped.few_rates")
    for column, share, negative, positive in _rate_rivals(regression) if can_regress else ():
        estimate, p = regression.test(column)
        if not math.isnan(p):
            tests.append(
                (p / 2 / share, negative) if estimate < 0 else (p / 2 / (1 - share), positive)
            )
    return _judged(tests, _RATE_LEVEL) if tests else skipped("skipped.three_rates")


def size_law(fit: SampledFit) -> Outcome:
    regression = fit.regression
    model, log_size = regression.inputs.model, regression.log_size
    if "size_exponent" in model.parameters:
        return skipped("skipped.free_size")
    excess, p = math.nan, math.nan
    # Series of one size say nothing of the law, however their shapes differ.
    if not math.isnan(regression.test(np.round(log_size, 1))[1]):
        excess, p = regression.test(regression.size_column, regression.size_error)
    if math.isnan(p):
        return skipped("skipped.few_spans")
    said = Message("size_exponent", exponent=1 + excess, p=p_value(p), is_steep=bool(excess > 0))
    return Outcome([Finding(said, "size_exponent")] if p < _SIZE_LEVEL else [], p_value(p))


def equal_scatter(fit: SampledFit) -> Outcome:
    regression = fit.regression
    series = regression.inputs.model.series
    if series and len(series.sds["scale"]) > 1:
        return skipped("skipped.own_scatter")
    edges = {name: own for name, own in _edges(regression).items() if 2 < own.sum() < len(own) - 2}
    if not edges or not regression.can_test:
        return skipped("skipped.few_edges")
    diagonal, observed, simulated = regression.simulate(_REPLICATIONS)
    members = np.array(list(edges.values()), dtype=float)
    squares = np.column_stack([observed, simulated]) ** 2 + 1e-12
    own, rest = ((part @ squares) / (part @ diagonal)[:, None] for part in (members, 1 - members))
    ratio = np.abs(own / rest)
    # The cube root of a ratio of variances is nearly normal, which puts all types on one scale.
    roots = np.cbrt(ratio)
    z = (roots - roots[:, 1:].mean(axis=1)[:, None]) / (roots[:, 1:].std(axis=1)[:, None] + 1e-12)
    p = (1 + (z[:, 1:].max(axis=0) >= z[:, :1]).sum(axis=1)) / (1 + _REPLICATIONS)
    findings = [
        Finding(
            Message("wide_scatter", edge=name, ratio=math.sqrt(times)),
            "sd_series_scale",
            name,
        )
        for name, times, own_p in zip(edges, ratio[:, 0], p, strict=True)
        if own_p < _SCATTER_LEVEL and times > _MUCH_MORE
    ]
    return Outcome(findings, p_value(p.min()))
