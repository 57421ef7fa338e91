"""The resistance by EN 16612, with its constants from a file."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from hierweibull.design.verification.loads import Loading
from hierweibull.errors import concerning, refusal
from hierweibull.messages import Message
from hierweibull.plumbing.files import PathLike, name_of
from hierweibull.plumbing.resources import CODES
from hierweibull.plumbing.toml import read_toml
from hierweibull.tables import edge_key

_BUNDLED, _NAME = "en16612", "EN 16612"
# Beyond these a constant is a slip of the pen.
_RANGES = {
    "f_gk_mpa": (10, 200),
    "f_bk_mpa": (10, 500),
    "n": (2, 100),
    **dict.fromkeys(("gamma_ma", "gamma_mv"), (1, 10)),
    **dict.fromkeys(("k_sp", "k_v", "k_e", "at_one_hour", "lowest", "highest"), (0.01, 1.5)),
}
_HOUR = 3600.0


@dataclass(frozen=True)
class Combination:
    """Loads that act together, with the code's steps for them."""

    stress_mpa: float
    duration_s: float
    k_e: float
    k_mod: float
    short_term_mpa: float
    prestress_mpa: float
    resistance_mpa: float

    @property
    def utilisation(self) -> float:
        return self.stress_mpa / self.resistance_mpa


@dataclass(frozen=True)
class Code:
    name: str
    constants: dict[str, Any]

    @property
    def note(self) -> Message:
        return Message("code", own=self.name if self.name != _NAME else "")

    def k_e(self, edge: str) -> float:
        known = self.constants["k_e"]
        if edge_key(edge) not in known:
            raise refusal("no_edge_factor", concerns="code", code=self.name, edge=edge, known=known)
        return float(known[edge_key(edge)])

    def k_mod(self, duration_s: float) -> float:
        law = self.constants["k_mod"]
        free = law["at_one_hour"] * (duration_s / _HOUR) ** (-1 / law["n"])
        return float(min(max(free, law["lowest"]), law["highest"]))

    def prestress_mpa(self, glass: str) -> float:
        """What it credits for this kind of glass."""
        own = self.constants
        return own["k_v"] * (own["f_bk_mpa"].get(glass, own["f_gk_mpa"]) - own["f_gk_mpa"])

    def combinations(self, edge: str, glass: str, loading: Loading) -> list[Combination]:
        """Each takes the k_mod of its shortest load."""
        own, k_e = self.constants, self.k_e(edge)
        short_term = k_e * own["k_sp"] * own["f_gk_mpa"]
        prestress, found = self.prestress_mpa(glass), []
        for stress, duration in loading.combinations():
            k_mod = self.k_mod(duration)
            resistance = k_mod * short_term / own["gamma_ma"] + prestress / own["gamma_mv"]
            found.append(
                Combination(stress, duration, k_e, k_mod, short_term, prestress, resistance)
            )
        return found


def _checked(file: str, key: str, value: Any, kind: str) -> float:
    low, high = _RANGES[kind]
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise refusal("code_constant", file=file, key=key, low=low, high=high, value=repr(value))
    return float(value)


def _overridden(usual: dict[str, Any], own: dict[str, Any], file: str, table: str = "") -> Any:
    merged = dict(usual)
    for given, value in own.items():
        key, place = edge_key(given) if table == "k_e" else given, f"{table}.{given}".lstrip(".")
        if key not in usual and table != "k_e":
            raise refusal("code_key", file=file, place=place, usual=usual)
        if not isinstance(usual.get(key), dict):
            merged[key] = _checked(file, place, value, table if table in _RANGES else key)
        elif isinstance(value, dict):
            merged[key] = _overridden(usual[key], value, file, key)
        else:
            raise refusal("code_table", file=file, key=key, usual=usual[key])
    return merged


@cache
def bundled_code() -> Code:
    return Code(_NAME, read_toml(CODES / f"{_BUNDLED}.toml", f"code '{_BUNDLED}'"))


@concerning("code")
def load_code(code: PathLike, edges: Collection[str] = ()) -> Code:
    """The bundled constants, with a user's file laid over them. That may add the fit's `edges`."""
    if not isinstance(code, str | os.PathLike):
        raise refusal("not_a_code", bundled=_BUNDLED, code=repr(code))
    if os.fspath(code).casefold().replace(" ", "") == _BUNDLED:
        return bundled_code()
    usual, own = bundled_code().constants, read_toml(code, f"code '{code}'", [_BUNDLED])
    constants = _overridden(usual, own, name := name_of(code))
    if unknown := constants["k_e"].keys() - usual["k_e"].keys() - set(map(edge_key, edges)):
        raise refusal("code_edge", file=name, unknown=unknown)
    if constants["k_mod"]["lowest"] > constants["k_mod"]["highest"]:
        raise refusal("code_k_mod", file=name)
    if min(constants["f_bk_mpa"].values()) < constants["f_gk_mpa"]:
        raise refusal("code_f_bk", file=name)
    return Code(name, constants)
