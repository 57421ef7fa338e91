"""Whether tests can be of glass, so that advice about glass may fit them."""

import re
from collections.abc import Iterable

from hierweibull.tables.values.labels import EDGE_TYPES

_OTHER = re.compile(
    r"[ck]erami|c[ée]ramique|alumina|al2o3|zirconia|zro2|carbide|nitride|si3n4|porcelain|sapphire"
    r"|graphite|carbon|epoxy|composit|kevlar|aramid|fib(?:re|er)|concrete|mortar|granite|marble"
    r"|timber|lumber|(?<![a-z])(?:sic|[cg]frp|pzt|[3-8]?y-?tzp|wood|steel)(?![a-z])",
    re.IGNORECASE,
)
# Above its prestress. Etched glass is stronger still, but no advice about edges holds for that.
_STRONGEST_MPA = 250.0


def may_be_glass(edge_types: Iterable[str], sources: Iterable[str], typical_mpa: float) -> bool:
    """Only the kinds of specimen and the files' names count: a series may be named after a tool."""
    edges = list(edge_types)
    if typical_mpa > _STRONGEST_MPA:
        return False
    if set(edges) & set(EDGE_TYPES):
        return not any(_OTHER.search(own) and "glas" not in own.casefold() for own in sources)
    return not (all(map(_OTHER.search, edges)) or any(map(_OTHER.search, sources)))
