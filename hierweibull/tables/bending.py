"""Stress and stress rate from what a four-point bending machine records."""

from collections.abc import Collection
from typing import Any

import numpy as np

from hierweibull.errors import InputError
from hierweibull.physics.bending import GLASS_MODULUS_MPA, bending_stress, bending_stress_rate
from hierweibull.plumbing.notes import option
from hierweibull.tables.sheet import Sheet

_FOR_STRESS = ("support_span", "span", "thickness", "depth")
_FOR_RATE = ("support_span", "span", "depth")


def not_needed(present: Collection[str]) -> set[str]:
    """Roles that have no use, because what they would give is there already or out of reach."""
    spare = {"force"} if "strength" in present else set()
    if "rate" in present:
        spare |= {"displacement_rate", "time_to_failure"}
    elif "time_to_failure" in present:
        # A measured time is free of the testing machine's own flexibility.
        spare.add("displacement_rate")
    if "displacement_rate" not in present or "displacement_rate" in spare:
        spare.add("youngs_modulus")
        if "strength" in present:
            spare |= {"support_span", "depth"}
    return spare


def _lever(sheet: Sheet, values: dict[str, Any], needs: tuple[str, ...], aim: str) -> Any:
    if missing := [role for role in needs if role not in values]:
        raise InputError(
            f"{sheet.grid.name}: to turn {aim} in four-point bending, these are also needed: "
            f"{', '.join(missing)}. Name the column "
            f"({option('--column', missing[0], 'HEADER')}) or give the value"
            f" in mm ({option('--set', missing[0], 'VALUE')})."
        )
    lever = (values["support_span"] - values["span"]) / 2
    if (lever <= 0).any():
        raise InputError(
            f"{sheet.grid.name}, {sheet.grid.place(sheet.lines[lever <= 0].tolist())}: the load "
            "span must be shorter than the support span. Check that they are not swapped."
        )
    return lever


def derive(sheet: Sheet, values: dict[str, Any]) -> None:
    """Add the strength and the rate to `values` where they follow from other roles."""
    if "strength" not in values:
        lever = _lever(sheet, values, _FOR_STRESS, "force into stress")
        values["strength"] = bending_stress(
            values["force"], lever, values["thickness"], values["depth"]
        )
        sheet.note(
            "stress_from_force",
            "Stress is worked out from the total force in four-point bending, with the depth in "
            "the plane of bending.",
        )
        if np.any(values["depth"] < values["thickness"]):
            sheet.warn(
                "swapped_sides", "The depth is less than the thickness: are the two swapped?"
            )
    if "rate" in values:
        return
    if "time_to_failure" in values:
        values["rate"] = values["strength"] / values["time_to_failure"]
        sheet.note("rate_from_time", "The stress rate is the strength over the time to failure.")
    elif "displacement_rate" in values:
        ignoring = option("--column", "displacement_rate", None)
        aim = f"a displacement rate ({ignoring} ignores it) into a stress rate"
        lever = _lever(sheet, values, _FOR_RATE, aim)
        modulus = values.get("youngs_modulus", GLASS_MODULUS_MPA)
        values["rate"] = bending_stress_rate(
            values["displacement_rate"], modulus, values["depth"], lever, values["support_span"]
        )
        sheet.note(
            "rate_from_speed",
            "The stress rate is worked out from the displacement rate at the loading points, "
            f"with E = {np.mean(modulus) / 1000:g} GPa.",
        )
