"""The columns of a file of loads that play no part. None is passed over in silence."""

import re
from collections.abc import Collection

import numpy as np

from hierweibull.design.inputs.case_columns import NAME_OR_COUNT
from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import Note
from hierweibull.tables import LIST_DOUBT, ListFile, squash, stem, units

# Such a column would be taken for applied.
_FACTOR = re.compile(r"(gamma|γ|psi|ψ|beta|β|kmod).{0,10}|.*(factor|faktor|beiwert)s?")
_UNIT = re.compile(r".*(units?|einheit)")
_OPTION = re.compile(r"code|bytesting|history|glass?(type|art)?|profile?|spanmm|prestress.*")
_REMEDIES = {
    _FACTOR: "Give stresses that are already factored, and remove it",
    _UNIT: "Give stresses in MPa, write a duration's unit in its cell as in 50y, and remove it",
    _OPTION: "Give it as an option or under the header that the manual names, and remove it",
}


def _could_change_a_load(listed: ListFile, column: int) -> bool:
    """Whether it could be a further stress or duration, a factor or a number of cycles."""
    name = stem(listed.headers[column])
    if (measure := listed.measure(column)) is None:
        return False
    numbers, unit = measure
    is_clock = len(numbers) > 1 and (np.diff(numbers) > 0).all() and name in ("t", "time")
    if unit:
        return bool(units.STRESS.factor(unit) or (units.DURATION.factor(unit) and not is_clock))
    is_plain = name not in ("", "count", "anzahl") and NAME_OR_COUNT.fullmatch(name)
    return not (is_plain or is_clock)


def about_unused(listed: ListFile, used: Collection[int]) -> list[Note]:
    """Refuses those that look as if they were applied."""
    headers = {c: h for c, h in enumerate(listed.headers) if c not in used}
    for header in headers.values():
        for pattern, remedy in _REMEDIES.items():
            if pattern.fullmatch(squash(header)):
                raise InputError(
                    f"{listed.name}: the column '{header}' would not be applied. {remedy}."
                )
    suspects = [h or str(c + 1) for c, h in headers.items() if _could_change_a_load(listed, c)]
    others = [header for header in headers.values() if header and header not in suspects]
    said = [
        (LIST_DOUBT, suspects, "played no part, and could be a stress, a factor or a count"),
        ("loads", others, "played no part"),
    ]
    return [
        Note(name, f"of the columns in {listed.name}, {listing(own, 8)} {text}")
        for name, own, text in said
        if own
    ]
