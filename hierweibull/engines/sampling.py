"""Sampling until the chains converge, or until more care no longer helps."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from hierweibull.engines.convergence import LEAST_ESS, Convergence, diagnose
from hierweibull.engines.runs import Run, Settings
from hierweibull.errors import InputError, require_choice, require_whole
from hierweibull.model.inputs import Inputs
from hierweibull.plumbing.arviz_compat import import_arviz
from hierweibull.plumbing.defaults import CHAINS, DRAWS, TUNE
from hierweibull.plumbing.progress import Progress

ENGINES = ("compiled", "pymc")
# Each attempt's target acceptance, and by how much it lengthens the chains. Longer chains are
# thinned, so the fit has the draws that were asked for.
_ATTEMPTS = ((0.8, 1), (0.95, 2), (0.99, 4), (0.999, 8))
# The compiled density's work grows as the cube of the number of edge types.
_MOST_COMPILED_EDGE_TYPES = 100
# nutpie reserves memory for every step at the start, and ends the process if it gets none.
_MOST_STEPS = 100_000


@dataclass(frozen=True)
class Request:
    seed: int
    draws: int = DRAWS
    tune: int = TUNE
    chains: int = CHAINS
    engine: str = "compiled"

    def __post_init__(self) -> None:
        for name, least in (("seed", 0), ("draws", 10), ("tune", 10), ("chains", 1)):
            what = name if name == "seed" else f"number for {name}"
            object.__setattr__(self, name, require_whole(getattr(self, name), what, least))
        if max(self.draws, self.tune) > _MOST_STEPS:
            raise InputError(
                f"Draws and tuning steps are limited to {_MOST_STEPS:,}. Ask for fewer."
            )
        require_choice(self.engine, ENGINES, "engine")


def _sampler(inputs: Inputs, engine: str) -> Callable[[Settings, list[int], Progress], Run]:
    import_arviz()
    if engine == "compiled" and len(inputs.table.edge_types) <= _MOST_COMPILED_EDGE_TYPES:
        from hierweibull.engines.compiled.chains import CompiledSampler

        return CompiledSampler(inputs)
    from hierweibull.engines.graph_sampler import GraphSampler

    return GraphSampler(inputs)


def sample(
    inputs: Inputs, request: Request, stage: Callable[[str], Progress]
) -> tuple[Run, Convergence, dict[str, Any]]:
    """The last attempt's draws and diagnostics, and a record of how they were made.

    `stage` is told when each part of the work starts, and returns who hears of its progress.
    """
    stage("Preparing (the first fit compiles for some seconds)")
    sampler = _sampler(inputs, request.engine)
    seconds, label = 0.0, "Sampling"
    hopeless = request.draws * request.chains <= LEAST_ESS
    for attempt, (target_accept, thin) in enumerate(_ATTEMPTS, 1):
        settings = Settings(request.draws, request.tune * thin, target_accept, thin)
        seeds = np.random.SeedSequence([request.seed, attempt]).generate_state(request.chains)
        started = time.perf_counter()
        run = sampler(settings, seeds.tolist(), stage(label))
        seconds += time.perf_counter() - started
        convergence = diagnose(run)
        if convergence.reached or hopeless or attempt == len(_ATTEMPTS):
            record = {"attempts": attempt, "target_accept": target_accept, "thin": thin}
            return run, convergence, asdict(request) | record | {"seconds": seconds}
        label = f"Sampling more carefully after {convergence}"
        del run  # a large table's draws should not be held twice
    raise AssertionError("the last attempt returns")
