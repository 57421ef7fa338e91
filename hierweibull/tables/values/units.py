"""Units as people write them, and their factors to the package's own."""

import re
import unicodedata
from dataclasses import dataclass

from hierweibull.messages.formats import DURATIONS

_POUND_N = 4.4482216152605
_INCH_MM = 25.4
_PSI_MPA = _POUND_N / _INCH_MM**2

_STRESS = {
    "MPa": 1.0,
    "N/mm²": 1.0,
    "GPa": 1e3,
    "kPa": 1e-3,
    "Pa": 1e-6,
    "psi": _PSI_MPA,
    "ksi": 1e3 * _PSI_MPA,
    "MN/m²": 1.0,
    "N/m²": 1e-6,
    "kN/cm²": 10.0,
    "kN/mm²": 1e3,
}
_LENGTH = {
    "µm": 1e-3,
    "mm": 1.0,
    "cm": 10.0,
    "m": 1e3,
    "in": _INCH_MM,
    "inch": _INCH_MM,
    "inches": _INCH_MM,
}
_FORCE = {"N": 1.0, "kN": 1e3, "lbf": _POUND_N}
_TIME = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "min": 60.0, "minute": 60.0}

# Not converted, but plainly units: a header that ends in one is refused, not passed over.
_FOREIGN = re.compile(
    r"(bar|mbar|atm|hpa|kgf?|kp|dan|mn|lbs?|kips?|tonnes?|ft|feet|foot|yd|mils?|[uμnkd]m|h|hr|ms|d)"
    r"(mm2|cm2|m2|in2)?(s|min|h)?"
)


# The SI symbols as they are written in Cyrillic.
_LATIN = str.maketrans("мгкпанси", "mgkpansi")


def _key(text: str) -> str:
    """'N/mm²', 'n_mm2' and 'N mm^-2' are one unit, as are 'MPa/s' and 'MPa s⁻¹'."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").translate(_LATIN)
    plain = re.sub(r"-1(?!\d)|(?<![a-z])per(?![a-z])", "", plain)
    return re.sub(r"[\s_/^·*.()\[\]-]", "", plain)


@dataclass(frozen=True)
class Dimension:
    """`assumed` is taken when no unit is given, though it may be one of the `common` ones."""

    assumed: str
    offered: str
    factors: dict[str, float]
    spellings: dict[str, str]
    common: tuple[str, ...]

    @property
    def own(self) -> str:
        """The unit that the package works in."""
        return next(self.spellings[key] for key, factor in self.factors.items() if factor == 1)

    def spelling(self, unit: str) -> str:
        return self.spellings[_key(unit)]

    def factor(self, unit: str) -> float | None:
        return self.factors.get(_key(unit))


def _dimension(assumed: str, offered: str, units: dict[str, float], common: str = "") -> Dimension:
    factors = {_key(name): factor for name, factor in units.items()}
    spellings = {_key(name): name for name in units}
    return Dimension(assumed, offered, factors, spellings, (assumed, *common.split()))


def _per_time(units: dict[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": top / bottom for a, top in units.items() for b, bottom in _TIME.items()}


STRESS = _dimension("MPa", "MPa, N/mm², GPa, kPa, Pa, psi or ksi", _STRESS, "GPa ksi psi Pa")
MODULUS = _dimension("GPa", STRESS.offered, _STRESS, "MPa")
LENGTH = _dimension("mm", "mm, cm, m or in", _LENGTH, "m µm")
FORCE = _dimension("N", "N, kN or lbf", _FORCE, "kN")
TIME = _dimension("s", "s or min", _TIME)
DURATION = _dimension(
    "s",
    "s, min, h, d, w or y",
    {name: size for size, names in DURATIONS for name in names.split()},
    "min h d",
)
SHARE = _dimension("fraction", "% or fraction", {"%": 0.01, "percent": 0.01, "fraction": 1.0})
STRESS_RATE = _dimension("MPa/s", "a stress per s or min, such as MPa/s", _per_time(_STRESS))
SPEED = _dimension("mm/s", "a length per s or min, such as mm/min", _per_time(_LENGTH))

_KNOWN = {
    "%",
    "percent",
    *STRESS.factors,
    *LENGTH.factors,
    *FORCE.factors,
    *TIME.factors,
    *STRESS_RATE.factors,
    *SPEED.factors,
    *map(_key, _per_time(_FORCE)),
    *(_key(f"{unit}/h") for unit in (*_STRESS, *_LENGTH)),
}


def is_unit(text: str) -> bool:
    key = _key(text)
    return key in _KNOWN or bool(_FOREIGN.fullmatch(key))
