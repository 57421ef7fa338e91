"""What a model is made of. Engines, design and simulation loop over these, and know no names.

`rows` map a column to its values, one per series or member. `values` map a variable to an array
whose last axis is its level, if it has levels; any axes before that are draws. The arithmetic
serves NumPy arrays and PyTensor variables alike.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hierweibull.model.priors import Prior
from hierweibull.physics.weibull import Floats

Rows = Any
Values = Mapping[str, Any]
# Shape comes first, since the size effect and the correlations on scale depend on it.
SIDES = ("shape", "scale")


@dataclass(frozen=True)
class Levels:
    """A dimension of the posterior: the combinations of some columns that have a value each."""

    dimension: str
    columns: tuple[str, ...]
    keys: tuple[tuple[str, ...], ...]

    @classmethod
    def found_in(cls, rows: Rows, dimension: str, *columns: str) -> "Levels":
        columns = columns or (dimension,)
        keys = dict.fromkeys(zip(*(rows[column] for column in columns), strict=True))
        return cls(dimension, columns, tuple(keys))

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def labels(self) -> list[str]:
        return [" / ".join(map(str, key)) for key in self.keys]

    @cached_property
    def _places(self) -> dict[tuple[str, ...], int]:
        return {key: place for place, key in enumerate(self.keys)}

    def index(self, rows: Rows) -> NDArray[np.intp]:
        """Each row's level, or −1 if it has none of these."""
        keys = zip(*(rows[column] for column in self.columns), strict=True)
        return np.array([self._places.get(key, -1) for key in keys], dtype=np.intp)


@dataclass(frozen=True)
class Coefficient:
    """A variable of the posterior, one for all rows or one per level; or a `fixed` number."""

    variable: str
    levels: Levels | None = None
    fixed: float | None = None

    def at(self, values: Values, rows: Rows) -> Any:
        """Its value in each row: zero in a row that has none of its levels."""
        if self.fixed is not None:
            return self.fixed
        if self.levels is None:
            return values[self.variable][..., None]
        index = self.levels.index(rows)
        chosen = values[self.variable][..., np.maximum(index, 0)]
        return chosen if (index >= 0).all() else chosen * (index >= 0)


@dataclass(frozen=True)
class Effect:
    """Adds coefficient × covariate to the log shape or the log scale.

    The covariate of a `weakest_link` effect is a log size, and acts as in Eq. 17. The posterior's
    `scale` leaves out the effects that are a `test_condition`.
    """

    side: str
    coefficient: Coefficient
    covariate: Callable[[Rows], Floats] | None = None
    weakest_link: bool = False
    test_condition: bool = False

    def product(self, values: Values, rows: Rows) -> Any:
        coefficient = self.coefficient.at(values, rows)
        return coefficient * self.covariate(rows) if self.covariate else coefficient

    def design(self, rows: Rows) -> tuple[NDArray[np.intp], Floats]:
        """Its columns of the design matrix, as the place and value of each row's one entry."""
        levels, count = self.coefficient.levels, len(rows["edge_type"])
        index = np.zeros(count, dtype=np.intp) if levels is None else levels.index(rows)
        covariate = self.covariate(rows) if self.covariate else np.ones(count)
        return np.maximum(index, 0), covariate * (index >= 0)


@dataclass(frozen=True)
class Departure:
    """With the probability `weight`, an effect has `factor` times its group's sd."""

    weight: float
    factor: float


@dataclass(frozen=True)
class Group:
    """Normal effects around zero, one per level and side. A side's sd is a product of `sds`.

    A `departure` holds for the levels that were tested, and not for a new one.
    """

    name: str
    levels: Levels
    sds: dict[str, tuple[Coefficient, ...]]
    correlation: Coefficient | None = None
    departure: Departure | None = None

    def effect(self, side: str) -> Coefficient:
        return Coefficient(f"{self.name}_{side}", self.levels)

    def sd(self, side: str, values: Values, rows: Rows) -> Any:
        """Zero on a side where the group has no effects."""
        first, *ratios = [part.at(values, rows) for part in self.sds.get(side, ())] or [0.0]
        for ratio in ratios:
            first = first * ratio
        return first

    def distribution(
        self, side: str, values: Values, rows: Rows, standard_shape_effect: Any = None
    ) -> tuple[Any, Any]:
        """An effect's mean and sd; on scale, given the level's shape effect over its own sd."""
        sd = self.sd(side, values, rows)
        if side == "shape" or self.correlation is None:
            return 0.0, sd
        correlation = self.correlation.at(values, rows)
        return correlation * sd * standard_shape_effect, sd * (1 - correlation**2) ** 0.5


@dataclass(frozen=True)
class SecondFlaw:
    """Its shape is `ratio` times the series'. In the reference size it has the cumulative `hazard`
    at the series' scale. `origin` is its label, where origins tell the two kinds apart."""

    ratio: Coefficient
    hazard: Coefficient
    origin: str | None = None


@dataclass(frozen=True)
class Term:
    """One line of the model. `columns` are those of the table that it reads."""

    name: str
    words: str
    columns: tuple[str, ...] = ()
    effects: tuple[Effect, ...] = ()
    group: Group | None = None
    priors: tuple[Prior, ...] = ()
    # Where a column has no value in a question: a number's typical one, or every level of a text.
    defaults: dict[str, Any] = field(default_factory=dict)
    flaw: SecondFlaw | None = None
