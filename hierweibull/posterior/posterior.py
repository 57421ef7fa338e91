"""Everything that a fit consists of."""

import platform
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from hierweibull.engines.convergence import Convergence
from hierweibull.engines.runs import Run
from hierweibull.model.inputs import DIMENSIONS, Inputs
from hierweibull.posterior.checks import Check, run_checks
from hierweibull.version import __version__

_LIBRARIES = ("pymc", "nutpie", "numba", "arviz", "numpy", "scipy", "pandas", "xarray")


@cache
def _versions() -> dict[str, str]:
    from importlib import metadata

    versions = {"hierweibull": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return versions


def as_dataset(inputs: Inputs, arrays: dict[str, np.ndarray]) -> xr.Dataset:
    """Arrays over chain and draw, with named coordinates."""
    dimensions = {**DIMENSIONS, "strength_mpa": "specimen"}
    dataset = xr.Dataset(
        {
            name: (("chain", "draw", dimensions.get(name))[: values.ndim], values)
            for name, values in arrays.items()
        }
    )
    labels = {name: np.array(values, dtype=object) for name, values in inputs.coords.items()}
    return dataset.assign_coords(
        {name: labels.get(str(name), np.arange(size)) for name, size in dataset.sizes.items()}
    )


def shares(draws: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The share of the variance that is due to the supplier (Kinsella and Lindström, Table 3)."""
    return {
        f"supplier_share_{side}": 1 / (1 + (draws[f"sd_series_{side}"] / draws[name]) ** 2)
        for side in ("scale", "shape")
        if (name := f"sd_supplier_{side}") in draws
    }


@dataclass
class Posterior:
    """`groups` are ArviZ's. `sampling` records the seed and the sampler's settings."""

    inputs: Inputs
    groups: dict[str, xr.Dataset]
    convergence: Convergence
    checks: list[Check]
    sampling: dict[str, Any]
    versions: dict[str, str]

    @classmethod
    def of_run(
        cls, inputs: Inputs, run: Run, convergence: Convergence, sampling: dict[str, Any]
    ) -> "Posterior":
        specimens = inputs.table.specimens.assign(rounding_mpa=inputs.table.rounding_mpa)

        def per_specimen(names: list[str]) -> xr.Dataset:
            columns = {name: ("specimen", specimens[name].to_numpy()) for name in names}
            return xr.Dataset(columns, {"specimen": np.arange(len(specimens))})

        groups = {
            "posterior": as_dataset(inputs, run.draws | shares(run.draws)),
            "sample_stats": as_dataset(inputs, run.statistics),
            "observed_data": per_specimen(["strength_mpa"]),
            "constant_data": per_specimen([name for name in specimens if name != "strength_mpa"]),
        }
        checks = run_checks(inputs, run.draws, convergence)
        return cls(inputs, groups, convergence, checks, sampling, dict(_versions()))

    def flat_draws(self) -> dict[str, np.ndarray]:
        """Each variable with the chains one after the other along its first axis."""
        return {
            str(name): variable.to_numpy().reshape(-1, *variable.shape[2:])
            for name, variable in self.groups["posterior"].items()
        }

    def failures(self) -> list[str]:
        return [f"failed check {c.name}: {c.message}" for c in self.checks if not c.passed]

    @property
    def determines_n(self) -> bool:
        dominated = next(check for check in self.checks if check.name == "prior_dominated")
        return self.inputs.terms.rate and all(f.parameter != "n" for f in dominated.findings)
