"""What a fit passes on to the next one, in which its tests are fitted again."""

import operator
from dataclasses import replace
from itertools import compress

from hierweibull.errors import InputError
from hierweibull.model.earlier.record import EarlierFit, Pooled
from hierweibull.model.inputs import Inputs
from hierweibull.model.model import Model
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.saved.export import export_prior


def _expectation(fit: Posterior, name: str, model: Model) -> EarlierFit | None:
    """What the first fit expects of a new supplier, if it has the new one's parameters."""
    before, asked = fit.inputs.model, fit.inputs.model.specification
    terms = ([t.words for t in one.terms if not t.flaw] for one in (before, model))
    is_alike = operator.eq(*terms) and asked.reference == model.specification.reference
    if asked.prior or "supplier" not in before or not is_alike:
        return None
    if asked.pooled:
        return asked.pooled.expected
    try:
        return replace(export_prior(fit, name, digests=False), fingerprints=[], failed_checks=[])
    except InputError:  # it makes no prior
        return None


def with_pooled(inputs: Inputs, fit: Posterior, name: str, series: list[str]) -> Inputs:
    """`series` are the fit's own in their order, under the names that they have in `inputs`."""
    before, now = fit.inputs.table, inputs.table
    # Its specimens come first in the table, and may be grouped otherwise than they were.
    is_first = ~fit.inputs.is_added
    first = list(now.specimens["series"][: len(before)][is_first[before.series_index]].unique())
    summaries = series[len(series) - int(before.summarised.sum()) :]
    first += compress(summaries, is_first[before.summarised])
    pooled = Pooled(name, series, first, _expectation(fit, name, inputs.model))
    specification = replace(inputs.model.specification, pooled=pooled)
    return Inputs(inputs.table, replace(inputs.model, specification=specification))
