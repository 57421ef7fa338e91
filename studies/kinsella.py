"""The prior `kinsella-2020`: the population that the paper's printed figures point to.

Parameters are drawn from a wide prior, a table like the paper's is simulated for each, and its
figures are worked out. A local regression of the parameters on the figures then moves each draw to
the printed ones (Beaumont, Zhang and Balding's adjustment).
"""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull.api.simulation import Parameters, specimen_rows
from hierweibull.model.earlier.record import EarlierFit
from hierweibull.model.specification import specify
from hierweibull.physics import crack_growth, weibull
from hierweibull.physics.weibull import Floats
from hierweibull.posterior.posterior import Posterior
from hierweibull.posterior.saved.margins import as_normal
from hierweibull.tables import EDGE_TYPES
from studies.printed import PRINTED, Figures, figures_of, random_layout
from studies.worlds import generator_for, series_distributions

NAME, BATCH = "kinsella-2020", 500
_SDS = ("sd_supplier_scale", "sd_series_scale", "sd_supplier_shape", "sd_series_shape")
_PARAMETERS = [
    *((f"log_{side}_edge", edge, False) for side in ("scale", "shape") for edge in EDGE_TYPES),
    *((name, None, True) for name in ("n", *_SDS)),
]
# The paper's β5, and the logs of the sds, are uniform between these.
_RANGES = np.transpose([(0.022, 0.1), *np.log([(0.03, 0.35)] * 2 + [(0.05, 0.7)] * 2)])
_KEPT = 0.12
PAPER = {name: np.array(values, dtype=float) for name, (values, _) in PRINTED.items()}


def _from_wide_prior(generator: np.random.Generator) -> Floats:
    """The edge types' levels are flat over three or more standard errors around the printed ones.

    Still wider, nearly every table would be thrown away for its R².
    """
    others = np.asarray(generator.uniform(*_RANGES))
    others[0] = np.log(crack_growth.n_from_rate_exponent(others[0]))
    shifts = generator.uniform(-1, 1, (2, 1)) + 0.7 * generator.uniform(-1, 1, (2, 4))
    log_shape = np.log(PAPER["shape"]) + 0.35 * shifts[1]
    own = weibull.log_quantile(0.05, np.exp(log_shape), 0.0)
    spread = np.hypot(np.linalg.norm(np.exp(others[1:3])), own * np.linalg.norm(np.exp(others[3:])))
    log_scale = np.log(PAPER["percentile bound (MPa)"]) - own + 0.674 * spread + 0.16 * shifts[0]
    return np.r_[log_scale, log_shape, others]


def _table(logs: Floats, generator: np.random.Generator) -> tuple[pd.DataFrame, Floats]:
    values = np.exp(logs).tolist()
    truth = Parameters(
        dict(zip(EDGE_TYPES, values[4:8], strict=True)),
        dict(zip(EDGE_TYPES, values[:4], strict=True)),
        crack_growth.rate_exponent(values[8]),
        *values[9:],
    )
    layout = random_layout(generator)
    supplier, own = generator.standard_normal((2, 2, len(layout)))
    supplier = supplier[:, pd.factorize(layout["supplier"])[0]]
    shape, log_scale = series_distributions(truth, layout, supplier, own)
    log_scale += weibull.size_shift(shape, np.log(layout["span_mm"].to_numpy() / 100))
    return layout, weibull.draw(generator, *np.repeat([shape, log_scale], layout["specimens"], 1))


def _statistics(figures: Figures, generator: np.random.Generator | None = None) -> Floats:
    """First those that tell of the sds and n. A generator blurs each figure by its rounding."""
    if generator:
        figures = {
            name: figures[name] + step * generator.uniform(-0.5, 0.5, len(values))
            for name, (values, step) in PRINTED.items()
        }
    logs = {name: np.log(np.maximum(values, 1e-3)) for name, values in figures.items()}
    # The layout fixes how the four intervals, and the four moduli, stand to each other. Those of
    # the paper rest on conditions and a curve fit that it does not give, so only their means count.
    width = (logs["shape, upper 95%"] - logs["shape, lower 95%"]).mean()
    return np.r_[
        figures["R²"],
        figures["supplier share"],
        np.log(width),
        (logs["modulus of Eq. 17"] - logs["shape"]).mean(),
        figures["β5"],
        logs["shape"],
        logs["clustered shape"],
        logs["percentile bound (MPa)"],
    ]


def simulate_batch(number: int) -> list[list[float]]:
    """Rows of the parameters' logs, and then the statistics."""
    generator, rows = generator_for(NAME, number), []
    for _ in range(BATCH):
        logs = _from_wide_prior(generator)
        rows.append([*logs, *_statistics(figures_of(*_table(logs, generator)), generator)])
    return np.round(rows, 6).tolist()


def adjusted(simulations: Floats, figures: Figures) -> Floats:
    """Draws of the parameters' logs, given these figures."""
    logs, statistics = np.split(simulations, [len(_PARAMETERS)], axis=1)
    offset = (statistics - _statistics(figures)) / statistics.std(axis=0)
    # The sds and n enter nonlinearly, so nearness in their statistics counts most.
    distance = (offset[:, :7] ** 2).sum(axis=1) + 0.2 * (offset[:, 7:] ** 2).sum(axis=1)
    near = np.argsort(distance)[: max(round(_KEPT * len(distance)), 200)]
    design = np.column_stack([np.ones(len(near)), offset[near]])
    slopes = np.linalg.lstsq(design, logs[near])[0]
    residuals = (logs[near] - design @ slopes) * np.sqrt(len(near) / (len(near) - len(slopes)))
    # The regression's value at the figures is itself uncertain.
    return slopes[0] + residuals * np.sqrt(1 + np.linalg.inv(design.T @ design)[0, 0])


def prior_from(simulations: Floats, figures: Figures = PAPER) -> EarlierFit:
    usual, layout = specify(), random_layout(generator_for(NAME))
    specimens = layout.groupby("edge_type")["specimens"].sum()
    conditions = {
        "span_mm": [50, 160, 500],
        "stress_rate_mpa_s": [0.05, 2, 55],
        "prestress_mpa": [0, 0, 0],
    }
    return EarlierFit(
        name=NAME,
        source=(
            "inferred from the printed results of Kinsella and Lindström (2020), not from its data"
        ),
        notes=["it holds for new annealed float glass, in-plane bending, indoor air"],
        synthetic=False,
        supplier_word="supplier",
        supplier_counts=[],
        fingerprints=[],
        digests=[],
        reference=usual.reference,
        terms={
            key: value for key, value in usual.terms.items() if key not in ("effects", "groups")
        },
        tested={edge: {"specimens": int(specimens[edge]), **conditions} for edge in EDGE_TYPES},
        failed_checks=[],
        **as_normal(dict(zip(_PARAMETERS, adjusted(simulations, figures).T, strict=True))),
    )


@cache
def _shipped() -> Any:
    return hw.load(NAME).fitted_model.model.joint


def hidden_table(number: int) -> dict[str, Any]:
    """A table from the shipped prior: its figures as they would be printed, and its joint fit."""
    generator, joint = generator_for(NAME, "hidden", number), _shipped()
    logs = joint.draw_rows(generator, 1)[0]
    layout, strengths = _table(logs, generator)
    figures = figures_of(layout, strengths)
    fit = hw.fit(specimen_rows(layout, strengths), seed=number, draws=500, progress=False)
    return {
        "converged": fit.converged,
        "figures": {
            n: (step * np.round(figures[n] / step)).tolist() for n, (_, step) in PRINTED.items()
        },
        "design": design_strengths(fit).tolist(),
        "truth": logs.tolist(),
    }


def design_strengths(fit: hw.Fit) -> Floats:
    """By edge type, and at 100 mm, at 3,000 mm, and at 3,000 mm for 30 days."""
    questions = ({"span_mm": 100}, {"span_mm": 3000}, {"span_mm": 3000, "duration": "30d"})
    return np.transpose([fit.design_strength(**q)["design_strength_mpa"] for q in questions])  # type: ignore[arg-type]


def method_table(simulations: Floats, hidden: list[dict[str, Any]]) -> pd.DataFrame:
    """How far the answer from the printed figures alone lies from the joint fit's."""
    ratios, covered = [], []
    for table in hidden:
        prior = prior_from(simulations, {n: np.array(v) for n, v in table["figures"].items()})
        ratios.append(design_strengths(hw.Fit(Posterior.of_prior(prior))) / table["design"] - 1)
        mean, sd = np.transpose([(own["mean"], own["sd"]) for own in prior.parameters])
        covered.append(np.abs(table["truth"] - mean) < 1.96 * sd)
    errors = 100 * np.reshape(ratios, (-1, 3))
    return pd.DataFrame(
        {
            "Characteristic strength": ["100 mm", "3,000 mm", "3,000 mm for 30 days"],
            "Mean difference (%)": errors.mean(axis=0).round(1),
            "RMS difference (%)": np.sqrt((errors**2).mean(axis=0)).round(1),
            "Parameters within their 95% intervals (%)": round(100 * float(np.mean(covered)), 1),
        }
    )


def beside_the_paper(count: int) -> pd.DataFrame:
    """The printed figures, and those of tables simulated from the shipped prior."""
    generator, joint = generator_for(NAME, "beside"), _shipped()
    logs = joint.draw_rows(generator, count)
    found = [figures_of(*_table(own, generator)) for own in logs]

    def words(values: Any) -> str:
        return ", ".join(f"{value:.3g}" for value in values)

    return pd.DataFrame(
        {
            "Figure": name,
            "Printed": words(PAPER[name]),
            "Ours (median)": words(np.median([one[name] for one in found], axis=0)),
            "Its sd": words(np.std([one[name] for one in found], axis=0).round(3)),
        }
        for name in PRINTED
    )
