"""One file's specimens, in MPa, mm and MPa/s."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.assembly import rows
from hierweibull.tables.assembly.columns import Columns, FileSpecimens
from hierweibull.tables.assembly.summaries import holds_summaries, read_summaries
from hierweibull.tables.assembly.unused import series_codes
from hierweibull.tables.doubts import Rank
from hierweibull.tables.layout import wide
from hierweibull.tables.layout.extent import refuse_curve
from hierweibull.tables.layout.locating import refuse_headerless
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.layout.summary_rows import reject_bare_mean
from hierweibull.tables.meaning import bending, cells
from hierweibull.tables.meaning.assignment import assign_roles
from hierweibull.tables.meaning.confirmed import apply_reading
from hierweibull.tables.meaning.conversion import convert
from hierweibull.tables.meaning.factors import factor_columns
from hierweibull.tables.meaning.limits import class_starts, settle_capacity, take_in_limits
from hierweibull.tables.meaning.loading import ask_if_held, settle_loading
from hierweibull.tables.meaning.prestress import doubt_treated_glass, require_above_prestress
from hierweibull.tables.meaning.surroundings import doubt_surroundings
from hierweibull.tables.meaning.survivors import doubt_survivors, take_in_survivors
from hierweibull.tables.options import Options
from hierweibull.tables.values.arithmetic import rounding_step
from hierweibull.tables.values.labels import EDGE_LETTERS
from hierweibull.tables.values.roles import COLUMNS, LABELS, LOADING, MEASURED, RESULTS, ROLES

_RATES = ("rate", "displacement_rate", "time_to_failure")


def _keep_specimens(sheet: Sheet, roles: dict[str, int], factors: Iterable[int]) -> np.ndarray:
    """Leaves only their rows. Returns the lines whose result is a stress that was survived."""
    key, *_ = keys = [role for role in RESULTS if role in roles]
    value, *others = results = [roles[role] for role in keys]
    rows.drop_statistics(
        sheet, value, [*(roles[r] for r in LABELS if r in roles), *factors], others
    )
    if sheet.grid.merged:
        repeated = np.array([(line, value) in sheet.grid.merged for line in sheet.lines], bool)
        sheet.leave_out(repeated, Message("merged_rows", key=key))
    marked, survivors = rows.clear_placeholders(sheet, results), sheet.lines[:0]
    rows.clear_placeholders(
        sheet, (roles[r] for r in roles if ROLES[r].dimension and r not in keys)
    )
    if "survivor" in roles:
        survivors = take_in_survivors(sheet, key, value, roles["survivor"])
    elif key in MEASURED and not others:
        doubt_survivors(sheet, key, value)
    rows.drop_empty_rows(sheet, key, results, marked)
    if not len(sheet.lines):
        sheet.raise_faults()
        raise refusal("no_values", file=sheet.grid.name, header=sheet.headers[value])
    if "specimen" in roles:
        rows.count_once(sheet, roles["specimen"])
    if key in MEASURED:
        rows.doubt_repeats(sheet, value)
    return survivors


def _add_limits(columns: Columns, key: str, limits: pd.DataFrame, is_plain: bool) -> None:
    """Those in the result's cells, and that at which the rig stopped."""
    sheet, values, written = columns.sheet, columns.values, columns.written[key]
    below, above = limits["below"].to_numpy(), limits["above"].to_numpy()
    if below.any():
        values["weaker"] = below | values.get("weaker", False)
        starts = class_starts(limits["start"], written)
        values.setdefault("strength_from", starts * values["strength"] / written)
    if is_plain:
        is_failure = ~(above | values.get("censored", False) | values.get("weaker", False))
        each = {"value": written, "is_failure": is_failure, "count": values.get("count", 1)}
        each["series"] = series_codes(sheet, values, columns.own.values())
        above = above | settle_capacity(
            sheet, columns.roles[key], pd.DataFrame(each), columns.options
        )
    if above.any():
        values["censored"] = above | values.get("censored", False)


def _read_long(sheet: Sheet, options: Options) -> FileSpecimens:
    taken = factor_columns(sheet, options)
    roles = assign_roles(sheet, options, taken)
    if not (results := [role for role in RESULTS if role in roles]):
        refuse_headerless(sheet.grid, options, sheet)
    key, value = results[0], roles[results[0]]
    is_plain = key in MEASURED and len(results) == 1
    ask_if_held(sheet, roles, options)
    if key in MEASURED and not options.location.first:
        refuse_curve(sheet, value)
    survivors, limits = _keep_specimens(sheet, roles, taken), take_in_limits(sheet, value)
    if key not in MEASURED:
        sheet.reject(value, (limits["below"] | limits["above"]).to_numpy(), "cell.only_a_limit")
    columns = Columns(sheet, roles, options, taken)
    columns.survived = np.isin(sheet.lines, survivors)
    columns.read_all(optional=["proof"] if is_plain else [*MEASURED, *LOADING, *_RATES])
    written = columns.written[key]
    if is_plain and not (taken or any(role in roles for role in LABELS)):
        reject_bare_mean(sheet, value, written)
    sheet.raise_faults()
    columns.add_constants()
    bending.derive(sheet, columns.values, options)
    _add_limits(columns, key, limits, is_plain)
    values, more = columns.values, dict[str, Any]()
    rounding, is_given = np.zeros(len(written)), values["strength"] > 0
    if is_given.any():
        rounding = rounding_step(written[is_given]) * values["strength"] / written
    if values.keys() & {*LOADING, "weaker"}:
        more = settle_loading(sheet, roles, values)
        rounding = np.where(is_given & more["measured"], rounding, 0)
    return columns.finish(rounding=rounding, **more)


def _read_wide(sheet: Sheet, options: Options) -> FileSpecimens:
    if (
        any(options.columns.values())
        or options.factors.keys() - {"date"}
        or "series" in options.constants
    ):
        raise refusal("wide_with_columns", concerns="wide")
    rows.drop_statistics(sheet, len(sheet.headers) - 1, [])
    if sheet.captions is not None and len(set(sheet.captions)) > 1:
        raise refusal("wide_with_blocks", Remedy("rows"), file=sheet.grid.name)
    columns = wide.series_columns(sheet)
    if marked := rows.clear_placeholders(sheet, columns):
        place = sheet.grid.place(sorted({*marked}))
        sheet.doubt("no_value_cells", rank=Rank.LIKELY, count=len(marked), place=place)
    numbers = cells.read_numbers(sheet, columns, options.decimal, optional=True)
    names = {column: wide.split_series_header(sheet.headers[column]) for column in columns}
    if len({name for name, _ in names.values()}) < len(names):
        raise refusal("wide_series_twice", file=sheet.grid.name)
    for column in columns:
        reject_bare_mean(sheet, column, numbers[column].values)
    sheet.raise_faults()
    frames, uses = [], []
    for column, (name, unit) in names.items():
        strength, use = convert(sheet, column, "strength", numbers[column], options, unit)
        uses.append(use)
        kept, written = np.isfinite(strength), numbers[column].values
        label = name if sheet.captions is None else f"{sheet.captions[0]} / {name}"
        frame = pd.DataFrame({"series": label, "strength": strength, "line": sheet.lines})[kept]
        frame["rounding"] = rounding_step(written[kept]) * (strength / written)[kept]
        each = {"value": written[kept], "is_failure": True, "count": 1, "series": 0}
        stopped = settle_capacity(sheet, column, pd.DataFrame(each), options)
        frames.append(frame.assign(censored=stopped))
    if len({use.assumed for use in uses}) > 1 and any(use.unit != "MPa" for use in uses):
        raise refusal("wide_some_units", Remedy("units", "strength"), file=sheet.grid.name)
    frame = pd.concat(frames, ignore_index=True)
    values = {role: np.full(len(frame), value) for role, value in options.constants.items()}
    values["strength"] = frame["strength"].to_numpy()
    bending.derive(sheet, values, options)
    require_above_prestress(sheet, values, frame["line"].to_numpy())
    if not options.constants.get("prestress"):
        doubt_treated_glass(sheet, [*sheet.headers, *map(str, options.constants.values())], options)
    frame = frame.assign(**{role: values[role] for role in COLUMNS if role in values})
    unused = [h for i, h in enumerate(sheet.heeded) if h and i not in columns]
    return FileSpecimens(sheet, frame, uses, unused)


def read_sheet(sheet: Sheet, options: Options) -> FileSpecimens:
    sheet.ignored = {column for header in options.ignore for column in sheet.find(header)}
    given_beside, options = options, apply_reading(sheet, options)
    rows.omit_rows(sheet, options)
    is_long = not (options.wide or holds_summaries(sheet, options))
    if not is_long and (given := [role for role in LOADING if role in options.constants]):
        raise refusal("needs_specimen_rows", Remedy("constants", given[0]), role=given[0])
    if options.wide:
        read = _read_wide(sheet, options)
    elif not is_long:
        read = read_summaries(sheet, options)
    else:
        read = _read_long(sheet, options)
    doubt_surroundings(sheet, given_beside)
    read.constants = {
        r: v for r, v in options.constants.items() if r not in (use.role for use in read.uses)
    }
    if "edge" in read.frame:
        letters = {label: label.casefold() for label in read.frame["edge"].unique()}
        if set(letters.values()) <= set(EDGE_LETTERS):
            edges = {label: EDGE_LETTERS[letter] for label, letter in letters.items()}
            read.frame["edge"] = read.frame["edge"].map(edges)
            meanings = ", ".join(f"{label} as {edge}" for label, edge in edges.items())
            sheet.note("edge_letters", meanings=meanings)
    return read
