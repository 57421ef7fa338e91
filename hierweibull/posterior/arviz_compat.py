"""What differs between ArviZ 0.23 (with PyMC 5) and ArviZ 1 (with PyMC 6)."""

from typing import Any

import xarray as xr


def to_idata(groups: dict[str, xr.Dataset], attributes: dict[str, Any]) -> Any:
    """An InferenceData on ArviZ 0.23, a DataTree on ArviZ 1."""
    import arviz as az

    if az.__version__.startswith("0."):
        return az.InferenceData(attrs=attributes, **groups)
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=attributes), **groups})


def groups_of(idata: Any) -> dict[str, xr.Dataset]:
    if isinstance(idata, xr.DataTree):
        return {name: node.to_dataset() for name, node in idata.children.items()}
    return {name: idata[name] for name in idata.groups()}


def add_groups(idata: Any, groups: dict[str, xr.Dataset]) -> None:
    """In place, replacing any group of the same name."""
    for name, group in groups.items():
        if isinstance(idata, xr.DataTree):
            idata[name] = group
        else:
            if name in idata.groups():
                delattr(idata, name)
            idata.add_groups({name: group})
