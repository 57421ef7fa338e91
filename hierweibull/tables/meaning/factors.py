"""The user's own factors: columns that become a fixed effect or a random group."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from hierweibull.errors import refusal
from hierweibull.messages import Remedy
from hierweibull.tables.doubts import Rank
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.meaning import cells
from hierweibull.tables.meaning.dates import DATES, date_columns, holds_dates, says_date
from hierweibull.tables.options import Options
from hierweibull.tables.reading import Entry
from hierweibull.tables.table import Factor
from hierweibull.tables.values import units
from hierweibull.tables.values.numbers import is_number, read_number
from hierweibull.tables.values.roles import COLUMNS, LOADING, ROLES, role_of, squash

# A column whose header only suggests one of these roles is free to be a factor instead.
_YIELDING = {"series", "supplier", "edge", "thickness", "depth", "width", "count", "diameter"}
_YIELDING |= {"origin", "time_to_failure", *LOADING}
# A factor's name becomes a column of the results, and the start of the posterior's variables.
_RESERVED = (
    "file line rounding rounding_mpa label specimen specimens chain draw note probability "
    "confidence profile n shape scale quantity level supplier_edge supplier_share scatter_ratio "
    "mean_mpa min_mpa max_mpa stress_mpa median_mpa prestress_sd_mpa "
    "failed_checks source_number source_line sd_mpa scale_mpa"
)
_FREE = {"diameter", "survivor", "weaker", "remark", "date", *LOADING}
_TAKEN = {*ROLES, *COLUMNS.values(), *_RESERVED.split()} - _FREE


def factor_name(header: str) -> str:
    """The header as a name that a file, a column and a PyMC variable can all bear."""
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", header)).strip("_") or "factor"
    name = f"column_{name}" if name.isdecimal() else name
    return f"input_{name}" if name in _TAKEN else name


def factor_columns(sheet: Sheet, options: Options) -> dict[int, str]:
    """The kind of each column that is a factor."""
    kinds: dict[int, str] = {}
    for wanted, kind in options.factors.items():
        found = sheet.find(wanted)
        if kind == "effect" and squash(wanted) == "date":  # it serves for any header of dates
            dated = [column for column, own in kinds.items() if own == DATES]
            found = found or dated or date_columns(sheet, options)[:1]
            if not found:  # the series' names may be dates
                continue
        if len(found) != 1:
            raise refusal(
                "factor_column",
                concerns=wanted,
                file=sheet.grid.name,
                found=found,
                wanted=wanted,
                sort=kind,
                headers=filter(None, sheet.headers),
            )
        if sheet.taken.get(found[0], Entry(kind)).role != kind:
            raise refusal("effect_and_group", header=wanted)
        is_time = kind == "effect" and DATES not in kinds.values() and holds_dates(sheet, found[0])
        kinds.setdefault(found[0], DATES if is_time else kind)
        header, sheet.taken[found[0]] = sheet.headers[found[0]], Entry(kind)
        if kind == "effect" and DATES not in kinds.values() and says_date(header):
            sheet.doubt("effect_is_no_date", subject=header, rank=Rank.LIKELY, header=header)
        if (
            (role := role_of(header))
            and kinds[found[0]] != DATES
            and role not in options.columns
            and found[0] not in sheet.confirmed
        ):
            own_header = header == COLUMNS.get(role) and role not in ("thickness", "origin")
            if own_header or role not in _YIELDING:
                raise refusal(
                    "factor_has_role",
                    Remedy("columns", role, None),
                    header=header,
                    role=role,
                    sort=kind,
                )
            sheet.note("role_yielded", header=header, sort=kind, role=role)
    return kinds


def _holds_numbers(sheet: Sheet, column: int) -> bool:
    """By the majority, so that one mistyped number is an error and does not make all text."""
    codes, values = sheet.distinct(column)
    suffixes = [read_number(value).unit for value in values]
    numeric = np.array(
        [
            is_number(v) and (not s or units.is_unit(s))
            for v, s in zip(values, suffixes, strict=True)
        ]
    )
    return bool(2 * numeric[codes].sum() > (~sheet.blank(column)).sum())


def read_factors(
    sheet: Sheet, kinds: dict[int, str], options: Options, beside: Sequence[int]
) -> dict[Factor, Any]:
    """Each factor's values. A group's are labels, even where they are written as numbers."""
    values: dict[Factor, Any] = {}
    for column, kind in kinds.items():
        if kind == DATES:
            continue
        header = sheet.headers[column] or str(column + 1)
        numeric = kind == "effect" and _holds_numbers(sheet, column)
        factor = Factor(factor_name(header), header, kind, numeric, column + 1)
        if any(other.name == factor.name for other in values):
            raise refusal("factors_alike", name=factor.name)
        if numeric:
            read = cells.read_numbers(
                sheet, [column], options.decimal, positive=False, beside=beside
            )
            values[factor] = read[column].values
        else:
            values[factor] = cells.read_labels(sheet, column)
    return values
