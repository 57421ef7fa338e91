"""A fit as one netCDF file: ArviZ's groups, and the rest as JSON in the file's attributes."""

import json
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import xarray as xr
from xarray.backends import H5NetCDFStore, StoreBackendEntrypoint

from hierweibull.errors import InputError, refusal
from hierweibull.plumbing.files import PathLike, replacing
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.saved import integrity
from hierweibull.posterior.saved.migration import FORMAT_VERSION
from hierweibull.posterior.saved.schema import SECTIONS, from_sections, to_sections

_VERSION_KEY = "hierweibull_format_version"
_FIRST_WITH_CHECKSUMS = 3


def attributes(posterior: Posterior) -> dict[str, Any]:
    texts = {name: json.dumps(section) for name, section in to_sections(posterior).items()}
    arrays = json.dumps(integrity.array_checksums(posterior))
    own = {_VERSION_KEY: FORMAT_VERSION, **texts, "array_checksums": arrays}
    return own | {"checksum": integrity.text_checksum(own)}


def _array_checksums(stored: Any, version: int) -> dict[str, dict[str, str]]:
    """From attributes that are as they were saved. The version itself may be what is damaged."""
    if version < _FIRST_WITH_CHECKSUMS and "checksum" not in stored:
        return {}
    texts = {name: stored[name] for name in (*SECTIONS, "array_checksums")}
    if integrity.text_checksum({_VERSION_KEY: version, **texts}) != stored["checksum"]:
        raise integrity.ChangedError("its attributes do not match their checksum")
    return json.loads(texts["array_checksums"])


def save(posterior: Posterior, path: PathLike) -> None:
    with replacing(path) as draft, h5netcdf.File(draft, "w") as file:
        xr.Dataset(attrs=attributes(posterior)).dump_to_store(H5NetCDFStore(file, mode="w"))
        for name, group in posterior.groups.items():
            # With a checksum, a damaged file is refused instead of giving other numbers.
            encoding = {
                variable: {"fletcher32": True}
                for variable, values in group.items()
                if values.dtype.kind in "fiub" and values.ndim
            }
            store = H5NetCDFStore(file, group=name, mode="a")
            group.drop_encoding().dump_to_store(store, encoding=encoding)


def _read(file: h5netcdf.File, path: PathLike) -> Posterior:
    if _VERSION_KEY not in file.attrs:
        raise refusal("not_a_fit", path=path)
    if (version := int(np.ravel(file.attrs[_VERSION_KEY])[0])) > FORMAT_VERSION:
        raise refusal("fit_newer", path=path, version=version, newest=FORMAT_VERSION)
    checksums = _array_checksums(file.attrs, version)
    about = {name: json.loads(file.attrs[name]) for name in SECTIONS}
    # Naming the engine's class spares xarray its slow search for plug-ins.
    groups = {
        name: xr.open_dataset(H5NetCDFStore(file, name), engine=StoreBackendEntrypoint).load()
        for name in file.groups
    }
    for group in groups.values():
        group.set_close(None)
    posterior = from_sections(version, about, groups)
    integrity.require_same_arrays(posterior.groups, checksums)
    return posterior


def load(path: PathLike) -> Posterior:
    """Reads everything and closes the file, so that the fit can be saved over it."""
    location = Path(path).expanduser()
    if not location.is_file():
        raise refusal("no_fit_file", path=path)
    try:
        # Given a path, HDF5 would refuse a file that another process has locked.
        with location.open("rb") as raw, h5netcdf.File(raw, "r", decode_vlen_strings=True) as file:
            return _read(file, path)
    except InputError:
        raise
    except integrity.ChangedError as change:
        raise refusal("fit_changed", path=path, change=change) from None
    except PermissionError:
        raise refusal("fit_not_readable", path=path) from None
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        raise refusal("fit_damaged", path=path) from error
