"""Whether tests can be of glass, so that advice about glass may fit them."""

import re
from collections.abc import Iterable

from hierweibull.tables.values.labels import EDGE_TYPES

_OTHER = re.compile(
    r"[ck]erami|c[ée]ramique|alumina|al2o3|zirconia|zro2|carbide|nitride|si3n4|porcelain|sapphire"
    r"|graphite|carbon|epoxy|composit|kevlar|aramid|fib(?:re|er)|concrete|mortar|granite|marble"
    r"|timber|lumber|silicon\b|gypsum|plaster|cement|dental"
    r"|(?<![a-z])(?:sic|[cg]frp|pzt|[3-8]?y-?tzp|wood|steel)(?![a-z])",
    re.IGNORECASE,
)
# Glass is cut, ground, scratched and printed with other materials.
_OF_A_TOOL = re.compile(r"wheel|belt|tool|grit|abra|scratch|blast|frit|enamel", re.IGNORECASE)
# Above its prestress. Etched glass is stronger still, but no advice about edges holds for that.
_STRONGEST_MPA = 250.0


def _names_another(name: str) -> bool:
    return bool(_OTHER.search(name)) and not _OF_A_TOOL.search(name)


def may_be_glass(edge_types: Iterable[str], sources: Iterable[str], typical_mpa: float) -> bool:
    """The labels and the files' names count only where no label is an edge type of glass."""
    edges = list(edge_types)
    if typical_mpa > _STRONGEST_MPA:
        return False
    if not edges or set(edges) & set(EDGE_TYPES):
        return True
    return not (all(map(_names_another, edges)) or any(map(_names_another, sources)))
