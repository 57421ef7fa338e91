"""The columns of a file of loads that play no part. None is passed over in silence."""

import re
from collections.abc import Collection

import numpy as np

from hierweibull.design.inputs.case_columns import NAME_OR_COUNT
from hierweibull.errors import refusal
from hierweibull.messages import Message
from hierweibull.tables import ListFile, squash, stem, units

# Such a column would be taken for applied.
_FACTOR = re.compile(r"(gamma|γ|psi|ψ|beta|β|kmod).{0,10}|.*(factor|faktor|beiwert)s?")
_UNIT = re.compile(r".*(units?|einheit)")
_OPTION = re.compile(r"code|bytesting|history|glass?(type|art)?|profile?|spanmm|prestress.*")
_PLIES = re.compile(r"ply|plies|layer|lagen")
_REFUSALS = {_FACTOR: "unapplied.factor", _UNIT: "unapplied.unit", _OPTION: "unapplied.option"}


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


def about_unused(listed: ListFile, used: Collection[int]) -> list[Message]:
    """Refuses those that look as if they were applied."""
    headers = {c: h for c, h in enumerate(listed.headers) if c not in used}
    for header in headers.values():
        for pattern, code in _REFUSALS.items():
            if pattern.fullmatch(squash(header)):
                raise refusal(code, file=listed.name, header=header)
    suspects = [h or str(c + 1) for c, h in headers.items() if _could_change_a_load(listed, c)]
    others = [header for header in headers.values() if header and header not in suspects]
    said = {"unused_in_list.suspect": suspects, "unused_in_list.other": others}
    has_plies = any(_PLIES.search(squash(header)) for header in suspects)
    return [
        Message(code, file=listed.name, headers=own, has_plies=has_plies)
        for code, own in said.items()
        if own
    ]
