"""Everything that a fit consists of."""

import platform
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hierweibull.defaults import CHAINS, DRAWS
from hierweibull.engines.convergence import Convergence
from hierweibull.engines.runs import Run, one_chain
from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.model.earlier.matching import no_tests
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.model.inputs import Inputs
from hierweibull.model.model import Model
from hierweibull.model.selection import choose_model
from hierweibull.model.specification import specify
from hierweibull.posterior.checks import run_checks
from hierweibull.posterior.checks.records import Check
from hierweibull.posterior.checks.sampled import SampledFit
from hierweibull.tables import Table
from hierweibull.version import __version__

TABLE_GROUPS = ("observed_data", "constant_data", "summary_data")
# In the place of an engine's name, for draws that the user sampled.
OWN_ENGINE = "own"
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
    dimensions = {
        **inputs.dimensions,
        **dict.fromkeys(per_edge_sds(inputs.model), "edge_type"),
        "strength_mpa": "specimen",
    }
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


def per_edge_sds(model: Model) -> dict[str, list[str]]:
    """Each sd that differs between edge types, with the variables that it is the product of."""
    products = (sds for group in model.all_groups for sds in group.sds.values() if len(sds) > 1)
    return {f"{sds[0].variable}_edge": [part.variable for part in sds] for sds in products}


def derived(model: Model, draws: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The supplier's share of the variance (Kinsella and Lindström, Table 3), and sds per edge."""
    more = {}
    for side in ("scale", "shape"):
        sds = [group.sds[side][0].variable for group in model.all_groups if side in group.sds]
        if (own := f"sd_supplier_{side}") in sds:
            more[f"supplier_share_{side}"] = draws[own] ** 2 / sum(draws[sd] ** 2 for sd in sds)
    for name, (common, ratio) in per_edge_sds(model).items():
        more[name] = draws[common][..., None] * draws[ratio]
    return more


def _data_groups(table: Table) -> dict[str, xr.Dataset]:
    def group(frame: pd.DataFrame, dimension: str) -> xr.Dataset:
        columns = {name: (dimension, frame[name].to_numpy()) for name in frame}
        return xr.Dataset(columns, {dimension: np.arange(len(frame))})

    groups = {} if table.summaries is None else {"summary_data": group(table.summaries, "summary")}
    if len(table):
        specimens = table.specimens.assign(rounding_mpa=table.rounding_mpa)
        if places := table.places:
            specimens = specimens.assign(source_number=places.source, source_line=places.line)
        groups["observed_data"] = group(specimens[["strength_mpa"]], "specimen")
        groups["constant_data"] = group(specimens.drop(columns="strength_mpa"), "specimen")
    return groups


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
        groups = {
            "posterior": as_dataset(inputs, run.draws | derived(inputs.model, run.draws)),
            "sample_stats": as_dataset(inputs, run.statistics),
            **_data_groups(inputs.table),
        }
        inputs = inputs.given(draws := run.flat_draws())
        checks = run_checks(SampledFit(inputs, draws, convergence))
        return cls(inputs, groups, convergence, checks, sampling, dict(_versions()))

    @classmethod
    def of_prior(cls, prior: EarlierFit) -> "Posterior":
        """With no tests. The draws are independent, and always the same."""
        table = no_tests(prior)
        inputs = Inputs(table, choose_model(table, specify().with_prior(prior)))
        model = inputs.model
        draws = model.joint.draw(np.random.default_rng(0), CHAINS * DRAWS) if model.joint else {}
        if odd := model.free_parameters.keys() ^ draws.keys():
            raise refusal("prior_mismatch", prior=prior.name, odd=sorted(odd))
        draws = {
            name: own.reshape(CHAINS, DRAWS, *own.shape[1:])
            for name, own in model.completed(draws).items()
        }
        groups = {"posterior": as_dataset(inputs, draws | derived(model, draws))}
        sampling = {"seed": 0, "draws": DRAWS, "tune": 0, "chains": CHAINS, "engine": "none"}
        checks = run_checks(SampledFit(inputs, {}, convergence := Convergence({}, {}, 0)))
        return cls(inputs, groups, convergence, checks, sampling, dict(_versions()))

    def flat_draws(self) -> dict[str, np.ndarray]:
        return one_chain(self.groups["posterior"])

    @property
    def remarks(self) -> tuple[Message, ...]:
        """What every answer must say of draws that the user sampled."""
        names, is_checked = self.sampling.get("unused"), self.sampling.get("has_statistics", True)
        return (
            *([Message("own_draws.unused", names=names)] if names else []),
            *([] if is_checked else [Message("own_draws.no_statistics")]),
        )

    def failures(self) -> list[Message]:
        return [check.failure(check.message) for check in self.checks if not check.passed]

    @property
    def edges_with_n(self) -> frozenset[str]:
        """The edge types for which the fit has a stress corrosion exponent of its own."""
        dominated = (f for c in self.checks if c.name == "prior_dominated" for f in c.findings)
        unknown = {finding.edge_type for finding in dominated if finding.parameter == "n"}
        if self.inputs.model.n is None or None in unknown:
            return frozenset()
        return frozenset(e for e in self.inputs.coords["edge_type"] if e not in unknown)
