"""The kinds of prior. One on a variable with levels holds for each level alone."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr


@dataclass(frozen=True)
class Normal:
    """Normal(centre, width), cut off below `lower`; if `logarithmic`, on the variable's log."""

    variable: str
    centre: float
    width: float
    lower: float = -math.inf
    logarithmic: bool = False
    # For the variable in words: a centre that is the log of a round number is shown so.
    unit: str | None = None

    def mass(self) -> float:
        return float(ndtr((self.centre - self.lower) / self.width))

    def moments(self) -> tuple[float, float]:
        if self.lower == -math.inf:
            return self.centre, self.width
        cut = (self.lower - self.centre) / self.width
        lift = math.exp(-(cut**2) / 2) / math.sqrt(2 * math.pi) / self.mass()
        return self.centre + self.width * lift, self.width * math.sqrt(1 + cut * lift - lift**2)

    def on_own_scale(self, value: Any) -> Any:
        return np.log(value) if self.logarithmic else value

    def __str__(self) -> str:
        if self.lower == self.centre == 0 and not self.logarithmic:
            return f"{self.variable} ~ HalfNormal({self.width:g})"
        centre = f"{self.centre:.3g}"
        if self.logarithmic or self.unit is not None:
            centre = f"log {math.exp(self.centre):.4g}{self.unit or ''}"
        words = f"{self.variable} ~ Normal({centre}, {self.width:.3g})"
        if self.lower > -math.inf:
            words += f", {self.variable} > {math.exp(self.lower):g}"
        return f"log {words}" if self.logarithmic else words


def half_normal(variable: str, width: float) -> Normal:
    return Normal(variable, 0.0, width, lower=0.0)


@dataclass(frozen=True)
class Correlation:
    """(ρ + 1)/2 ~ Beta(concentration, concentration)."""

    variable: str
    concentration: float

    def __str__(self) -> str:
        return f"({self.variable} + 1)/2 ~ Beta({self.concentration:g}, {self.concentration:g})"


@dataclass(frozen=True)
class Reciprocal:
    """No distribution of its own: variable = 1/(source + offset), as the rate exponent is of n."""

    variable: str
    source: str
    offset: float

    def of(self, source: Any) -> Any:
        return 1 / (source + self.offset)

    def inverse(self, value: Any) -> Any:
        return 1 / value - self.offset

    def __str__(self) -> str:
        below = f"({self.source} + {self.offset:g})" if self.offset else self.source
        return f"{self.variable} = 1/{below}"


Prior = Normal | Correlation | Reciprocal
