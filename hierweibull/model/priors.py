"""The kinds of prior. One on a variable with levels holds for each level alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import gammaln, k0e, ndtr, ndtri

# The range of a `Skewed` distribution's form.
MOST_SKEW, TAILS = 3.0, (0.4, 4.0)


@dataclass(frozen=True)
class Normal:
    """Normal(centre, width), cut off below `lower`; if `logarithmic`, on the variable's log."""

    variable: str
    # Numbers; or arrays by level, in a margin of a `JointNormal`.
    centre: Any
    width: Any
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


@dataclass(frozen=True)
class SharedSds:
    """Some sds, whose total T has the density 1/T, flat below `floor` and tapered at `taper`.

    Under 1/T a predictive quantile holds its probability whatever the true scatter. Flat priors
    on two sds imply T instead. The variances' shares are Dirichlet(weights/2): with weights of
    one, every angle that splits the total is equally likely.
    """

    variables: tuple[str, ...]
    floor: float
    taper: float
    weights: tuple[float, ...]

    def log_constant(self) -> float:
        halves = np.array(self.weights) / 2
        splits = gammaln(halves).sum() - gammaln(halves.sum()) - (len(halves) - 1) * math.log(2)
        return -math.log(k0e((self.floor / self.taper) ** 2 / 4) / 2) - splits

    def _of_total(self, square: Any) -> Any:
        spread = np.log(square) * (sum(self.weights) - 1)
        return -(np.log(square + self.floor**2) + square / self.taper**2 + spread) / 2

    def log_density(self, sds: Sequence[Any]) -> Any:
        own = sum(np.log(sd) * (weight - 1) for sd, weight in zip(sds, self.weights, strict=True))
        return self._of_total(sum(sd**2 for sd in sds)) + own + float(self.log_constant())

    def draw_next(self, generator: np.random.Generator, earlier: Sequence[Any], size: Any) -> Any:
        """The next sd given the earlier ones, by way of the total of all that remain."""
        remaining, grid = self.weights[len(earlier) :], np.arange(-24, 3, 0.02)
        taken = np.broadcast_to(sum(np.square(sd) for sd in earlier), size or ())
        weight = self._of_total(taken[..., None] + np.exp(2 * grid)) + sum(remaining) * grid
        rest = grid[np.argmax(weight + generator.gumbel(size=weight.shape), axis=-1)]
        rest = np.exp(rest + generator.uniform(-0.01, 0.01, taken.shape))
        shares = np.array([generator.gamma(own / 2, size=taken.shape) for own in remaining])
        return rest * np.sqrt(shares[0] / shares.sum(axis=0))

    def __str__(self) -> str:
        one, *others = self.variables
        total = f"the total of {', '.join(self.variables)}" if others else one
        return f"{total} ~ 1/sd, flat below {self.floor:g} and tapered beyond {self.taper:g}"


def normal_scores(draws: np.ndarray) -> np.ndarray:
    """Of each column's ranks."""
    return ndtri((draws.argsort(axis=0).argsort(axis=0) + 0.5) / len(draws))


@dataclass(frozen=True, eq=False)
class Skewed:
    """location + scale·sinh(tail·(asinh z + skew)) of a standard normal score z.

    This is Jones and Pewsey's sinh-arcsinh family. With no skew and a tail of one it is normal.
    The arithmetic serves NumPy arrays and PyTensor variables alike.
    """

    location: Any
    scale: Any
    skew: Any
    tail: Any

    @classmethod
    def with_moments(cls, mean: Any, sd: Any, skew: Any, tail: Any) -> "Skewed":
        own_mean, own_sd = cls(0.0, 1.0, skew, tail).moments()
        return cls(mean - sd * own_mean / own_sd, sd / own_sd, skew, tail)

    def moments(self) -> tuple[Any, Any]:
        scores = np.linspace(-10, 10, 201)
        weight = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
        values = self.value(scores.reshape(-1, *[1] * np.ndim(self.skew)))
        mean = weight @ values
        return mean, np.sqrt(weight @ (values - mean) ** 2)

    def __getitem__(self, place: slice) -> "Skewed":
        return Skewed(self.location[place], self.scale[place], self.skew[place], self.tail[place])

    def value(self, score: Any) -> Any:
        return np.sinh((np.arcsinh(score) + self.skew) * self.tail) * self.scale + self.location

    def score(self, value: Any) -> tuple[Any, Any]:
        """With the log of its slope."""
        standard = (value - self.location) / self.scale
        angle = np.arcsinh(standard) / self.tail - self.skew
        slope = np.cosh(angle) / np.sqrt(1 + standard**2) / (self.tail * self.scale)
        return np.sinh(angle), np.log(slope)


@dataclass(frozen=True, eq=False)
class JointNormal:
    """Several variables, or their logs, whose normal scores have this correlation.

    The `margins` give their means and sds. `skew` and `tail` have an entry for each level of each.
    """

    margins: tuple[Normal, ...]
    correlation: np.ndarray
    name: str
    skew: np.ndarray
    tail: np.ndarray

    @cached_property
    def places(self) -> dict[str, slice]:
        ends = np.cumsum([0, *(np.size(margin.centre) for margin in self.margins)])
        return {
            m.variable: slice(*pair) for m, pair in zip(self.margins, pairwise(ends), strict=True)
        }

    @cached_property
    def skewed(self) -> Skewed:
        mean = np.hstack([margin.centre for margin in self.margins])
        sd = np.hstack([margin.width for margin in self.margins])
        return Skewed.with_moments(mean, sd, self.skew, self.tail)

    @cached_property
    def factor(self) -> np.ndarray:
        """The correlation's lower Cholesky factor."""
        return np.linalg.cholesky(self.correlation)

    def draw_rows(self, generator: np.random.Generator, count: int) -> np.ndarray:
        scores = generator.standard_normal((count, len(self.skew))) @ self.factor.T
        if (self.tail != 1).any():
            # A few draws from a long tail set the rare probabilities, so they are spread evenly.
            scores = normal_scores(scores)
        return self.skewed.value(scores)

    def draw(self, generator: np.random.Generator, count: int) -> dict[str, np.ndarray]:
        values, draws = self.draw_rows(generator, count), {}
        for margin in self.margins:
            own = values[:, self.places[margin.variable]].reshape(count, *np.shape(margin.centre))
            draws[margin.variable] = np.exp(own) if margin.logarithmic else own
        return draws

    def __str__(self) -> str:
        return f"{', '.join(self.places)} ~ the prior '{self.name}'"


Prior = Normal | Correlation | Reciprocal | SharedSds | JointNormal
