"""Tables with one row per series: a count, and a mean with its scatter or a shape and a scale."""

import numpy as np

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.assembly.columns import Columns, FileSpecimens
from hierweibull.tables.doubts import Rank, question
from hierweibull.tables.layout.finders import summary_roles
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.layout.summary_rows import find_total_rows
from hierweibull.tables.meaning import bending
from hierweibull.tables.meaning.assignment import assign_roles
from hierweibull.tables.meaning.factors import factor_columns
from hierweibull.tables.options import Options
from hierweibull.tables.values.roles import (
    CENSORING,
    LOADING,
    MEASURED,
    SUMMARY_COLUMNS,
    is_summary,
    role_of,
    summary_role_of,
)

_STATISTICS = ("mean", "sd", "cov", "shape", "scale", "method")
# No brittle material scatters less than this, in per cent; a fraction would be a usual COV.
_LEAST_PER_CENT = 0.7


def holds_summaries(sheet: Sheet, options: Options) -> bool:
    """Statistics beside a column of strengths may be the sheet's own, and then fill few rows."""
    headers = sheet.heeded
    if not is_summary(summary_roles(headers, options)) or options.columns.get("strength"):
        return False
    names = [*headers, *sheet.header.quantities.values()]
    if options.columns.get("mean") or not any(role_of(name) in MEASURED for name in names):
        return True
    roles = list(map(summary_role_of, headers))
    scatter = [i for i, role in enumerate(roles) if role in ("sd", "cov", "shape")]
    distinct = max((len(sheet.distinct(column)[1]) for column in scatter), default=0)
    is_counted = "specimens" in (*roles, *options.columns, *options.constants)
    return is_counted and roles.count("mean") == 1 and 2 * distinct > len(sheet.lines)


def _sd(columns: Columns) -> np.ndarray:
    values, use = columns.values, columns.uses.get("cov")
    if use and np.isfinite(values["cov"]).any():
        largest = np.nanmax(columns.written["cov"])
        if use.assumed and largest >= 1:
            values["cov"], columns.uses["cov"] = values["cov"] / 100, use._replace(unit="%")
        if use.unit == "%" and largest < _LEAST_PER_CENT:
            raise refusal("cov_as_fraction", file=use.file, header=use.header)
    stated, of_mean = (columns.uses.get(role) for role in ("sd", "mean"))
    if stated and of_mean and stated.assumed:  # the two share a unit
        values["sd"] = values["sd"] * values["mean"] / columns.written["mean"]
        columns.uses["sd"] = stated._replace(unit=of_mean.unit)
    return np.where(np.isnan(values["sd"]), values["cov"] * values["mean"], values["sd"])


def _count(columns: Columns) -> np.ndarray:
    sheet = columns.sheet
    if "specimens" not in columns.values:
        remedies = (Remedy(option, "specimens") for option in ("columns", "constants"))
        raise question("summary_without_count", *remedies, file=sheet.grid.name)
    count = columns.values["specimens"].astype(float)
    if "specimens" in columns.roles:
        bad = (count % 1 > 0) | (count < 2) | (count > 1e6)
        sheet.reject(columns.roles["specimens"], bad, "cell.no_size")
    return count


def read_summaries(sheet: Sheet, options: Options) -> FileSpecimens:
    taken = factor_columns(sheet, options)
    roles = assign_roles(sheet, options, taken, summary_role_of)
    totals = find_total_rows(sheet, None)
    sheet.leave_out(totals, Message("summary_rows.total"), rank=Rank.REMOTE)
    if any(role in roles for role in CENSORING):
        raise refusal("summary_censored", file=sheet.grid.name)
    if given := [role for role in (*LOADING, "weaker") if role in roles]:
        raise refusal("needs_specimen_rows", Remedy("columns", given[0], None), role=given[0])
    sheet.reject_ragged_rows()
    columns = Columns(sheet, roles, options, taken)
    columns.read_all(optional=_STATISTICS)
    columns.add_constants()
    values, count = columns.values, _count(columns)
    for role in _STATISTICS:
        values.setdefault(role, np.full(len(count), "" if role == "method" else np.nan))
    values["sd"], fitted = _sd(columns), np.isfinite(values["shape"] * values["scale"])
    first = min(roles[role] for role in _STATISTICS if role in roles)
    incomplete = ~fitted & np.isnan(values["mean"] * values["sd"])
    sheet.reject(first, incomplete, "cell.no_summary")
    sheet.raise_faults()
    named = [str(method).casefold() or "mle" for method in values["method"]]
    values |= {"method": np.where(fitted, named, "moments"), "specimens": count}
    # This only groups the rows and gives a rate from a time; it is not kept.
    values["strength"] = np.where(fitted, values["scale"], values["mean"])
    bending.derive(sheet, values, options)
    if np.any(values.get("prestress", 0)):
        raise refusal("summary_with_prestress", file=sheet.grid.name)
    sheet.note("summaries")
    return columns.finish(**{name: values[role] for role, name in SUMMARY_COLUMNS.items()})
