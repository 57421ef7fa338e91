"""One series, checked and ready for an estimator."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hierweibull.errors import InputError
from hierweibull.physics.weibull import Floats


class Sample(NamedTuple):
    """In ascending order of strength."""

    log_strength: Floats
    failed: NDArray[np.bool_]


def as_sample(strengths: ArrayLike, censored: ArrayLike | None = None) -> Sample:
    try:
        values = np.asarray(strengths, dtype=float)
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if values.ndim != 1 or not (np.isfinite(values) & (values > 0)).all():
        raise InputError("The strengths must be one list of positive numbers. Remove the others.")
    flags = np.zeros(len(values)) if censored is None else np.asarray(censored)
    if flags.shape != values.shape or not np.isin(flags, (0, 1)).all():
        raise InputError("Give 'censored' as one 0 or 1 for each strength.")
    order = np.argsort(values, kind="stable")
    return Sample(np.log(values[order]), flags[order] == 0)


def estimable(strengths: ArrayLike, censored: ArrayLike | None = None) -> Sample:
    """A sample that determines a shape."""
    sample = as_sample(strengths, censored)
    logs, failures = sample.log_strength, sample.log_strength[sample.failed]
    if not len(failures):
        raise InputError("No estimate: the series has no failure")
    if len(logs) == 1:
        raise InputError("No estimate: one specimen shows no scatter, and at least two are needed")
    if len(failures) > 1 and failures[0] == failures[-1]:
        raise InputError("No estimate: the failures are all equal, so there is no scatter")
    if failures[0] == logs[-1]:
        raise InputError(
            "No maximum likelihood estimate exists: the only failure is the largest value, so the "
            "likelihood grows without limit with the shape"
        )
    return sample
