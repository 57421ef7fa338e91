"""The joint fit: `fit`, `load`, `build_model`, and the `Fit` that ties the parts together."""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from hierweibull.api.preparing import PriorChoice, prepare
from hierweibull.design.questions import JointFit
from hierweibull.engines.sampling import Request, sample
from hierweibull.errors import CheckWarning, InputError, require_whole
from hierweibull.model.inputs import Inputs
from hierweibull.model.prior_files import is_prior_file, read_prior, write_prior
from hierweibull.model.specification import ModelChoice
from hierweibull.plumbing import arviz_compat
from hierweibull.plumbing.defaults import CHAINS, DRAWS, TUNE
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.progress import progress_bar
from hierweibull.posterior import predictive, storage
from hierweibull.posterior.export import export_prior
from hierweibull.posterior.posterior import Posterior, as_dataset, derived
from hierweibull.posterior.summary import describe_model, summarise
from hierweibull.tables.options import Headers
from hierweibull.tables.reader import Data


class Fit(JointFit):
    """A finished joint fit. Make one with `fit` or `load`."""

    def __init__(self, posterior: Posterior) -> None:
        super().__init__(posterior)
        self._idata: Any = None

    @property
    def seed(self) -> int:
        """With the same data, model and versions, this seed gives the same draws."""
        return int(self.posterior.sampling["seed"])

    @property
    def converged(self) -> bool:
        return self.posterior.convergence.reached

    @property
    def checks(self) -> pd.DataFrame:
        """`passed`, `message` and `ran`, by the check's name."""
        checks = self.posterior.checks
        return pd.DataFrame(
            {
                "passed": [c.passed for c in checks],
                "message": [c.message for c in checks],
                "ran": [c.ran for c in checks],
            },
            index=pd.Index([c.name for c in checks], name="check"),
        )

    @property
    def idata(self) -> Any:
        """The fit for ArviZ: an InferenceData on ArviZ 0.23, a DataTree on ArviZ 1."""
        if self._idata is None:
            groups = {name: group.copy() for name, group in self.posterior.groups.items()}
            self._idata = arviz_compat.to_idata(groups, storage.attributes(self.posterior))
        return self._idata

    def summary(self) -> pd.DataFrame:
        """Shape, scale and COV per edge type, n, the sds and the supplier shares."""
        return summarise(self.posterior)

    def _take_in_idata(self) -> None:
        """Keep the groups that the user has added to `idata`."""
        if self._idata is not None:
            groups = self.posterior.groups
            for name, group in arviz_compat.groups_of(self._idata).items():
                own = groups.get(name)
                # A thinned or cut copy must not replace the draws that the checks were made on.
                if own is None or all(
                    group.get(v) is not None and group[v].equals(own[v]) for v in own
                ):
                    groups[name] = group

    def _specimens(self) -> tuple[Inputs, Any]:
        if not len(self.data):
            raise InputError("This fit has no specimens, only summaries or a prior.")
        return self.posterior.inputs, self.posterior.groups["posterior"]

    def _add(self, **groups: dict[str, Any]) -> Any:
        self._take_in_idata()
        datasets = {name: as_dataset(self.posterior.inputs, a) for name, a in groups.items()}
        self.posterior.groups |= datasets
        arviz_compat.add_groups(self.idata, datasets)
        return self.idata

    def add_log_likelihood(self) -> Any:
        """Add each specimen's log likelihood to `idata`, for `az.loo`, and return `idata`."""
        each = predictive.log_likelihood(*self._specimens())
        return self._add(log_likelihood={"strength_mpa": each})

    def add_posterior_predictive(self) -> Any:
        """Add new, uncensored strengths for the tested series to `idata`, and return it."""
        strengths = predictive.replicate(*self._specimens(), self.seed)
        return self._add(posterior_predictive={"strength_mpa": strengths})

    def add_prior(self, draws: int = 500) -> Any:
        """Add draws from the prior and the prior predictive to `idata`, and return it."""
        if self.data.series.empty:
            raise InputError("This is a prior alone, and `idata.posterior` holds its draws.")
        arviz_compat.import_arviz()
        from hierweibull.engines.graph_sampler import draw_from_prior

        prior = draw_from_prior(self.posterior.inputs, require_whole(draws, "draws", 1), self.seed)
        if len(self.data):
            self._add(prior_predictive={"strength_mpa": prior.pop("strength_mpa")})
        return self._add(prior=prior | derived(self.posterior.inputs.model, prior))

    def save(self, path: PathLike) -> None:
        """Write one netCDF file. An older file is replaced only once the new one is whole."""
        self._take_in_idata()
        storage.save(self.posterior, path)

    def save_prior(self, path: PathLike) -> None:
        """Write what this fit says of the population as a prior: a small TOML file."""
        if not is_prior_file(path):
            raise InputError(f"A prior's file name ends in .toml, and {path} does not. Rename it.")
        write_prior(export_prior(self.posterior, Path(path).stem), path)

    def report(self, path: PathLike, **question: Any) -> None:
        """Write a self-contained HTML page. Takes the arguments of `design_strength`."""
        from hierweibull.report.page import write_report

        write_report(self, path, question)

    def __repr__(self) -> str:
        sampling, name = self.posterior.sampling, self.posterior.inputs.model.specification.name
        lines = [
            f"Joint Weibull fit of {self.data.headline()}",
            f"Model '{name}', {sampling['chains']} chains of {sampling['draws']:,} draws, "
            f"seed {self.seed}",
        ]
        if self.data.series.empty:
            lines = ["A prior alone, with no tests of your own"]
        for heading, entries in describe_model(self.posterior).items():
            lines += [f"{heading}:", *(f"  {entry}" for entry in entries)]
        return "\n".join(lines)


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
    **read_options: Any,
) -> Fit:
    """Fit the joint hierarchical Weibull model (Kinsella and Lindström, Eqs. 13 to 15).

    A run that falls short of convergence is repeated with more care. Each check that still fails
    gives a `CheckWarning`.

    Args:
        data: A table from `read`, or what `read` takes, with its options.
        seed: Default: a fresh one, which the fit records.
        model: A bundled model's name, a TOML file, or a dict with such a file's sections.
        effects, groups: Your own columns as fixed effects, and as random effects.
        draws, tune: Per chain.
        engine: "pymc" samples the PyMC graph itself: the same posterior, more slowly.
    """
    request = Request.seeded(seed, draws, tune, chains, engine)
    return fit_inputs(
        prepare(data, model, effects=effects, groups=groups, prior=prior, **read_options),
        request,
        progress,
    )


def fit_inputs(inputs: Inputs, request: Request, progress: bool) -> Fit:
    with progress_bar(progress) as stages:
        result = Fit(Posterior.of_run(inputs, *sample(inputs, request, stages)))
    for failure in result.posterior.failures():
        warnings.warn(failure, CheckWarning, stacklevel=3)
    return result


def load(path: PathLike) -> Fit:
    """Open a fit that `Fit.save` wrote."""
    return Fit(Posterior.of_prior(read_prior(path)) if is_prior_file(path) else storage.load(path))


def build_model(
    data: Data,
    model: ModelChoice = "default",
    *,
    effects: Headers = None,
    groups: Headers = None,
    prior: PriorChoice = None,
    **read_options: Any,
) -> Any:
    """The `pm.Model` that defines the fit, to extend or to sample yourself."""
    arviz_compat.import_arviz()
    from hierweibull.engines.graph_sampler import quiet_graph

    return quiet_graph(
        prepare(data, model, effects=effects, groups=groups, prior=prior, **read_options)
    )
