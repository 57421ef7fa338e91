"""Draws that the user sampled become a posterior, if they are of this table and this model."""

import re
from typing import Any

import numpy as np
import xarray as xr

from hierweibull.engines.convergence import diagnose
from hierweibull.engines.runs import Run, one_chain
from hierweibull.errors import refusal
from hierweibull.model.evidence import scale_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.plumbing import arviz_compat
from hierweibull.posterior.checks.regression import some_draws
from hierweibull.posterior.posterior import OWN_ENGINE, TABLE_GROUPS, Posterior, as_dataset, derived
from hierweibull.posterior.predictive import as_tested, log_likelihood, residuals
from hierweibull.tables import factor_name

# What the graph or a sampler adds beside the parameters.
_AUXILIARY = re.compile(r"log_shape|log_scale_(tested|expected)|log_n|log_likelihood_sum|.*__")
_OF_A_VARIANT = re.compile(
    r"n|(size|rate|duration)_exponent|second_(hazard|shape_gap|shape_ratio)"
    r"|correlation_(supplier|series)"
    r"|(sd_series|(sd_)?supplier(_edge)?|scatter_ratio|thickness)_(scale|shape)"
)
_LEAST_DRAWS, _DRAWS_JUDGED = 10, 100
# In standard errors. Half of a sound fit's draws lie within 0.7.
_FAR = 1.5


def _variables(inputs: Inputs) -> list[str]:
    return list({**inputs.model.parameters, **inputs.dimensions})


def _groups(idata: Any) -> dict[str, xr.Dataset]:
    is_idata = isinstance(idata, xr.DataTree) or type(idata).__name__ == "InferenceData"
    groups = arviz_compat.groups_of(idata) if is_idata else {}
    if not {"chain", "draw"} <= set(getattr(groups.get("posterior"), "sizes", ())):
        raise refusal("draws.no_posterior", found=type(idata).__name__, groups=groups)
    if (count := groups["posterior"].sizes["draw"]) < _LEAST_DRAWS:
        raise refusal("draws.too_few", count=count, least=_LEAST_DRAWS)
    return {name: group.compute().copy(deep=True) for name, group in groups.items()}


def _require_same_terms(names: list[str], inputs: Inputs) -> None:
    table, own = inputs.table, _variables(inputs)
    unused = (dict(note.values)["unused"] for note in table.noted if note.code == "unused")
    headers = [*(h for each in unused for h in each), *(use.header for use in table.columns)]
    factors = {f"{factor_name(header)}_scale" for header in headers} - {*own}
    foreign = [n for n in names if n not in own and (_OF_A_VARIANT.fullmatch(n) or n in factors)]
    if (missing := [name for name in own if name not in names]) or foreign:
        raise refusal("draws.other_model", missing=missing, foreign=foreign)


def _in_order(draws: xr.Dataset, inputs: Inputs, name: str, dimension: str | None) -> np.ndarray:
    """By chain, draw and level. The levels are matched by their labels."""
    values = draws[name]
    wanted = ["chain", "draw", *filter(None, [dimension])]
    if set(values.dims) != set(wanted):
        raise refusal("draws.dimensions", name=name, found=values.dims, wanted=wanted)
    if dimension:
        found, labels = list(map(str, values[dimension].to_numpy())), inputs.coords[dimension]
        if sorted(found) != sorted(labels):
            odd = sorted({*found} ^ {*labels})
            raise refusal(
                "draws.levels", dimension=dimension, found=len(found), wanted=len(labels), odd=odd
            )
        values = values.isel({dimension: list(map(found.index, labels))})
    own = values.transpose(*wanted).to_numpy().astype(float)
    is_positive = name in ("shape", "scale", "n", *inputs.model.sds)
    if not np.isfinite(own).all() or (is_positive and own.min() <= 0):
        raise refusal("draws.not_finite", name=name)
    return own


def _require_same_data(
    groups: dict[str, xr.Dataset], inputs: Inputs, draws: dict[str, Any]
) -> None:
    """What the draws record of their data must be this table's."""
    observed, table = inputs.observations, inputs.table
    found = groups.get("observed_data", xr.Dataset()).get("strength_mpa")
    # The graph has a stand-in where a specimen has no strength, and a fit has none.
    expected = (np.exp(observed.log_stress) + observed.prestress, table.specimens["strength_mpa"])
    if found is not None and not any(
        found.size == len(own) and np.allclose(np.sort(found), np.sort(own), equal_nan=True)
        for own in expected
    ):
        raise refusal("draws.other_strengths", found=found.size, wanted=len(table))
    given, of_series = (
        groups["posterior"],
        {
            "log_scale_tested": as_tested(inputs, draws)[1],
            "log_scale_expected": inputs.model.predictor("scale", draws, inputs.rows),
        },
    )
    for name in (own for own in of_series if own in given):
        as_given = _in_order(given, inputs, name, "series").reshape(draws["scale"].shape)
        if not (is_same := np.isclose(as_given, of_series[name], atol=1e-4).all(axis=0)).all():
            raise refusal("draws.other_conditions", series=inputs.rows["series"][~is_same])
    if "log_likelihood_sum" in given and len(table):
        first = as_dataset(inputs, {name: own[None, :_LEAST_DRAWS] for name, own in draws.items()})
        as_given = _in_order(given, inputs, "log_likelihood_sum", None)[0, :_LEAST_DRAWS]
        if not np.allclose(log_likelihood(inputs, first).sum(axis=-1), as_given, 1e-6, 1e-3):
            raise refusal("draws.other_strengths", found=0, wanted=len(table))


def _require_fitting(inputs: Inputs, draws: dict[str, Any]) -> None:
    """A posterior's scales lie near those that the series give by themselves. A prior's do not."""
    some = some_draws(draws, _DRAWS_JUDGED)
    with np.errstate(all="ignore"):
        own = scale_evidence(inputs, np.log(some["shape"]))
        errors = (own.estimate - as_tested(inputs, some)[1]) * np.sqrt(own.precision)
        if len(inputs.table) and (inputs.model.flaw or inputs.observations.shielding.any()):
            hazards = inputs.per_series(np.exp(residuals(inputs, some)))
            errors = np.log(hazards / np.maximum(inputs.failures, 1)) * np.sqrt(inputs.failures)
    distances = np.abs(np.nan_to_num(errors, nan=np.inf))[:, inputs.failures > 0]
    if np.median(distances) > _FAR:
        raise refusal("draws.no_fit")


def _with_the_users(own: xr.Dataset | None, given: xr.Dataset, names: list[Any]) -> xr.Dataset:
    """Its chains and draws are numbered anew, since the user may have thinned them."""
    numbers = {n: np.arange(given.sizes[n]) for n in ("chain", "draw") if n in given.sizes}
    given = given[names].assign_coords(
        {n: v for n, v in numbers.items() if n in given[names].sizes}
    )
    return given if own is None else own.assign(given.data_vars)


def adopted(idata: Any, inputs: Inputs) -> Posterior:
    groups = _groups(idata)
    given, names = groups["posterior"], _variables(inputs)
    _require_same_terms(list(map(str, given)), inputs)
    draws = {name: _in_order(given, inputs, name, inputs.dimensions.get(name)) for name in names}
    _require_same_data(groups, inputs, flat := one_chain(draws))
    _require_fitting(inputs.given(flat), flat)
    size = given.sizes["chain"], given.sizes["draw"]
    diverging = groups.get("sample_stats", xr.Dataset()).get("diverging")
    has_statistics = diverging is not None and diverging.shape == size
    run = Run(
        draws, {"diverging": np.asarray(diverging if has_statistics else np.zeros(size), bool)}
    )
    known = {*names, *derived(inputs.model, draws)}
    unknown = [str(n) for n in given if n not in known and not _AUXILIARY.fullmatch(str(n))]
    sampling = {"seed": 0, "chains": size[0], "draws": size[1], "tune": 0, "engine": OWN_ENGINE}
    sampling |= {"unused": unknown, "has_statistics": has_statistics}
    posterior = Posterior.of_run(inputs, run, diagnose(run, inputs.model.parameters), sampling)
    for name, group in groups.items():
        own = posterior.groups.get(name)
        kept = [variable for variable in group if own is None or variable not in own]
        is_of_a_fit = name in TABLE_GROUPS and "rounding_mpa" in groups.get("constant_data", ())
        if kept and not is_of_a_fit and (name != "sample_stats" or has_statistics):
            posterior.groups[name] = _with_the_users(own, group, kept)
    return posterior
