"""What a laboratory's report says of each series, and of the rows that were left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.classical.fractiles import fractiles
from hierweibull.classical.per_series import Method
from hierweibull.errors import InputError
from hierweibull.messages import Message
from hierweibull.messages.formats import counted, in_three_digits, in_words
from hierweibull.physics.weibull import Floats
from hierweibull.tables import (
    LOADING,
    NO_EDGE_TYPE,
    THREE_POINT,
    SheetView,
    Table,
    as_text,
    dates,
    views_of,
)
from hierweibull.views.tables import FormattedTable, as_given

_FRACTILES = (0.01, 0.05, 0.1, 0.5)
_CONDITIONS = {
    "supplier": "Supplier", "edge_type": "Edge type or material", "test": "Kind of test",
    "span_mm": "Load span (mm)", "stress_rate_mpa_s": "Stress rate (MPa/s)",
    "duration_s": "Constant load duration (s)", "thickness_mm": "Thickness (mm)",
    "prestress_mpa": "Prestress (MPa)",
}  # fmt: skip
_EXPECTED = ("span_mm", "stress_rate_mpa_s")
# The report gives these in its own words and units.
_SAID = ("strength", "series", "supplier", "edge", "test", "effect", "group", "count", *LOADING)
_NOMINAL = ("span", "rate", "duration", "thickness", "prestress", "date")
_MOST_COLUMNS, _LONGEST_CELL = 6, 80
_LEVEL_OF_FIT = 0.05


def _text(cell: Any) -> str:
    return f"{cell:.6g}" if isinstance(cell, float) else as_text(cell)[:_LONGEST_CELL]


def _own_cells(view: SheetView, lines: np.ndarray) -> pd.DataFrame:
    """The file's further columns in these lines. Each is named by its header, and has its role."""
    rows, found = dict(zip(view.rows["line"], view.cells, strict=True)), {}
    units = [rows[line] for line in view.rows["line"][view.rows["taken_for"] == "units"]][:1]
    is_wide = (view.columns["role"] == "strength").sum() > 1
    for place, (header, role) in enumerate(view.columns[["header", "role"]].to_numpy()):
        unit, *cells = (
            _text(row[place]) if place < len(row) else ""
            for row in (*(units or [[]]), *map(rows.__getitem__, lines))
        )
        if any(cells) and role not in _SAID and not is_wide:
            found[f"{header or f'Column {place + 1}'} {unit}".strip(), role] = cells
    return pd.DataFrame(
        {
            name: cells
            for (name, role), cells in found.items()
            if role not in _NOMINAL or len({*cells}) > 1
        }
    )


def _result(row: dict[Any, Any]) -> str:
    said = []
    if row.get("held_s", -1) >= 0:
        said.append(f"held at {row['held_stress_mpa']:.4g} MPa for {in_words(row['held_s'])}")
    if row.get("proof_mpa", 0) > 0:
        said.append(f"proved at {row['proof_mpa']:.4g} MPa")
    if (high := row.get("strength_to_mpa", 0)) > 0:
        low = row.get("strength_from_mpa", 0)
        said.append(
            f"broke between {low:.4g} and {high:.4g} MPa"
            if low > 0
            else f"broke below {high:.4g} MPa"
        )
    else:
        said.append("censored" if row["censored"] else "failed")
    return ", ".join(said)


@dataclass(frozen=True)
class SeriesReport:
    """`table` has this series alone, and `row` is its row of `estimate`."""

    table: Table
    row: dict[Any, Any]
    method: Method
    views: list[SheetView]

    @property
    def name(self) -> str:
        return str(self.row["series"])

    @property
    def has_estimate(self) -> bool:
        return bool(pd.notna(self.row["shape"]))

    @cached_property
    def _cells(self) -> pd.DataFrame:
        if not (self.views and (places := self.table.places) and len(self.table)):
            return pd.DataFrame()
        each = (
            _own_cells(self.views[source], places.line[own]).set_axis(np.flatnonzero(own), axis=0)
            for source in np.unique(places.source)
            for own in [places.source == source]
        )
        return pd.concat(each).sort_index().fillna("")

    @property
    def conditions(self) -> dict[str, str]:
        """With the file's other columns that are the same for all its specimens."""
        series, found = self.table.series.iloc[0], {}
        own = {factor.name: factor.header for factor in self.table.factors if not factor.is_date}
        own |= {"span_mm": "Support span (mm)"} if series.get("test") == THREE_POINT else {}
        for column, label in (_CONDITIONS | own).items():
            if pd.notna(value := series.get(column)) and value != NO_EDGE_TYPE:
                found[label] = f"{value:.4g}" if isinstance(value, float) else str(value)
            elif column in _EXPECTED and not (column != "span_mm" and "duration_s" in series):
                found[label] = "not stated"
        days = np.sort(self.table.days(self.table.specimens))
        if len(days := days[np.isfinite(days)]):
            found["Date"] = " to ".join(dict.fromkeys(dates.dates_of(days[[0, -1]])))
        same = (name for name in self._cells if self._cells[name].nunique() == 1)
        found |= {str(name): self._cells[name].iloc[0] for name in same if name not in found}
        censored = f", of which {series['censored']} censored" if series["censored"] else ""
        return found | {"Tested": counted(int(series["specimens"]), "specimen") + censored}

    @property
    def _varying(self) -> list[Any]:
        return [name for name in self._cells if self._cells[name].nunique() > 1]

    @property
    def unlisted(self) -> list[str]:
        """The columns for which there is no room."""
        return self._varying[_MOST_COLUMNS:]

    @property
    def specimens(self) -> FormattedTable:
        table, places = self.table, self.table.places
        columns = [("No.", [str(number) for number in range(1, len(table) + 1)])]
        if places and len(table):
            several = len(set(places.source)) > 1
            lines = map(table.place, range(len(table))) if several else map(str, places.line)
            columns.append((f"{places.words[places.source[0]].capitalize()} in the file", [*lines]))
        columns += [(name, self._cells[name].tolist()) for name in self._varying[:_MOST_COLUMNS]]
        strengths = [
            "" if np.isnan(own) else f"{own:.5g}" for own in table.specimens["strength_mpa"]
        ]
        digits = min(max(len(own.partition(".")[2]) for own in ["", *strengths]), 2)
        columns.append(
            ("Strength (MPa)", [own and f"{float(own):.{digits}f}" for own in strengths])
        )
        records = table.specimens.drop(columns=[own.name for own in table.factors]).to_dict(
            "records"
        )
        return as_given([*columns, ("Result", list(map(_result, records)))])

    def fractiles(self, probabilities: Any) -> Floats:
        how = self.method
        try:
            return fractiles(self.table, probabilities, how.name, how.plotting_position, how.level)
        except InputError:  # a likelihood that is too flat for an interval
            return np.full((3, len(probabilities)), np.nan)

    @property
    def estimates(self) -> FormattedTable:
        row, level = self.row, f"{100 * self.method.level:g}%"
        probabilities = sorted({*_FRACTILES, self.method.probability})
        names = ["Shape", "Scale (MPa)", *(f"{100 * p:g}% fractile (MPa)" for p in probabilities)]
        shape = [row[name] for name in ("shape_lower", "shape", "shape_upper")]
        scale = [row[name] for name in ("scale_lower_mpa", "scale_mpa", "scale_upper_mpa")]
        low, middle, high = (
            [in_three_digits(own) if 0 < own < np.inf else "open" for own in values]
            for values in np.c_[shape, scale, self.fractiles(probabilities)]
        )
        headings = ("Quantity", "Estimate", f"{level} interval from", "to")
        return as_given(list(zip(headings, (names, middle, low, high), strict=True)))

    @property
    def statements(self) -> Iterator[Message]:
        row = self.row
        if pd.notna(row["tolerance_bound_mpa"]):
            yield Message("stated.bound", mpa=row["tolerance_bound_mpa"], **self.method.levels)
        if pd.notna(row["shape_unbiased"]):
            yield Message("stated.unbiased", shape=row["shape_unbiased"])
        if pd.notna(row.get("mixed_weight")):
            parts = {
                name.removeprefix("mixed_"): row[name] for name in row if name.startswith("mixed_")
            }
            yield Message("stated.mixed", **parts)

    @property
    def is_rejected(self) -> bool:
        return bool(min(self.row["p_ad"], self.row["p_ks"]) < _LEVEL_OF_FIT)

    @property
    def goodness(self) -> Message:
        if pd.isna(self.row["p_ad"]):
            return Message("stated.no_goodness")
        p = {name: self.row[name] for name in ("p_ad", "p_ks", "p_ad_normal", "p_ad_lognormal")}
        return Message("stated.goodness", is_rejected=self.is_rejected, level=_LEVEL_OF_FIT, **p)

    @property
    def notes(self) -> list[Message]:
        """Without those that hold for the whole table."""
        general = (*self.table.provenance, *self.table.caveats)
        return [note for note in self.row["note"].parts if note not in general]


@dataclass(frozen=True)
class LaboratoryReport:
    table: Table
    estimates: pd.DataFrame
    method: Method

    @cached_property
    def _views(self) -> list[SheetView]:
        return views_of(self.table)

    @cached_property
    def series(self) -> list[SeriesReport]:
        places = np.arange(len(self.table.series))
        return [
            SeriesReport(self.table.of_series(places == place), row, self.method, self._views)
            for place, row in enumerate(self.estimates.to_dict("records"))
        ]

    @property
    def left_out(self) -> FormattedTable | None:
        """The rows of the files that have cells, and that play no part."""
        rows = [
            (
                view.name,
                str(line),
                ", ".join(filter(None, map(_text, cells)))[:200],
                why.removeprefix("left out: "),
            )
            for view in self._views
            for (line, why), cells in zip(view.rows.to_numpy(), view.cells, strict=True)
            if why.startswith("left out") or why == "not read"
        ]
        headings = ("File", "Line", "Its cells", "Reason")
        columns = list(zip(headings, map(list, zip(*rows, strict=True)), strict=False))
        return as_given(columns[len(self._views) == 1 :]) if rows else None

    @property
    def notes(self) -> list[Message]:
        """How the table was read. Its rows that were left out have a table, if that can be made."""
        idle = ("unused", "unused_column", "omitted") if self._views else ()
        return [note for note in self.table.noted if note.kind not in idle]
