"""The specimens of one or more files as one table, with what is doubtful in it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.errors import refusal
from hierweibull.messages import Message, Remedy
from hierweibull.tables.assembly.columns import FileSpecimens
from hierweibull.tables.assembly.dating import (
    WRITTEN,
    Dating,
    settle_dates,
    with_effect_of_dates,
    with_time_effect,
)
from hierweibull.tables.assembly.series import group_into_series
from hierweibull.tables.doubts import Doubt, Rank
from hierweibull.tables.files.grid import require_few_rows
from hierweibull.tables.options import Options
from hierweibull.tables.table import DATE, Factor, Places, Table, factor_named, loading_of
from hierweibull.tables.values.dates import read_date
from hierweibull.tables.values.kinds_of_test import FOUR_POINT, is_three_point
from hierweibull.tables.values.labels import NO_EDGE_TYPE, loosely, unify_edges
from hierweibull.tables.values.roles import COLUMNS, LOADING, SUMMARY_COLUMNS, split_header, squash

# A slipped decimal point moves a value tenfold; real strengths lie far below a median more often.
_SUSPECT_ABOVE, _SUSPECT_BELOW = 5.0, 1 / 8


def _require_same_roles(files: list[FileSpecimens], names: list[str]) -> None:
    if {"rate", "duration"} <= {role for file in files for role in file.frame}:
        raise refusal("rate_and_duration", Remedy("columns", "duration", None))
    for role in ("supplier", "edge", "span", "rate", "duration", "prestress"):
        lacking = [name for name, file in zip(names, files, strict=True) if role not in file.frame]
        if 0 < len(lacking) < len(files):
            raise refusal(
                "role_in_some_files", Remedy("constants", role), role=role, lacking=lacking
            )


def _require_span(frame: pd.DataFrame) -> None:
    three_point = is_three_point(frame)
    if (
        "span" not in frame
        and three_point.any()
        and (not three_point.all() or np.any(frame.get("prestress", 0)))
    ):
        raise refusal("three_point_without_span", Remedy("constants", "span"))


def _common_factors(files: list[FileSpecimens]) -> tuple[Factor, ...]:
    """Each file has them all, but may spell their headers in its own way."""
    for file in files[1:]:
        if len(dated := [own.time_effect for own in (files[0], file) if own.time_effect]) == 1:
            raise refusal("factor_differs", header=dated[0].header)
        for first, own in zip(files[0].factors, file.factors, strict=True):
            if (
                own.numeric != first.numeric
                or split_header(own.header)[1] != split_header(first.header)[1]
            ):
                raise refusal("factor_differs", header=first.header)
            file.frame = file.frame.rename(columns={own.name: first.name})
    return tuple(files[0].factors)


def alike_labels(role: str, labels: Sequence[str]) -> list[Message]:
    names = pd.Series(labels, dtype=object)
    alike = names[names.map(loosely).duplicated(keep=False)]
    subject = ", ".join(sorted(alike)[:10])
    return (
        [Doubt("alike_labels", subject=subject, rank=Rank.LIKELY, role=role, alike=alike)]
        if len(alike)
        else []
    )


def _doubts(frame: pd.DataFrame, factors: Sequence[Factor]) -> list[Message]:
    doubts: list[Message] = []
    ratio = frame["strength"] / frame.groupby("series")["strength"].transform("median")
    suspects = frame[((ratio > _SUSPECT_ABOVE) | (ratio < _SUSPECT_BELOW)) & ~frame["censored"]]
    if len(suspects):
        places = (f"{row.file} line {row.line}" for row in suspects.itertuples())
        doubts.append(
            Doubt(
                "far_value",
                subject=", ".join(f"{value:g}" for value in suspects["strength"][:10]),
                rank=Rank.GRAVE,
                places=places,
            )
        )
    for role in ("supplier", "series", *(f.name for f in factors if not f.numeric)):
        doubts += alike_labels(role, frame[role].unique() if role in frame else [])
    return doubts


def _one_batch(labelled: pd.Series | None, frame: pd.DataFrame) -> list[Message]:
    sources = frame.filter(["file", "supplier"]).drop_duplicates()
    if labelled is None or labelled.nunique() > 1 or len(sources) > 1:
        return []
    if frame["series"].nunique() == 1:
        return []
    if frame.get("rate", pd.Series()).nunique(dropna=False) > 1:
        return [
            Message("one_batch_at_rates", Remedy("model", "same-batch"), label=labelled[0]).but(
                kind="one_batch"
            )
        ]
    return [Message("one_batch", label=labelled[0])]


def _about_holds(frame: pd.DataFrame, factors: Sequence[Factor]) -> Iterator[Message]:
    time, upper = (loading_of(frame, factors, role) for role in ("held", "strength_to"))
    if not (is_held := time >= 0).any():
        return
    is_ramped = (time > 0) & (frame["strength"].notna() | (upper > 0))
    has_failed = is_held & ~is_ramped & ~frame["censored"]

    def series_with(rows: Any) -> pd.Index:
        return pd.Index(frame["series"][rows].unique())

    if len(shared := series_with(is_held).intersection(series_with(~is_held))):
        yield Message("holds_with_ramps", series=shared)
    if len(alone := series_with(is_ramped).difference(series_with(has_failed))):
        subject = ", ".join(alone[:10])
        yield Doubt("only_survivors", subject=subject, rank=Rank.GRAVE, series=alone)


def _dating(files: list[FileSpecimens], frame: pd.DataFrame, options: Options) -> Dating:
    """With no column of dates, the series may be named after theirs, as sheets often are."""
    uses = (use for file in files for use in file.uses if use.role in (DATE, "effect (date)"))
    header, names = next((use.header for use in uses), "series"), frame.get("series")
    written = frame.get(WRITTEN, pd.Series("", frame.index))
    if WRITTEN not in frame and names is not None and DATE not in options.columns:
        is_dated = all(any(read_date(str(own), is_expected=False)) for own in names.unique())
        written = names if is_dated else written
    is_effect, is_named = any(file.time_effect for file in files), DATE in options.columns
    return settle_dates(written.fillna(""), header, options.date_order, is_effect, is_named)


def combine(files: list[FileSpecimens], names: list[str], options: Options) -> Table:
    _require_same_roles(files, names)
    factors = _common_factors(files)
    frame = pd.concat(
        [
            file.frame.assign(file=name, censored=file.frame.get("censored", False))
            for name, file in zip(names, files, strict=True)
        ],
        ignore_index=True,
    )
    require_few_rows(len(frame), "The table")
    frame = frame.reindex(columns=frame.columns.union(["specimens", "rounding"], sort=False))
    edges = frame.get("edge", pd.Series(NO_EDGE_TYPE, index=frame.index))
    frame["edge"] = edges.map(unify_edges(edges.unique()))
    frame = frame.fillna({"test": FOUR_POINT, "origin": ""})
    _require_span(frame)
    dating, of_time = _dating(files, frame, options), files[0].time_effect
    if dating.dates.any() and DATE not in frame:  # else it is a group's
        frame[DATE] = dating.dates
    if of_time and not dating.is_whole:  # until its doubt is answered, it is a text like any other
        frame[of_time.name], factors, of_time = frame[WRITTEN], (*factors, of_time), None
    labelled, frame = frame.get("series"), group_into_series(frame, factors)
    if of_time:  # its dates part the series afterwards, and only where they lie far apart
        frame[of_time.name], factors = dating.dates, (*factors, of_time)

    def per_file(kind: str) -> list[Message]:
        """What holds for every file is said once."""
        said = [dict.fromkeys(getattr(file.sheet, kind)) for file in files]
        common = [text for text in said[0] if all(text in own for own in said)]
        return common + [
            text.within("in_line", place=name)
            for name, own in zip(names, said, strict=True)
            for text in own
            if text not in common
        ]

    uses = tuple(use for file in files for use in file.uses)
    notes = per_file("notes") + [own for own in dating.said if not isinstance(own, Doubt)]
    if constants := {role: value for file in files for role, value in file.constants.items()}:
        given = ", ".join(f"{role} = {value}" for role, value in constants.items())
        notes.append(Message("constants", given=given))
    if unused := dict.fromkeys(header for file in files for header in file.unused):
        notes.append(Message("unused", unused=unused))
    if "thickness" in frame and frame["thickness"].isna().any():
        frame = frame.drop(columns="thickness")
        notes.append(Message("no_thickness"))

    if "measured" in frame:
        frame["strength"] = frame["strength"].mask(frame["measured"].eq(False))
    of_holds = list(_about_holds(frame, factors))
    notes += [own for own in of_holds if not isinstance(own, Doubt)]
    kept = [role for role in (*COLUMNS, *LOADING.values()) if role in frame]
    kept = list(dict.fromkeys([*kept, *(factor.name for factor in factors)]))
    specimens = frame[kept].rename(columns=COLUMNS)
    labels = [
        name for name in ("series", "supplier", "edge_type", "test", "origin") if name in specimens
    ]
    labels += [factor.name for factor in factors if not factor.numeric]
    labels += [DATE] if DATE in specimens and not factor_named(factors, DATE) else []
    specimens = specimens.astype({"censored": "int64", **dict.fromkeys(labels, str)})
    doubts = (*per_file("doubts"), *_doubts(frame, factors), *_one_batch(labelled, frame))
    doubts += tuple(own for own in (*of_holds, *dating.said) if isinstance(own, Doubt))
    summaries, raw = None, frame["specimens"].isna()
    if not raw.all():
        loading = {*LOADING.values()} - {factor.name for factor in factors}
        summaries = specimens[~raw].drop(
            columns=["strength_mpa", "censored", "origin", *loading], errors="ignore"
        )
        summaries = summaries.join(frame[list(SUMMARY_COLUMNS.values())]).reset_index(drop=True)
        summaries = summaries.astype({"specimens": "int64", "method": str})
    frame = frame[raw]
    table = Table(
        specimens[raw].reset_index(drop=True),
        frame["rounding"].to_numpy(),
        tuple(names),
        any(file.synthetic for file in files),
        uses,
        tuple(notes),
        doubts,
        factors,
        summaries=summaries,
        places=Places(
            pd.Index(names).get_indexer(frame["file"]),
            frame["line"].to_numpy(),
            tuple(file.sheet.grid.line_word for file in files),
        ),
    )
    if of_time:
        return with_time_effect(table, of_time._replace(is_date=True, date_order=dating.order))
    for wanted in (own for own in options.headers("effect") if squash(own) == DATE):
        if not factor_named((table := with_effect_of_dates(table, wanted)).factors, wanted):
            raise refusal("no_date_column", concerns=wanted, files=names)
    return table
