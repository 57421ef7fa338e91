"""nutpie's NUTS on the compiled density: one sampler per chain, as many at once as cores allow."""

import dataclasses
from types import SimpleNamespace
from typing import Any

import numpy as np
import nutpie
import pyarrow
from nutpie.compile_pymc import CompiledPyMCModel

from hierweibull.machine import allowed_cores
from hierweibull.model.compiled import layout as at
from hierweibull.model.compiled.cache import callbacks
from hierweibull.model.compiled.density import Density
from hierweibull.model.inputs import Inputs
from hierweibull.model.runs import STATISTICS, Progress, Run, Settings, poll


def _nutpie_model(density: Density, memory: np.ndarray) -> Any:
    """nutpie's public route for a custom density takes the GIL at every step. This one does not."""
    log_density, record = callbacks()
    given = {
        "compiled_logp_func": SimpleNamespace(address=log_density.address),
        "compiled_expand_func": SimpleNamespace(address=record.address),
        "initial_point_func": density.start,
        "user_data": memory,
        "n_expanded": 1,
        "shape_info": (["seen"], [slice(0, 1)], [()]),
        "_n_dim": len(density.free),
        "_shapes": {"seen": ()},
        "_coords": {},
        "dims": {},
    }
    return CompiledPyMCModel(
        **{field.name: given.get(field.name) for field in dataclasses.fields(CompiledPyMCModel)}
    )


class _Chain:
    def __init__(self, density: Density, settings: Settings, seed: int) -> None:
        self.density, self.settings, self.used = density, settings, len(density.memory)
        self.memory = np.zeros(self.used + settings.draws * len(density.free))
        self.memory[: self.used] = density.memory
        self.memory[at.LENGTH], self.memory[at.ROOM] = len(self.memory), settings.draws
        self.memory[at.SKIP], self.memory[at.THIN] = settings.tune, settings.thin
        self.sampler = nutpie.sample(
            _nutpie_model(density, self.memory),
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

    def finish(self, trace: Any, values: np.ndarray) -> dict[str, np.ndarray]:
        """Move the draws to `values`, and return the sampler's statistics after tuning."""
        _, (batch,) = trace.get_arrow_trace()
        if self.memory[at.SEEN] != self.settings.steps:
            raise RuntimeError("nutpie did not report each draw once. Fit with engine='pymc'.")
        for row, position in zip(
            values, self.memory[self.used :].reshape(len(values), -1), strict=True
        ):
            self.density(position)
            row[:] = self.density.values
        return {
            name: pyarrow.array(batch.column(column)).to_numpy(zero_copy_only=False)[
                self.settings.tune :
            ]
            for column, name in STATISTICS.items()
        }


class CompiledSampler:
    def __init__(self, inputs: Inputs) -> None:
        self.density = Density(inputs)

    def __call__(self, settings: Settings, seeds: list[int], progress: Progress) -> Run:
        values = np.empty((len(seeds), settings.draws, self.density.n_values))
        waiting, statistics = list(enumerate(seeds)), {}
        running: dict[int, _Chain] = {}
        cores = allowed_cores()
        try:
            while waiting or running:
                while waiting and len(running) < cores:
                    number, seed = waiting.pop(0)
                    running[number] = _Chain(self.density, settings, seed)
                for number in list(running):
                    if (trace := poll(running[number].sampler)) is not None:
                        statistics[number] = running.pop(number).finish(trace, values[number])
                begun = sum(chain.memory[at.SEEN] for chain in running.values())
                progress((len(statistics) + begun / settings.steps) / len(seeds))
        finally:
            for chain in running.values():
                chain.sampler.cancel()
        stacked = {
            name: np.stack([statistics[number][name] for number in range(len(seeds))])
            for name in STATISTICS.values()
        }
        return Run.thinned(self.density.named(values), stacked, settings.thin)
