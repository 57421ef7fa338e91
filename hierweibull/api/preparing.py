"""Data and options become a table and its model."""

from collections.abc import Sequence
from typing import Any

from hierweibull.model.inputs import Inputs
from hierweibull.model.selection import choose_model
from hierweibull.model.specification import ModelChoice, specify
from hierweibull.tables.options import Headers, as_headers
from hierweibull.tables.reader import Data, as_table, with_factors
from hierweibull.tables.table import Table


def prepare_all(
    data: Data,
    models: Sequence[ModelChoice],
    effects: Headers = None,
    groups: Headers = None,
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
    if isinstance(data, Table):
        table = with_factors(as_table(data, **read_options), every["effects"], every["groups"])
    else:
        table = as_table(data, **every, **read_options)
    table.require_estimable()
    return [Inputs(table, choose_model(table, one)) for one in specifications]


def prepare(data: Data, model: ModelChoice = "default", **options: Any) -> Inputs:
    return prepare_all(data, [model], **options)[0]
