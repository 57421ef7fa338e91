"""nutpie's NUTS on the compiled density: one sampler per chain, as many at once as cores allow."""

import dataclasses
from types import SimpleNamespace
from typing import Any

import numpy as np
import nutpie
import pyarrow
from nutpie.compile_pymc import CompiledPyMCModel

from hierweibull.engines.compiled.cache import callbacks
from hierweibull.engines.compiled.density import Density
from hierweibull.engines.runs import STATISTICS, Run, poll
from hierweibull.engines.settings import SamplerSettings
from hierweibull.model.inputs import Inputs
from hierweibull.plumbing.machine import allowed_cores
from hierweibull.plumbing.progress import Progress

# On a very large table a chain waits until traces and finished draws will fit into this.
_MOST_BYTES = 10**9


def _nutpie_model(density: Density) -> Any:
    """nutpie's public route for a custom density takes the GIL at every step. This one does not."""
    log_density, record = callbacks()
    given = {
        "compiled_logp_func": SimpleNamespace(address=log_density.address),
        "compiled_expand_func": SimpleNamespace(address=record.address),
        "initial_point_func": density.start,
        "user_data": density.struct.record,
        "n_expanded": 1,
        "shape_info": (["seen"], [slice(0, 1)], [()]),
        "_n_dim": density.size,
        "_shapes": {"seen": ()},
        "_coords": {},
        "dims": {},
    }
    return CompiledPyMCModel(
        **{field.name: given.get(field.name) for field in dataclasses.fields(CompiledPyMCModel)}
    )


class _Chain:
    def __init__(
        self, inputs: Inputs, settings: SamplerSettings, seed: int, draws: np.ndarray
    ) -> None:
        self.density, self.settings = Density(inputs), settings
        self.density.struct.set(
            skip=settings.tune, thin=settings.thin, room=len(draws), draws=draws
        )
        self.sampler = nutpie.sample(
            _nutpie_model(self.density),
            draws=settings.draws * settings.thin,
            tune=settings.tune,
            chains=1,
            cores=1,
            seed=seed,
            target_accept=settings.target_accept,
            progress_bar=False,
            blocking=False,
            return_raw_trace=True,
        )

    def statistics(self) -> dict[str, np.ndarray] | None:
        """The sampler's statistics after tuning, or None while it runs. Frees nutpie's trace."""
        if (trace := poll(self.sampler)) is None:
            return None
        if self.steps_done != self.settings.steps:
            raise RuntimeError("nutpie did not report each draw once. Fit with engine='pymc'.")
        _, (batch,) = trace.get_arrow_trace()
        return {
            name: np.array(pyarrow.array(batch.column(column)))[self.settings.tune :].copy()
            for column, name in STATISTICS.items()
        }

    @property
    def steps_done(self) -> int:
        return int(self.density.struct.record["seen"][0])


class CompiledSampler:
    def __init__(self, inputs: Inputs) -> None:
        self.density = Density(inputs)

    def __call__(self, settings: SamplerSettings, seeds: list[int], progress: Progress) -> Run:
        values = np.empty((len(seeds), settings.draws, len(self.density.values)))
        waiting, statistics = list(enumerate(seeds)), dict[int, dict[str, np.ndarray]]()
        running: dict[int, _Chain] = {}
        # nutpie keeps room for two vectors per step, though it is told to store neither.
        step_bytes = 16 * self.density.size

        def has_room() -> bool:
            steps = settings.steps + sum(settings.steps - c.steps_done for c in running.values())
            needed = step_bytes * steps + len(statistics) * values[0].nbytes
            return not running or (len(running) < allowed_cores() and needed <= _MOST_BYTES)

        try:
            while waiting or running:
                while waiting and has_room():
                    number, seed = waiting.pop(0)
                    running[number] = _Chain(self.density.inputs, settings, seed, values[number])
                for number in list(running):
                    if (finished := running[number].statistics()) is not None:
                        statistics[number] = finished
                        del running[number]
                begun = sum(chain.steps_done for chain in running.values())
                progress((len(statistics) + begun / settings.steps) / len(seeds))
        finally:
            for chain in running.values():
                chain.sampler.cancel()
        stacked = {
            name: np.stack([statistics[number][name] for number in range(len(seeds))])
            for name in STATISTICS.values()
        }
        return Run.thinned(self.density.named(values), stacked, settings.thin)
