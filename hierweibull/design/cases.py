"""A list of members in a file, each with its own question."""

import re
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.design.answers import RESULTS, answer, members_for
from hierweibull.design.factors import answerable, by_name
from hierweibull.design.fitted import FittedModel
from hierweibull.design.members import Member
from hierweibull.design.profile_files import load_profile
from hierweibull.errors import DataWarning, InputError, counted, listing
from hierweibull.plumbing.frames import noting
from hierweibull.plumbing.notes import Note
from hierweibull.tables.layout.sheet import Sheet, Source, open_sheet
from hierweibull.tables.layout.summary_rows import find_total_rows
from hierweibull.tables.meaning import cells
from hierweibull.tables.table import Factor, factor_named
from hierweibull.tables.values import units
from hierweibull.tables.values.roles import squash, stem

_PRESTRESS = ("prestress_mpa", "prestress_sd_mpa")
# A cases file's columns, and the argument that each gives.
_ARGUMENTS = {
    "edge_type": "edge",
    "supplier": "supplier",
    "profile": "profile",
    "duration_s": "duration",
    **{n: n for n in ("span_mm", "stress_rate_mpa_s", "thickness_mm", "stress_mpa")},
    **{n: n for n in ("probability", "confidence", "n", *_PRESTRESS)},
}
_TEXT = ("edge_type", "supplier", "profile", "duration_s")
_DIMENSIONS = {
    **dict.fromkeys(("span_mm", "thickness_mm"), units.LENGTH),
    **dict.fromkeys(("stress_mpa", *_PRESTRESS), units.STRESS),
    "stress_rate_mpa_s": units.STRESS_RATE,
    "duration_s": units.DURATION,
}
_BY_SQUASHED = {squash(name): name for name in _ARGUMENTS}
# If such a column were carried through as the user's own, the default would quietly apply.
_MISTAKABLE = {
    "edge_type": "edge edgefinish finish",
    "span_mm": "span loadspan length",
    "stress_rate_mpa_s": "rate stressrate",
    "duration_s": "time",
    "thickness_mm": "thickness",
    "stress_mpa": "stress",
    "prestress_mpa": "prestress residualstress",
    "prestress_sd_mpa": "",
    "probability": "p prob pf",
    "profile": "stressprofile",
}
# These have too many units or spellings to list, so a part of the header decides.
_LOOSE = {
    "duration_s": "duration",
    "prestress_sd_mpa": "(?=.*(prestress|residualstress)).*(sd|std|dev|scatter|cov|sigma)",
}


def _case_columns(sheet: Sheet, fitted: FittedModel) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, header in enumerate(sheet.headers):
        # 'N' is as likely to be an axial force as the exponent.
        if (name := _BY_SQUASHED.get(squash(header))) and header != "N":
            if name in columns:
                raise InputError(f"{sheet.grid.name} has two columns for {name}. Remove one.")
            columns[name] = column
    mistakable = dict(_MISTAKABLE)
    for factor in answerable(fitted):
        mistakable[factor.name] = stem(factor.header)
        own = [i for i, header in enumerate(sheet.headers) if factor_named([factor], header)]
        if len(own) > 1:
            raise InputError(f"{sheet.grid.name} has two columns for {factor.name}. Remove one.")
        columns |= dict.fromkeys([factor.name], own[0]) if own else {}
    if not fitted.model.uses("thickness_mm"):
        del mistakable["thickness_mm"]
        columns.pop("thickness_mm", None)
    if fitted.prestresses is None:
        for name in _PRESTRESS:
            del mistakable[name]
            columns.pop(name, None)
    for name, stems in mistakable.items():
        for header in sheet.headers:
            alike = stem(header) in stems.split() or re.search(
                _LOOSE.get(name, "(?!)"), squash(header)
            )
            if alike and name not in columns:
                raise InputError(
                    f"{sheet.grid.name}: column '{header}' would be ignored, and a default used. "
                    f"If it is the {name}, name it so, in that unit; if not, rename it."
                )
    return columns


def _case_values(
    sheet: Sheet, columns: dict[str, int], factors: list[Factor]
) -> dict[str, list[Any]]:
    """Each argument's value in each row; None where the cell is empty."""
    text = (*_TEXT, *(factor.name for factor in factors if not factor.numeric))
    any_sign = (*_PRESTRESS, *(factor.name for factor in factors))
    positive = [c for name, c in columns.items() if name not in (*any_sign, *text)]
    signed = [c for name, c in columns.items() if name in any_sign and name not in text]
    numbers = cells.read_numbers(sheet, positive, None, optional=True, beside=signed)
    numbers |= cells.read_numbers(
        sheet, signed, None, optional=True, positive=False, beside=positive
    )
    values: dict[str, list[Any]] = {}
    for name, column in columns.items():
        for unit in filter(
            None, [sheet.units_below[column], column in numbers and numbers[column].unit]
        ):
            if name not in _DIMENSIONS or _DIMENSIONS[name].factor(str(unit)) != 1:
                raise InputError(f"{sheet.grid.name}: {name} cannot be in {unit}. Convert it.")
        if name == "duration_s":
            durations = cells.each_with_its_unit(sheet, column, positive)
            values["duration"] = [duration or None for duration in durations]
        elif name in text:
            labels = cells.read_labels(sheet, column, optional=True)
            values[_ARGUMENTS.get(name, name)] = [label or None for label in labels]
        else:
            values[_ARGUMENTS.get(name, name)] = [
                None if np.isnan(v) else v for v in numbers[column].values
            ]
    sheet.raise_faults()
    return values


def _with_default_span(member: Member) -> Member:
    if member.span_mm is None or member.profile.span_mm:
        return member
    return replace(member, assumed=(*member.assumed, "span_mm"))


def answer_cases(
    fitted: FittedModel, source: Source, encoding: str | None, **defaults: Any
) -> pd.DataFrame:
    """One row per member, after the user's other columns. `defaults` fill the empty cells."""
    factors = answerable(fitted)
    keys = {*_BY_SQUASHED, "edge", "span", *(squash(factor.name) for factor in factors)}
    keys |= {spelling(factor.header) for factor in factors for spelling in (squash, stem)}
    usual_at = by_name(fitted, defaults.pop("at", None))
    sheet = open_sheet(
        source, lambda text: squash(text) in keys, f"some of {listing(_ARGUMENTS)}", encoding
    )
    columns = _case_columns(sheet, fitted)
    totals = find_total_rows(sheet, columns.get("edge_type"))
    sheet.leave_out(totals, "row", "that sums up the others, and is no member")
    if not len(sheet.lines):
        raise InputError(f"{sheet.grid.name} has no member. Add a row for each.")
    values = _case_values(sheet, columns, factors)
    folder = Path() if isinstance(source, pd.DataFrame) else Path(source).parent
    profile_named = cache(lambda name: load_profile(name, folder, encoding))

    members, rows, faults = [], [], []
    for row, line in enumerate(sheet.lines):
        given = {name: column[row] for name, column in values.items() if column[row] is not None}
        # A row's own kind of load, or own profile file, sets aside the default that it excludes.
        at = usual_at | {f.name: given.pop(f.name) for f in factors if f.name in given}
        question = defaults | {"at": at}
        if given.keys() & {"duration", "stress_rate_mpa_s"}:
            question |= {"duration": None, "stress_rate_mpa_s": None}
        try:
            if "profile" in given:
                given["profile"] = profile_named(given["profile"])
                question |= {"span_mm": None} if given["profile"].span_mm else {}
            own = members_for(fitted, **{"edge": None, **question, **given})
        except InputError as error:
            faults.append(f"  {sheet.grid.place([line])}: {error}")
            continue
        if (question | given)["span_mm"] is None:
            own = [_with_default_span(one) for one in own]
        members += own
        rows += [row] * len(own)
    if faults:
        heading = (
            f"{sheet.grid.name} has {counted(len(faults), 'case')} that the fit cannot answer:"
        )
        raise InputError("\n".join([heading, *faults[:20]]))

    results = answer(fitted, members)
    for warning in sheet.warnings:
        warnings.warn(str(warning), DataWarning, stacklevel=3)
    for name, word in (("thickness_mm", "thickness"), *((n, "prestress") for n in _PRESTRESS)):
        if name in sheet.headers and name not in columns:
            text = f"the model has no {word} term, so {word} plays no part"
            results = noting(results, Note(f"no_{word}", text))
    return pd.concat([_carried(sheet, columns, rows, results.columns), results], axis=1)


def _carried(sheet: Sheet, used: dict[str, int], rows: list[int], taken: pd.Index) -> pd.DataFrame:
    carried: dict[str, Any] = {}
    for column, header in enumerate(sheet.headers):
        if column in used.values() or (not header and sheet.blank(column).all()):
            continue
        name = header or f"column_{column + 1}"
        while name in carried or name in (*taken, *RESULTS):
            name = f"input_{name}"
        labels = cells.read_labels(sheet, column, optional=True, carried=True)
        original = sheet.cells[:, column]
        carried[name] = [
            labels[row] if isinstance(original[row], str) else original[row] for row in rows
        ]
    return pd.DataFrame(carried, index=range(len(rows)))
