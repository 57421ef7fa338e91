"""Sampling until the chains converge, or until more care no longer helps."""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from itertools import count
from typing import Any

import numpy as np

from hierweibull.engines.convergence import LEAST_ESS, Convergence, diagnose
from hierweibull.engines.runs import STATISTICS, Run
from hierweibull.engines.settings import SamplerSettings
from hierweibull.errors import refusal
from hierweibull.model.inputs import Inputs
from hierweibull.plumbing.arviz_compat import import_arviz
from hierweibull.plumbing.machine import allowed_bytes
from hierweibull.plumbing.progress import Progress

# Divergences call for smaller steps, and slow mixing for longer chains. Those are thinned to the
# draws that were asked for.
_ACCEPTANCES = (0.8, 0.95, 0.99, 0.999, 0.9999, 0.99999)
_LONGEST, _LEAST_JUDGED = 8, 2000
# The draws, the sampler's own copy and the diagnostics take about 15. The rest is a margin.
_BYTES_PER_NUMBER, _ALWAYS_TRIED = 24, 1e8


def _sampler(inputs: Inputs, engine: str) -> Callable[[SamplerSettings, list[int], Progress], Run]:
    if "nutpie" not in sys.modules:  # the command line has imported it without ArviZ
        import_arviz()
    if engine == "compiled":
        from hierweibull.engines.compiled.chains import CompiledSampler
        from hierweibull.engines.compiled.density import supports

        if supports(inputs):
            return CompiledSampler(inputs)
    import_arviz()
    from hierweibull.engines.graph_sampler import GraphSampler

    return GraphSampler(inputs)


def _require_room(inputs: Inputs, asked: SamplerSettings) -> None:
    model = inputs.model
    levels = {**model.parameters, **model.levels}.values()
    each = sum(len(own) if own else 1 for own in levels) + 2 * len(inputs.top) + len(STATISTICS)
    # Tuning steps are held only while their chain runs.
    steps = asked.chains * asked.draws + min(asked.chains, 2) * asked.tune
    needed, room = _BYTES_PER_NUMBER * each * steps, allowed_bytes()
    if needed > max(room, _ALWAYS_TRIED):
        raise refusal(
            "no_room",
            concerns="draws",
            chains=asked.chains,
            tune=asked.tune,
            draws=asked.draws,
            needed=needed / 1e9,
            room=max(room, 0) / 1e9,
        )


def sample(
    inputs: Inputs, asked: SamplerSettings, stage: Callable[[str], Progress]
) -> tuple[Run, Convergence, dict[str, Any]]:
    """The last attempt's draws and diagnostics, and a record of how they were made.

    `stage` is told when each part of the work starts, and returns who hears of its progress.
    """
    _require_room(inputs, asked)
    stage("Preparing (the first fit compiles for some seconds)")
    sampler = _sampler(inputs, asked.engine)
    seconds, label, care, thin = 0.0, "Sampling", 0, 1
    hopeless = asked.draws * asked.chains <= LEAST_ESS
    # R-hat of few draws misses its limit by chance. More are then judged, and thinned afterwards.
    extra = 1 if hopeless else math.ceil(_LEAST_JUDGED / (asked.draws * asked.chains))
    for attempt in count(1):
        tune = asked.tune * min(2**care, 4)
        settings = replace(
            asked, draws=asked.draws * extra, tune=tune, target_accept=_ACCEPTANCES[care], thin=thin
        )
        seeds = np.random.SeedSequence([asked.seed, attempt]).generate_state(asked.chains)
        started = time.perf_counter()
        run = sampler(settings, seeds.tolist(), stage(label))
        seconds += time.perf_counter() - started
        convergence = diagnose(run, inputs.model.parameters)
        care += bool(convergence.divergences)
        thin *= 1 if convergence.mixed else 2
        if convergence.reached or hopeless or care == len(_ACCEPTANCES) or thin > _LONGEST:
            break
        label = f"Sampling more carefully after {convergence.figures}"
        run.draws.clear()  # a large table's draws should not be held twice
    if extra > 1:
        run = Run.thinned({n: v[:, ::extra] for n, v in run.draws.items()}, run.statistics, extra)
        convergence = convergence.of_at_most(asked.draws * asked.chains)
    record = {
        "attempts": attempt,
        "target_accept": settings.target_accept,
        "thin": settings.thin * extra,
    }
    return run, convergence, asdict(asked) | record | {"seconds": seconds}
