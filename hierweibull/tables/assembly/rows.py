"""Rows that are no specimens: left out by the user, statistics, repeats, or with no result."""

import re
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Rank, as_role, ignoring
from hierweibull.tables.layout.foot_rows import find_foot_rows, skeleton
from hierweibull.tables.layout.headers import filled, is_word
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.layout.summary_rows import find_summary_rows
from hierweibull.tables.options import Options
from hierweibull.tables.values.arithmetic import is_running_number
from hierweibull.tables.values.labels import as_text, is_no_value
from hierweibull.tables.values.numbers import read_number
from hierweibull.tables.values.roles import LABELS, NUMBERING, squash

_MOST_REASONS, _MOST_COMPARED = 5, 5000


def omit_rows(sheet: Sheet, options: Options) -> None:
    """A saved reading knows its rows by their cells too, and so leaves out none of another file."""
    rows, saved = np.zeros(len(sheet.lines), bool), getattr(options.reading, "left_out", [])

    def in_words(row: Any) -> str:
        cells = ", ".join(map(as_text, filled(list(sheet.cells[row]))))
        return f"{sheet.lines[row]}: {cells[:200]}"

    for given in options.leave_out:
        *names, lines = (part.strip() for part in given.split("/"))
        if not (ends := re.fullmatch(r"(\d+)(?:[:-](\d+))?", lines)):
            raise refusal("bad_row", Remedy("leave_out", "7:9"), concerns="leave_out", given=given)
        own = (sheet.lines >= int(ends[1])) & (sheet.lines <= int(ends[2] or ends[1]))
        if own.any() and {*map(squash, names)} <= {*map(squash, sheet.address)}:
            rows |= own
            sheet.met.add(given)
    for text in saved:
        there = np.flatnonzero(sheet.lines == read_number(text.partition(":")[0]).rough)
        rows[there] |= any(in_words(row) == text for row in there)
    if rows.any():
        sheet.omitted = list(map(in_words, np.flatnonzero(rows)))
        about = {"file": sheet.grid.name, "word": sheet.grid.line_word, "rows": sheet.omitted}
        sheet.note("omitted", count=len(sheet.omitted), **about)
        sheet.put_aside(rows, "left out: by your choice")


def drop_statistics(
    sheet: Sheet, value: int, labels: list[int], others: Sequence[int] = ()
) -> None:
    """A specimen may have its result in the `others`, so those are no part of the rows' pattern."""
    summary = find_summary_rows(sheet, value, labels) if len(sheet.lines) else sheet.lines > 0
    sheet.leave_out(summary, Message("summary_rows.mean"), rank=Rank.REMOTE)
    if len(sheet.lines):
        foot = find_foot_rows(sheet, value, labels, others)
        if len(others) > 1:  # a hold that repeats its stress as its strength is like a statistic
            foot &= np.any([sheet.blank(column) for column in others], axis=0)
        sheet.leave_out(foot, Message("statistic_rows"))
    sheet.reject_ragged_rows()


def clear_placeholders(sheet: Sheet, columns: Iterable[int]) -> list[int]:
    """Among numbers, 'NA' or a dash is an empty cell. Returns the line of each."""
    lines = []
    for column in columns:
        codes, cells = sheet.distinct(column)
        if (rows := np.fromiter(map(is_no_value, cells), bool)[codes]).any():
            lines += sheet.lines[rows].tolist()
            sheet.rewrite(column, lambda cell: "" if is_no_value(cell) else cell)
    return lines


def drop_empty_rows(sheet: Sheet, key: str, results: list[int], marked: list[int]) -> None:
    """Words that only such rows have are the reason, and each reason is confirmed on its own."""
    empty, remarks = np.all([sheet.blank(own) for own in results], axis=0), dict[str, list[int]]()
    empty_lines = sheet.lines[empty]
    labels = {column for column, entry in sheet.taken.items() if entry.role in LABELS}
    for column in sorted(set(range(len(sheet.headers))) - labels) if empty.any() else ():
        codes, own = sheet.distinct(column)
        usual = {skeleton(own[code]) for code in np.unique(codes[~empty])[:_MOST_COMPARED]}
        for code, line in zip(codes[empty].tolist(), sheet.lines[empty].tolist(), strict=True):
            if is_word(own[code]) and skeleton(own[code]) not in usual:
                remarks.setdefault(as_text(own[code])[:60], []).append(line)
    said = [own for own, lines in remarks.items() if {*lines} & {*marked} and not is_no_value(own)]
    why, subject = Message("no_value_rows", key=key, said=said), skeleton(", ".join(said[:5]))
    sheet.leave_out(empty & np.isin(sheet.lines, marked), why, subject=subject, rank=Rank.LIKELY)
    for remark, lines in [*list(remarks.items())[:_MOST_REASONS], ("", empty_lines.tolist())]:
        rows, why = np.isin(sheet.lines, lines), Message("empty_rows", key=key, remark=remark)
        sheet.leave_out(rows, why, subject=skeleton(remark), rank=Rank.LIKELY)


def _names_specimens(sheet: Sheet, column: int, rows: np.ndarray) -> bool:
    """A measurement may well be the same wherever the strength is."""
    numbers = sheet.numbers(column)[rows]
    is_named = NUMBERING.fullmatch(squash(sheet.headers[column])) and not (numbers % 1 > 0).any()
    return bool(is_named or np.isnan(numbers).mean() > 0.5 or is_running_number(numbers))


def _names(sheet: Sheet, column: int) -> np.ndarray:
    codes, cells = sheet.distinct(column)
    return pd.factorize(pd.Series(cells).astype(str).str.strip().str.casefold())[0][codes]


def _values(sheet: Sheet, column: int) -> np.ndarray:
    """Equal for 51.3 and 51.30."""
    numbers = sheet.numbers(column)
    return np.where(numbers > 0, numbers, -sheet.distinct(column)[0])


def count_once(sheet: Sheet, column: int) -> None:
    """Rows of one name that agree in every used column are one specimen."""
    rows = pd.DataFrame({c: _values(sheet, c) for c in sheet.taken if c != column})
    rows = rows.assign(name=_names(sheet, column), block=sheet.captions)
    if (again := rows.duplicated().to_numpy() & ~sheet.blank(column)).any():
        names = dict.fromkeys(map(as_text, sheet.cells[again, column]))
        sheet.note("repeats_dropped", title=sheet.title(column), count=again.sum(), names=names)
        sheet.put_aside(again, "left out: the same specimen again")


def doubt_repeats(sheet: Sheet, value: int) -> None:
    """A name is that of one specimen in the whole table, or else in its series."""
    if len(np.unique(values := _values(sheet, value))) == len(values):
        return
    labels = {c: sheet.distinct(c)[0] for c, entry in sheet.taken.items() if entry.role in LABELS}
    table = pd.DataFrame(labels | {"value": values, "block": sheet.captions})
    used = {column for column, entry in sheet.taken.items() if entry.role != "specimen"}
    free = sorted({*range(min(len(sheet.headers), 20))} - used - sheet.ignored)
    by_column = {column: _names(sheet, column) for column in free}
    repeating = (c for c, own in by_column.items() if 2 < own.max() + 1 < len(table))
    for column, key in product(repeating, (["name"], ["name", "block", *labels])):
        rows, has_name = table.assign(name=by_column[column]), ~sheet.blank(column)
        again = rows.duplicated([*key, "value"]).to_numpy() & has_name
        once = has_name & ~again
        is_name = has_name.mean() > 0.5 and once.sum() > max(2, len(rows) / 10) and again.any()
        if (
            is_name
            and rows[once].duplicated(key).mean() < 0.05
            and _names_specimens(sheet, column, once)
        ):
            names, lines = (
                [*dict.fromkeys(map(as_text, sheet.cells[again, column]))],
                sheet.lines[again],
            )
            said = Message(
                "repeated_specimens", title=sheet.title(column), count=len(lines), names=names
            )
            answers = [as_role("to_count_once", "specimen", sheet.name_of(column))]
            if len(lines) <= 20:
                answers.append(
                    sheet.omitting("to_leave_out_bad", lines, place=sheet.grid.place([*lines]))
                )
            answers.append(ignoring(sheet.name_of(column), "if_different"))
            return sheet.doubt(said, *answers, subject=", ".join(names[:10]), rank=Rank.GRAVE)
