"""One series, checked and ready for an estimator."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hierweibull.errors import refusal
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
        raise refusal("bad_strengths")
    flags = np.zeros(len(values)) if censored is None else np.asarray(censored)
    if flags.shape != values.shape or not np.isin(flags, (0, 1)).all():
        raise refusal("bad_censoring")
    order = np.argsort(values, kind="stable")
    return Sample(np.log(values[order]), flags[order] == 0)


def estimable(strengths: ArrayLike, censored: ArrayLike | None = None) -> Sample:
    """A sample that determines a shape."""
    sample = as_sample(strengths, censored)
    logs, failures = sample.log_strength, sample.log_strength[sample.failed]
    if not len(failures):
        raise refusal("no_estimate.no_failure")
    if len(logs) == 1:
        raise refusal("no_estimate.one_specimen")
    if len(failures) > 1 and failures[0] == failures[-1]:
        raise refusal("no_estimate.all_equal")
    if failures[0] == logs[-1]:
        raise refusal("no_estimate.largest")
    return sample
