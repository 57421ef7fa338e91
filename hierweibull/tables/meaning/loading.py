"""Results that are no plain strength: holds, limits of a strength, and a proof stress."""

import datetime
import re
from typing import Any

import numpy as np

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.doubts import Doubt, QuestionError, Rank, answer, ignoring
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.values.arithmetic import in_levels
from hierweibull.tables.values.kinds_of_test import THREE_POINT
from hierweibull.tables.values.roles import LOADING, MEASURED, role_of, time_unit
from hierweibull.tables.values.units import DURATION

_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_MOST_STRESSES, _LEAST_TIED, _LEAST_REPEATS = 12, 3, 6
_COARSE_S, _RAMPS_APART = 60, 0.03


def from_clock(cell: Any, unit: str | None = None) -> Any:
    """A time such as 26:03:10 as a number in this unit, or else in seconds. Other cells stay."""
    if isinstance(cell, datetime.timedelta):
        seconds = cell.total_seconds()
    elif isinstance(cell, str | datetime.time) and (clock := _CLOCK.fullmatch(str(cell).strip())):
        seconds = np.array(clock.groups(), float) @ [3600, 60, 1]
    else:
        return cell
    factor = DURATION.factor(unit or "")
    return f"{seconds / (factor or 1):.10f} {unit if factor else 's'}"


def _unlike_ramps(stress: np.ndarray, time: np.ndarray) -> bool:
    """A ramp's time is its strength over one of a few rates."""
    is_wide = len(stress) >= 5 and time.max() >= 10 * time.min()
    return is_wide and not in_levels(stress / time, 1.5, 3.0)


def _look_like_holds(stress: np.ndarray, time: np.ndarray) -> bool:
    return _unlike_ramps(stress, time) and 0 < in_levels(stress, 1.01, 1.05) <= _MOST_STRESSES


def _share_held(stress: np.ndarray, time: np.ndarray, gives_rate: bool) -> float:
    """Where ramps share the columns, the holds are those whose stress repeats. A time that
    `gives_rate` is suspect even if no stress does."""
    known = (stress > 0) & (time > 0)
    stress, time = stress[known], time[known]
    if _look_like_holds(stress, time):
        return 1.0
    _, level, counts = np.unique(stress, return_inverse=True, return_counts=True)
    repeats = counts[level] >= _LEAST_REPEATS
    if _look_like_holds(stress[repeats], time[repeats]):
        return float(repeats.mean())
    # Ramps at many rates come in tight groups, even if those are too small to count as levels.
    gaps = np.diff(np.sort(np.log(stress / time)))
    return float(gives_rate and _unlike_ramps(stress, time) and np.median(gaps) > _RAMPS_APART)


def is_dead_load(roles: dict[str, int]) -> bool:
    """A force beside the time of a hold is the load that was held."""
    return {"force", "held"} <= roles.keys() and "held_stress" not in roles


def _doubt_holds_beside(sheet: Sheet, roles: dict[str, int], time: int, rows: np.ndarray) -> None:
    """These rows have a time and no strength. With a stress in another column, they were held."""
    if (count := int(rows.sum())) < _LEAST_TIED:
        return
    used = {*roles.values(), *sheet.ignored}
    for column in sheet.in_stress_units([c for c in range(len(sheet.headers)) if c not in used]):
        if (sheet.numbers(column)[rows] > 0).all():
            held = {"held_stress": sheet.name_of(column), "held": sheet.name_of(time)}
            sheet.doubt(
                "holds_beside",
                answer("if_holds", {"columns": held}),
                ignoring(held["held_stress"]),
                subject=sheet.title(column),
                rank=Rank.GRAVE,
                essential=True,
                count=count,
                stress=sheet.title(column),
                time=sheet.title(time),
            )


def ask_if_held(sheet: Sheet, roles: dict[str, int], options: Options) -> None:
    """A few repeated stresses beside widely scattered times are no strengths."""
    key = next((role for role in MEASURED if role in roles), None)
    if key is None or "held_stress" in (*roles, *options.constants) or is_dead_load(roles):
        return
    for column, header in enumerate(sheet.headers):
        is_time = role_of(header) in ("time_to_failure", "held") or "time" in header.casefold()
        if not (is_time or DURATION.factor(sheet.units_below[column] or time_unit(header) or "")):
            continue
        times = sheet.rough(list(map(from_clock, sheet.distinct(column)[1])))
        times, gives_rate = times[sheet.distinct(column)[0]], roles.get("time_to_failure") == column
        results = sheet.numbers(roles[key])
        _doubt_holds_beside(sheet, roles, column, (times > 0) & ~(results > 0))
        if not (share := _share_held(results, times, gives_rate)):
            continue
        stress, is_named = sheet.name_of(roles[key]), bool(options.columns.get(key))
        if is_named and column in sheet.ignored:
            continue
        held: dict[str, Any] = {"force" if key == "force" else "held_stress": stress}
        held["held"] = sheet.name_of(column)
        ramps = {"columns": {key: stress}, "ignore": [held["held"]]}
        doubt = Doubt(
            "like_holds",
            *([answer("if_holds", {"columns": held}), answer("if_ramps", ramps)] * (share == 1)),
            subject=sheet.title(column),
            rank=Rank.GRAVE,
            essential=True,
            file=sheet.grid.name,
            stress=sheet.title(roles[key]),
            time=sheet.title(column),
            is_mixed=share < 1,
        )
        if not is_named:
            raise QuestionError(doubt)
        sheet.doubts.append(doubt)


class _Rows:
    """Each role's values by row, NaN where there is none."""

    def __init__(self, sheet: Sheet, roles: dict[str, int], values: dict[str, Any]) -> None:
        self.sheet, self.roles, none = sheet, roles, np.full(len(sheet.lines), np.nan)
        self.strength, self.held_stress, self.time, self.proof, self.lower, self.upper = (
            np.array(values.get(role, none), dtype=float) for role in ("strength", *LOADING)
        )
        self.censored = np.array(values.get("censored", np.zeros(len(none))), dtype=bool)
        self.weaker = np.array(values.get("weaker", np.zeros(len(none))), dtype=bool)

    def refuse_rows(self, rows: np.ndarray, code: str, *roles: str) -> None:
        """In the first of these roles that has a column."""
        column = next(self.roles[role] for role in (*roles, *self.roles) if role in self.roles)
        self.sheet.reject(column, rows, code)

    def settle_limits(self) -> None:
        """A class with no upper limit is censored, and one with no width is a strength."""
        has_limit = ((self.lower > 0) & ~self.weaker) | (self.upper > 0)
        self.refuse_rows(
            has_limit & (self.strength > 0), "cell.limit_too", "strength_to", "strength"
        )
        self.refuse_rows(self.lower > self.upper, "cell.limits_swapped", "strength_from")
        self.upper[self.weaker], self.strength[self.weaker] = self.strength[self.weaker], np.nan
        self.censored |= (self.lower > 0) & np.isnan(self.upper)
        is_point = (self.lower > 0) & (self.censored | (self.lower == self.upper))
        self.strength[is_point] = self.lower[is_point]
        self.upper[is_point] = np.nan
        self.lower[is_point | (self.lower == 0)] = np.nan

    def settle_holds(self) -> None:
        """A piece that broke while the hold was being applied was never held."""
        stress, is_held = self.held_stress, self.held_stress > 0
        has_ramp = (self.strength > 0) | (self.upper > 0)
        is_early = is_held & ~(self.time > 0) & (np.fmax(self.strength, self.upper) <= stress)
        is_weaker = is_held & ~has_ramp & ((self.time == 0) | self.weaker)
        self.upper[is_weaker] = stress[is_weaker]
        never_held = is_early | is_weaker | (self.time == 0) | ~is_held
        self.refuse_rows(~never_held & np.isnan(self.time), "cell.no_time", "held", "held_stress")
        self.refuse_rows(~is_held & (self.time > 0), "cell.no_held_stress", "held_stress", "held")
        self.time[never_held] = np.where(is_held, 0, np.nan)[never_held]
        # Many tables repeat the held stress as the strength of a piece that broke under it.
        self.strength[~never_held & np.isclose(self.strength, stress, rtol=1e-9)] = np.nan

    def reject_impossible(self) -> None:
        highest = np.fmax(self.strength, self.upper)
        self.refuse_rows(highest < self.proof, "cell.below_proof", "proof", "strength")
        self.refuse_rows(self.upper == self.proof, "cell.below_proof", "proof", "strength_to")
        self.refuse_rows(
            self.censored & (self.upper > 0), "cell.censored_below", "censored", "failed"
        )
        self.refuse_rows(np.isnan(np.fmax(highest, self.held_stress)), "cell.empty", "strength")

    def doubt_holds(self, says_outcome: bool) -> None:
        is_held, sheet = self.time > 0, self.sheet
        is_ramped = is_held & ((self.strength > 0) | (self.upper > 0))
        broke = is_held & ~is_ramped & ~self.censored
        if is_ramped.any() and self.censored[is_ramped].all():
            sheet.doubt("residuals_censored", rank=Rank.GRAVE, count=int(is_ramped.sum()))
        longest = self.time[is_held].max(initial=0)
        if (tied := int((self.time[broke] == longest).sum())) >= _LEAST_TIED and not says_outcome:
            sheet.doubt("run_outs_unmarked", rank=Rank.GRAVE, count=tied, seconds=longest)
        step = self.time[broke].min(initial=np.inf)
        if _COARSE_S <= step < longest:
            steps = self.time[broke] / step
            early = int((steps < 1.5).sum() + ((self.time == 0) & (self.upper > 0)).sum())
            if early >= _LEAST_TIED and np.allclose(steps, steps.round()):
                sheet.doubt("coarse_times", rank=Rank.GRAVE, count=early, seconds=step)


def _ramp_times(rows: _Rows, values: dict[str, Any]) -> None:
    """One column may give the time to failure of the ramps too."""
    column = rows.roles.get("held")
    if column is not None and role_of(rows.sheet.headers[column]) == "time_to_failure":
        is_ramp = np.isnan(rows.held_stress) & (rows.strength > 0) & (rows.time > 0)
        if "rate" not in values and is_ramp.any():
            values["rate"] = rows.strength / np.where(is_ramp, rows.time, np.nan)
            rows.sheet.note("rate_from_time")
        rows.time[is_ramp] = np.nan


def _require_conditions(rows: _Rows, values: dict[str, Any]) -> None:
    sheet, has_holds = rows.sheet, (rows.held_stress > 0).any()
    if np.any(
        (values.get("test", "") == THREE_POINT) & (np.asarray(values.get("prestress", 0)) > 0)
    ):
        raise refusal("loading_in_three_point", file=sheet.grid.name)
    if has_holds and "duration" in values:
        raise refusal("holds_and_duration", Remedy("columns", "duration", None))
    is_ramped = (rows.strength > 0) | ((rows.upper > 0) & (rows.time != 0))
    if has_holds:
        values.setdefault("rate", np.full(len(is_ramped), np.nan))
    if "rate" in values and (lacking := is_ramped & np.isnan(values["rate"])).any():
        why = Message("ramp_without_rate", Remedy("constants", "rate"))
        place = sheet.grid.place(sheet.lines[lacking].tolist())
        raise refusal("bad_rows", file=sheet.grid.name, place=place, why=why)


def settle_loading(sheet: Sheet, roles: dict[str, int], values: dict[str, Any]) -> dict[str, Any]:
    """The table's own columns of these roles. Until the series are made, the `strength` of a
    specimen that has none is the highest stress that its row names."""
    if is_dead_load(roles) and "held_stress" not in values:
        values["held_stress"] = np.where(values["held"] >= 0, values["strength"], np.nan)
        sheet.note("dead_load")
    if ("held_stress" in values) != ("held" in values):
        role = "held" if "held_stress" in values else "held_stress"
        remedies = (Remedy(option, role) for option in ("columns", "constants"))
        raise refusal("half_a_hold", *remedies, file=sheet.grid.name, lacks_time=role == "held")
    rows = _Rows(sheet, roles, values)
    _ramp_times(rows, values)
    rows.settle_limits()
    rows.settle_holds()
    rows.reject_impossible()
    sheet.raise_faults()
    _require_conditions(rows, values)
    rows.doubt_holds(says_outcome="censored" in values)
    is_measured = rows.strength > 0
    highest = np.where(is_measured, rows.strength, np.fmax(rows.upper, rows.held_stress))
    values |= {"strength": highest} | ({"censored": rows.censored} if rows.censored.any() else {})
    values["lowest"] = np.fmin(highest, rows.held_stress)
    proof = np.where(rows.proof > 0, rows.proof, np.nan)
    own = (rows.held_stress, rows.time, proof, rows.lower, rows.upper)
    found = dict(zip(LOADING.values(), own, strict=True))
    return {n: v for n, v in found.items() if np.isfinite(v).any()} | {"measured": is_measured}
