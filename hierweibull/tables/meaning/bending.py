"""Stress, stress rate and tested span from what a testing machine records."""

from collections.abc import Collection
from typing import Any

import numpy as np

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.physics.bending import (
    GLASS_MODULUS_MPA,
    bending_stress,
    bending_stress_rate,
    round_bending_stress,
)
from hierweibull.tables.doubts import Answer, Doubt, Rank, answer, as_role, question
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.values.kinds_of_test import FOUR_POINT, TENSION, THREE_POINT
from hierweibull.tables.values.roles import RESULTS, role_of
from hierweibull.tables.values.units import LENGTH


def not_needed(present: Collection[str], three_point: bool) -> set[str]:
    """Roles that have no use, because what they would give is there already or out of reach."""
    spare = {"force"} if "strength" in present else set()
    if "rate" in present:
        spare |= {"displacement_rate", "time_to_failure"}
    elif "time_to_failure" in present:
        # A measured time is free of the testing machine's own flexibility.
        spare.add("displacement_rate")
    spans = {"span", "support_span"} & set(present)
    has_beam = len(spans) > (not three_point) and (
        "depth" in present or {"width", "thickness"} <= set(present)
    )
    if "strength" in present and not has_beam:
        spare.add("displacement_rate")
    if "depth" in present and "thickness" in present:
        spare.add("width")
    if "strength" in present or len({"thickness", "depth", "width"} & set(present)) > 1:
        spare.add("diameter")
    if "displacement_rate" not in present or "displacement_rate" in spare:
        spare.add("youngs_modulus")
        if "strength" in present:
            spare |= {"depth", "width"} if three_point else {"depth", "width", "support_span"}
    return spare


class _Specimens:
    """One file's `values` by role, with each row's kind of test."""

    def __init__(self, sheet: Sheet, values: dict[str, Any], options: Options) -> None:
        self.sheet, self.values, self.options = sheet, values, options
        count = len(next(values[role] for role in RESULTS if role in values))
        self.kind = np.broadcast_to(values.get("test", FOUR_POINT), count)
        self.words = " or ".join(dict.fromkeys(self.kind))
        self.bent, self.three_point = self.kind != TENSION, self.kind == THREE_POINT
        self.span = values.get("span", np.full(count, np.nan))
        self.support = values.get("support_span", np.full(count, np.nan))
        # A three-point test has only one span, whatever its header calls it.
        self.support = np.where(self.three_point & np.isnan(self.support), self.span, self.support)
        # The sides across the plane of bending and in it. A bar with a width lies flat.
        self.lies_flat = "depth" not in values and "width" in values
        self.breadth: Any = values.get("width", values.get("thickness"))
        self.depth: Any = values.get("thickness") if self.lies_flat else values.get("depth")
        self.is_round = "diameter" in values and (self.breadth is None or self.depth is None)
        if self.is_round:
            self.breadth = self.depth = values["diameter"]

    def refuse_rows(self, rows: np.ndarray, code: str, *remedies: Remedy) -> None:
        if rows.any():
            grid, why = self.sheet.grid, Message(code, *remedies)
            lines = self.sheet.lines[rows].tolist() if len(rows) == len(self.sheet.lines) else []
            raise refusal(
                "bad_rows", file=grid.name, place=grid.place(lines) if lines else "", why=why
            )

    def require_geometry(self, aim: Message, section: bool) -> None:
        lacking = {
            "support_span": np.isnan(self.support[self.bent]).any(),
            "span": np.isnan(self.span[self.kind == FOUR_POINT]).any(),
            "thickness": (self.depth if self.lies_flat else self.breadth) is None
            and (section or self.lies_flat),
            "depth": self.depth is None and not self.lies_flat,
        }
        if missing := [role for role, lacks in lacking.items() if lacks]:
            is_bare = "test" not in self.values and np.isnan(self.support).all()
            raise question(
                "geometry",
                *(Remedy(name, missing[0]) for name in ("columns", "constants")),
                *(Remedy("constants", "test", kind) for kind in (THREE_POINT, TENSION)),
                *([answer("if_pulled", {"constants": {"test": TENSION}})] if is_bare else []),
                file=self.sheet.grid.name,
                aim=aim,
                test=self.words,
                missing=missing,
                is_assumed="test" not in self.values,
                of_section=section,
                may_be_round=section and bool({"thickness", "depth"} & set(missing)),
            )

    def lever(self) -> np.ndarray:
        lever = (self.support - np.where(self.three_point, 0, self.span)) / 2
        self.refuse_rows(self.bent & (lever <= 0), "spans_swapped")
        return lever

    def stress(self) -> np.ndarray:
        self.require_geometry(Message("aim.stress"), True)
        force = self.values["force"]
        area = self.breadth * self.depth
        if self.is_round:
            bending = round_bending_stress(force, self.lever(), self.depth)
            area = area * np.pi / 4
            self._doubt_solid()
        else:
            bending = bending_stress(force, self.lever(), self.breadth, self.depth)
        stress = np.where(self.bent, bending, force / area)
        side = self._say_which_side(stress) if self.bent.any() and not self.is_round else None
        self.sheet.note("stress_from_force", test=self.words, is_round=self.is_round, side=side)
        return stress

    def _doubt_solid(self) -> None:
        """Another length below the diameter may be a tube's wall, or the thickness of a disc."""
        sheet, diameter = self.sheet, np.median(self.depth)
        sides: list[str] = [role for role in ("thickness", "width", "depth") if role in self.values]
        for column in sorted(set(range(len(sheet.headers))) - {*sheet.taken, *sheet.ignored}):
            factor = LENGTH.factor(sheet.written_unit(column)) or np.nan
            if (factor * sheet.numbers(column) < diameter).all():
                sides.append(sheet.title(column))
        if sides and not self.options.columns.get("diameter"):
            own = [c for c, entry in sheet.taken.items() if entry.role == "diameter"]
            sheet.doubt(
                "solid_section",
                *(as_role("if_rods", "diameter", sheet.name_of(c)) for c in own),
                rank=Rank.GRAVE,
                sides=sides,
            )

    def _say_which_side(self, stress: np.ndarray) -> Message:
        depth, breadth, usual = (
            np.median(v[self.bent]) for v in (self.depth, self.breadth, stress)
        )
        stresses = {"mpa": usual, "other_mpa": usual * depth / breadth}
        said = Message(
            "which_side", depth=depth, breadth=breadth, is_flat=depth < breadth, **stresses
        )
        named, headers = self.options.columns, self.sheet.headers
        width = next(
            (self.sheet.name_of(c) for c, h in enumerate(headers) if role_of(h) == "width"), ""
        )
        flat, on_edge = (
            as_role("if_flat", "width", width),
            as_role("if_on_edge", "depth", width),
        )
        is_open = (
            depth != breadth
            if self.lies_flat
            else 2 * depth < breadth and "width" not in self.values
        )
        if is_open and not (named.get("width") or named.get("depth")):
            answers = [flat, on_edge] if width else []
            self.sheet.doubt(said, *answers, rank=Rank.GRAVE)
        if depth < breadth:
            both = answer("if_flat", {}), *self._stood_on_edge()
            sides = f"{depth:.0f} × {breadth:.0f} mm"
            self.sheet.presumed.append(Doubt(said, *both, subject=sides, essential=True))
        return said

    def _stood_on_edge(self) -> list[Answer]:
        """The side that was taken for the breadth is the depth."""
        sheet, constants = self.sheet, self.options.constants
        named = {entry.role: sheet.name_of(column) for column, entry in sheet.taken.items()}
        before = {
            "depth": "width" if "width" in self.values else "thickness",
            "thickness": "thickness" if self.lies_flat else "depth",
        }
        columns = {role: named.get(old) for role, old in before.items()} | {"width": None}
        typed = {role: constants[old] for role, old in before.items() if old not in named}
        spare = (columns.keys() & constants.keys()) - typed.keys()
        if (saved := self.options.reading) and spare & saved.constants.keys():
            return []  # no option takes a reading's value back
        options = {"columns": columns, "constants": typed | dict.fromkeys(sorted(spare))}
        return [answer("if_on_edge", options)]

    def rate(self) -> np.ndarray:
        ignoring = Remedy("columns", "displacement_rate", None)
        self.refuse_rows(~self.bent, "speed_in_tension", ignoring)
        self.require_geometry(Message("aim.rate", ignoring), False)
        modulus = self.values.get("youngs_modulus", GLASS_MODULUS_MPA)
        self.sheet.note("rate_from_speed", modulus=np.mean(modulus) / 1000)
        if "youngs_modulus" not in self.values:
            usual = {"constants": {"youngs_modulus": f"{modulus / 1000:g}"}}
            self.sheet.doubt("youngs_modulus", answer("to_confirm", usual), modulus=modulus / 1000)
        speed = self.values["displacement_rate"]
        return bending_stress_rate(speed, modulus, self.depth, self.lever(), self.support)


def derive(sheet: Sheet, values: dict[str, Any], options: Options) -> None:
    """Add the strength, the rate and the span to `values` where they follow from other roles."""
    specimens = _Specimens(sheet, values, options)
    if "strength" not in values:
        none = np.full(len(specimens.kind), np.nan)
        values["strength"] = specimens.stress() if "force" in values else none
    if "rate" not in values and "time_to_failure" in values:
        values["rate"] = values["strength"] / values["time_to_failure"]
        sheet.note("rate_from_time")
    elif "rate" not in values and "displacement_rate" in values:
        values["rate"] = specimens.rate()
    span = np.where(specimens.three_point, specimens.support, specimens.span)
    if not np.isnan(span).all():
        specimens.refuse_rows(np.isnan(span), "test_without_span")
        values["span"] = span
        if specimens.three_point.any():
            sheet.note("three_point.span")
