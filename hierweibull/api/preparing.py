"""Data and options become a table and its model."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hierweibull.design.questions import JointFit
from hierweibull.errors import InputError
from hierweibull.model.earlier.files import is_prior_file, read_prior
from hierweibull.model.earlier.matching import table_for
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.model.inputs import Inputs
from hierweibull.model.origins import recorded_origins, with_every_origin_failed
from hierweibull.model.selection import choose_model
from hierweibull.model.specification import ModelChoice, specify
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.notes import option
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.saved import storage
from hierweibull.posterior.saved.export import export_prior
from hierweibull.tables.options import Headers, as_headers
from hierweibull.tables.reader import Data, as_table, with_factors
from hierweibull.tables.table import Table

PriorChoice = PathLike | JointFit | None


def _earlier(prior: PathLike | JointFit) -> EarlierFit:
    if isinstance(prior, JointFit):
        return export_prior(prior.posterior, "earlier fit")
    if not isinstance(prior, str | os.PathLike):
        raise InputError("Give the prior as a bundled name, a path or a fit.")
    if is_prior_file(prior) or not Path(prior).expanduser().exists():
        return read_prior(prior)
    return export_prior(storage.load(prior), Path(prior).stem)


def prepare_all(
    data: Data,
    models: Sequence[ModelChoice],
    effects: Headers = None,
    groups: Headers = None,
    prior: PriorChoice = None,
    **read_options: Any,
) -> list[Inputs]:
    """One table, whose series the factors of all the models tell apart, with each model.

    A factor given here, or when the table was read, belongs to every model.
    """
    effects, groups = as_headers(effects), as_headers(groups)
    if isinstance(data, Table):
        effects, groups = data.headers("effect") + effects, data.headers("group") + groups
    specifications = [specify(model).with_factors(effects, groups) for model in models]
    every = {
        kind: as_headers([header for one in specifications for header in one.terms[kind]])
        for kind in ("effects", "groups")
    }
    earlier = None if prior is None else _earlier(prior)
    if earlier:
        specifications = [one.with_prior(earlier) for one in specifications]
        Posterior.of_prior(earlier)  # refuses a prior that does not match its own terms
    two_flaws = [one.terms["flaws"] == "two" for one in specifications]
    if isinstance(data, Table):
        table = with_factors(as_table(data, **read_options), every["effects"], every["groups"])
    else:
        table = as_table(data, **every, **read_options, every_origin_fails=any(two_flaws))
    if any(two_flaws):
        table = with_every_origin_failed(table)
        if not all(two_flaws) and len(recorded_origins(table)) > 1:
            raise InputError(
                "With two origins, one model would censor what the other counts as failures, so "
                "they cannot be compared. Ignore the origins with "
                f"{option('--column', 'origin', None)}."
            )
    table.require_estimable()
    if earlier:
        table = table_for(table, earlier)
    return [Inputs(table, choose_model(table, one)) for one in specifications]


def prepare(data: Data, model: ModelChoice = "default", **options: Any) -> Inputs:
    return prepare_all(data, [model], **options)[0]
