"""Recorded fracture origins as two kinds of flaw."""

from dataclasses import replace

import numpy as np

from hierweibull.classical import common_shape
from hierweibull.errors import InputError, refusal
from hierweibull.messages import Message
from hierweibull.tables import Table


def recorded_origins(table: Table) -> list[str]:
    return [origin for origin in dict.fromkeys(table.specimens.get("origin", ())) if origin]


def with_every_origin_failed(table: Table) -> Table:
    origins, specimens = recorded_origins(table), table.specimens
    if len(origins) > 2:
        raise refusal("too_many_origins", origins=origins)
    if not origins:
        return table
    note = Message("outcomes.every_origin", origins=origins)
    return replace(
        table,
        specimens=specimens.assign(censored=specimens["censored"] * (specimens["origin"] == "")),
        noted=(*(own for own in table.noted if own.kind != note.kind), note),
    )


def more_scattered_origin(table: Table) -> str | None:
    """The one of two origins with the lower shape."""
    origins, specimens = recorded_origins(table), table.net.specimens
    if len(origins) != 2:
        return None
    specimens = specimens.dropna(subset="strength_mpa")
    series = [own for _, own in specimens.groupby("series", sort=False)]

    def shape(origin: str) -> float:
        try:
            return common_shape(
                [own["strength_mpa"] for own in series], [own["origin"] != origin for own in series]
            )[0]
        except InputError:  # its failures are all the strongest of their series
            return np.inf

    return min(origins, key=shape)
