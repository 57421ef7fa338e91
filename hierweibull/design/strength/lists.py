"""In which order, and on how many threads, the members of a list are solved."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.design.strength.nodes import RARE
from hierweibull.design.strength.population import family_name
from hierweibull.plumbing.progress import Progress
from hierweibull.plumbing.threads import THREADS, in_threads


def _has_long_sums(member: Member) -> bool:
    """On other members, threads would mostly wait for each other."""
    is_rare = member.probability < RARE
    return bool(is_rare or member.stress_mpa or member.prestress_sd_mpa or member.proof)


def by_family(
    fitted: FittedModel,
    function: Callable[[Any], Any],
    items: Sequence[Any],
    members: Sequence[Member],
    progress: Progress | None,
) -> list[Any]:
    """As `in_threads`. Items whose members share their work are taken one after another."""
    families = defaultdict(list)
    for place, one in enumerate(members):
        families[family_name(fitted, one)].append(place)
    order = [place for places in families.values() for place in places]
    is_heavy = any(map(_has_long_sums, members))
    found = in_threads(function, [items[p] for p in order], progress, THREADS if is_heavy else 1)
    return [found[place] for place in np.argsort(order)]
