"""Leave-one-group-out cross-validation, and the comparison of models by it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.api.held_out.clustered import clustered_interval
from hierweibull.api.held_out.folds import run_fold
from hierweibull.api.preparing import PriorChoice, prepare, prepare_all
from hierweibull.defaults import CHAINS, DRAWS, PROBABILITY, TUNE
from hierweibull.engines.settings import SamplerSettings
from hierweibull.errors import refusal, require_allowed, require_choice
from hierweibull.messages import Message, Remedy
from hierweibull.model.inputs import Inputs
from hierweibull.model.selection import choose_model
from hierweibull.model.specification import ModelChoice, specify
from hierweibull.plumbing.files import PathLike
from hierweibull.plumbing.frames import noting, result_table
from hierweibull.plumbing.progress import Stages, progress_bar
from hierweibull.tables import Columns, Data, Headers, Rows, factor_named, options_among

_LEAST_GROUPS = 3
_DENSITY = "log_predictive_density"


def _groups(inputs: Inputs, by: str | None) -> pd.Series:
    """By series. The tests of an earlier fit that is the prior make no groups of their own."""
    table, new = inputs.table, inputs.table.series[inputs.is_new]
    by = by or ("supplier" if new["supplier"].nunique() > 1 else "series")
    own = [factor for factor in table.factors if factor.kind == "group"]
    by = factor.name if (factor := factor_named(own, by)) else by
    require_choice(by, ("supplier", "series", *(factor.name for factor in own)), "kind of group")
    count = new[by].nunique()
    if count < _LEAST_GROUPS:
        about: dict[str, Any] = {
            "group": by,
            "least": _LEAST_GROUPS,
            "count": count,
            "is_series": by == "series",
        }
        raise refusal("too_few_to_leave_out", Remedy("by", "series"), **about)
    if not len(table):
        raise refusal("only_summaries")
    return table.series[by]


def _folds(
    inputs: Inputs, groups: pd.Series, probability: float, settings: SamplerSettings, stages: Stages
) -> pd.DataFrame:
    names, rows = groups[inputs.is_new].unique(), []
    progress = stages(f"Refitting '{inputs.model.specification.name}' without each {groups.name}")
    for name in names:
        fold = run_fold(inputs, (groups == name).to_numpy(), probability, settings)
        rows.append({"group": name, **vars(fold)})
        progress(len(rows) / len(names))
    folds = result_table(rows)
    if not folds["specimens"].any():
        raise refusal("no_shared_edge", group=groups.name)
    return folds


def _sum_error(values: pd.Series) -> float:
    """The standard error of a sum over groups."""
    return float(values.std() * math.sqrt(values.count()))


def _total(folds: pd.DataFrame) -> dict[str, Any]:
    total = folds.drop(columns=["group", "note"]).sum().to_dict()
    used = folds[folds["specimens"] > 0]
    ends = clustered_interval(
        used["below_design_strength"].to_numpy(), used["specimens"].to_numpy()
    )
    notes = []
    if total["not_predicted"]:
        notes.append(Message("not_predicted.specimens", count=int(total["not_predicted"])))
    if total["undecided"]:
        notes.append(Message("undecided"))
    if any(note.has("failed_check") for note in folds["note"]):
        notes.append(Message("failed_check.refits"))
    return total | {
        "mcse_density": float(np.sqrt((used["mcse_density"] ** 2).sum())),
        "below_lower": ends[0] * total["specimens"],
        "below_upper": ends[1] * total["specimens"],
        "se_density": _sum_error(folds[_DENSITY]),
        "note": notes,
    }


def _with_notes(frame: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    frame = frame[[*frame.columns.drop("note"), "note"]]
    counts = [name for name in ("specimens", "undecided", "not_predicted") if name in frame]
    return noting(
        frame.astype(dict.fromkeys(counts, int)), *inputs.provenance, *inputs.table.caveats
    )


def cross_validate(
    data: Data,
    *,
    by: str | None = None,
    model: ModelChoice = "default",
    probability: float = PROBABILITY,
    effects: Headers = None,
    groups: Headers = None,
    prior: PriorChoice = None,
    seed: int = 0,
    draws: int = DRAWS,
    tune: int = TUNE,
    chains: int = CHAINS,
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
) -> pd.DataFrame:
    """Leave out each supplier, series or level of a group, and count the failures below design.

    Parameters
    ----------
    data
        A table from `read`, or what `read` takes.
    by
        "supplier", "series" or a group of your own. Default: suppliers, if there are any.
    model
        A bundled model's name, a TOML file, or a dict with such a file's sections.
    probability
        That of the characteristic strength.
    effects, groups
        Your own columns as fixed effects, and as random effects.
    prior
        An earlier fit, a prior file, or "kinsella-2020".
    seed
        The sampler's seed.
    draws, tune, chains
        The draws kept and the tuning steps in each chain, and the number of chains.
    progress
        Whether to show a progress bar.
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        How to read `data`, as in `read`.
    censored, leave_out, changing, date_order
        As in `read`.

    Returns
    -------
    pandas.DataFrame
        A row per `group`, and last the total: `specimens`, `below_design_strength`, `expected`,
        `undecided`, `not_predicted`, `log_predictive_density`, `mcse_density` and `note`. The total
        has `se_density`, and a 95% interval from `below_lower` to `below_upper`, inside which
        `expected` should lie.

    Examples
    --------
    >>> hw.cross_validate(three_suppliers, draws=500, progress=False)["group"].tolist()
    ['S14', 'S15', 'S16', 'total']
    """
    sampler = {"seed": seed, "draws": draws, "tune": tune, "chains": chains}
    options = options_among(locals())
    inputs = prepare(data, model, prior, options)
    return validate_inputs(inputs, by, probability, progress, **sampler)


def validate_inputs(
    inputs: Inputs, by: str | None, probability: float, progress: bool, **sampler: Any
) -> pd.DataFrame:
    settings = SamplerSettings.checked(**sampler)
    probability, groups = require_allowed("probability", probability), _groups(inputs, by)
    with progress_bar(progress) as stages:
        folds = _folds(inputs, groups, probability, settings, stages)
    rows = [row | {"note": row["note"].parts} for row in folds.to_dict("records")]
    return _with_notes(result_table([*rows, {"group": "total", **_total(folds)}]), inputs)


def compare(
    data: Data,
    models: Sequence[ModelChoice],
    *,
    by: str | None = None,
    effects: Headers = None,
    groups: Headers = None,
    prior: PriorChoice = None,
    seed: int = 0,
    draws: int = DRAWS,
    tune: int = TUNE,
    chains: int = CHAINS,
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
) -> pd.DataFrame:
    """Rank models by the joint predictive density of held-out groups, best first.

    A `difference` from the best that is under about twice its standard error decides nothing.

    Parameters
    ----------
    data
        A table from `read`, or what `read` takes.
    models
        Two or more, each as for `fit`.
    by
        "supplier", "series" or a group of your own. Default: suppliers, if there are any.
    effects, groups
        Your own columns as fixed effects, and as random effects.
    prior
        An earlier fit, a prior file, or "kinsella-2020".
    seed
        The sampler's seed.
    draws, tune, chains
        The draws kept and the tuning steps in each chain, and the number of chains.
    progress
        Whether to show a progress bar.
    columns, constants, units, sheet, wide, decimal, failure, rows, encoding, ignore, reading
        How to read `data`, as in `read`.
    censored, leave_out, changing, date_order
        As in `read`.

    Returns
    -------
    pandas.DataFrame
        `rank`, `model`, `log_predictive_density` with `se_density` and `mcse_density`, `difference`
        with `se_difference`, `specimens`, `below_design_strength`, `expected` and `note`.

    Examples
    --------
    >>> models = ["default", "common-shape"]
    >>> hw.compare(three_suppliers, models, draws=500, progress=False)["rank"].tolist()
    [1, 2]
    """
    sampler = {"seed": seed, "draws": draws, "tune": tune, "chains": chains}
    options = options_among(locals())
    candidates = prepare_all(data, several_models(models), prior, options)
    return compare_inputs(candidates, by, progress, **sampler)


def several_models(models: Sequence[ModelChoice]) -> Sequence[ModelChoice]:
    if isinstance(models, str) or len(models) < 2:
        raise refusal("one_model", concerns="model")
    return models


def compare_inputs(
    candidates: list[Inputs], by: str | None, progress: bool, **sampler: Any
) -> pd.DataFrame:
    settings = SamplerSettings.checked(**sampler)
    table = candidates[0].table
    groups = _groups(candidates[0], by)
    with progress_bar(progress) as stages:
        results = [_folds(inputs, groups, PROBABILITY, settings, stages) for inputs in candidates]
    best = max((folds[_DENSITY] for folds in results), key=lambda density: density.sum())
    usual, rows = {note.concerns for note in choose_model(table, specify()).left_out}, []
    for inputs, folds in zip(candidates, results, strict=True):
        total, difference = _total(folds), folds[_DENSITY] - best
        left_out = [note for note in inputs.model.left_out if note.concerns not in usual]
        rows.append(
            {
                "model": inputs.model.specification.name,
                _DENSITY: total[_DENSITY],
                "se_density": total["se_density"],
                "difference": difference.sum(),
                "se_difference": _sum_error(difference),
                **{
                    n: total[n]
                    for n in ("mcse_density", "specimens", "below_design_strength", "expected")
                },
                "note": [*total["note"], *left_out],
            }
        )
    ranked = result_table(rows).sort_values(
        _DENSITY, ascending=False, kind="stable", ignore_index=True
    )
    ranked.insert(0, "rank", ranked.index + 1)
    return _with_notes(ranked, candidates[0])
