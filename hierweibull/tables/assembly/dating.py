"""The dates of all files in one order of day and month, and as a slope in time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Doubt, Rank, answer, as_role
from hierweibull.tables.meaning.factors import factor_name
from hierweibull.tables.table import DATE, Factor, Table, factor_named
from hierweibull.tables.values.dates import (
    DAYS_IN_A_YEAR,
    ORDERS,
    dates_of,
    days_of,
    have_same_order,
    read_date,
)
from hierweibull.tables.values.labels import is_no_value
from hierweibull.tables.values.roles import find_column

# The column of the dates as they were written.
WRITTEN = "written date"
# A labelled series has one date if it took at most so many days, or this share of all the time.
_LONGEST_SERIES, _WIDEST_SHARE = 31, 0.2
_LEAST_FOR_STRAY = 5


class Dating(NamedTuple):
    """`dates` are by row, with '' for none. The `order` is '' if no date needs one."""

    dates: np.ndarray
    order: str
    said: list[Message]
    is_whole: bool


def _longest_gap(dates: pd.Series) -> float:
    """As a share of all the time. The first of each month is no run of days in January."""
    days = np.unique(days_of(dates[dates != ""]))
    return float(np.diff(days).max() / np.ptp(days)) if len(days) > 1 else 0.0


def _asking(header: str, cell: str, each: pd.Series, is_effect: bool) -> Doubt:
    answers = [
        answer("if_date", {"date_order": order}, cell=cell, date=own) for order, own in each.items()
    ]
    answers += [] if is_effect else [as_role("if_no_dates", DATE, None)]
    return Doubt(
        "date_order", *answers, subject=header, rank=Rank.LIKELY, header=header, is_effect=is_effect
    )


def _stray(written: pd.Series, dates: np.ndarray, header: str, is_effect: bool) -> list[Message]:
    """A mistyped year would set the slope, and the date that is answered for."""
    days = days_of(dates)
    if len(known := np.unique(days[np.isfinite(days)])) < _LEAST_FOR_STRAY:
        return []
    reach = max(known[-2] - known[1], DAYS_IN_A_YEAR)
    is_stray = (days > known[-2] + reach) | (days < known[1] - reach)
    said = Message("stray_date", header=header, cells=written[is_stray].unique()[:5])
    return [Doubt(said, subject=header, rank=Rank.GRAVE) if is_effect else said] * bool(
        is_stray.any()
    )


def _swapped_by_a_spreadsheet(valid: pd.DataFrame, header: str) -> list[Message]:
    """Set up for the other order, it swaps those dates that it can, and leaves the rest as text."""
    is_text = valid.index.str.contains(r"^\d\d?/", regex=True) if len(valid) else np.zeros(0, bool)
    taken, left = valid.index[~is_text], valid[is_text].iloc[:, :2]
    could_swap = taken.str.fullmatch(r"\d{4}-\d\d-(0\d|1[0-2])").all() if len(taken) > 1 else False
    if could_swap and len(left) and (left == "").any(axis=1).all():
        about = {"header": header, "text": left.index[0], "date": taken[0]}
        return [Doubt("half_converted", subject=header, rank=Rank.LIKELY, **about)]
    return []


def settle_dates(
    written: pd.Series, header: str, given: str | None, is_effect: bool, is_named: bool
) -> Dating:
    """It asks only if another order of day and month would change the order of time."""
    cells = [cell for cell in written.unique() if cell and not is_no_value(cell)]
    each = pd.DataFrame(map(read_date, cells), cells, ORDERS, dtype=object)
    valid, said = each[(each != "").any(axis=1)], list[Message]()
    orders = [given] if given else [order for order in ORDERS if (valid[order] != "").all()]
    if not orders:  # the cells are of both kinds
        orders, valid = [*ORDERS[:2]], valid.mask(valid == "", valid.max(axis=1), axis=0)
    order = min(orders, key=lambda own: round(_longest_gap(valid[own]), 1))
    unclear = valid.index[valid[orders].nunique(axis=1) > 1]
    if not all(have_same_order(valid[order], valid[own]) for own in orders):
        doubt = _asking(
            header, unclear[0], valid.loc[unclear[0], orders].drop_duplicates(), is_effect
        )
        return Dating(np.full(len(written), "", dtype=object), "", [doubt], False)
    if len(unclear):
        other = next(
            own for own in orders if valid.loc[unclear[0], own] != valid.loc[unclear[0], order]
        )
        dates = {"dates": valid.loc[unclear, order], "others": valid.loc[unclear, other]}
        said.append(
            Message(
                "dates_assumed",
                Remedy("date_order", other),
                cell=unclear[0],
                date=dates["dates"].iloc[0],
                **dates,
            )
        )
    dates = valid[order].reindex(cells, fill_value="")
    if len(bad := dates.index[dates == ""]):
        own = Message("no_dates", header=header, cells=bad[:10], is_effect=is_effect, order=given)
        matters = is_effect or is_named or bad.isin(valid.index).any()
        said.append(Doubt(own, subject=header, rank=Rank.LIKELY) if matters else own)
    needs_order = (valid.nunique(axis=1) > 1).any()
    by_row = dates.reindex(written, fill_value="").to_numpy(object)
    said += _stray(written, by_row, header, is_effect) + _swapped_by_a_spreadsheet(valid, header)
    return Dating(by_row, order if needs_order else "", said, not len(bad))


def _assumed(table: Table) -> dict[Message, dict[str, str]]:
    """Each note of an assumed order, with its dates as they are and as they would otherwise be."""
    notes = {note: dict(note.values) for note in table.noted if note.kind == "dates_assumed"}
    return {n: dict(zip(own["dates"], own["others"], strict=True)) for n, own in notes.items()}


def about_joined_dates(table: Table) -> list[Message]:
    """A date whose order did not matter in its own table may matter among those of another."""
    swapped = {date: other for own in _assumed(table).values() for date, other in own.items()}
    dates = pd.Series(table.series[DATE].unique() if swapped and DATE in table.series else [])
    if have_same_order(dates, dates.replace(swapped)):
        return []
    cells = [dict(note.values)["cell"] for note in _assumed(table)][:3]
    remedies = (Remedy("date_order", order) for order in ORDERS[:2])
    return [Doubt("date_order_joined", *remedies, rank=Rank.LIKELY, cells=cells)]


def with_date_order(table: Table, order: str | None) -> Table:
    """A table that was read before, with the order that it had to assume now stated."""
    if order is None or not (assumed := _assumed(table)):
        return table
    frames = [own for own in (table.specimens, table.summaries) if own is not None]
    columns = [DATE, *(own.name for own in table.factors if own.is_date)]
    known = {date for frame in frames for date in frame.filter(columns).to_numpy().ravel()}
    wrong = {n: own for n, own in assumed.items() if n.remedies[0].given == (order,)}
    # A series' middle date may have taken the place of those that were written.
    lost = [note for note, own in wrong.items() if not own.keys() <= known]
    swapped = {a: b for note, own in wrong.items() if note not in lost for a, b in own.items()}
    specimens, *summaries = (own.replace(dict.fromkeys(columns, swapped)) for own in frames)
    notes = tuple(note for note in table.noted if note not in assumed or note in lost)
    table = replace(table, specimens=specimens, summaries=next(iter(summaries), None), noted=notes)
    others = (own for own in table.warned if own.kind != "date_order_joined")
    return replace(table, warned=(*others, *about_joined_dates(table)))


def _parts(table: Table, days: pd.Series) -> pd.Series:
    """By specimen: the date or the month by which its series falls apart, or ''."""
    of_series = days.groupby(table.series_index)
    length = of_series.transform("max") - of_series.transform("min")
    is_labelled = any(use.role == "series" for use in table.columns)
    longest = max(_LONGEST_SERIES, _WIDEST_SHARE * np.ptp(days)) if is_labelled else 0
    # The day on which a hold ended follows from its strength.
    has_holds = pd.Series(table.is_held).groupby(table.series_index).transform("any")
    parts = pd.Series(dates_of(days), dtype=object).where((length > longest) & ~has_holds, "")
    sizes = parts[parts != ""].groupby([pd.Series(table.series_index), parts]).size()
    return parts.str[:7] if 2 * (sizes == 1).sum() > len(sizes) else parts


def _dated_specimens(table: Table, column: str, name: str) -> pd.DataFrame:
    """A date that is written only in a series' first row holds for the rows below it."""
    specimens, index = table.specimens, table.series_index
    if not len(table):
        return specimens.assign(**{name: specimens[column]})
    days = pd.Series(days_of(specimens[column])).groupby(index).ffill().groupby(index).bfill()
    parts = _parts(table, days)
    names = specimens["series"].mask(parts != "", specimens["series"] + " / " + parts)
    typical = dates_of(days.groupby(names).transform("median"))
    own = {"series": names.str.removeprefix("all / "), name: typical}
    return specimens.assign(**own).astype(dict.fromkeys(own, str))


def with_time_effect(table: Table, factor: Factor) -> Table:
    """With this effect of its dates, in the place of any other. Each series then has one date."""
    older = table.time_effect or factor_named(table.factors, factor.name)
    column = older.name if older else DATE
    days = pd.Series(days_of(table.specimens[column])).groupby(table.series_index).max()
    days = np.r_[days, days_of([] if table.summaries is None else table.summaries[column])]
    if len(undated := table.series["series"][np.isnan(days)]):
        raise refusal("series_without_date", concerns=factor.header, series=undated)
    spare = {column} - {DATE, factor.name}
    specimens, summaries = _dated_specimens(table, column, factor.name), table.summaries
    if summaries is not None:
        dates = dates_of(days[table.summarised])
        summaries = summaries.assign(**{factor.name: dates}).drop(columns=[*spare])
    specimens = specimens.drop(columns=[*spare])
    others = [own for own in table.factors if own is not older]
    is_split = specimens["series"].nunique() > table.specimens["series"].nunique()
    notes = (*table.noted, *[Message("split_by_date")] * is_split)
    return replace(
        table, specimens=specimens, summaries=summaries, factors=(*others, factor), noted=notes
    )


def with_effect_of_dates(table: Table, wanted: str) -> Table:
    """Unchanged unless the option names its dates, and those are no factor yet."""
    headers = [use.header for use in table.columns if use.role == DATE]
    is_named = find_column([*headers, DATE], wanted) and DATE in table.specimens
    if not is_named or any(factor_named(table.factors, own) for own in (wanted, DATE)):
        return table
    header = [*headers, DATE][find_column([*headers, DATE], wanted)[0]]
    return with_time_effect(
        table, Factor(factor_name(header), header, "effect", False, is_date=True)
    )
