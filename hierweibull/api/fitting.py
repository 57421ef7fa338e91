"""The ways to a joint fit: `fit`, `load` and `build_model`."""

import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any

from hierweibull.api.joint_fit import Fit
from hierweibull.api.preparing import PriorChoice, prepare
from hierweibull.defaults import CHAINS, DRAWS, TUNE
from hierweibull.engines.sampling import sample
from hierweibull.engines.settings import SamplerSettings
from hierweibull.errors import CheckWarning
from hierweibull.model.earlier.files import is_prior_file, read_prior
from hierweibull.model.inputs import Inputs
from hierweibull.model.specification import ModelChoice
from hierweibull.plumbing import arviz_compat
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.progress import Stages, progress_bar
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.saved import storage
from hierweibull.tables import Columns, Data, Headers, Rows, options_among


def fit(
    data: Data,
    *,
    seed: int | None = None,
    model: ModelChoice = "default",
    effects: Headers = None,
    groups: Headers = None,
    prior: PriorChoice = None,
    draws: int = DRAWS,
    tune: int = TUNE,
    chains: int = CHAINS,
    engine: str = "compiled",
    progress: bool = True,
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
    """Fit the joint hierarchical Weibull model (Kinsella and Lindström, Eqs. 13 to 15).

    A run that falls short of convergence is repeated with more care. Each check that still fails
    gives a `CheckWarning`.

    Parameters
    ----------
    data
        A table from `read`, or what `read` takes; or a saved fit's file, for its tests alone.
    seed
        Default: a fresh one, which the fit records.
    model
        A bundled model's name, or several joined as in "free-size+two-flaws"; a TOML file; or a
        dict with such a file's sections.
    effects, groups
        Your own columns as fixed effects, and as random effects.
    prior
        "kinsella-2020" or a prior file; or an earlier fit, whose tests are then fitted too.
    draws, tune, chains
        The draws kept and the tuning steps in each chain, and the number of chains.
    progress
        Whether to show a progress bar.
    engine
        "pymc" samples the PyMC graph itself: the same result, more slowly.
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        How to read `data`, as in `read`.
    censored, leave_out, changing, date_order
        As in `read`.

    Returns
    -------
    Fit
        It answers design questions, and can be saved.

    Examples
    --------
    >>> fit = hw.fit("glass-surface", seed=1, progress=False)
    >>> fit.converged
    True
    """
    options = options_among(locals())
    sampler = {"seed": seed, "draws": draws, "tune": tune, "chains": chains, "engine": engine}
    return fit_inputs(prepare(data, model, prior, options), progress_bar(progress), **sampler)


def fit_inputs(inputs: Inputs, progress: AbstractContextManager[Stages], **sampler: Any) -> Fit:
    """The second half of `fit`, for those who show the table or the progress themselves."""
    settings = SamplerSettings.seeded(**sampler)
    with progress as stages:
        result = Fit(Posterior.of_run(inputs, *sample(inputs, settings, stages)))
    for failure in result.posterior.failures():
        warnings.warn(CheckWarning(failure), stacklevel=3)
    return result


def load(path: PathLike) -> Fit:
    """Open a saved fit, or a prior as a fit with no tests.

    Parameters
    ----------
    path
        A file that `Fit.save` or `Fit.save_prior` wrote, or "kinsella-2020".

    Returns
    -------
    Fit
        The same as when it was saved.

    Examples
    --------
    >>> hw.load("kinsella-2020").design_strength()["edge_type"].tolist()
    ['as-cut', 'arrised', 'ground', 'polished']
    """
    return Fit(Posterior.of_prior(read_prior(path)) if is_prior_file(path) else storage.load(path))


def build_model(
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
) -> Any:
    """The PyMC model that defines the fit, to extend or to sample yourself.

    Parameters
    ----------
    data
        A table from `read`, or what `read` takes.
    model
        A bundled model's name, or several joined as in "free-size+two-flaws"; a TOML file; or a
        dict with such a file's sections.
    effects, groups
        Your own columns as fixed effects, and as random effects.
    prior
        An earlier fit, a prior file, or "kinsella-2020".
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        How to read `data`, as in `read`.
    censored, leave_out, changing, date_order
        As in `read`.

    Returns
    -------
    pymc.Model
        PyMC's functions take it together with the `idata` of a fit of the same data.

    Examples
    --------
    >>> [variable.name for variable in hw.build_model("carbon-epoxy").observed_RVs]
    ['strength_mpa']
    """
    arviz_compat.import_arviz()
    from hierweibull.engines.graph_sampler import quiet_graph

    options = options_among(locals())
    return quiet_graph(prepare(data, model, prior, options))
