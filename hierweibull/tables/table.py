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
from hierweibull.tables.values.dates import dates_of, days_of
from hierweibull.tables.values.labels import in_edge_order
from hierweibull.tables.values.materials import may_be_glass
from hierweibull.tables.values.roles import (
    LOADING,
    SOURCE_COLUMN,
    find_column,
    squash,
    supplier_word,
)

DATE = "date"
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
    # Dates are text, as 2024-01-15, but their effect is a slope.
    is_date: bool = False
    # That of day and month in the table, by which a question's dates are read too.
    date_order: str = ""

    @property
    def has_levels(self) -> bool:
        return not (self.numeric or self.is_date)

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
    """By its name, or by its header as an option may spell it. Dates also go by "date"."""
    for spellings in ([f.name for f in factors], [f.header for f in factors]):
        if found := find_column(spellings, wanted):
            return factors[found[0]]
    names = (
        lambda own: str(own.number) == wanted,
        lambda own: own.is_date and squash(wanted) == DATE,
    )
    return next((factor for is_named in names for factor in factors if is_named(factor)), None)


def loading_of(rows: pd.DataFrame, factors: Sequence[Factor], role: str) -> NDArray[np.float64]:
    """The column of a role in `LOADING`, or NaN. A user's own factor may have taken its name."""
    name = LOADING[role]
    if name not in rows or any(factor.name == name for factor in factors):
        return np.full(len(rows), np.nan)
    return rows[name].to_numpy(float)


class Origin(Protocol):
    """The sources of a table, and the options that they were read with."""

    @property
    def paths(self) -> list[PathLike]: ...

    def with_factors(self, effects: list[str], groups: list[str]) -> "Table": ...

    def save_reading(self, table: "Table", path: PathLike) -> list[Doubt]: ...


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Specimens in MPa, mm and MPa/s, as `read` returns them.

    `specimens` always has `series`, `edge_type`, `strength_mpa` and `censored`. It has `supplier`
    and the series' nominal `span_mm`, `stress_rate_mpa_s` and `thickness_mm` if the data did,
    and a column for each of the `factors`. Where the data needs them it has `held_stress_mpa`,
    `held_s`, `proof_mpa`, `strength_from_mpa` and `strength_to_mpa`. A specimen that has only a
    time or limits has no `strength_mpa`. A `date` is text, as 2024-01-15.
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
        if "stress_rate_mpa_s" in self.specimens and len(self):
            rates = self.specimens["stress_rate_mpa_s"].mask(self.loading("held") >= 0)
            ramps = rates.groupby(self.series_index)
            series["stress_rate_mpa_s"] = ramps.min().where(ramps.min() == ramps.max())
        if DATE in self.specimens and DATE not in series:
            days = pd.Series(days_of(self.specimens[DATE])).groupby(self.series_index).median()
            series[DATE] = pd.Series(dates_of(days), dtype=str)
        if self.is_held.any():
            series["held"] = np.bincount(self.series_index, self.is_held).astype("int64")
        if self.summaries is None:
            return series
        both = pd.concat([series, self.summaries.assign(censored=0)], ignore_index=True)
        return both.fillna({"held": 0}).astype({"specimens": "int64", "censored": "int64"})

    @property
    def time_effect(self) -> Factor | None:
        return next((factor for factor in self.factors if factor.is_date), None)

    def days(self, rows: pd.DataFrame) -> NDArray[np.float64]:
        """Of its `series` or its `specimens`, since 1970; NaN for one that has no date."""
        column = self.time_effect.name if self.time_effect else DATE
        is_known = column in rows and not getattr(factor_named(self.factors, column), "numeric", 0)
        return days_of(rows[column]) if is_known else np.full(len(rows), np.nan)

    @property
    def date_header(self) -> str:
        """By which an option names the dates of all its files."""
        headers = {use.header for use in self.columns if use.role == DATE}
        return headers.pop() if len(headers) == 1 else DATE

    def loading(self, role: str) -> NDArray[np.float64]:
        return loading_of(self.specimens, self.factors, role)

    @cached_property
    def is_held(self) -> NDArray[np.bool_]:
        """By specimen."""
        return self.loading("held") > 0

    @property
    def has_censored_ramps(self) -> bool:
        """A hold that ended with its piece whole hides no other kind of failure."""
        specimens = self.specimens
        has_origin = np.asarray(specimens.get("origin", "")) != ""
        is_ramped = specimens["strength_mpa"].notna() | has_origin
        return bool((is_ramped & (specimens["censored"] > 0)).any())

    def longest_hold(self, edge: str) -> float:
        """In seconds; 0 if this edge type has none."""
        is_own = self.is_held & (self.specimens["edge_type"] == edge).to_numpy()
        return float(self.loading("held")[is_own].max(initial=0))

    def _in_series(self, specimens: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(self.series_index, specimens, len(self.series)) > 0

    @cached_property
    def has_histories(self) -> NDArray[np.bool_]:
        """By series: whether its specimens were loaded in ways that only n can relate."""
        if "stress_rate_mpa_s" not in self.specimens:
            return np.zeros(len(self.series), dtype=bool)
        return self.series["stress_rate_mpa_s"].isna().to_numpy() | self._in_series(
            self.loading("held") >= 0
        )

    @cached_property
    def has_limits(self) -> NDArray[np.bool_]:
        """By series: whether it was proved, or has strengths that are known only by limits."""
        return self._in_series((self.loading("proof") > 0) | (self.loading("strength_to") > 0))

    @cached_property
    def is_plain(self) -> NDArray[np.bool_]:
        """By series."""
        return ~(self.has_histories | self.has_limits)

    @property
    def kinds(self) -> list[Message]:
        """The names of what it has beside plain strengths."""
        found = {
            "holds": (self.loading("held") >= 0).any(),
            "rates": self.has_histories.any() and not (self.loading("held") >= 0).any(),
            "proof": (self.loading("proof") > 0).any(),
            "limits": (self.loading("strength_to") > 0).any(),
        }
        return [Message(f"kind.{name}") for name, has in found.items() if has]

    def require_plain(self, method: Message, among: Sequence[Message] | None = None) -> None:
        if kinds := self.kinds if among is None else among:
            raise refusal("plain_strengths_only", method=method, kinds=kinds)

    @cached_property
    def measured(self) -> NDArray[np.float64]:
        """By specimen: its strength, or else its time to failure; NaN if it has neither."""
        strength = self.specimens["strength_mpa"].to_numpy(float)
        is_timed = self.is_held & (self.specimens["censored"].to_numpy() == 0)
        is_timed &= np.isnan(strength) & np.isnan(self.loading("strength_to"))
        return np.where(is_timed, self.loading("held"), strength)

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
        others = {
            name: np.maximum(self.loading(role) - self.prestress_mpa, 0)
            for role, name in LOADING.items()
            if role != "held" and np.isfinite(self.loading(role)).any()
        }
        specimens = self.specimens.assign(strength_mpa=above, prestress_mpa=0.0, **others)
        return replace(self, specimens=specimens)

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
        is_plain = ~(self.has_histories | self._in_series(self.loading("strength_to") > 0))
        failures = self.specimens[(self.specimens["censored"] == 0) & is_plain[self.series_index]]
        spread = failures.groupby("series", sort=False)["strength_mpa"].agg(["size", "min", "max"])
        return spread.index[(spread["size"] > 1) & (spread["min"] == spread["max"])].tolist()

    def tested_range(self, column: str) -> tuple[float, float] | None:
        if column not in self.specimens or self.series.empty:
            return None
        values = pd.concat([self.series[column], self.specimens[column]])
        return float(values.min()), float(values.max())

    def varies(self, column: str) -> bool:
        if column == "stress_rate_mpa_s" and self.has_histories.any():
            return True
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
    def may_be_glass(self) -> bool:
        """Advice about glass is given only then."""
        typical = self.net.series.reindex(columns=["mean_mpa", "scale_mpa"]).astype(float)
        return may_be_glass(self.edge_types, self.sources, typical.max(axis=1).median())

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
        """Those of the effects, or of the groups. Each file may call its dates otherwise."""
        return [DATE if f.is_date else f.header for f in self.factors if f.kind == kind]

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
        results = pd.DataFrame({role: self.loading(role) for role in ("held", "strength_to")})
        results["strength"] = self.specimens["strength_mpa"].to_numpy()
        differ = results.groupby(self.series_index).nunique(dropna=False).max(axis=1) > 1
        scattered = differ & ~series["series"].isin(self.flat_series)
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
        counts = {
            "held": self.is_held.sum(),
            "censored": censored,
            "proved": (self.loading("proof") > 0).sum(),
            "known by limits": (self.loading("strength_to") > 0).sum(),
        }
        among = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
        parts = [
            counted(total, "specimen") + (f" ({among})" if among else ""),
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
