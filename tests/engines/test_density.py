"""SciPy, the PyMC graph and the compiled kernel give one log density."""

import numpy as np
import pandas as pd
import pytest
from pymc.model.transform.conditioning import remove_value_transforms
from pytensor.compile.mode import Mode
from scipy import stats

import hierweibull as hw
from hierweibull.api.preparing import prepare
from hierweibull.engines.compiled.density import Density
from hierweibull.plumbing.resources import model_names
from tests.support import ROOT, SDS, loaded_table, varied_table

TABLE = varied_table().assign(
    heat=np.repeat([-5, 20, 20, 35, 0, 12, 40, 9], 5),
    side=np.repeat(list("abcabcba"), 5),
    lab=np.repeat(list("xyzzyxxy"), 5),
)
EVERYTHING = {
    "terms": {"thickness": True, "correlated": True, "size_exponent": "free", "size": "area"}
}
SUMMARIES = pd.DataFrame({"n": [8, 30], "mean": [55, 70], "sd": [9, 6]})
BENT = TABLE.assign(
    test=np.repeat(["three-point", "four-point"] * 4, 5),
    prestress_mpa=np.repeat([20.0, 20, 0, 0] * 2, 5),
)
LOADED = loaded_table()
CASES = {
    **{name: (TABLE, name) for name in model_names()},
    "all variants at once": (TABLE, EVERYTHING),
    "factors": (
        TABLE,
        {"terms": {"effects": ["heat", "side"], "groups": ["lab"], "scatter": "per-edge"}},
    ),
    "fixed n": (
        TABLE,
        {"terms": {"n": 20}, "priors": {"scale_centre_mpa": 40, "log_shape_sd": 0.7}},
    ),
    "summaries": ([TABLE[["series", "strength_mpa", "censored"]], SUMMARIES], "default"),
    "a prior": (TABLE.replace({"edge_type": {"type 0": "ground"}}), "kinsella-2020"),
    "a skewed prior": (
        TABLE.replace({"edge_type": {"type 0": "ground"}}),
        ROOT / "tests" / "fixtures" / "format-3" / "prior.toml",
    ),
    "three-point": (BENT.drop(columns="prestress_mpa"), "free-size"),
    "three-point with prestress": (BENT, "default"),
    "two origins": (
        BENT.assign(origin=list("ab ba") * 8, censored=0),
        {"terms": {"flaws": "two", "size_exponent": "free", "n": "per-edge"}},
    ),
    "holds and limits": (LOADED, "default"),
    "holds with a prior": (LOADED.replace({"edge_type": {"type 0": "ground"}}), "kinsella-2020"),
    "holds with a fixed n": (LOADED, {"terms": {"n": 20}}),
    "holds, prestress and two flaws": (
        LOADED.assign(prestress_mpa=12.0),
        {"terms": {"flaws": "two", "n": "per-edge", "same_batch": True}},
    ),
    "holds in three-point bending": (LOADED.assign(test="three-point"), "free-size"),
    "one batch in three-point bending": (
        BENT.assign(series="b", supplier="s", edge_type="e", span_mm=80, thickness_mm=4),
        "same-batch",
    ),
    "one series": (TABLE[TABLE["series"] == "s0"], "default"),
    "labels only": (TABLE[["series", "strength_mpa", "censored"]], "correlated"),
}


def natural_density(model):
    """The graph's log density in its variables' own coordinates."""
    plain = remove_value_transforms(model)
    names = [variable.name for variable in plain.value_vars]
    function = plain.compile_fn(plain.logp(), mode=Mode("py", None))
    return names, function


def graph_point(density, position):
    density(position)
    values = density.named(density.values.copy()[None, None])
    return {name: value[0, 0] for name, value in values.items()}


@pytest.mark.parametrize("case", CASES)
def test_kernel_equals_graph_and_has_its_own_gradient(case):
    data, model = CASES[case]
    options = {"prior" if case.endswith("prior") else "model": model}
    density = Density(prepare(data, **options))
    names, function = natural_density(hw.build_model(data, **options))

    def jacobian(position, step=1e-4):
        def flat(at):
            point = graph_point(density, at)
            return np.concatenate([np.ravel(point[name]) for name in names])

        moves = step * np.eye(len(position))
        return np.array([flat(position + move) - flat(position - move) for move in moves]) / (
            2 * step
        )

    def log_determinant(position):
        return np.linalg.slogdet(jacobian(position))[1]

    generator = np.random.default_rng(5)
    # Far out the density reaches −1e29, where no digit after the point is left to compare.
    middle = np.mean([density.start(seed) for seed in range(50)], axis=0)
    positions = (generator.normal(middle) for _ in range(100))
    near = [position for position in positions if density(position)[0] > -1000][:3]
    assert len(near) == 3
    for position in near:
        point = graph_point(density, position)
        value = function({name: np.asarray(point[name]) for name in names})
        own_value, own_gradient = density(position)
        assert own_value == pytest.approx(value + log_determinant(position), abs=1e-6)

        steps, weights = 3e-4 * np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / 36e-4
        slopes = [
            weights @ [density(position + step * axis)[0] for step in steps]
            for axis in np.eye(len(position))
        ]
        assert own_gradient == pytest.approx(slopes, abs=1e-5)


def test_graph_equals_scipy():
    generator = np.random.default_rng(2)
    series = TABLE.groupby("series", sort=False).first()
    edge, supplier = (pd.factorize(series[name])[0] for name in ("edge_type", "supplier"))
    beta, gamma = generator.normal(4.1, 0.1, 3), generator.normal(2, 0.2, 3)
    b, c, epsilon, eta = (generator.normal(0, 0.1, size) for size in (4, 4, 8, 8))
    sds, n = generator.uniform(0.05, 0.3, 4), 19.0

    m = np.exp(gamma[edge] + c[supplier] + eta)
    at_reference = np.exp(beta[edge] + b[supplier] + epsilon)
    k = (
        at_reference
        * (series["stress_rate_mpa_s"] / 2) ** (1 / (n + 1))
        * (100 / series["span_mm"]) ** (1 / m)
    )
    x, each = TABLE["strength_mpa"], stats.weibull_min(np.repeat(m, 5), scale=np.repeat(k, 5))
    expected = (
        np.where(TABLE["censored"], each.logsf(x), each.logpdf(x)).sum()
        + stats.norm.logpdf(beta, np.log(x).mean()).sum()
        + stats.norm.logpdf(gamma, np.log(10)).sum()
        + stats.truncnorm.logpdf(np.log(n), np.log(2 / 16), np.inf, np.log(16))
        - np.log([n, *m, *at_reference]).sum()
        + stats.halfnorm.logpdf(sds, scale=[0.25, 0.25, 0.5, 0.5]).sum()
        + sum(
            stats.norm.logpdf(v, 0, sd).sum()
            for v, sd in zip((b, epsilon, c, eta), sds, strict=True)
        )
    )
    point = {
        "log_scale_edge": beta,
        "log_shape_edge": gamma,
        "n": n,
        "supplier_scale": b,
        "supplier_shape": c,
        "shape": m,
        "scale": at_reference,
        **dict(zip(SDS, sds, strict=True)),
    }
    value = natural_density(hw.build_model(TABLE, "half-normal"))[1](point)
    assert value == pytest.approx(expected, abs=1e-6)


def test_a_step_that_overflows_leaves_no_trace():
    density = Density(prepare(TABLE))
    usual = density(np.zeros(density.size))
    assert np.isnan(density(np.full(density.size, np.nan))[0])
    again = density(np.zeros(density.size))
    assert (again[0], again[1].tolist()) == (usual[0], usual[1].tolist())
