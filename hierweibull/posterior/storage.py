"""A fit as one netCDF file: ArviZ's groups, and the rest as JSON in the file's attributes."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import pandas as pd
import xarray as xr
from xarray.backends import H5NetCDFStore, StoreBackendEntrypoint

from hierweibull.engines.convergence import Convergence
from hierweibull.errors import InputError
from hierweibull.model.inputs import Inputs
from hierweibull.model.specification import Specification
from hierweibull.model.terms import Terms
from hierweibull.plumbing.files import PathLike, replacing
from hierweibull.posterior.checks import Check, Finding
from hierweibull.posterior.posterior import Posterior
from hierweibull.tables.roles import COLUMNS
from hierweibull.tables.table import ColumnUse, Table

FORMAT_VERSION = 1
_VERSION_KEY = "hierweibull_format_version"
_SECTIONS = ("table", "specification", "terms", "diagnostics", "checks", "sampling", "versions")


def attributes(posterior: Posterior) -> dict[str, Any]:
    inputs, table = posterior.inputs, posterior.inputs.table
    about = ("sources", "synthetic", "columns", "notes", "warnings")
    sections = (
        {name: getattr(table, name) for name in about},
        asdict(inputs.specification),
        asdict(inputs.terms),
        asdict(posterior.convergence),
        [{**asdict(check), "passed": check.passed} for check in posterior.checks],
        posterior.sampling,
        posterior.versions,
    )
    texts = {name: json.dumps(value) for name, value in zip(_SECTIONS, sections, strict=True)}
    return {_VERSION_KEY: FORMAT_VERSION, **texts}


def save(posterior: Posterior, path: PathLike) -> None:
    with replacing(path) as draft:
        xr.Dataset(attrs=attributes(posterior)).to_netcdf(draft, engine="h5netcdf")
        for name, group in posterior.groups.items():
            # With a checksum, a damaged file is refused instead of giving other numbers.
            encoding = {
                variable: {"fletcher32": True}
                for variable, values in group.items()
                if values.dtype.kind in "fiub" and values.ndim
            }
            group.drop_encoding().to_netcdf(
                draft, mode="a", group=name, engine="h5netcdf", encoding=encoding
            )


def _table(about: dict[str, Any], groups: dict[str, xr.Dataset]) -> Table:
    stored = {**groups["constant_data"].data_vars, **groups["observed_data"].data_vars}
    columns = {name: stored[name].to_numpy() for name in COLUMNS.values() if name in stored}
    return Table(
        pd.DataFrame(columns),
        stored["rounding_mpa"].to_numpy(),
        tuple(about["sources"]),
        about["synthetic"],
        tuple(ColumnUse(*use) for use in about["columns"]),
        tuple(about["notes"]),
        tuple(about["warnings"]),
    )


def _read(file: h5netcdf.File, path: PathLike) -> Posterior:
    if _VERSION_KEY not in file.attrs:
        raise InputError(
            f"{path} is a netCDF file, but not a hierweibull fit. Make one with 'hierweibull fit'."
        )
    if (version := int(np.ravel(file.attrs[_VERSION_KEY])[0])) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this hierweibull reads up to {FORMAT_VERSION}. "
            "Upgrade hierweibull."
        )
    about = {name: json.loads(file.attrs[name]) for name in _SECTIONS}
    # Naming the engine's class spares xarray its slow search for plug-ins.
    groups = {
        name: xr.open_dataset(H5NetCDFStore(file, name), engine=StoreBackendEntrypoint).load()
        for name in file.groups
    }
    for group in groups.values():
        group.set_close(None)
    terms = Terms(**{**about["terms"], "left_out": tuple(about["terms"]["left_out"])})
    inputs = Inputs(_table(about["table"], groups), Specification(**about["specification"]), terms)
    if missing := set(about["diagnostics"]["r_hat"]) - set(groups["posterior"]):
        raise KeyError(missing)
    checks = [
        Check(c["name"], [Finding(**f) for f in c["findings"]], c["remedy"], c["figures"])
        for c in about["checks"]
    ]
    convergence = Convergence(**about["diagnostics"])
    return Posterior(inputs, groups, convergence, checks, about["sampling"], about["versions"])


def load(path: PathLike) -> Posterior:
    """Reads everything and closes the file, so that the fit can be saved over it."""
    location = Path(path).expanduser()
    if not location.is_file():
        raise InputError(
            f"There is no file {path}. Make a fit with 'hierweibull fit DATA -o FIT.nc'."
        )
    try:
        with h5netcdf.File(location, "r", decode_vlen_strings=True) as file:
            return _read(file, path)
    except InputError:
        raise
    except PermissionError:
        raise InputError(f"Cannot read {path}: permission denied. Ask for access to it.") from None
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError) as error:
        raise InputError(
            f"{path} is not a hierweibull fit, or is truncated or damaged. "
            "Copy it again, or make a fit with 'hierweibull fit'."
        ) from error
