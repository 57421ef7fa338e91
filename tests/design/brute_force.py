"""Failure probabilities of simulated series, summed point by point without the design code."""

import numpy as np
from scipy import stats

from tests.support import draws_of

SHAPES = {
    "uniform": np.ones_like,
    "triangular": lambda x: 1 - np.abs(2 * x - 1),
    "parabolic": lambda x: 4 * x * (1 - x),
}
YEAR = 365.25 * 86400


def stages_of(loads, x):
    """From (peak, seconds, shape) to the stress at `x` in each stage, and the stage's time."""
    ends = [*sorted({seconds for _, seconds, _ in loads}, reverse=True), 0]
    stress = [
        sum(peak * shape(x) for peak, seconds, shape in loads if seconds >= end)
        for end in ends[:-1]
    ]
    return np.array(stress), -np.diff(ends)


def normals(count):
    """Five standard normals for each of `count` series, spread evenly."""
    return stats.norm.ppf(stats.qmc.Sobol(5, seed=0).random(count)).T


def series(fit, edge, count, supplier=None):
    """New series, by turns of each draw: n, and each flaw's Weibull line at 100 mm and 2 MPa/s."""
    posterior, normal = fit.idata.posterior, iter(normals(count))
    pick = np.arange(count) * len(draws_of(fit, "n")) // count
    place, logs = posterior["edge_type"].to_numpy().tolist().index(edge), {}
    for side in ("shape", "scale"):
        logs[side] = draws_of(fit, f"log_{side}_edge")[pick, place]
        for group in ("series", *([] if supplier else ["supplier"])):
            logs[side] += draws_of(fit, f"sd_{group}_{side}")[pick] * next(normal)
        if supplier:
            own = fit.data.suppliers.index(supplier)
            logs[side] += draws_of(fit, f"supplier_{side}")[pick, own]
    shape, scale = np.exp(logs["shape"]), np.exp(logs["scale"])
    flaws = [(shape, scale, 1.0)]
    if "second_shape_ratio" in posterior:
        ratio, hazard = (draws_of(fit, f"second_{n}")[pick] for n in ("shape_ratio", "hazard"))
        flaws.append((shape * ratio, scale, hazard))
    return draws_of(fit, "n")[pick], flaws


def risks(simulated, span, stress, seconds, prestress=0.0):
    """Each series' probability to fail. `stress` is by stage and equally spaced point."""
    n, flaws = simulated
    prestress, found = np.broadcast_to(prestress, n.shape), []
    for block in np.array_split(np.arange(len(n)), 1 + len(n) * stress.size // 2_000_000):
        own = n[block, None]
        net = np.maximum(stress - prestress[block, None, None], 0)
        damage = (net ** own[:, None] * seconds[:, None]).sum(axis=1)
        # The strength at 2 MPa/s of the flaw that this damage just breaks.
        tested = ((own + 1) * 2 * damage) ** (1 / (own + 1))
        hazard = sum(
            np.broadcast_to(weight, n.shape)[block]
            * ((tested / scale[block, None]) ** shape[block, None]).mean(axis=1)
            for shape, scale, weight in flaws
        )
        found.append(-np.expm1(-hazard * span / 100))
    return np.concatenate(found)


def midpoints(count=60):
    return (np.arange(count) + 0.5) / count
