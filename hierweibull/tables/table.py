"""The validated table of specimens."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hierweibull.errors import refusal
from hierweibull.messages import PYTHON, Message, Renderer, Severity, Worded
from hierweibull.messages.formats import counted, listing
from hierweibull.plumbing.files import PathLike, write_text
from hierweibull.tables.doubts import Doubt, Rank, WordedDoubt, one_note, one_warning
from hierweibull.tables.values.csv_output import to_csv
from hierweibull.tables.values.labels import in_edge_order
from hierweibull.tables.values.roles import SOURCE_COLUMN, find_column, supplier_word

CONDITIONS = ("span_mm", "stress_rate_mpa_s", "duration_s", "thickness_mm", "prestress_mpa")


class ColumnUse(NamedTuple):
    file: str
    header: str
    role: str
    unit: str | None = None
    assumed: bool = False


class Factor(NamedTuple):
    """A user's own "effect" or "group". `name` is its column in the table and in results."""

    name: str
    header: str
    kind: str
    numeric: bool
    # Its column's, from 1.
    number: int = 0

    @property
    def role(self) -> str:
        return (
            f"effect ({'number' if self.numeric else 'text'})" if self.kind == "effect" else "group"
        )


class Places(NamedTuple):
    """Each specimen's source by number and its line there, and each source's word for a line."""

    source: NDArray[np.intp]
    line: NDArray[np.int64]
    words: tuple[str, ...]


def factor_named(factors: Sequence[Factor], wanted: str) -> Factor | None:
    """By its name, or by its header as an option may spell it."""
    for spellings in ([f.name for f in factors], [f.header for f in factors]):
        if found := find_column(spellings, wanted):
            return factors[found[0]]
    return next((factor for factor in factors if str(factor.number) == wanted), None)


class Origin(Protocol):
    """The sources of a table, and the options that they were read with."""

    def with_factors(self, effects: list[str], groups: list[str]) -> "Table": ...

    def save_reading(self, table: "Table", path: PathLike) -> list[Doubt]: ...


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Specimens in MPa, mm and MPa/s, as `read` returns them.

    `specimens` always has `series`, `edge_type`, `strength_mpa` and `censored`. It has `supplier`
    and the series' nominal `span_mm`, `stress_rate_mpa_s` and `thickness_mm` if the data did,
    and a column for each of the `factors`.
    """

    specimens: pd.DataFrame
    # The width of the interval that each strength was rounded from.
    rounding_mpa: NDArray[np.float64]
    sources: tuple[str, ...]
    synthetic: bool = False
    columns: tuple[ColumnUse, ...] = ()
    # The records behind `notes` and `warnings`.
    noted: tuple[Message, ...] = ()
    warned: tuple[Message, ...] = ()
    factors: tuple[Factor, ...] = ()
    # None if the sources are not at hand.
    origin: Origin | None = None
    places: Places | None = None
    # Series that are given by their summary alone. They come last in `series`.
    summaries: pd.DataFrame | None = None

    def __len__(self) -> int:
        return len(self.specimens)

    @cached_property
    def series(self) -> pd.DataFrame:
        """One row per series, in the order of first appearance."""
        groups = self.specimens.groupby("series", sort=False)
        own = [*self.specimens.filter(["test"]), *(factor.name for factor in self.factors)]
        always = ("span_mm", "stress_rate_mpa_s", "thickness_mm")
        conditions = [name for name in CONDITIONS if name in always or name in self.specimens]
        labels = groups.first().reindex(columns=["supplier", "edge_type", *conditions, *own])
        counts = groups.agg(
            specimens=("censored", "size"),
            censored=("censored", "sum"),
            mean_mpa=("strength_mpa", "mean"),
            min_mpa=("strength_mpa", "min"),
            max_mpa=("strength_mpa", "max"),
        )
        series = labels.join(counts).reset_index()
        if self.summaries is None:
            return series
        both = pd.concat([series, self.summaries.assign(censored=0)], ignore_index=True)
        return both.astype({"specimens": "int64", "censored": "int64"})

    @cached_property
    def prestress_mpa(self) -> NDArray[np.float64]:
        """By specimen."""
        return np.zeros(len(self)) + np.asarray(self.specimens.get("prestress_mpa", 0.0))

    @cached_property
    def net(self) -> "Table":
        """With the strengths above the prestress, to which the size and rate laws apply."""
        if not self.prestress_mpa.any():
            return self
        above = self.specimens["strength_mpa"] - self.prestress_mpa
        return replace(self, specimens=self.specimens.assign(strength_mpa=above, prestress_mpa=0.0))

    @cached_property
    def summarised(self) -> NDArray[np.bool_]:
        """By series."""
        count = 0 if self.summaries is None else len(self.summaries)
        return np.arange(len(self.series)) >= len(self.series) - count

    @cached_property
    def series_index(self) -> NDArray[np.intp]:
        """Each specimen's row in `series`."""
        return pd.factorize(self.specimens["series"])[0]

    @cached_property
    def series_rounding_mpa(self) -> NDArray[np.float64]:
        """By series; NaN for a summary."""
        steps = pd.Series(self.rounding_mpa, dtype=float).groupby(self.series_index).median()
        return steps.reindex(range(len(self.series))).to_numpy()

    @cached_property
    def edge_types(self) -> list[str]:
        return in_edge_order(self.series["edge_type"].unique())

    @cached_property
    def suppliers(self) -> list[str]:
        return list(self.series["supplier"].dropna().unique())

    @cached_property
    def flat_series(self) -> list[str]:
        """Series with two or more failures, all equal."""
        failures = self.specimens[self.specimens["censored"] == 0]
        spread = failures.groupby("series", sort=False)["strength_mpa"].agg(["size", "min", "max"])
        return spread.index[(spread["size"] > 1) & (spread["min"] == spread["max"])].tolist()

    def tested_range(self, column: str) -> tuple[float, float] | None:
        if column not in self.specimens or self.series.empty:
            return None
        return float(self.series[column].min()), float(self.series[column].max())

    def varies(self, column: str) -> bool:
        tested = self.tested_range(column)
        return tested is not None and tested[1] - tested[0] > 1e-6 * abs(tested[0])

    @property
    def provenance(self) -> list[Message]:
        """What every result from this table must say."""
        return [Message("synthetic.table")] if self.synthetic else []

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(Worded, self.noted))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(WordedDoubt(w) if isinstance(w, Doubt) else Worded(w) for w in self.warned)

    def _open(self) -> tuple[list[Doubt], list[Message], list[Message]]:
        """The reader's doubts, the likeliest to matter first; the other warnings; and those of them
        that last, since no check of a fit takes them over."""
        doubts = [warning for warning in self.warned if isinstance(warning, Doubt)]
        others = [warning for warning in self.warned if not isinstance(warning, Doubt)]
        lasting = [warning for warning in others if warning.severity is Severity.DOUBT]
        return sorted(doubts, key=lambda doubt: doubt.rank), others, lasting

    @property
    def open_doubts(self) -> list[Doubt]:
        doubts, _, lasting = self._open()
        return [*(Doubt(warning, rank=Rank.GRAVE) for warning in lasting), *doubts]

    @property
    def doubts(self) -> list[WordedDoubt]:
        """What was set aside or assumed and could matter, with the likeliest to matter first."""
        return list(map(WordedDoubt, self.open_doubts))

    @property
    def to_warn_of(self) -> list[Message]:
        doubts, others, _ = self._open()
        return [*others, *([one_warning(doubts)] if doubts else [])]

    @property
    def caveats(self) -> list[Message]:
        """What every answer repeats."""
        doubts, _, lasting = self._open()
        return [*lasting, *([one_note(doubts)] if doubts else [])]

    @cached_property
    def supplier_word(self) -> str:
        """The data's own word for what plays the supplier's part."""
        headers = [use.header for use in self.columns if use.role == "supplier"]
        return supplier_word(headers[0]) if headers else "supplier"

    @property
    def load_column(self) -> str:
        """Strengths hold for a constant load's duration, or else for a stress rate."""
        return "duration_s" if "duration_s" in self.specimens else "stress_rate_mpa_s"

    def place(self, specimen: int) -> str:
        if self.places is None:
            return f"specimen {specimen + 1} of the table"
        source = self.places.source[specimen]
        return f"{self.sources[source]}, {self.places.words[source]} {self.places.line[specimen]}"

    def headers(self, kind: str) -> list[str]:
        """Those of the effects, or of the groups."""
        return [factor.header for factor in self.factors if factor.kind == kind]

    def subset(self, rows: NDArray[np.bool_]) -> "Table":
        kept = self.specimens[rows].reset_index(drop=True)
        places = self.places
        if places:
            places = Places(places.source[rows], places.line[rows], places.words)
        rounding = self.rounding_mpa[rows]
        return replace(self, specimens=kept, rounding_mpa=rounding, origin=None, places=places)

    def of_series(self, kept: NDArray[np.bool_]) -> "Table":
        summaries = None
        if self.summaries is not None and (own := kept[self.summarised]).any():
            summaries = self.summaries[own].reset_index(drop=True)
        return replace(self.subset(kept[self.series_index]), summaries=summaries)

    def require_estimable(self) -> None:
        if self.summaries is not None:
            return
        series = self.series
        if self.specimens["censored"].all():
            raise refusal("all_censored")
        scattered = (series["min_mpa"] < series["max_mpa"]) & ~series["series"].isin(
            self.flat_series
        )
        if not (scattered & (series["censored"] < series["specimens"])).any():
            raise refusal("no_scatter_at_all")

    def to_csv(self, path: PathLike) -> None:
        """Write the table in the package's own layout, which `read` gives back unchanged.

        Parameters
        ----------
        path
            The file to write.

        Examples
        --------
        >>> hw.read("carbon-epoxy").to_csv("clean.csv")
        """
        marked = {SOURCE_COLUMN: "synthetic"} if self.synthetic else {}
        if self.summaries is not None and len(self):
            raise refusal("specimens_and_summaries")
        rows = (
            self.specimens if self.summaries is None else self.summaries.dropna(axis=1, how="all")
        )
        write_text(path, to_csv(rows.assign(**marked)))

    def save_reading(self, path: PathLike) -> list[WordedDoubt]:
        """Confirm how this table was read, as a file that reads the laboratory's next ones.

        Parameters
        ----------
        path
            The TOML file to write. Give it as `reading` from then on.

        Returns
        -------
        list
            Those that it settles. One that is `essential` needs the option that answers it.

        Examples
        --------
        >>> hw.read("carbon-epoxy", constants={"span": 150}).save_reading("lab.toml")
        []
        """
        if self.origin is None:
            raise refusal("origin_gone")
        return list(map(WordedDoubt, self.origin.save_reading(self, path)))

    def headline(self) -> str:
        if self.series.empty:
            return "no tests"
        synthetic = " (synthetic data)" if self.synthetic else ""
        return f"{', '.join(self.sources)}{synthetic}: {self.in_figures()}"

    def in_figures(self) -> str:
        total, short = int(self.series["specimens"].sum()), int(self.summarised.sum())
        censored = int(self.specimens["censored"].sum())
        parts = [
            counted(total, "specimen") + (f" ({censored:,} censored)" if censored else ""),
            counted(len(self.series), "series") + (f" ({short:,} as summaries)" if short else ""),
            *([counted(len(self.suppliers), "supplier")] if self.suppliers else []),
            f"{counted(len(self.edge_types), 'edge type')} ({listing(self.edge_types, 8)})",
        ]
        return ", ".join(parts)

    def described(self, words: Renderer) -> str:
        uses = dict.fromkeys(
            f"{use.role} = '{use.header}'" + (f" in {use.unit}" if use.unit else "")
            for use in self.columns
        )
        lines = [f"Columns: {', '.join(list(uses)[:20])}"] if uses else []
        lines += [*map(words, self.noted), *(f"Warning: {words(own)}" for own in self.to_warn_of)]
        return "\n".join([self.headline(), *(f"  {line}" for line in lines)])

    def __repr__(self) -> str:
        return self.described(PYTHON)
