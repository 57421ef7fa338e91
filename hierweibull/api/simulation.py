"""Synthetic strength tables, drawn from the model. They are no evidence about glass."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from hierweibull.classical.observations import USUAL_RATE, Histories, Limits, Observations
from hierweibull.defaults import TABLE_SEED
from hierweibull.errors import refusal, require_positive, require_whole
from hierweibull.model import catalogue
from hierweibull.model.model import Model
from hierweibull.model.specification import specify
from hierweibull.model.terms import SIDES, Levels, Term
from hierweibull.physics import crack_growth, weibull
from hierweibull.physics.flaws import Flaws
from hierweibull.physics.weibull import Floats
from hierweibull.tables import EDGE_LETTERS, EDGE_TYPES, SOURCE_COLUMN

_MOST_TIMES = 1000
_RATE, _STRESS, _TIME, _PROOF = "stress_rate_mpa_s", "held_stress_mpa", "held_s", "proof_mpa"
# Series, specimens and edge types of each batch in Kinsella and Lindström's Table 1.
_BATCHES = (
    *((6, 81, "p"), (3, 32, "g"), (1, 30, "p"), (2, 83, "c"), (4, 77, "cp"), (4, 110, "cp")),
    *((1, 19, "c"), (4, 73, "cg"), (4, 84, "ca"), (6, 101, "ag"), (2, 39, "g"), (8, 202, "cg")),
    *((1, 6, "p"), (6, 131, "cag"), (6, 163, "cag"), (6, 169, "cag"), (6, 138, "cag")),
    *((6, 157, "cag"), (3, 74, "cag")),
)
# The paper gives only the ranges of the conditions. Each batch goes through its list of (span,
# rate, thickness), one entry per round of its edge types.
_CONDITIONS: tuple[Sequence[tuple[float, float, float]], ...] = (
    [(175, rate, 19) for rate in (0.05, 0.05, 0.5, 0.5, 5, 5)],
    [(230, 1, 10), (230, 1, 8), (230, 1, 6)],
    [(175, 1, 10)],
    [(175, 2, 6), (175, 2, 8)],
    [(250, 0.08, 4), (250, 55, 4)],
    [(50, 0.1, 4), (50, 20, 8)],
    [(50, 2, 4)],
    [(50, 0.1, 4), (50, 55, 4)],
    [(50, 2, 8), (50, 20, 8)],
    [(50, 0.1, 4), (50, 2, 8), (50, 15, 8)],
    [(100, 2, 4), (100, 2, 8)],
    [(250, 2, 4), (500, 2, 4), (250, 2, 8), (500, 2, 8)],
    [(500, 1, 8)],
    *[[(200, 2, 4), (200, 2, 8)]] * 5,
    [(200, 2, 6)],
)


_SHAPES = dict(zip(EDGE_TYPES, (9.7, 14.6, 10.2, 8.0), strict=True))
_SCALES_MPA = dict(zip(EDGE_TYPES, (65.0, 62.0, 73.0, 77.0), strict=True))


@dataclass(frozen=True)
class Parameters:
    """The generator's true values, at 100 mm, 2 MPa/s and 8 mm.

    The default shapes and rate exponent are the paper's. The scales and sds are chosen so that
    the percentile bounds come out near the paper's. The rest are for the model variants.
    """

    shape: dict[str, float] = field(default_factory=_SHAPES.copy)
    scale_mpa: dict[str, float] = field(default_factory=_SCALES_MPA.copy)
    # One for all edge types, or one for each.
    rate_exponent: float | dict[str, float] = 0.0612
    sd_supplier_scale: float = 0.104
    sd_series_scale: float = 0.094
    sd_supplier_shape: float = 0.26
    sd_series_shape: float = 0.14
    size_exponent: float = 1.0
    area: bool = False
    thickness_scale: float = 0.0
    thickness_shape: float = 0.0
    correlation_supplier: float = 0.0
    # By edge type; zero for one that is not named.
    correlation_series: dict[str, float] = field(default_factory=dict)
    # By edge type; one for a type that is not named.
    scatter_ratio_scale: dict[str, float] = field(default_factory=dict)
    scatter_ratio_shape: dict[str, float] = field(default_factory=dict)
    sd_supplier_edge_scale: float = 0.0
    sd_supplier_edge_shape: float = 0.0
    # By column of the layout, as pairs for log scale and log shape: a number's slopes per unit from
    # its median, or a text's pairs by level against the first in sorted order; and a group's sds.
    effects: dict[str, Any] = field(default_factory=dict)
    groups: dict[str, tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for value in (*self.shape.values(), *self.scale_mpa.values()):
            require_positive(value, "shape and scale of each edge type")
        if any(value < 0 for name, value in vars(self).items() if name.startswith("sd_")):
            raise refusal("negative_sd")
        if any(abs(r) > 1 for r in (self.correlation_supplier, *self.correlation_series.values())):
            raise refusal("impossible_correlation")

    @classmethod
    def given(cls, **values: Any) -> "Parameters":
        """None leaves a value at its default."""
        return cls(**{name: value for name, value in values.items() if value is not None})

    def as_draw(self, edges: list[str]) -> dict[str, np.ndarray]:
        """The true values as a posterior of one draw."""
        if missing := set(edges) - (set(self.shape) & set(self.scale_mpa)):
            raise refusal("no_shape_and_scale", missing=sorted(missing))
        draw = {name: np.array([v]) for name, v in vars(self).items() if np.isscalar(v)}

        def per_edge(given: dict[str, float], otherwise: float = np.nan) -> np.ndarray:
            return np.array([[given.get(edge, otherwise) for edge in edges]])

        if isinstance(self.rate_exponent, dict):
            if missing := set(edges) - set(self.rate_exponent):
                raise refusal("no_rate_exponent", missing=sorted(missing))
            draw["rate_exponent"] = per_edge(self.rate_exponent)
        for place, side in enumerate(("scale", "shape")):
            draw[f"scatter_ratio_{side}"] = per_edge(getattr(self, f"scatter_ratio_{side}"), 1.0)
            draw |= {
                f"sd_{name}_{side}": np.array([sds[place]]) for name, sds in self.groups.items()
            }
        return draw | {
            "log_shape_edge": np.log(per_edge(self.shape)),
            "log_scale_edge": np.log(per_edge(self.scale_mpa)),
            "correlation_series": per_edge(self.correlation_series, 0.0),
        }


def paper_layout(times: int = 1) -> pd.DataFrame:
    """One row per series, after the paper's Table 1, with `times` as many suppliers."""
    if require_whole(times, "times", 1) > _MOST_TIMES:
        raise refusal("too_many_times", most=_MOST_TIMES)
    rows, batches = [], list(zip(_BATCHES, _CONDITIONS, strict=True)) * times
    for number, ((series, specimens, letters), conditions) in enumerate(batches, 1):
        for i in range(series):
            edge, size = EDGE_LETTERS[letters[i % len(letters)]], (specimens + i) // series
            supplier = f"S{number:02}"
            rows.append(
                (f"{supplier}-{i + 1}", supplier, edge, *conditions[i // len(letters)], size)
            )
    names = ["series", "supplier", "edge_type", "span_mm", "stress_rate_mpa_s", "thickness_mm"]
    return pd.DataFrame(rows, columns=[*names, "specimens"])


def _true_model(truth: Parameters, layout: pd.DataFrame) -> tuple[Model, dict[str, np.ndarray]]:
    """Every term that the layout has a column for, and the true values as one draw."""
    asked, edges = specify(), catalogue.edge_levels(layout["edge_type"])
    draw = truth.as_draw(edges.labels)

    def group(name: str, *columns: str) -> Term:
        return catalogue.random_group(asked, Levels.found_in(layout, name, *columns), name)

    terms = [
        catalogue.edge(asked, edges, 0.0),
        catalogue.correlated(asked, group("supplier"), None),
        catalogue.correlated(asked, catalogue.scattered_by(asked, group("series"), edges), edges),
        *(group(name) for name in truth.groups),
    ]
    if truth.sd_supplier_edge_scale or truth.sd_supplier_edge_shape:
        terms.append(group("supplier_edge", "supplier", "edge_type"))
    sizes = ["span_mm", "thickness_mm"] if truth.area else ["span_mm"]
    if sizes := [column for column in sizes if column in layout]:
        terms.append(catalogue.size(asked, sizes, free=True))
    if "stress_rate_mpa_s" in layout:
        terms.append(catalogue.rate(asked, None, edges if draw["rate_exponent"].ndim > 1 else None))
    if "thickness_mm" in layout:
        terms.append(catalogue.thickness(asked))
    for name, pairs in truth.effects.items():
        if isinstance(pairs, dict):
            terms.append(catalogue.contrasts(asked, layout, name))
            pairs = np.transpose(
                [pairs.get(level, (0, 0)) for level in terms[-1].defaults[name][1:]]
            )
        else:
            terms.append(catalogue.slope(asked, layout, name))
        draw |= {
            f"{name}_{side}": np.array([own])
            for side, own in zip(("scale", "shape"), pairs, strict=True)
        }
    return Model(asked, tuple(terms)), draw


def _series_distributions(
    truth: Parameters, layout: pd.DataFrame, generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each series' shape and log scale."""
    rows = layout if _STRESS in layout else layout.assign(series=np.arange(len(layout)))
    model, draw = _true_model(truth, rows)
    fixed = replace(model, terms=tuple(term for term in model.terms if term.group is None))
    logs = {side: fixed.predictor(side, draw, rows) for side in SIDES}
    for group in model.all_groups:
        normals = generator.standard_normal((2, len(group.levels)))[:, group.levels.index(rows)]
        for side, normal in zip(SIDES, normals, strict=True):
            mean, sd = group.distribution(side, draw, rows, normals[0])
            logs[side] = logs[side] + mean + sd * normal
    shape = np.exp(logs["shape"])
    return shape[0], (logs["scale"] + model.condition_shift(draw, rows, shape))[0]


def specimen_rows(layout: pd.DataFrame, strengths: Any) -> pd.DataFrame:
    rows = layout.iloc[np.repeat(np.arange(len(layout)), layout["specimens"])]
    rows = rows.drop(columns="specimens").reset_index(drop=True)
    return rows.assign(strength_mpa=strengths, censored=0, **{SOURCE_COLUMN: "synthetic"})


def _column(rows: pd.DataFrame, name: str) -> Floats:
    return rows.reindex(columns=[name])[name].to_numpy(float)


def _as_loaded(
    truth: Parameters, layout: pd.DataFrame, generator: np.random.Generator
) -> pd.DataFrame:
    """Specimens that are proved, held, or both. One that survives its hold is ramped to failure
    if its row has a rate, and else censored."""
    rate = _column(layout, _RATE)
    tested = layout.assign(**{_RATE: np.nan_to_num(rate, nan=USUAL_RATE)})
    shape, log_scale = np.repeat(
        _series_distributions(truth, tested, generator), layout["specimens"], axis=1
    )
    rows = specimen_rows(layout, np.nan)
    stress, limit, proof, rate = (_column(rows, n) for n in (_STRESS, _TIME, _PROOF, _RATE))
    if ((is_held := ~np.isnan(stress)) & ~((stress > 0) & (limit > 0))).any():
        raise refusal("bad_hold_layout")
    exponent = truth.rate_exponent
    exponent = (
        rows["edge_type"].map(exponent).to_numpy() if isinstance(exponent, dict) else exponent
    )
    none, each = np.zeros(len(rows)), np.ones(len(rows))
    limits = Limits(none, none, each * (proof > 0), np.log(np.where(proof > 0, proof, 1)))
    unheld = Observations(none, each, none, none, each[None], None, limits)
    log_strength = np.log(unheld.draw(generator, Flaws.one(shape, log_scale)))
    holds = Histories(np.nan_to_num(rate, nan=USUAL_RATE), none, each, np.log(stress), limit)
    used = np.where(is_held, holds.of_hold(exponent), -np.inf)
    broke = log_strength <= used
    left = crack_growth.log_residual_strength(
        log_strength, np.where(broke, -np.inf, used), exponent
    )
    is_ramped = ~broke & (~is_held | (rate > 0))
    rows["strength_mpa"] = np.where(is_ramped, np.exp(left), np.nan)
    rows["censored"] = (~broke & ~is_ramped).astype("int64")
    if _STRESS in rows:
        rows[_TIME] = holds.time_held(log_strength, exponent)
    return rows


def simulate(
    seed: int = TABLE_SEED,
    *,
    times: int = 1,
    layout: pd.DataFrame | None = None,
    decimals: int | None = 2,
    shape: dict[str, float] | None = None,
    scale_mpa: dict[str, float] | None = None,
    rate_exponent: float | dict[str, float] | None = None,
    sd_supplier_scale: float | None = None,
    sd_series_scale: float | None = None,
    sd_supplier_shape: float | None = None,
    sd_series_shape: float | None = None,
    size_exponent: float | None = None,
    area: bool | None = None,
    thickness_scale: float | None = None,
    thickness_shape: float | None = None,
    correlation_supplier: float | None = None,
    correlation_series: dict[str, float] | None = None,
    scatter_ratio_scale: dict[str, float] | None = None,
    scatter_ratio_shape: dict[str, float] | None = None,
    sd_supplier_edge_scale: float | None = None,
    sd_supplier_edge_shape: float | None = None,
    effects: dict[str, Any] | None = None,
    groups: dict[str, tuple[float, float]] | None = None,
) -> pd.DataFrame:
    """Draw a synthetic table. The defaults give the bundled `synthetic-edges`.

    Parameters
    ----------
    seed
        The same seed gives the same table.
    times
        This many times the suppliers of the paper's layout.
    layout
        Your own instead: a row per series, with `series`, `supplier`, `edge_type`,
        `specimens` and any of `span_mm`, `stress_rate_mpa_s` and `thickness_mm`. With
        `held_stress_mpa` and `held_s` a row is held for at most that time, and its survivors are
        ramped if it has a rate; rows with one `series` label are then one batch. With
        `proof_mpa` a row has only survivors of that stress.
    decimals
        The strengths are rounded to these; None leaves them as drawn.
    shape, scale_mpa
        By edge type, at 100 mm and 2 MPa/s.
    rate_exponent
        1/(n + 1), for all edge types or by edge type.
    sd_supplier_scale, sd_series_scale, sd_supplier_shape, sd_series_shape
        The sds of the logs.
    size_exponent, area, thickness_scale, thickness_shape
        For the variants of size and thickness.
    correlation_supplier, correlation_series
        For `correlated`; the second is by edge type.
    scatter_ratio_scale, scatter_ratio_shape
        For `scatter-per-edge`, by edge type.
    sd_supplier_edge_scale, sd_supplier_edge_shape
        For `supplier-edge`.
    effects
        By column of the layout: a number's slopes on log scale and log shape, or a text's
        such pairs by level.
    groups
        By column of the layout: the sds on log scale and log shape.

    Returns
    -------
    pandas.DataFrame
        A row per specimen: the layout's columns, `strength_mpa`, `censored` and `data_source`.

    Examples
    --------
    >>> len(hw.simulate(1, sd_supplier_scale=0.2))
    1769
    """
    truth = Parameters.given(
        shape=shape,
        scale_mpa=scale_mpa,
        rate_exponent=rate_exponent,
        sd_supplier_scale=sd_supplier_scale,
        sd_series_scale=sd_series_scale,
        sd_supplier_shape=sd_supplier_shape,
        sd_series_shape=sd_series_shape,
        size_exponent=size_exponent,
        area=area,
        thickness_scale=thickness_scale,
        thickness_shape=thickness_shape,
        correlation_supplier=correlation_supplier,
        correlation_series=correlation_series,
        scatter_ratio_scale=scatter_ratio_scale,
        scatter_ratio_shape=scatter_ratio_shape,
        sd_supplier_edge_scale=sd_supplier_edge_scale,
        sd_supplier_edge_shape=sd_supplier_edge_shape,
        effects=effects,
        groups=groups,
    )
    layout = paper_layout(times) if layout is None else layout
    if missing := {
        "series",
        "supplier",
        "edge_type",
        "specimens",
        *truth.effects,
        *truth.groups,
    } - set(layout):
        raise refusal("layout_lacks", missing=sorted(missing))
    generator = np.random.default_rng(require_whole(seed, "seed", 0))
    if _STRESS in layout or _PROOF in layout:
        rows = _as_loaded(truth, layout, generator)
        return rows if decimals is None else rows.round({"strength_mpa": decimals})
    distributions = _series_distributions(truth, layout, generator)
    strengths = weibull.draw(generator, *np.repeat(distributions, layout["specimens"], axis=1))
    return specimen_rows(layout, strengths if decimals is None else strengths.round(decimals))
