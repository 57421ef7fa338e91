"""A list of members in a file, each with its own question."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.answers import RESULTS, answer, members_for
from hierweibull.design.case_columns import (
    ARGUMENTS,
    BY_SQUASHED,
    DIMENSIONS,
    PRESTRESS,
    case_columns,
    refuse_passed_over,
)
from hierweibull.design.factors import answerable, by_name
from hierweibull.design.fitted import FittedModel
from hierweibull.design.members import Member
from hierweibull.design.profile_files import load_profile
from hierweibull.design.profiles import NAMED
from hierweibull.errors import InputError, counted, listing
from hierweibull.plumbing.frames import noting
from hierweibull.plumbing.notes import Note
from hierweibull.tables import Factor, ListFile, Source, squash, stem

_TEXT = ("edge_type", "supplier", "profile", "duration_s")
_LOAD = ("duration", "stress_rate_mpa_s")


def _rows(listed: ListFile, columns: dict[str, int], factors: list[Factor]) -> list[dict[str, Any]]:
    """Each row's arguments, without those whose cell is empty."""
    text = (*_TEXT, *(factor.name for factor in factors if not factor.numeric))
    any_sign = (*PRESTRESS, *(factor.name for factor in factors))
    numeric = [column for name, column in columns.items() if name not in text]
    values: dict[str, list[Any]] = {}
    for name, column in columns.items():
        for unit in listed.written_units(column, in_cells=name not in text):
            if name not in DIMENSIONS or DIMENSIONS[name].factor(unit) != 1:
                raise InputError(f"{listed.name}: {name} cannot be in {unit}. Convert it.")
        if name in text:
            own = (
                listed.with_units(column, numeric)
                if name == "duration_s"
                else listed.labels(column)
            )
            values[ARGUMENTS.get(name, name)] = [cell or None for cell in own]
        else:
            numbers = listed.numbers(column, numeric, optional=True, positive=name not in any_sign)
            values[ARGUMENTS.get(name, name)] = [None if np.isnan(v) else v for v in numbers]
    listed.finish()
    return [
        {name: own[row] for name, own in values.items() if own[row] is not None}
        for row in range(len(listed))
    ]


def _is_file(profiles: Any) -> bool:
    own = profiles if isinstance(profiles, list | tuple) else [profiles]
    return all(one is not None and str(one).strip().casefold() not in NAMED for one in own)


def _defaulted(
    fitted: FittedModel, rows: list[dict[str, Any]], defaults: dict[str, Any]
) -> list[str]:
    """What at least one member leaves to its default."""

    def lacks(*names: str) -> list[dict[str, Any]]:
        is_given = any(defaults.get(name) is not None for name in names)
        return [] if is_given else [row for row in rows if not row.keys() & set(names)]

    # A profile from a file brings its own span.
    profiles = (row.get("profile", defaults.get("profile")) for row in lacks("span_mm"))
    found = {
        "span_mm": fitted.model.uses("span_mm") and not all(map(_is_file, profiles)),
        **dict.fromkeys(("duration_s", "stress_rate_mpa_s"), bool(lacks(*_LOAD))),
        "stress_mpa": len(lacks("stress_mpa")) == len(rows),
    }
    return [name for name, is_defaulted in found.items() if is_defaulted]


def _with_default_span(member: Member) -> Member:
    if member.span_mm is None or member.profile.span_mm:
        return member
    return replace(member, assumed=(*member.assumed, "span_mm"))


def answer_cases(
    fitted: FittedModel, source: Source, encoding: str | None, **defaults: Any
) -> pd.DataFrame:
    """One row per member, after the user's other columns. `defaults` fill the empty cells."""
    factors = answerable(fitted)
    keys = {*BY_SQUASHED, "edge", "span", *(squash(factor.name) for factor in factors)}
    keys |= {spelling(factor.header) for factor in factors for spelling in (squash, stem)}
    usual_at = by_name(fitted, defaults.pop("at", None))
    wanted = f"some of {listing(ARGUMENTS)}"
    listed = ListFile(source, lambda text: squash(text) in keys, wanted, encoding)
    columns = case_columns(listed, fitted)
    listed.leave_out_totals(columns.get("edge_type"))
    if not len(listed):
        raise InputError(f"{listed.name} has no member. Add a row for each.")
    given_by_row = _rows(listed, columns, factors)
    refuse_passed_over(listed, columns, fitted, _defaulted(fitted, given_by_row, defaults))
    folder = Path() if isinstance(source, pd.DataFrame) else Path(source).parent
    profile_named = cache(lambda name: load_profile(name, folder, encoding))

    members, rows, faults = [], [], []
    for row, given in enumerate(given_by_row):
        # A row's own kind of load, or own profile file, sets aside the default that it excludes.
        at = usual_at | {f.name: given.pop(f.name) for f in factors if f.name in given}
        question = defaults | {"at": at}
        if given.keys() & set(_LOAD):
            question |= dict.fromkeys(_LOAD)
        try:
            if "profile" in given:
                given["profile"] = profile_named(given["profile"])
                question |= {"span_mm": None} if given["profile"].span_mm else {}
            own = members_for(fitted, **{"edge": None, **question, **given})
        except InputError as error:
            faults.append(f"  {listed.place(row)}: {error}")
            continue
        if (question | given)["span_mm"] is None:
            own = [_with_default_span(one) for one in own]
        members += own
        rows += [row] * len(own)
    if faults:
        heading = f"{listed.name} has {counted(len(faults), 'case')} that the fit cannot answer:"
        raise InputError("\n".join([heading, *faults[:20]]))

    results = answer(fitted, members)
    for name, word in (("thickness_mm", "thickness"), *((n, "prestress") for n in PRESTRESS)):
        if name in listed.headers and name not in columns:
            text = f"the model has no {word} term, so {word} plays no part"
            results = noting(results, Note(f"no_{word}", text))
    return pd.concat([_carried(listed, columns, rows, results.columns), results], axis=1)


def _carried(
    listed: ListFile, used: dict[str, int], rows: list[int], taken: pd.Index
) -> pd.DataFrame:
    carried: dict[str, Any] = {}
    for column, header in enumerate(listed.headers):
        cells = listed.as_given(column)
        if column in used.values() or (not header and all(cell == "" for cell in cells)):
            continue
        name = header or f"column_{column + 1}"
        while name in carried or name in (*taken, *RESULTS):
            name = f"input_{name}"
        carried[name] = [cells[row] for row in rows]
    return pd.DataFrame(carried, index=range(len(rows)))
