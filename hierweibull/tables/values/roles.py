"""The parts that a column can play, and the headers that people give them."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from hierweibull.errors import refusal
from hierweibull.tables.values import units


@dataclass(frozen=True)
class Role:
    """See roles.toml. An unwritten unit is doubted the more for values outside `usual`."""

    name: str
    headers: str
    dimension: units.Dimension | None
    usual: tuple[float, float]
    hints: str = ""
    vague: str = ""


def _role(name: str, values: Sequence[Any] = ("",), **words: str) -> Role:
    low, high = values[1:] or (0.0, math.inf)
    return Role(name, dimension=getattr(units, values[0], None), usual=(low, high), **words)


_ROLES, _SUMMARY_ROLES = (
    [_role(name, **own) for name, own in section.items()]
    for section in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8")).values()
)
ROLES = {role.name: role for role in (*_ROLES, *_SUMMARY_ROLES)}
SUMMARY_COLUMNS = {
    "specimens": "specimens",
    "mean": "mean_mpa",
    "sd": "sd_mpa",
    "shape": "shape",
    "scale": "scale_mpa",
    "method": "method",
}

LABELS = ("series", "supplier", "edge")
# The squashed header of a column that numbers the specimens.
NUMBERING = re.compile(
    r"(specimen|sample|test|probe|versuch)?(no|nr|number|nummer|id|index|rank|i)?"
)
MEASURED = ("strength", "force")
# A row with any of these is a specimen.
RESULTS = (*MEASURED, "strength_to", "strength_from", "held", "held_stress")
# Those whose unit sets the strength's.
STRENGTHS = (*RESULTS, "proof", "mean", "scale")
# Two ways to say one thing, so a table may use only one of them.
FLAGS = ("censored", "failed")
CENSORING = (*FLAGS, "origin")
OF_OUTCOMES = (*FLAGS, "remark", "origin")

# The package's own layout.
COLUMNS = {
    "series": "series",
    "supplier": "supplier",
    "edge": "edge_type",
    "span": "span_mm",
    "rate": "stress_rate_mpa_s",
    "duration": "duration_s",
    "thickness": "thickness_mm",
    "prestress": "prestress_mpa",
    "test": "test",
    "strength": "strength_mpa",
    "censored": "censored",
    "origin": "origin",
    "date": "date",
}
# The columns of specimens that are no plain strength. They are NaN for those that are.
LOADING = {
    "held_stress": "held_stress_mpa",
    "held": "held_s",
    "proof": "proof_mpa",
    "strength_from": "strength_from_mpa",
    "strength_to": "strength_to_mpa",
}
SOURCE_COLUMN = "data_source"


def squash(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


_ROLE_OF_HEADER = {
    squash(name): role.name for role in _ROLES for name in role.headers.split(",") if name
}
_SUMMARY_ROLE_OF_HEADER = {
    squash(name): role.name for role in _SUMMARY_ROLES for name in role.headers.split(",")
}
# As the lower of two header rows gives them, under the name of a quantity.
_STATISTICS = {"μ": "mean", "ave": "mean", "mw": "mean", "σ": "sd"} | {
    header: role
    for header, role in _SUMMARY_ROLE_OF_HEADER.items()
    if role in ("mean", "sd", "cov")
}
_ROLE_OF_OPTION = {
    **{squash(name): name for name in ROLES},
    **{squash(column): name for name, column in (COLUMNS | LOADING).items()},
    **{squash(column): name for name, column in SUMMARY_COLUMNS.items()},
    "e": "youngs_modulus",
    "modulus": "youngs_modulus",
    "stressrate": "rate",
    "loadspan": "span",
}
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))\s*", re.DOTALL)


def role_named(name: str) -> str:
    """The role that an option such as --column names."""
    if squash(name) not in _ROLE_OF_OPTION:
        raise refusal("unknown_role", name=name, roles=ROLES)
    return _ROLE_OF_OPTION[squash(name)]


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str | None]:
    """A header's name and unit: 'Load (kN)', 'Load [kN]', 'Load / kN', 'Load in kN', 'load_kn'."""
    if len(header) > 200:
        return header, None
    if bracketed := _BRACKETED.fullmatch(header):
        unit = (bracketed[2] or bracketed[3] or "").strip()
        if not units.is_unit(unit) and (inner := split_header(bracketed[1]))[1]:
            return inner
        return bracketed[1], unit if unit.strip("-–") else None
    for gap in re.finditer(r"[\s_,/.-]+(?:in\s+(?=\S))?|(?<=[a-z])(?=[A-Z])", header):
        if gap.start() and units.is_unit(header[gap.end() :]):
            return header[: gap.start()], header[gap.end() :]
    return header, None


def time_unit(header: str) -> str | None:
    """Also the words that are a unit only beside a time, as in 'held_days'."""
    last = re.split(r"[\s_,/]+", header)[1:][-1:]
    return split_header(header)[1] or next(filter(units.DURATION.factor, last), None)


def stem(header: str) -> str:
    """A header's name, squashed and without its unit."""
    return squash(split_header(header)[0])


def role_of(header: str) -> str | None:
    """The role that a header claims by its name alone."""
    if header.casefold() == COLUMNS["duration"]:  # 'Duration (s)' may be the time of a ramp
        return "duration"
    name, unit = split_header(header)
    role = _ROLE_OF_HEADER.get(squash(name))
    if role is None and not unit and (word := time_unit(header)):
        before = squash(header).removesuffix(squash(word)).removesuffix("in")
        role = "held" if _ROLE_OF_HEADER.get(before) in ("held", "time_to_failure") else None
    if role is None:
        whole = _ROLE_OF_HEADER.get(squash(header))
        return whole if whole and not ROLES[whole].dimension else None
    if role == "rate" and unit and units.SPEED.factor(unit):
        return "displacement_rate"
    if not ROLES[role].dimension and unit and units.is_unit(unit):
        return None
    return role


def is_vague(header: str) -> bool:
    role = role_of(header)
    is_own = header.casefold() in COLUMNS.values()
    return role is None or (stem(header) in map(squash, ROLES[role].vague.split()) and not is_own)


def statistic_named(word: str) -> str | None:
    return _STATISTICS.get(stem(word))


def statistic_hinted(header: str) -> str | None:
    """'sd' for 'bending_std', and 'specimens' for 'bending_n', where 'Load (N)' is in newtons."""
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", header))
    found = (_SUMMARY_ROLE_OF_HEADER.get(squash(w)) for w in words if len(w) > 1 or w == "n")
    own = next((role for role in found if role in ("mean", "sd", "cov", "specimens")), None)
    return "specimens" if header == "N" else None if role_of(header) == "force" else own


def statistic_of_strength(header: str) -> str | None:
    """'sd' for 'Strength σ (MPa)'."""
    quantity, _, word = split_header(header)[0].rpartition(" ")
    return statistic_named(word) if role_of(quantity) == "strength" else None


def summary_role_of(header: str) -> str | None:
    """As `role_of`, in a table with one row per series. There a strength is the mean."""
    spellings = (stem(header), squash(header))
    own = next(filter(None, map(_SUMMARY_ROLE_OF_HEADER.get, spellings)), None)
    own = own or role_of(header) or statistic_of_strength(header)
    return {"strength": "mean", "count": "specimens"}.get(own or "", own)


def is_summary(roles: Collection[str | None]) -> bool:
    scatter = "mean" in roles and ("sd" in roles or "cov" in roles)
    return scatter or ("shape" in roles and "scale" in roles)


def without_number_word(header: str) -> str:
    """'Group' for 'Group ID' or 'Group no.'."""
    return re.sub(r"[\s_-]*(id|no|nr|number|name|code|#)\.?$", "", header, flags=re.IGNORECASE)


def hinted_role(header: str) -> str | None:
    words = set(re.findall(r"[^\W_]+", header.casefold()))
    return next((role.name for role in _ROLES if words & set(role.hints.split())), None)


def supplier_word(header: str) -> str:
    """What the column that plays the supplier's part calls its levels."""
    if stem(header) not in map(squash, ROLES["supplier"].headers.split(",")):
        return f"'{header}'"
    return "batch" if stem(header).startswith(("batch", "lot", "charge")) else "supplier"


def find_column(headers: Sequence[str], wanted: str) -> list[int]:
    """The columns that an option names: exactly, or failing that without case, spaces or unit."""
    tests = (
        lambda header: header == wanted.strip(),
        lambda header: squash(header) == squash(wanted) != "",
        lambda header: squash(split_header(header)[0]) == squash(wanted) != "",
    )
    matches = ([i for i, header in enumerate(headers) if test(header)] for test in tests)
    return next(filter(None, matches), [])


def column_named(headers: Sequence[str], wanted: str) -> list[int]:
    """As `find_column`, or failing that by its number from 1."""
    by_number = wanted.strip().isdecimal() and 0 < int(wanted) <= len(headers)
    return find_column(headers, wanted) or ([int(wanted) - 1] if by_number else [])
