"""Stress, stress rate and tested span from what a testing machine records."""

from collections.abc import Collection
from typing import Any

import numpy as np

from hierweibull.errors import InputError, listing
from hierweibull.physics.bending import (
    GLASS_MODULUS_MPA,
    bending_stress,
    bending_stress_rate,
    round_bending_stress,
)
from hierweibull.plumbing.notes import option
from hierweibull.tables.doubts import Answer, Rank, as_role, question
from hierweibull.tables.layout.sheet import Sheet
from hierweibull.tables.options import Options
from hierweibull.tables.values.kinds_of_test import FOUR_POINT, OTHER_KINDS, TENSION, THREE_POINT
from hierweibull.tables.values.roles import role_of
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
        count = len(values["strength" if "strength" in values else "force"])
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

    def refuse_rows(self, rows: np.ndarray, why: str) -> None:
        if rows.any():
            lines = self.sheet.lines[rows].tolist() if len(rows) == len(self.sheet.lines) else []
            place = f", {self.sheet.grid.place(lines)}" if lines else ""
            raise InputError(f"{self.sheet.grid.name}{place}: {why}")

    def require_geometry(self, aim: str, section: bool) -> None:
        lacking = {
            "support_span": np.isnan(self.support[self.bent]).any(),
            "span": np.isnan(self.span[self.kind == FOUR_POINT]).any(),
            "thickness": (self.depth if self.lies_flat else self.breadth) is None
            and (section or self.lies_flat),
            "depth": self.depth is None and not self.lies_flat,
        }
        if missing := [role for role, lacks in lacking.items() if lacks]:
            other = (
                ""
                if "test" in self.values
                else (
                    f" For another kind of test, pass {option('--set', 'test', THREE_POINT)} or "
                    f"{option('--set', 'test', TENSION)}."
                )
            )
            if section:
                other += (
                    f" A round section needs its diameter instead. {OTHER_KINDS}"
                    if {"thickness", "depth"} & set(missing)
                    else f" {OTHER_KINDS}"
                )
            is_bare = "test" not in self.values and np.isnan(self.support).all()
            raise question(
                "geometry",
                f"{self.sheet.grid.name}: {aim} in a {self.words} test, "
                f"these are also needed: {', '.join(missing)}. Name the column "
                f"({option('--column', missing[0], 'HEADER')}) or give the value in mm "
                f"({option('--set', missing[0], 'VALUE')}).{other}",
                [Answer("If they were pulled", {"constants": {"test": TENSION}})]
                if is_bare
                else [],
            )

    def lever(self) -> np.ndarray:
        lever = (self.support - np.where(self.three_point, 0, self.span)) / 2
        self.refuse_rows(
            self.bent & (lever <= 0),
            "the load span must be shorter than the support span. Check that they are not swapped.",
        )
        return lever

    def stress(self) -> np.ndarray:
        aim = "the values are a force (in N or the like), and no strength. To turn it into a stress"
        self.require_geometry(aim, True)
        force = self.values["force"]
        area, text = self.breadth * self.depth, f"from the total force in a {self.words} test"
        if self.is_round:
            bending = round_bending_stress(force, self.lever(), self.depth)
            area, text = area * np.pi / 4, f"{text} of a solid round section"
            self._doubt_solid()
        else:
            bending = bending_stress(force, self.lever(), self.breadth, self.depth)
        stress, text = np.where(self.bent, bending, force / area), f"Stress is worked out {text}."
        if self.bent.any() and not self.is_round:
            text += self._say_which_side(stress)
        self.sheet.note("stress_from_force", text)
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
                f"The specimens are taken as solid rods, though they have a {listing(sides)} too. "
                "A tube or a disc needs a column with the stress.",
                *(as_role("If they are rods", "diameter", sheet.name_of(c)) for c in own),
                rank=Rank.GRAVE,
            )

    def _say_which_side(self, stress: np.ndarray) -> str:
        depth, breadth, usual = (
            np.median(v[self.bent]) for v in (self.depth, self.breadth, stress)
        )
        words = (
            f" The {depth:.4g} mm side lies in the plane of bending (the specimen "
            f"{'lies flat' if depth < breadth else 'stands on edge'}), which gives about "
            f"{usual:.4g} MPa. With the {breadth:.4g} mm side there, it would be "
            f"{usual * depth / breadth:.4g} MPa."
        )
        named, headers = self.options.columns, self.sheet.headers
        width = next(
            (self.sheet.name_of(c) for c, h in enumerate(headers) if role_of(h) == "width"), ""
        )
        flat, on_edge = (
            as_role("If it lay flat", "width", width),
            as_role("If it stood on edge", "depth", width),
        )
        is_open = (
            depth != breadth
            if self.lies_flat
            else 2 * depth < breadth and "width" not in self.values
        )
        if is_open and not (named.get("width") or named.get("depth")):
            answers = [flat, on_edge] if width else []
            self.sheet.doubt("which_side", words.strip(), *answers, rank=Rank.GRAVE)
        return words

    def rate(self) -> np.ndarray:
        ignoring = option("--column", "displacement_rate", None)
        self.refuse_rows(~self.bent, f"a speed gives no stress rate in tension. Pass {ignoring}.")
        self.require_geometry(
            f"to turn a displacement rate ({ignoring} ignores it) into a stress rate", False
        )
        modulus = self.values.get("youngs_modulus", GLASS_MODULUS_MPA)
        self.sheet.note(
            "rate_from_speed",
            "The stress rate is worked out from the displacement rate at the loading points, "
            f"with E = {np.mean(modulus) / 1000:g} GPa.",
        )
        if "youngs_modulus" not in self.values:
            usual = {"constants": {"youngs_modulus": f"{modulus / 1000:g}"}}
            text = f"Young's modulus is taken as that of glass, {modulus / 1000:g} GPa."
            self.sheet.doubt("youngs_modulus", text, Answer("To confirm it", usual))
        speed = self.values["displacement_rate"]
        return bending_stress_rate(speed, modulus, self.depth, self.lever(), self.support)


def derive(sheet: Sheet, values: dict[str, Any], options: Options) -> None:
    """Add the strength, the rate and the span to `values` where they follow from other roles."""
    specimens = _Specimens(sheet, values, options)
    if "strength" not in values:
        values["strength"] = specimens.stress()
    if "rate" not in values and "time_to_failure" in values:
        values["rate"] = values["strength"] / values["time_to_failure"]
        sheet.note("rate_from_time", "The stress rate is the strength over the time to failure.")
    elif "rate" not in values and "displacement_rate" in values:
        values["rate"] = specimens.rate()
    span = np.where(specimens.three_point, specimens.support, specimens.span)
    if not np.isnan(span).all():
        specimens.refuse_rows(np.isnan(span), "this kind of test needs its span. Fill it in.")
        values["span"] = span
        if specimens.three_point.any():
            text = (
                "In a three-point test the span is the support span. Only a part of it is tested."
            )
            sheet.note("three_point", text)
