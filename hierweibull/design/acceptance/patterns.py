"""What the limits miss: a series that scatters widely, and series that are low together."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from hierweibull.classical.likelihood import maximum_likelihood
from hierweibull.design.acceptance.deliveries import Delivered
from hierweibull.design.acceptance.sound_series import SoundDeliveries, new_series
from hierweibull.design.fitted import FittedModel
from hierweibull.design.inputs.members import Member
from hierweibull.messages import Message
from hierweibull.physics.weibull import Floats
from hierweibull.plumbing.progress import stage
from hierweibull.plumbing.threads import in_threads

# The share of sound series, and of sound deliveries, that each test takes for unsound.
FALSE_ALARMS = 0.02
# So many series, and deliveries, fix that share to about a tenth of a percentage point.
_SIMULATED, _DELIVERIES = 2**15, 2**14
# No series counts as more than so many sds low, lest a single one pull all others down.
_FURTHEST = 2.0


def _shapes(strengths: Floats, piece: Member, failed: np.ndarray | None = None) -> Floats:
    """The specimens lie along the first axis, from the weakest up."""
    return maximum_likelihood(np.log(np.maximum(strengths - piece.prestress, 1e-9)), failed)[0]


def sound_shapes(fitted: FittedModel, piece: Member, specimens: int) -> Floats:
    """The estimated shape below which a sound series hardly lies, and the usual one."""
    blocks = new_series(fitted, piece, specimens, _SIMULATED)
    sound = np.hstack([_shapes(np.sort(own.T, axis=0), piece) for own in blocks])
    return np.quantile(sound, [FALSE_ALARMS, 0.5])


def too_scattered(series: Delivered, sound: Callable[[Member, int], Floats]) -> Iterator[Message]:
    """`sound` is `sound_shapes`. A censored series is set against whole ones with its failures."""
    specimens, piece = series.specimens.sort_values(["strength_mpa", "censored"]), series.piece
    strengths, failed = specimens["strength_mpa"].to_numpy(), specimens["censored"].to_numpy() == 0
    if len({*np.maximum(strengths[failed], piece.prestress)}) < 2:
        return
    shape, (lowest, usual) = _shapes(strengths, piece, failed), sound(piece, int(failed.sum()))
    if shape < lowest:
        yield Message("too_scattered", shape=shape, usual=usual, lowest=lowest, share=FALSE_ALARMS)


def low_together(fitted: FittedModel, each: Sequence[Delivered]) -> Iterator[Message]:
    """Of one supplier's series: the sum of their log means, each in sds of a sound one's."""
    if len(each) < 2:
        return
    deliveries = SoundDeliveries(fitted, _DELIVERIES)

    def scored(numbered: tuple[int, Delivered]) -> tuple[Floats, float]:
        number, series = numbered
        labels = series.row | {"edge_type": series.piece.edge_type, "supplier": None}
        blocks = deliveries.series(number, series.piece, series.row["specimens"], labels)
        sound = np.log(np.hstack([own.mean(axis=1) for own in blocks]))
        gap = np.append(np.log(series.row["mean_mpa"], dtype="f"), sound) - np.median(sound)
        return np.clip(gap / sound.std(), -_FURTHEST, _FURTHEST), float(gap[0])

    ordered = enumerate(sorted(each, key=lambda own: own.row["series"]))
    found = in_threads(scored, ordered, stage("Simulating sound deliveries"))
    total, gaps = np.sum([own for own, _ in found], axis=0), [gap for _, gap in found]
    if total[0] <= np.quantile(total[1:], FALSE_ALARMS):
        drop = -np.expm1(np.mean(gaps))
        yield Message("low_together", count=len(each), drop=drop, share=FALSE_ALARMS)
