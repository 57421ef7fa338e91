"""What a prior file must look like. A person may have edited it, so nothing is taken on trust."""

import math
from collections.abc import Iterable
from dataclasses import fields
from typing import Any, get_args, get_origin

import numpy as np

from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.model.earlier.record import LONGEST_HOLD, EarlierFit
from hierweibull.model.priors import MOST_SKEW, TAILS
from hierweibull.model.specification import OF_THE_TABLE, specify
from hierweibull.tables import CONDITIONS

# By the start of a parameter's name: whether its log is kept, and where its centre can lie. The
# limits leave room for any brittle material.
_PLAUSIBLE = {
    "log_scale_edge": (False, math.log(1e-3), math.log(1e5)),
    "log_shape_edge": (False, math.log(0.2), math.log(2000)),
    "n": (True, math.log(2), math.log(500)),
    "sd_": (True, -30.0, math.log(5)),
    "scatter_ratio_": (True, -5.0, 5.0),
    "second_": (True, -15.0, 8.0),
    "size_exponent": (False, -5.0, 10.0),
    "thickness_": (False, -5.0, 5.0),
}
_WIDEST = 10.0
_POSITIVE = ("span_mm", "stress_rate_mpa_s", "duration_s")
_PARAMETER = {"name": str, "mean": float, "sd": float}
_PARAMETER_MAY = {"edge_type": str, "log": bool, "skew": float, "tail": float}
_FINDING_MAY = dict.fromkeys(("parameter", "edge_type", "only"), str)
_KINDS = {str: "text", bool: "true or false", float: "a number", int: "a whole number"}


def _require_keys(
    found: Iterable[str], needed: Iterable[str], where: str, allowed: Iterable[str] = ()
) -> None:
    if unknown := set(found) - {*needed, *allowed}:
        raise refusal("prior_key", unknown=sorted(unknown), where=where)
    if missing := set(needed) - set(found):
        raise refusal("prior_lacks", where=where, missing=sorted(missing))


def _require_kind(value: Any, kind: Any, name: str) -> None:
    outer = get_origin(kind) or kind
    if kind is Any:
        return
    if type(value) not in ((float, int) if outer is float else (outer,)):
        words = _KINDS.get(outer, "a list" if outer is list else "a table")
        raise refusal("prior_kind", name=name, wanted=words, value=repr(value))
    if outer is float and not math.isfinite(value):
        raise refusal("prior_not_finite", name=name, value=value)
    for part in value if outer is list else value.values() if outer is dict else ():
        _require_kind(part, get_args(kind)[-1], name)


def _require_entry(
    entry: dict[str, Any], needed: dict[str, Any], allowed: dict[str, Any], where: str
) -> None:
    _require_keys(entry, needed, where, allowed)
    for key, value in entry.items():
        _require_kind(value, (needed | allowed)[key], key)


def _require_plausible(entry: dict[str, Any]) -> None:
    name, mean = entry["name"], entry["mean"]
    start = next((start for start in _PLAUSIBLE if name.startswith(start)), None)
    if start is None:
        raise refusal("prior_parameter", name=name)
    logarithmic, low, high = _PLAUSIBLE[start]
    if entry.get("log", False) != logarithmic:
        raise refusal("prior_log", name=name, wanted=str(logarithmic).lower())
    if not low <= mean <= high:
        what = f"log {name}" if logarithmic else name
        may_be_unlogged = what.startswith("log") and mean > 0 and low <= math.log(mean) <= high
        raise refusal(
            "prior_mean",
            what=what,
            low=low,
            high=high,
            mean=mean,
            hint=Message("prior_unlogged", mean=mean, log=math.log(mean))
            if may_be_unlogged
            else None,
        )
    if not 0 < entry["sd"] <= _WIDEST:
        raise refusal("prior_sd", name=name, widest=_WIDEST)
    if abs(entry.get("skew", 0)) > MOST_SKEW or not TAILS[0] <= entry.get("tail", 1) <= TAILS[1]:
        raise refusal("prior_skew", name=name)


def _require_parameters(prior: EarlierFit) -> None:
    names = {(entry["name"], entry.get("edge_type")) for entry in prior.parameters}
    per_edge = {"log_scale_edge", "log_shape_edge"} | {name for name, edge in names if edge}
    needed = {(name, edge) for name in per_edge for edge in prior.edge_types}
    found = {(name, edge) for name, edge in names if name in per_edge}
    if not needed or found != needed or len(names) < len(prior.parameters):
        raise refusal("prior_per_edge", per_edge=sorted(per_edge))
    if "n" in prior.variables and prior.terms["n"] != ("estimated", "per-edge")["n" in per_edge]:
        raise refusal("prior_n", n=prior.terms["n"])
    if {len(prior.correlation), *map(len, prior.correlation)} != {len(names)}:
        raise refusal("prior_correlation_size")
    matrix = np.array(prior.correlation)
    is_symmetric = np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)
    if not (is_symmetric and np.linalg.eigvalsh(matrix)[0] > 0):
        raise refusal("prior_correlation")


def _require_tested(prior: EarlierFit) -> None:
    columns = dict.fromkeys(prior.columns & set(CONDITIONS), list[float])
    for edge, own in prior.tested.items():
        where = f"the tested '{edge}'"
        _require_entry(own, {"specimens": int} | columns, {LONGEST_HOLD: float}, where)
        for column in columns:
            values = own[column]
            is_ordered = len(values) == 3 and 0 <= values[0] <= values[1] <= values[2]
            if not is_ordered or (column in _POSITIVE and not values[0]):
                raise refusal("prior_tested", column=column, edge=edge)


def sound_prior(record: dict[str, Any], as_exported: bool) -> EarlierFit:
    """Raises ValueError with what is wrong. A fit's own numbers stand, however unusual."""
    _require_entry(record, {f.name: f.type for f in fields(EarlierFit)}, {}, "the file")
    prior, usual = EarlierFit(**record), specify()
    _require_keys(prior.reference, usual.reference, "[reference]")
    _require_keys(prior.terms, usual.terms.keys() - {*OF_THE_TABLE}, "[terms]")
    specify({"reference": prior.reference, "terms": prior.terms})
    for note in (note for note in prior.notes if not isinstance(note, str)):
        try:
            str(Message.of_record(note))
        except (LookupError, TypeError, ValueError, AttributeError):
            raise refusal("prior_note", value=repr(note)) from None
    for finding in prior.failed_checks:
        _require_entry(finding, {"name": str}, _FINDING_MAY, "a failed check")

    for entry in prior.parameters:
        _require_entry(entry, _PARAMETER, _PARAMETER_MAY, f"the parameter '{entry.get('name')}'")
        if not as_exported:
            _require_plausible(entry)
    _require_parameters(prior)
    _require_tested(prior)
    return prior
