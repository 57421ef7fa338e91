"""Data and options become a table and its model."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hierweibull.api.joint_fit import Fit
from hierweibull.errors import DataWarning, InputError, refusal
from hierweibull.messages import Message, Remedy
from hierweibull.model.earlier.files import is_prior_file, read_prior
from hierweibull.model.earlier.matching import table_for
from hierweibull.model.earlier.pooling import pooled_table
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.model.inputs import Inputs
from hierweibull.model.origins import recorded_origins, with_every_origin_failed
from hierweibull.model.selection import choose_model
from hierweibull.model.specification import ModelChoice, Specification, specify
from hierweibull.plumbing.files import PathLike, name_of
from hierweibull.posterior.pooled import with_pooled
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.saved import storage
from hierweibull.posterior.saved.export import export_prior
from hierweibull.tables import (
    DATE,
    Data,
    Options,
    Table,
    as_headers,
    as_table,
    factor_named,
    read_options,
    regrouped,
    says_date,
    with_date_order,
    with_effect_of_dates,
    with_factors,
)

PriorChoice = PathLike | Fit | None
Earlier = PathLike | Fit | EarlierFit


def _name(path: PathLike) -> str:
    return Path(name_of(path)).stem


def _name_of_fit(fit: Fit) -> str:
    first, *others = fit.data.sources
    return f"{first} and {len(others)} more" if others else first


def _earlier(prior: Earlier) -> tuple[EarlierFit | Posterior, str]:
    """A prior, or a fit that has tests; and its name."""
    if isinstance(prior, EarlierFit):
        return prior, prior.name
    if isinstance(prior, Fit):
        fit, name = prior.posterior, _name_of_fit(prior)
    elif not isinstance(prior, str | os.PathLike):
        raise refusal("not_a_prior", concerns="prior")
    elif is_prior_file(prior) or not Path(prior).expanduser().exists():
        return read_prior(prior), _name(prior)
    else:
        fit, name = storage.load(prior), _name(prior)
    alone = fit.inputs.model.specification.prior if fit.inputs.table.series.empty else None
    return alone or fit, name


def _tests_of(data: Data) -> Data:
    """A saved fit stands for its tests."""
    first, *others = data if isinstance(data, list | tuple) and data else [data]
    if others or not isinstance(first, str | os.PathLike) or Path(first).suffix != ".nc":
        return data
    if (table := storage.load(first).inputs.table).series.empty:
        raise refusal("no_specimens")
    return table


def _factors(specifications: Sequence[Specification]) -> dict[str, list[str]]:
    return {
        kind: as_headers([header for one in specifications for header in one.terms[kind]])
        for kind in ("effects", "groups")
    }


def _lacking(table: Table, specifications: Sequence[Specification]) -> list[str]:
    """The factors that were asked for, and that an earlier fit's table does not have."""
    return [
        header
        for kind, headers in _factors(specifications).items()
        for header in headers
        if getattr(factor_named(table.factors, header), "kind", "") + "s" != kind
        and not (kind == "effects" and table.time_effect and says_date(header))
    ]


def _earlier_tests(
    fit: Posterior, specifications: Sequence[Specification], options: Options
) -> Table:
    """Its dates become an effect if those of the new tests do, whatever each calls them."""
    table = with_date_order(fit.inputs.table, options.date_order)
    for header in _factors(specifications)["effects"]:
        table = with_effect_of_dates(table, header)
        table = with_effect_of_dates(table, DATE) if says_date(header) else table
    return table


def _summed_up(fit: Posterior, name: str, lacking: list[str]) -> EarlierFit:
    return export_prior(fit, name).noting(Message("prior.summed_up", lacking=lacking))


def _read(data: Data, specifications: Sequence[Specification], options: Options) -> Table:
    every = _factors(specifications)
    if isinstance(data, Table):
        table = as_table(data, replace(options, factors={}, date_order=None))
        table = with_date_order(table, options.date_order)
        return with_factors(table, every["effects"], every["groups"])
    two_flaws = any(one.terms["flaws"] == "two" for one in specifications)
    factors = read_options(effects=every["effects"], groups=every["groups"]).factors
    return as_table(data, replace(options, factors=factors, every_origin_fails=two_flaws))


def _with_origins(table: Table, specifications: Sequence[Specification]) -> Table:
    two_flaws = [one.terms["flaws"] == "two" for one in specifications]
    if not any(two_flaws):
        return table
    if not all(two_flaws) and len(recorded_origins(table)) > 1:
        raise refusal("origins_not_comparable", Remedy("columns", "origin", None))
    return with_every_origin_failed(table)


def _with_pooled(inputs: Inputs, fit: Posterior, name: str, new: Table) -> Inputs:
    names, own = inputs.table.series["series"], new.series["series"]
    return with_pooled(inputs, fit, name, names[~names.isin(own)].tolist())


def prepare_all(
    data: Data,
    models: Sequence[ModelChoice],
    prior: Earlier | None,
    options: Options,
) -> list[Inputs]:
    """One table, whose series the factors of all the models tell apart, with each model.

    A factor given here, or when the table was read, belongs to every model.
    """
    data = _tests_of(data)
    effects, groups = options.headers("effect"), options.headers("group")
    if isinstance(data, Table):
        effects, groups = data.headers("effect") + effects, data.headers("group") + groups
    specifications = [specify(model).with_factors(effects, groups) for model in models]
    earlier, name = (None, "") if prior is None else _earlier(prior)
    fit = None
    if isinstance(earlier, Posterior):
        tests = _earlier_tests(earlier, specifications, options)
        if lacking := _lacking(tests, specifications):
            earlier = _summed_up(earlier, name, lacking)
        else:
            fit, earlier = earlier, earlier.inputs.model.specification.prior
            own = (tests.headers(kind) for kind in ("effect", "group"))
            before = fit.inputs.model.specification.without_factors().with_factors(*own)
            specifications = [one.without_factors().after(before) for one in specifications]
    if earlier:
        specifications = [one.with_prior(earlier) for one in specifications]
        Posterior.of_prior(earlier)  # refuses a prior that does not match its own terms
    same_batch, *others = {one.terms["same_batch"] for one in specifications}
    if others:
        raise refusal("batches_not_comparable", concerns="model")
    read = _read(data, specifications, options)
    table = new = regrouped(read, same_batch)
    if fit:
        uses_thickness = fit.inputs.model.uses("thickness_mm")
        table = pooled_table(regrouped(tests, same_batch), new, name, uses_thickness, same_batch)
    table = _with_origins(table, specifications)
    table.require_estimable()
    if earlier:
        table = table_for(table, earlier)
    for warning in table.to_warn_of:
        if warning not in read.to_warn_of:
            warnings.warn(DataWarning(warning), stacklevel=4)
    prepared = [Inputs(table, choose_model(table, one)) for one in specifications]
    return [_with_pooled(inputs, fit, name, new) for inputs in prepared] if fit else prepared


def prepare(
    data: Data,
    model: ModelChoice = "default",
    prior: PriorChoice = None,
    options: Options | None = None,
) -> Inputs:
    return prepare_all(data, [model], prior, options or Options())[0]


def would_change(fit: Fit, model: str, prior: PathLike | None) -> bool:
    """Whether its tests can be fitted with this model and any other prior, and get other terms."""
    before = fit.posterior.inputs.model
    try:
        (after,) = prepare_all(fit.data, [model], prior or before.specification.prior, Options())
    except InputError:
        return False
    return prior is not None or [*after.model.in_words()] != [*before.in_words()]
