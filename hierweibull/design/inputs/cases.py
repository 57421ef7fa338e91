"""A list of members in a file, each with its own question."""

from typing import Any

import pandas as pd

from hierweibull.design.answers import RESULTS, answer, members_for
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.case_columns import refuse_passed_over
from hierweibull.design.inputs.case_rows import CaseRows, before
from hierweibull.design.inputs.factors import answerable, by_name
from hierweibull.design.strength.profiles import NAMED
from hierweibull.errors import InputError, counted
from hierweibull.plumbing.frames import noting
from hierweibull.tables import Source

_LOAD = ("duration", "stress_rate_mpa_s")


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


def answer_cases(
    fitted: FittedModel, source: Source, encoding: str | None, **defaults: Any
) -> pd.DataFrame:
    """One row per member, after the user's other columns. `defaults` fill the empty cells."""
    factors, usual_at = answerable(fitted), by_name(fitted, defaults.pop("at", None))
    cases = CaseRows(fitted, source, encoding)
    listed = cases.listed
    refuse_passed_over(listed, cases.columns, fitted, _defaulted(fitted, cases.rows, defaults))

    members, rows, faults = [], [], []
    for row, given in enumerate(cases.rows):
        # A row's own kind of load, or own profile file, sets aside the default that it excludes.
        at = usual_at | {f.name: given.pop(f.name) for f in factors if f.name in given}
        question = defaults | {"at": at}
        if given.keys() & set(_LOAD):
            question |= dict.fromkeys(_LOAD)
        try:
            if "profile" in given:
                given["profile"] = cases.profile_named(given["profile"])
                question |= {"span_mm": None} if given["profile"].span_mm else {}
            own = members_for(fitted, **{"edge": None, **question, **given})
        except InputError as error:
            faults.append(f"  {listed.place(row)}: {error}")
            continue
        if (question | given)["span_mm"] is None:
            own = [one.with_span_assumed() for one in own]
        members += own
        rows += [row] * len(own)
    if faults:
        heading = f"{listed.name} has {counted(len(faults), 'case')} that the fit cannot answer:"
        raise InputError("\n".join([heading, *faults[:20]]))

    results = noting(answer(fitted, members), *cases.idle_notes())
    carried = {header: [cells[row] for row in rows] for header, cells in cases.carried().items()}
    return before(results, pd.DataFrame(carried, index=range(len(rows))), RESULTS)
