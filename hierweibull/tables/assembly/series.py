"""Grouping specimens into series, each with one nominal span, rate and thickness."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.tables.doubts import question
from hierweibull.tables.table import Factor, loading_of

# role: (a wider gap starts a new level, the widest that a level may be, unit)
_LEVELS = {
    "span": (1.1, 1.25, "mm"),
    "rate": (1.5, 3.0, "MPa/s"),
    "duration": (1.5, 3.0, "s"),
    "thickness": (1.1, 1.25, "mm"),
    "prestress": (1.25, 2.0, "MPa"),
}
# The same two for a user's number, as shares of its range.
_FACTOR_GAP, _FACTOR_WIDEST = 0.04, 0.2
# Nominal thicknesses lie this many times further apart than each one's measured values do.
_APART = 4
_LABELS = ("file", "supplier", "edge", "test", "series")
# In the name of a series of holds, in the place of a rate.
HELD = "held"
# The column of a series' label without the name of its sheet or block.
OWN_LABEL = "own label"
# Keeps a gap of exactly 10% from depending on the last bit.
_SLACK = 1 + 1e-9


def _levels(frame: pd.DataFrame, group: np.ndarray, role: str) -> np.ndarray:
    gap, widest, unit = _LEVELS[role]
    values = frame[role].fillna(1.0).to_numpy()
    order = np.lexsort((values, group))
    ranked = values[order]
    new = np.r_[True, (np.diff(group[order]) != 0) | (ranked[1:] > gap * _SLACK * ranked[:-1])]
    if role == "thickness" and "series" in frame:
        return _nominal_levels(order, ranked, new, group[order])
    return _numbered(order, ranked, new, lambda low: widest * _SLACK * low, role, f" {unit}")


def _nominal_levels(
    order: np.ndarray, ranked: np.ndarray, new: np.ndarray, group: np.ndarray
) -> np.ndarray:
    """A labelled series is split only into levels that repeat, and are tight for their distance."""
    starts = np.flatnonzero(new)
    ends, own = np.r_[starts[1:], len(new)], pd.Series(group[starts])
    low, high = np.log(ranked[starts]), np.log(ranked[ends - 1])
    gaps = pd.Series(low - np.r_[0, high[:-1]]).where(own.duplicated(), np.inf)
    is_nominal = (pd.Series(ends - starts).groupby(own).transform("min") > 1) & (
        gaps.groupby(own).transform("min")
        > _APART * pd.Series(high - low).groupby(own).transform("max")
    )
    levels = np.empty(len(order), dtype=int)
    levels[order] = np.repeat(np.where(is_nominal, starts, -1), ends - starts)
    return levels


def _numbered(
    order: np.ndarray,
    ranked: np.ndarray,
    new: np.ndarray,
    reach: Callable[[Any], Any],
    role: str,
    unit: str,
) -> np.ndarray:
    """Each specimen's level. `new` marks where one starts, and `reach` gives how far it may go."""
    lowest, highest = ranked[new], ranked[np.r_[new[1:], True]]
    if (stretched := highest > reach(lowest)).any():
        first = int(np.argmax(stretched))
        raise question(
            "no_levels",
            role=role,
            lowest=lowest[first],
            highest=highest[first],
            unit=unit,
            is_thickness=role == "thickness",
        )
    levels = np.empty(len(order), dtype=int)
    levels[order] = np.cumsum(new)
    return levels


def _factor_levels(frame: pd.DataFrame, group: np.ndarray, name: str) -> np.ndarray:
    """A number of the user's may be zero or negative, so its gaps are judged against its range."""
    values = frame[name].to_numpy()
    order = np.lexsort((values, group))
    ranked, extent = values[order], np.ptp(values)
    # Where every value repeats they are nominal, however close they lie.
    repeats = frame.groupby([group, values])[name].transform("size")
    nominal = (repeats.groupby(group).transform("min") > 1).to_numpy()[order]
    gap = np.where(nominal[1:], 0, _FACTOR_GAP * extent)
    new = np.r_[True, (np.diff(group[order]) != 0) | (np.diff(ranked) > gap)]
    return _numbered(order, ranked, new, lambda low: low + _FACTOR_WIDEST * extent, name, "")


def names_a_batch(label: str) -> bool:
    """Every other file has a series '1' or 'A' of its own."""
    return len(label) > 1 and not label.isdecimal()


def _with_their_batch(frame: pd.DataFrame, is_held: np.ndarray) -> pd.DataFrame:
    """Holds are often kept apart from the ramps. With a label they count as in the ramps' file and
    sheet."""
    if "series" not in frame or not is_held.any():
        return frame
    label = frame.get(OWN_LABEL, frame["series"]).fillna(frame["series"])
    keys = [label, *(frame[role] for role in _LABELS[1:-1] if role in frame)]
    batch = frame.groupby(keys, dropna=False).ngroup()
    places = frame.groupby(["file", "series"], dropna=False).ngroup()
    ramps, holds = (places[rows].groupby(batch[rows]) for rows in (~is_held, is_held))
    home = batch.map(ramps.first()[ramps.nunique() == 1].combine_first(holds.min()))
    moves = is_held & label.fillna("").map(names_a_batch) & ~(batch.map(ramps.nunique()) > 1)
    named = frame.groupby(places)[["file", "series"]].first().loc[places.mask(moves, home)]
    return frame.assign(file=named["file"].to_numpy(), series=named["series"].to_numpy())


def _rate_levels(frame: pd.DataFrame, levels: pd.DataFrame, is_held: np.ndarray) -> np.ndarray:
    """Holds have the level of their ramps, if those have only one, and else their own."""
    if not is_held.any():
        return _levels(frame, levels["labels"].to_numpy(), "rate")
    own = pd.Series(np.nan, index=frame.index)
    if not is_held.all():
        own[~is_held] = _levels(frame[~is_held], levels["labels"].to_numpy()[~is_held], "rate")
    alike = own.groupby(levels.groupby(list(levels)).ngroup().to_numpy())
    joined = alike.transform("min").where(alike.transform("nunique") == 1, -1)
    return own.fillna(joined).to_numpy()


def _names(firsts: pd.DataFrame, factors: Sequence[Factor]) -> list[str]:
    """The user's label where that is unique; otherwise with what tells the series apart."""
    parts = {role: firsts[role].fillna("").astype(str) for role in _LABELS if role in firsts}
    for role, (_, _, unit) in _LEVELS.items():
        if role in firsts:
            suffix = unit + {"thickness": " thick", "prestress": " prestress"}.get(role, "")
            parts[role] = firsts[role].map(f"{{:.3g}} {suffix}".format).where(firsts[role] > 0, "")
    if "rate" in parts:
        parts["rate"] = parts["rate"].mask(firsts["is_held"], HELD)
    for factor in factors:
        values = firsts[factor.name]
        parts[factor.name] = (
            f"{factor.name} " + values.map("{:.6g}".format) if factor.numeric else values
        )
    label = parts.pop("series", pd.Series("", index=firsts.index))
    names = label.copy()
    for part in parts.values():
        unclear = part.groupby(names).transform("nunique") > 1
        if part is parts["file"]:
            unclear |= (names == "") & (part.nunique() > 1)
        names = names.where(~unclear, (names + " / " + part).str.removeprefix(" / "))
    names = names.replace("", "all")
    while names.duplicated().any():
        repeat = names.groupby(names).cumcount()
        names = names.where(repeat == 0, names + " #" + (repeat + 1).astype(str))
    return names.tolist()


def group_into_series(
    frame: pd.DataFrame, factors: Sequence[Factor], by_rate: bool = True
) -> pd.DataFrame:
    """Name each specimen's series, and give it the series' geometric mean span, rate, thickness.

    A specimen's own rate is often worked out from its strength, and would leak it into the model.
    """
    numbers = [factor.name for factor in factors if factor.numeric]
    is_held = loading_of(frame, factors, "held_stress") > 0
    sources, frame = frame["file"], _with_their_batch(frame, is_held)
    keys: list[Any] = [role for role in _LABELS if role in frame]
    keys += [factor.name for factor in factors if not factor.numeric]
    summarised = frame["specimens"].notna().to_numpy()
    keys.append(np.cumsum(summarised) * summarised)  # each summary is a series of its own
    group = frame.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    measured = [role for role in _LEVELS if role in frame and role != "rate"]
    levels = pd.DataFrame({"labels": group, **{r: _levels(frame, group, r) for r in measured}})
    for name in numbers:
        levels[f"of {name}"] = _factor_levels(frame, group, name)
    if by_rate and "rate" in frame:
        levels["rate"] = _rate_levels(frame, levels, is_held)
        measured.append("rate")
    series = levels.groupby(list(levels), sort=False).ngroup().to_numpy()

    sizes = np.bincount(series[~summarised])
    sizes = sizes[sizes > 0]
    if len(sizes) > 1 and 2 * (sizes == 1).sum() > len(sizes):
        raise question("single_specimens", single=(sizes == 1).sum(), series=len(sizes))
    grouped = frame.copy()
    for role in (*measured, *numbers):
        # A hold keeps its own rate, which is that of a ramp after it.
        own = np.where(is_held, -1, series) if role == "rate" else series
        values = frame[role].groupby(own)
        if role in (*numbers, "prestress"):
            mean = values.transform("mean")
        else:
            mean = np.exp(np.log(frame[role]).groupby(own).transform("mean"))
        is_nominal = values.transform("min") == values.transform("max")
        grouped[role] = frame[role].where(is_nominal | (own < 0), mean)
    if "prestress" in frame:  # a measured one scatters, and no specimen may fall below the mean
        lowest = np.fmin(frame["strength"], loading_of(frame, factors, "held_stress"))
        lowest = lowest.groupby(series).transform("min")
        safe = frame["prestress"].groupby(series).transform("min")
        grouped["prestress"] = grouped["prestress"].where(grouped["prestress"] < lowest, safe)
    order = np.argsort(is_held, kind="stable")  # a series is named after its ramps
    firsts = grouped.assign(is_held=is_held).iloc[order[np.unique(series[order], True)[1]]]
    firsts = firsts.reset_index(drop=True).drop(columns=[] if by_rate else ["rate"])
    grouped["series"] = np.array(_names(firsts, factors), dtype=object)[series]
    return grouped.assign(file=sources)
