"""An earlier fit's tests and new ones as one table, as if their files had been read together."""

from collections.abc import Collection
from dataclasses import replace
from itertools import count

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.model.earlier import matching
from hierweibull.model.earlier.digests import fingerprints
from hierweibull.model.earlier.matching import OWN
from hierweibull.tables import (
    COLUMNS,
    DATE,
    FOUR_POINT,
    LOADING,
    Places,
    Table,
    about_joined_dates,
    alike_labels,
    rejoined,
    repeats,
    split_header,
    with_time_effect,
)

# What a column that one side lacks means there.
_UNSAID: dict[str, object] = {"prestress_mpa": 0.0, "test": FOUR_POINT, "origin": "", DATE: ""}
_UNSAID |= dict.fromkeys(LOADING.values(), np.nan)
_OF_THE_WHOLE = ("one_batch", "one_supplier", "alike_labels", "date_order_joined")
_LASTING = ("omitted", "dates_assumed")


def _free(name: str, taken: Collection[str]) -> str:
    names = (f"{name} #{number}" if number > 1 else name for number in count(1))
    return next(one for one in names if one not in taken)


def _places(table: Table) -> Places:
    """Summaries and the oldest fits have none."""
    return table.places or Places(
        np.zeros(len(table), dtype=np.intp),
        np.arange(1, len(table) + 1),
        ("specimen",) * len(table.sources),
    )


def _names_apart(earlier: Table, new: Table) -> dict[str, str]:
    """The new series keep their names. An earlier one of the same name is called after its file."""
    names, clashing = earlier.series["series"].tolist(), set(new.series["series"])
    files = dict(zip(earlier.specimens["series"], _places(earlier).source, strict=True))
    renamed, taken = {}, {*names, *clashing}
    for name in clashing.intersection(names):
        file = earlier.sources[files.get(name, 0)]
        renamed[name] = _free(file if name == "all" else f"{file} / {name}", taken)
        taken.add(renamed[name])
    return renamed


def _require_same_factors(earlier: Table, new: Table, name: str) -> None:
    before, now = (
        {(f.name, f.kind, f.numeric, f.is_date, split_header(f.header)[1]) for f in table.factors}
        for table in (earlier, new)
    )
    if before != now:
        raise refusal(
            "prior_factors_differ", name=name, headers=(f.header for f in earlier.factors)
        )


def _with_columns(table: Table, columns: list[str]) -> Table:
    """Summaries have no columns of single specimens, and some of their own."""
    lacking = {name: _UNSAID[name] for name in columns if name not in table.specimens}
    specimens, summaries = table.specimens.assign(**lacking)[columns], table.summaries
    if summaries is not None:
        lacking = {n: v for n, v in lacking.items() if n not in ("origin", *LOADING.values())}
        dropped = table.specimens.columns.difference(columns)
        summaries = summaries.assign(**lacking).drop(columns=dropped, errors="ignore")
    return replace(table, specimens=specimens, summaries=summaries)


def _stacked(frames: list[pd.DataFrame | None]) -> pd.DataFrame | None:
    """An empty frame would have a say in the columns' types."""
    filled = [frame for frame in frames if frame is not None and len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else frames[-1]


def _joined(earlier: Table, new: Table) -> Table:
    has = [set(table.specimens) for table in (earlier, new)]
    kept = (has[0] & has[1]) | ((has[0] | has[1]) & _UNSAID.keys())
    names = (*COLUMNS.values(), *LOADING.values(), *(factor.name for factor in new.factors))
    columns = [name for name in dict.fromkeys(names) if name in kept]
    earlier, new = (_with_columns(table, columns) for table in (earlier, new))
    sources, first, second = list(earlier.sources), _places(earlier), _places(new)
    for source in new.sources:
        sources.append(_free(source, sources))
    return Table(
        _stacked([earlier.specimens, new.specimens]),
        np.r_[earlier.rounding_mpa, new.rounding_mpa],
        tuple(sources),
        earlier.synthetic or new.synthetic,
        (*earlier.columns, *new.columns),
        (*(note for note in earlier.noted if note.kind in _LASTING), *new.noted),
        factors=new.factors,
        places=Places(
            np.r_[first.source, second.source + len(earlier.sources)],
            np.r_[first.line, second.line],
            (*first.words, *second.words),
        ),
        summaries=_stacked([earlier.summaries, new.summaries]),
    )


def _unnamed_sources(table: Table) -> list[str]:
    """A summary's file is not kept, so then all may be meant."""
    if table.summaries is not None and OWN in set(table.summaries["supplier"]):
        return list(table.sources)
    is_own = table.specimens["supplier"].to_numpy() == OWN
    return [table.sources[place] for place in np.unique(_places(table).source[is_own])]


def _taken_apart(earlier: Table, new: Table) -> list[Message]:
    """Where one side names no supplier, its tests may still be of one that the other names."""
    if (OWN in earlier.suppliers) == (OWN in new.suppliers):
        return []
    known = earlier.suppliers
    same = [OWN] if OWN in known else known
    remedy = Remedy("constants", "supplier").with_sole(same)
    return [Message("other_supplier.added", remedy, new=new.suppliers, known=same)]


def _warnings(earlier: Table, new: Table, whole: Table) -> list[Message]:
    """The earlier table's doubts still hold."""
    found: list[Message] = [
        (doubt if doubt.code == "in_earlier_fit" else doubt.within("in_earlier_fit")).but(
            answers=()
        )
        for doubt in earlier.open_doubts
        if doubt.kind not in _OF_THE_WHOLE
    ]
    found += [warning for warning in new.warned if warning.kind not in _OF_THE_WHOLE]
    found += alike_labels("supplier", whole.suppliers)
    found += about_joined_dates(whole)
    was_assumed = any(w.kind == "one_supplier" for w in (*earlier.warned, *new.warned))
    is_unnamed = any(note.kind == "own_supplier" for note in new.noted)
    is_confirmed = new.suppliers == [OWN] and not is_unnamed
    if (was_assumed and not is_confirmed) or (is_unnamed and OWN in earlier.suppliers):
        found.append(matching.taken_as_one(_unnamed_sources(whole)))
    return found


def pooled_table(
    earlier: Table, new: Table, name: str, uses_thickness: bool, same_batch: bool
) -> Table:
    """The earlier tests come first. `name` is their fit's."""
    series = earlier.series
    prestressed = series["edge_type"][series.get("prestress_mpa", 0 * series["specimens"]) > 0]
    known = earlier.edge_types
    matching.require_alike(
        new, name, list(earlier.specimens), known, list(prestressed.unique()), uses_thickness
    )
    if new.time_effect:  # the earlier dates may have another header, or have been levels
        earlier = with_time_effect(earlier, new.time_effect)
    _require_same_factors(earlier, new, name)
    new = matching.with_a_supplier(matching.spelt_like(new, known))
    renamed, earlier = _names_apart(earlier, new), matching.with_a_supplier(earlier)
    earlier = matching.relabelled(earlier, lambda rows: rows.replace({"series": renamed}))
    whole = _joined(earlier, new)
    held, before = set(fingerprints(earlier).values()), set(earlier.series["series"])
    twice = [own for own, digest in fingerprints(new).items() if digest in held]
    twice += [b for a, b in repeats.repeated_series(whole) if a in before and b not in before]
    matching.refuse_repeats(list(dict.fromkeys(twice)), name)
    whole = rejoined(whole, {now: name for name, now in sorted(renamed.items())}, same_batch)
    notes = (*whole.noted, *_taken_apart(earlier, new))
    if joined := sorted(n for n in renamed if renamed[n] not in set(whole.series["series"])):
        notes += (Message("batches_joined", series=joined),)
    return replace(whole, noted=notes, warned=tuple(_warnings(earlier, new, whole)))
