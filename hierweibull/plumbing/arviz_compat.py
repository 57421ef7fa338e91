"""What differs between ArviZ 0.23 (with PyMC 5) and ArviZ 1 (with PyMC 6)."""

import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

import xarray as xr

from hierweibull.errors import refusal
from hierweibull.plumbing.silence import importing


def import_arviz() -> Any:
    """ArviZ, which nutpie and PyMC import too, so call this before them.

    On import, ArviZ 0.23 warns once a day and writes the date under the home folder. That fails if
    the folder is read-only or two fits start together, so it gets a scratch folder instead.
    """
    with importing():
        return import_module("arviz") if "arviz" in sys.modules else _first_import()


def _first_import() -> Any:
    folders: Any = import_module("platformdirs")
    usual = folders.user_cache_dir
    try:
        folder = tempfile.TemporaryDirectory()
    except OSError:
        raise refusal("no_temporary_folder") from None
    with folder as scratch:
        folders.user_cache_dir = lambda *a, **k: scratch if "arviz" in a else usual(*a, **k)
        try:
            return import_module("arviz")
        finally:
            folders.user_cache_dir = usual


class _NotYet(ModuleType):
    """Stands for ArviZ in nutpie, which only names this class as it is imported."""

    InferenceData = object

    def __getattr__(self, name: str) -> Any:
        if sys.modules.get("arviz") is self:
            raise AttributeError(name)
        return getattr(import_arviz(), name)


def import_nutpie_alone() -> None:
    """ArviZ would take a third of a fit's time, and the compiled sampler does not use it.

    Another thread could get the stand-in, so this is only for a process of our own.
    """
    if "arviz" not in sys.modules:
        sys.modules["arviz"] = _NotYet("arviz")
        try:
            with suppress(AttributeError, ImportError):  # a later nutpie may need more of it
                import_module("nutpie")
        finally:
            del sys.modules["arviz"]


def to_idata(groups: dict[str, xr.Dataset], attributes: dict[str, Any]) -> Any:
    """An InferenceData on ArviZ 0.23, a DataTree on ArviZ 1."""
    az = import_arviz()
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
