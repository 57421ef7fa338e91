"""The figures that the papers print, each beside ours."""

from typing import Any

import numpy as np
import pandas as pd

import hierweibull as hw
from hierweibull import classical
from hierweibull.classical.barbero import FORMS, percentage_point
from hierweibull.classical.per_series import each_series
from hierweibull.classical.pivots import critical_values, pivots
from hierweibull.physics import weibull
from hierweibull.plumbing.resources import DATA

# Datsiou and Overend (2018): what their rounding allows.
TOLERANCES = {"shape": 0.15, "scale_mpa": 0.1, "p_ad": 0.01, "strength_0.001_mpa": 0.15}
# SA15's quantile follows from its misprinted shape.
MISPRINTS = {
    ("SA7", "mle", "p_ad"),
    ("SA15", "mle", "shape"),
    ("SA15", "mle", "strength_0.001_mpa"),
}

# Yalcinkaya and Birgoren (2023) name each interval by its method and its kind.
INTERVALS: dict[str, dict[str, Any]] = {
    f"{stem}{letter}": {"method": method, "interval": kind}
    for stem, method in (("WLS", "wlr-faucher-tyson"), ("MLE", "mle"), ("MN", "menon"))
    for letter, kind in (("E", "equal-tailed"), ("S", "shortest"))
}
# Table 3: each row's median of length over modulus, in the order of INTERVALS.
TABLE_3 = {
    3: (3.745, 3.298, 3.643, 3.311, 3.882, 3.441),
    4: (2.475, 2.351, 2.443, 2.327, 2.679, 2.494),
    5: (1.965, 1.904, 1.909, 1.863, 2.172, 2.066),
    6: (1.684, 1.631, 1.634, 1.595, 1.894, 1.805),
    7: (1.485, 1.445, 1.445, 1.421, 1.696, 1.629),
    8: (1.344, 1.324, 1.315, 1.3, 1.567, 1.505),
    9: (1.232, 1.216, 1.206, 1.197, 1.45, 1.392),
    10: (1.148, 1.128, 1.122, 1.111, 1.358, 1.32),
    20: (0.752, 0.75, 0.731, 0.732, 0.931, 0.907),
}
# Table 4: the larger tail in thousandths. The paper labels it the upper one; it is the lower.
TABLE_4 = {
    "WLSS": (47, 44, 39, 40, 37, 34, 37, 34, 34),
    "MLES": (47, 42, 37, 37, 38, 36, 34, 34, 31),
    "MNS": (47, 44, 41, 41, 39, 41, 37, 38, 36),
}
SUBSETS = {
    3: [473, 442, 502.7],
    5: [450.9, 442, 476.5, 521.6, 439],
    10: [513.6, 552, 519, 521.6, 439, 450.9, 463.5, 497.5, 476.5, 477],
}
# Table 6: the intervals for 3, 5, 10 and all 19 of the carbon-epoxy specimens.
TABLE_6 = {
    "WLSE": ((2.92, 43.09), (4.182, 24.452), (8.02, 24.445), (12.079, 26.078)),
    "WLSS": ((1.177, 38.152), (3.277, 22.709), (7.461, 23.599), (11.668, 25.559)),
    "MLEE": ((2.637, 38.49), (4.217, 23.424), (7.663, 22.7), (11.954, 25.145)),
    "MLES": ((0.909, 34.393), (3.525, 22.093), (7.214, 21.966), (11.725, 24.877)),
    "MNE": ((2.748, 42.479), (5.34, 34.062), (8.498, 29.185), (11.893, 29.404)),
    "MNS": ((0.757, 36.996), (3.904, 30.655), (7.318, 27.279), (11.181, 28.121)),
}


def glass_fits() -> pd.DataFrame:
    """Each printed figure of the 406 complete fits, with `published` and `ours`."""
    table = hw.read("glass-surface")
    series = dict(zip(table.series["series"], each_series(table), strict=True))
    printed = pd.read_csv(DATA / "glass-surface-published-fits.csv", keep_default_na=False)
    rows = []
    for fit in printed.to_dict("records"):
        strengths, censored = series[fit["series"]]
        if censored.any():
            continue
        position = fit["plotting_position"] or "hazen"
        shape, scale = classical.weibull_fit(
            strengths, method=fit["method"], plotting_position=position
        )
        p_value = classical.anderson_darling(strengths, shape, scale).p_value
        ours = (shape, scale, p_value, np.exp(weibull.log_quantile(0.001, shape, np.log(scale))))
        for figure, value in zip(TOLERANCES, ours, strict=True):
            misprint = (fit["series"], fit["method"], figure) in MISPRINTS
            rows.append(
                {
                    **fit,
                    "figure": figure,
                    "published": fit[figure],
                    "ours": value,
                    "misprint": misprint,
                }
            )
    return pd.DataFrame(rows).drop(columns=list(TOLERANCES))


def expected_lengths(sizes: tuple[int, ...] = tuple(TABLE_3)) -> pd.DataFrame:
    return pd.DataFrame(
        {"n": n, "interval": name, "published": value, "ours": classical.expected_length(n, **how)}
        for n in sizes
        for (name, how), value in zip(INTERVALS.items(), TABLE_3[n], strict=True)
    )


def lower_tails(sizes: tuple[int, ...] = tuple(TABLE_3)) -> pd.DataFrame:
    rows = []
    for name, printed in TABLE_4.items():
        for n, thousandths in zip(TABLE_3, printed, strict=True):
            if n in sizes:
                tail = critical_values(
                    pivots(n, INTERVALS[name]["method"], "hazen")[0], 0.95, "shortest"
                )[2]
                rows.append(
                    {"n": n, "interval": name, "published": thousandths / 1000, "ours": tail}
                )
    return pd.DataFrame(rows)


def carbon_epoxy_intervals(sizes: tuple[int, ...] = (3, 5, 10, 19)) -> pd.DataFrame:
    samples = {**SUBSETS, 19: hw.read("carbon-epoxy").specimens["strength_mpa"].tolist()}
    rows = []
    for name, printed in TABLE_6.items():
        for (n, sample), ends in zip(samples.items(), printed, strict=True):
            if n in sizes:
                ours = classical.intervals(sample, **INTERVALS[name])[:2]
                rows += [
                    {"n": n, "interval": name, "end": end, "published": value, "ours": own}
                    for end, value, own in zip(("lower", "upper"), ends, ours, strict=True)
                ]
    return pd.DataFrame(rows)


def barbero_errors(sizes: tuple[int, ...] = (5, 7, 10, 15, 20, 30, 60, 120)) -> pd.DataFrame:
    """Each form's largest error in per cent at the paper's four percentage points (Eq. 10)."""
    points, rows = (0.025, 0.05, 0.95, 0.975), {}
    for n in sizes:
        simulated = np.quantile(pivots(n, "mle", "")[0], points)
        rows[n] = {
            form: 100 * np.abs(1 - simulated / [percentage_point(p, n, form) for p in points]).max()
            for form in FORMS
        }
    return pd.DataFrame(rows).T


def interval_coverage(method: str, specimens: int, samples: int, shape: float = 10.0) -> pd.Series:
    """How often each interval holds the truth, in samples from NumPy's own Weibull generator."""
    strengths = 75 * np.random.default_rng(specimens).weibull(shape, (samples, specimens))
    fifth, tenth = np.exp(weibull.log_quantile(np.array([0.05, 0.1]), shape, np.log(75)))
    hits = []
    for sample in strengths:
        usual = classical.intervals(sample, method=method)
        other = classical.intervals(
            sample, method=method, interval="shortest", probability=0.1, confidence=0.95
        )
        hits.append(
            {
                "shape, equal-tailed (95%)": usual.shape_lower < shape < usual.shape_upper,
                "shape, shortest (95%)": other.shape_lower < shape < other.shape_upper,
                "scale (95%)": usual.scale_lower < 75 < usual.scale_upper,
                "5% bound (75%)": usual.tolerance_bound < fifth,
                "B-basis (95%)": other.tolerance_bound < tenth,
            }
        )
    return pd.DataFrame(hits).mean()
