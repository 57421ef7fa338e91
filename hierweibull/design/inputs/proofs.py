"""A proof load as the user gives it."""

import math
from typing import Any

from hierweibull.design.strength.profiles import NAMED
from hierweibull.design.strength.proof_damage import Proof
from hierweibull.errors import concerning, refusal
from hierweibull.messages import Remedy
from hierweibull.tables import plain_number, seconds_of, units


def as_proof(given: Any) -> Proof | None:
    """From '24:30s' or (24, '30s'). A third part names its profile."""
    if given is None or isinstance(given, Proof):
        return given
    parts = given.split(":") if isinstance(given, str) else given
    if isinstance(parts, list | tuple) and len(parts) in (2, 3):
        (stress, unit), name = plain_number(parts[0], "proof stress"), str(*parts[2:]).strip()
        is_stress = 0 < stress < math.inf and units.STRESS.factor(unit or "MPa") == 1
        if is_stress and name.casefold() in ("", *NAMED):
            with concerning("proof"):
                return Proof(stress, seconds_of(parts[1]), NAMED.get(name.casefold()))
    raise refusal("bad_proof", Remedy("proof", "24:30s"), given=str(given), profiles=NAMED)


def each_proof(given: Any) -> tuple[Proof | None, ...]:
    """A list is of several, unless it is one proof's stress and duration."""
    is_list = isinstance(given, list | tuple) and not isinstance(given, Proof) and len(given) > 0
    if is_list and len(given) == 1:
        return (as_proof(given[0]),)
    is_several = is_list and all(
        own is None or isinstance(own, list | tuple) or ":" in str(own) for own in given
    )
    return tuple(map(as_proof, given if is_several else [given]))
