"""Recorded fracture origins as two kinds of flaw."""

from dataclasses import replace

import numpy as np

from hierweibull.classical import common_shape
from hierweibull.errors import InputError, listing
from hierweibull.plumbing.notes import Note
from hierweibull.tables import Table


def recorded_origins(table: Table) -> list[str]:
    return [origin for origin in dict.fromkeys(table.specimens.get("origin", ())) if origin]


def with_every_origin_failed(table: Table) -> Table:
    origins, specimens = recorded_origins(table), table.specimens
    if len(origins) > 2:
        raise InputError(
            f"The model has two kinds of flaw, but the origins are {listing(origins)}. Merge them "
            "into two, and leave the cell empty where the origin is unknown."
        )
    if not origins:
        return table
    note = Note("outcomes", f"Every origin counts as a failure: {listing(origins)}.")
    return replace(
        table,
        specimens=specimens.assign(censored=specimens["censored"] * (specimens["origin"] == "")),
        notes=(*(own for own in table.notes if own.name != note.name), note),
    )


def more_scattered_origin(table: Table) -> str | None:
    """The one of two origins with the lower shape."""
    origins, specimens = recorded_origins(table), table.net.specimens
    if len(origins) != 2:
        return None
    series = [own for _, own in specimens.groupby("series", sort=False)]

    def shape(origin: str) -> float:
        try:
            return common_shape(
                [own["strength_mpa"] for own in series], [own["origin"] != origin for own in series]
            )[0]
        except InputError:  # its failures are all the strongest of their series
            return np.inf

    return min(origins, key=shape)
