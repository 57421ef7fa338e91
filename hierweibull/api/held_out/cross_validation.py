"""Leave-one-group-out cross-validation, and the comparison of models by it."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.api.fitting import prepare
from hierweibull.api.held_out.clustered import clustered_interval
from hierweibull.api.held_out.folds import run_fold
from hierweibull.engines.sampling import Request
from hierweibull.errors import InputError, counted, require_choice, require_probability
from hierweibull.model.inputs import Inputs
from hierweibull.model.specification import ModelChoice
from hierweibull.plumbing.defaults import CHAINS, DRAWS, PROBABILITY, TUNE
from hierweibull.plumbing.progress import Stages, progress_bar
from hierweibull.tables.reader import Data, as_table
from hierweibull.tables.table import Table

_LEAST_GROUPS = 3
_DENSITY = "log_predictive_density"


def _groups(table: Table, by: str | None) -> pd.Series:
    by = by or ("supplier" if len(table.suppliers) > 1 else "series")
    require_choice(by, ("supplier", "series"), "kind of group")
    count = len(table.suppliers if by == "supplier" else table.series)
    if count < _LEAST_GROUPS:
        remedy = "Use --by series." if by == "supplier" else "Test more series."
        raise InputError(
            f"Leaving out each {by} needs at least {_LEAST_GROUPS} of them, and the data has "
            f"{count}. {remedy}"
        )
    return table.specimens[by]


def _folds(
    inputs: Inputs, groups: pd.Series, probability: float, request: Request, stages: Stages
) -> pd.DataFrame:
    names, rows = groups.unique(), []
    progress = stages(f"Refitting '{inputs.specification.name}' without each {groups.name}")
    for name in names:
        fold = run_fold(inputs, (groups == name).to_numpy(), probability, request)
        rows.append({"group": name, **asdict(fold)})
        progress(len(rows) / len(names))
    folds = pd.DataFrame(rows)
    if not folds["specimens"].any():
        raise InputError(
            f"No {groups.name} can be predicted from the others: they share no edge type. "
            "Cross-validation needs edge types that were tested in more than one group."
        )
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
        notes.append(f"without {counted(int(total['not_predicted']), 'specimen')} not predicted")
    if total["undecided"]:
        notes.append(
            "a specimen censored below its design strength counts as its chance to fail below"
        )
    if folds["note"].str.contains("failed check convergence").any():
        notes.append("failed check convergence in some refits")
    return total | {
        "mcse_density": float(np.sqrt((used["mcse_density"] ** 2).sum())),
        "below_lower": ends[0] * total["specimens"],
        "below_upper": ends[1] * total["specimens"],
        "se_density": _sum_error(folds[_DENSITY]),
        "note": "; ".join(notes),
    }


def _with_notes(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    notes = frame.pop("note")
    if table.synthetic:
        notes = (notes + "; synthetic data").str.removeprefix("; ")
    counts = [name for name in ("specimens", "undecided", "not_predicted") if name in frame]
    return frame.astype(dict.fromkeys(counts, int)).assign(note=notes)


def cross_validate(
    data: Data,
    *,
    by: str | None = None,
    model: ModelChoice = "default",
    probability: float = PROBABILITY,
    seed: int = 0,
    draws: int = DRAWS,
    tune: int = TUNE,
    chains: int = CHAINS,
    progress: bool = True,
    **read_options: Any,
) -> pd.DataFrame:
    """Leave out each "supplier" or "series", refit, and count its specimens below design strength.

    The last row is the total. Its `below_lower` and `below_upper` are a 95% interval that allows
    for a group's specimens failing together; `expected` should lie inside it.
    """
    probability = require_probability(probability, "probability")
    request, table = Request(seed, draws, tune, chains), as_table(data, **read_options)
    inputs, groups = prepare(table, model), _groups(table, by)
    with progress_bar(progress) as stages:
        folds = _folds(inputs, groups, probability, request, stages)
    rows = [*folds.to_dict("records"), {"group": "total", **_total(folds)}]
    return _with_notes(pd.DataFrame(rows), table)


def compare(
    data: Data,
    models: Sequence[ModelChoice],
    *,
    by: str | None = None,
    seed: int = 0,
    draws: int = DRAWS,
    tune: int = TUNE,
    chains: int = CHAINS,
    progress: bool = True,
    **read_options: Any,
) -> pd.DataFrame:
    """Rank models by the joint predictive density of held-out groups, best first.

    A `difference` from the best that is under about twice its standard error decides nothing.
    """
    if isinstance(models, str) or len(models) < 2:
        raise InputError("A comparison needs two or more models. Give --model for each.")
    request, table = Request(seed, draws, tune, chains), as_table(data, **read_options)
    candidates, groups = [prepare(table, model) for model in models], _groups(table, by)
    with progress_bar(progress) as stages:
        results = [_folds(inputs, groups, PROBABILITY, request, stages) for inputs in candidates]
    best = max((folds[_DENSITY] for folds in results), key=lambda density: density.sum())
    usual, rows = prepare(table, "default").terms.left_out, []
    for inputs, folds in zip(candidates, results, strict=True):
        total, difference = _total(folds), folds[_DENSITY] - best
        left_out = [sentence for sentence in inputs.terms.left_out if sentence not in usual]
        rows.append(
            {
                "model": inputs.specification.name,
                _DENSITY: total[_DENSITY],
                "se_density": total["se_density"],
                "difference": difference.sum(),
                "se_difference": _sum_error(difference),
                **{
                    n: total[n]
                    for n in ("mcse_density", "specimens", "below_design_strength", "expected")
                },
                "note": "; ".join(filter(None, [total["note"], *left_out])),
            }
        )
    ranked = pd.DataFrame(rows).sort_values(
        _DENSITY, ascending=False, kind="stable", ignore_index=True
    )
    ranked.insert(0, "rank", ranked.index + 1)
    return _with_notes(ranked, table)
