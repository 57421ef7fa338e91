"""The way up from each older format of a prior. Only migrations may read a sentence."""

import re
from typing import Any

from hierweibull.messages import Message

# Format 4 may name the longest hold, and is otherwise the same as format 3.
FORMAT = 4
_DOUBTFUL_READING = "its table was read with a warning"
REACHES = {"durations and other rates": "loads", "other spans": "spans"}


def _from_format_1(record: dict[str, Any]) -> dict[str, Any]:
    """It had no coarse digests, and counted its suppliers only in words."""
    fits = re.findall(r"a fit of [1-9][\d,]* series(?: from ([\d,]+) )?", str(record.get("source")))
    counts = [int(count.replace(",", "") or 1) for count in fits]
    return record | {"digests": [], "supplier_counts": counts}


def _from_format_2(record: dict[str, Any]) -> dict[str, Any]:
    """It said in words that its tests were doubted, and what a failed check touches."""

    def note(text: Any) -> Any:
        if not (isinstance(text, str) and text.startswith(_DOUBTFUL_READING)):
            return text
        doubts = text.removeprefix(_DOUBTFUL_READING).strip(" ()")
        return Message("prior.doubted", doubts=doubts.split(", ")).record()

    def failure(own: Any) -> Any:
        only = own.get("only") if isinstance(own, dict) else None
        return own | {"only": REACHES.get(only, only)} if isinstance(only, str) else own

    changes = {"notes": note, "failed_checks": failure}
    lists = [key for key in changes if isinstance(record.get(key), list)]
    return record | {key: list(map(changes[key], record[key])) for key in lists}


def migrated(record: dict[str, Any], version: int) -> dict[str, Any]:
    for step in (_from_format_1, _from_format_2)[version - 1 :]:
        record = step(record)
    return record
