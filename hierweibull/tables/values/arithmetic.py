"""What a column's numbers are, told by their arithmetic alone."""

from collections.abc import Sequence

import numpy as np


def rounding_step(values: np.ndarray) -> float:
    """The last decimal place of positive numbers, looking no further than the sixth digit."""
    first = int(np.floor(np.log10(values.min())))
    for place in range(first, first - 6, -1):
        steps = values / 10.0**place
        if np.allclose(steps, np.round(steps), rtol=0, atol=1e-6):
            break
    return 10.0**place


def statistics_in(numbers: np.ndarray, values: np.ndarray) -> set[str]:
    """The statistics of `values` that some of the `numbers` are, as far as they are rounded."""
    mean, sds = values.mean(), np.array([values.std(), values.std(ddof=1)])
    if mean <= 0 or not sds[0]:
        return set()
    # Each with the error that it may have if the values were rounded after it was worked out.
    blur = min(rounding_step(np.abs(values[values != 0])) / 2, sds[0] / 10) / np.sqrt(len(values))
    statistics = {
        "mean": (mean, blur),
        "median": (np.median(values), blur),
        "sd": (sds, 2 * blur),
        "cov": (100 * sds / mean, 200 * blur / mean),
        "cov as a fraction": (sds / mean, 2 * blur / mean),
        "minimum": (values.min(), 0.0),
        "maximum": (values.max(), 0.0),
        "range": (np.ptp(values), 0.0),
        "count": (len(values), 0.0),
        "sum": (values.sum(), 0.0),
    }
    found = set()
    for number in numbers[np.isfinite(numbers) & (numbers > 0)]:
        half = min(rounding_step(np.array([number])) / 2, 0.5, number / 20) + 1e-9
        near = (
            n for n, (own, error) in statistics.items() if np.any(abs(own - number) <= half + error)
        )
        # A number stands for one statistic only.
        found.update([next((name.split()[0] for name in near if name not in found), "")])
    return found - {""}


def is_running_number(numbers: np.ndarray) -> bool:
    """Whether they count the rows: upwards, perhaps afresh in each series, or in any order."""
    if len(numbers) < 3 or (numbers % 1 != 0).any():
        return False
    steps = np.diff(numbers)
    upwards = ((steps > 0) | (numbers[1:] <= numbers[0])).all() and np.mean(steps == 1) > 0.6
    shuffled = len(set(numbers)) == len(numbers) > 6 and np.ptp(numbers) < 1.5 * len(numbers)
    return bool(shuffled or upwards)


def is_evenly_spaced(numbers: np.ndarray) -> bool:
    steps = np.diff(numbers)
    return bool(
        len(steps) > 5 and np.mean(abs(steps - np.median(steps)) < 0.2 * np.median(steps)) > 0.8
    )


def in_levels(values: np.ndarray, gap: float, widest: float) -> int:
    """How many narrow levels nearly all of these positive numbers fall into, or else 0."""
    ranked = np.sort(values)
    levels = np.split(ranked, 1 + np.flatnonzero(ranked[1:] > gap * ranked[:-1]))
    sizes = [len(own) for own in levels if len(own) > 2 and own[-1] <= widest * own[0]]
    return len(sizes) if sum(sizes) >= 0.85 * len(values) else 0


def is_curve(numbers: np.ndarray) -> bool:
    """A smooth or steady rise from near zero. Sorted strengths start higher, or crowd midway."""
    is_long = len(numbers) >= 30 and abs(numbers[0]) < 0.02 * numbers.max()
    if is_long and np.quantile(abs(np.diff(numbers)), 0.75) < 0.02 * np.ptp(numbers):
        return True
    rise = numbers[: np.argmax(numbers) + 1] if len(numbers) else numbers
    if len(rise) < max(10, len(numbers) / 3) or rise[0] > 0.15 * rise[-1] or not np.ptp(rise):
        return False
    return bool(np.corrcoef(rise, np.arange(len(rise)))[0, 1] > 0.9)


def curves_among(columns: Sequence[np.ndarray]) -> list[np.ndarray]:
    """One test's readings, if no other column scatters as strengths do."""
    sizes = [np.abs(own) for own in columns if len(own) >= 10 and not is_running_number(own)]
    curves = [own for own in sizes if is_curve(own) and own[0] < 0.05 * own.max()]
    rest = (own for own in sizes if not (is_curve(own) or is_evenly_spaced(own)))
    return [] if any(own.min() > 0 and own.std() > 0.03 * own.mean() for own in rest) else curves


def log_chance_of_top_ties(values: np.ndarray) -> float:
    """That rounding alone puts as many of a Weibull sample at its largest value. 0 if it is one."""
    distinct, logs = np.unique(values), np.log(values)
    if len(distinct) < 3 or not (others := (values == distinct[-1]).sum() - 1):
        return 0.0
    gaps = np.diff(distinct)
    # Values that were converted from another unit have a step that is no power of ten.
    steps = (
        own for own in gaps.min() / np.arange(1, 5) if (np.cos(2 * np.pi * gaps / own) > 0.8).all()
    )
    step, shape = max(next(steps, 0.0), rounding_step(distinct)), 1.283 / logs.std()
    ends = np.log(distinct[-1] + step * np.array([-0.5, 0.5]))
    hazard = np.diff(np.exp(np.minimum(shape * (ends - logs.mean()) - np.euler_gamma, 50)))[0]
    return float(others * np.log(-np.expm1(-hazard)))


def groups_differ(values: np.ndarray, series: np.ndarray, groups: np.ndarray) -> bool:
    """An analysis of variance at 1% of the `groups` within the `series`, by 0.02 or more."""
    kept = np.bincount(groups)[groups] > 1 + (len(groups) > 20)  # a remark or two make no group
    values, series, groups = values[kept], series[kept], groups[kept]
    degrees, left = len(set(groups)) - len(set(series)), len(groups) - len(set(groups))
    if not degrees or left < len(kept) / 3:
        return False
    from scipy.special import fdtrc

    own, common = (
        np.bincount(key, values)[key] / np.bincount(key)[key] for key in (groups, series)
    )
    between, within = ((own - common) ** 2).sum(), ((values - own) ** 2).sum() + 1e-12
    matters = 2 * np.sqrt(between / len(groups)) > 0.02
    return bool(matters and fdtrc(degrees, left, between / degrees / (within / left)) < 0.01)
