"""A list of members as it is written, with what each of its columns is taken for."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from hierweibull.design.inputs.case_columns import (
    ARGUMENTS,
    COMBINATION,
    DIMENSIONS,
    LOAD,
    MEMBER,
    name_in,
    open_cases,
)
from hierweibull.design.inputs.factors import answerable
from hierweibull.design.inputs.profile_files import load_profile
from hierweibull.errors import InputError
from hierweibull.options import OPTIONS
from hierweibull.plumbing.files import StoredFile
from hierweibull.tables import FileOptions, ListFile, SheetView, Source, units
from hierweibull.views.sources import Fitted

NO_ROLE, LEFT_OUT = "", "-"
_FIRST = ("edge_type", "span_mm", "stress_mpa", "duration_s")


class ListColumn(NamedTuple):
    """It has a `dimension` where the user may choose its unit, which is '' while that is open."""

    role: str
    unit: str = ""
    dimension: units.Dimension | None = None


class ListView(NamedTuple):
    """`roles` are the labels of all that a column can have."""

    sheet: SheetView
    columns: list[ListColumn]
    roles: dict[str, str]


def _column(listed: ListFile, column: int, role: str) -> ListColumn:
    if column not in listed.renamed:
        return ListColumn(role)
    if not (dimension := DIMENSIONS.get(role)) or not listed.has_bare_numbers(column):
        return ListColumn(role or LEFT_OUT)
    with suppress(InputError):  # the answer says what is wrong with its unit
        return ListColumn(role, listed.unit(column, dimension, False) or "", dimension)
    return ListColumn(role, listed.renamed[column], dimension)


def profiles_among(fit: Fitted, files: Sequence[StoredFile]) -> list[StoredFile]:
    """Of files that came together: those that are a stress profile, or that another names."""
    cells, sound = set[str](), []
    for file in files:
        with suppress(InputError):
            # Under other headers than ours, a list could pass for a profile.
            profile = load_profile(file, None, FileOptions())
            if profile and not any(own.kind == "profile_read" for own in profile.remarks):
                sound.append(file)
                continue
        with suppress(InputError):
            rows = list_view(fit, file, {}, None).sheet.cells
            cells |= {str(cell).strip().casefold() for row in rows for cell in row}
    return [file for file in files if file in sound or file.name.casefold() in cells]


def list_view(
    fit: Fitted, source: Source, named: Mapping[str, str], encoding: str | None
) -> ListView:
    """`named` are the `case_columns`."""
    fitted, roles = fit.fitted_model, {MEMBER: "Member", COMBINATION: "Combination"}
    roles |= {LOAD: "Name of the load"}
    roles |= {name: OPTIONS[ARGUMENTS[name]].label for name in (*_FIRST, *ARGUMENTS)}
    roles |= {factor.name: factor.header for factor in answerable(fitted)}
    listed = open_cases(fitted, source, FileOptions(encoding), list(ARGUMENTS), named)
    found = (name_in(fitted, header, roles) for header in listed.headers)
    return ListView(listed.view(), [_column(listed, *own) for own in enumerate(found)], roles)
