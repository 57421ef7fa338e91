"""`from_draws`: a fit from the draws of a model that the user has sampled."""

import warnings
from collections.abc import Mapping
from typing import Any

from hierweibull.api.joint_fit import Fit
from hierweibull.api.preparing import PriorChoice, prepare
from hierweibull.errors import CheckWarning
from hierweibull.model.specification import ModelChoice
from hierweibull.plumbing.files import PathLike
from hierweibull.posterior.own_draws import adopted
from hierweibull.tables import Columns, Data, Headers, Rows, options_among


def from_draws(
    idata: Any,
    data: Data,
    model: ModelChoice = "default",
    *,
    effects: Headers = None,
    groups: Headers = None,
    prior: PriorChoice = None,
    columns: Columns = None,
    constants: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: Headers = None,
    wide: bool = False,
    decimal: str | None = None,
    failure: Headers = None,
    rows: Rows = None,
    encoding: str | None = None,
    ignore: Headers = None,
    reading: PathLike | None = None,
    censored: Headers = None,
    leave_out: Headers = None,
    changing: Headers = None,
    date_order: str | None = None,
) -> Fit:
    """A fit from your own draws of the model that `build_model` gave. It runs the checks.

    Draws of other data or of another model are refused. Variables that you added are kept and
    saved, but no answer uses them, and each says so.

    Parameters
    ----------
    idata
        What `pymc.sample` or another sampler returned: an InferenceData or a DataTree.
    data, model, effects, groups, prior
        The same as you gave to `build_model`.
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        The same.
    censored, leave_out, changing, date_order
        The same.

    Returns
    -------
    Fit
        It answers design questions, and can be saved.

    Examples
    --------
    >>> hw.from_draws(fit.idata, "synthetic-edges").converged
    True
    """
    options = options_among(locals())
    result = Fit(adopted(idata, prepare(data, model, prior, options)))
    for failed in result.posterior.failures():
        warnings.warn(CheckWarning(failed), stacklevel=2)
    return result
