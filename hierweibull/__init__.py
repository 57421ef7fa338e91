"""Bayesian hierarchical Weibull analysis of the strength of glass and other brittle materials."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hierweibull.errors import CheckWarning, DataWarning, InputError
from hierweibull.version import __version__

if TYPE_CHECKING:
    from hierweibull import classical, plots
    from hierweibull.api.estimating import estimate
    from hierweibull.api.fitting import build_model, fit, load
    from hierweibull.api.held_out.cross_validation import compare, cross_validate
    from hierweibull.api.joint_fit import Fit
    from hierweibull.api.own_draws import from_draws
    from hierweibull.api.simulation import simulate
    from hierweibull.api.two_stage import TwoStageFit, two_stage
    from hierweibull.design.published import published
    from hierweibull.tables import Table, inspect, read

__all__ = [
    "CheckWarning",
    "DataWarning",
    "Fit",
    "InputError",
    "Table",
    "TwoStageFit",
    "__version__",
    "build_model",
    "classical",
    "compare",
    "cross_validate",
    "estimate",
    "fit",
    "from_draws",
    "inspect",
    "load",
    "plots",
    "published",
    "read",
    "simulate",
    "two_stage",
]

# Imported on first use, so that each command pays only for the libraries that it needs.
_HOMES = {
    "design.published": ("published",),
    "api.fitting": ("build_model", "fit", "load"),
    "api.joint_fit": ("Fit",),
    "api.held_out.cross_validation": ("compare", "cross_validate"),
    "api.estimating": ("estimate",),
    "api.own_draws": ("from_draws",),
    "api.simulation": ("simulate",),
    "tables": ("Table", "inspect", "read"),
    "api.two_stage": ("TwoStageFit", "two_stage"),
}


def __getattr__(name: str) -> Any:
    if name in ("classical", "plots"):
        return import_module(f"{__name__}.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
