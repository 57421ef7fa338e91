"""A fit file must hold what was saved, also after ArviZ has opened and saved it again."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from hierweibull.messages.formats import listing
from hierweibull.model.inputs import Inputs
from hierweibull.posterior.posterior import TABLE_GROUPS, Posterior, derived

_NUMBERED = ("chain", "draw", "specimen", "summary")


class ChangedError(ValueError):
    """What is no longer as it was saved."""


def text_checksum(attributes: Mapping[str, Any]) -> str:
    lines = (f"{name}={attributes[name]}" for name in sorted(attributes))
    return hashlib.sha256("\n".join(lines).encode("utf-8", "replace")).hexdigest()


def _array_checksum(values: np.ndarray) -> str:
    """Of the values, whichever type another program has stored them in."""
    digest = hashlib.sha256()
    if values.dtype.kind in "OUST":
        digest.update(ascii([str(label) for label in values.tolist()]).encode())
    else:
        for part in np.atleast_2d(values):  # a chain at a time, so that little is copied
            digest.update(np.ascontiguousarray(part, dtype="<f8").data)
    return digest.hexdigest()[:16]


def _arrays_in_use(posterior: Posterior) -> Iterator[tuple[str, str]]:
    """By group and name. Whatever a user has added is theirs to change."""
    inputs, draws = posterior.inputs, posterior.groups["posterior"]
    names: dict[str, Any] = {**inputs.model.parameters, **inputs.dimensions}
    names |= derived(inputs.model, {n: draws[n].to_numpy() for n in inputs.model.parameters})
    yield from (("posterior", name) for name in names if name in draws)
    for group in TABLE_GROUPS:
        yield from ((group, str(name)) for name in posterior.groups.get(group, ()))


def array_checksums(posterior: Posterior) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for group, name in _arrays_in_use(posterior):
        values = posterior.groups[group][name].to_numpy()
        found.setdefault(group, {})[name] = _array_checksum(values)
    return found


def require_same_arrays(
    groups: Mapping[str, xr.Dataset], checksums: dict[str, dict[str, str]]
) -> None:
    changed = [
        name
        for group, own in checksums.items()
        for name, checksum in own.items()
        if name not in groups.get(group, ())
        or _array_checksum(groups[group][name].to_numpy()) != checksum
    ]
    if changed:
        raise ChangedError(f"the values of {listing(changed, 5)} differ")


def _in_order(group: xr.Dataset, dimension: str, wanted: list[Any]) -> xr.Dataset:
    found = group[dimension].to_numpy().tolist()
    if found == wanted:
        return group
    if len(found) != len(wanted) or set(found) != set(wanted):
        how = f"{len(found):,} of {len(wanted):,}" if len(found) != len(wanted) else "other"
        raise ChangedError(f"it has {how} entries for '{dimension}'")
    return group.sel({dimension: wanted})


def restore_table_order(groups: dict[str, xr.Dataset]) -> None:
    for name in groups.keys() & TABLE_GROUPS:
        for dimension in groups[name].sizes.keys() & _NUMBERED:
            count = groups[name].sizes[dimension]
            groups[name] = _in_order(groups[name], str(dimension), list(range(count)))


def restore_draw_order(
    groups: dict[str, xr.Dataset], inputs: Inputs, sampling: dict[str, Any]
) -> None:
    """The package matches draws to their labels by position. The checks were made on all draws."""
    wanted: dict[str, list[Any]] = {n: list(range(sampling[f"{n}s"])) for n in ("chain", "draw")}
    wanted |= {name: labels for name, labels in inputs.coords.items() if labels}
    draws = groups["posterior"]
    for dimension, labels in wanted.items():
        if dimension not in draws.sizes:
            raise ChangedError(f"it has lost the dimension '{dimension}'")
        draws = _in_order(draws, dimension, labels)
    groups["posterior"] = draws.transpose("chain", "draw", ...)
