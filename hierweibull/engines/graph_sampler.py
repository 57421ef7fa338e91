"""nutpie's NUTS on the PyMC graph itself, and draws from the graph's prior."""

import threading

import numpy as np
import nutpie

from hierweibull.engines.runs import STATISTICS, Run, poll
from hierweibull.engines.settings import SamplerSettings
from hierweibull.model.inputs import Inputs
from hierweibull.plumbing.machine import allowed_cores
from hierweibull.plumbing.progress import Progress
from hierweibull.plumbing.silence import importing, silenced

# PyTensor warns of a missing BLAS and a missing C compiler. This model needs neither.
_LOGGERS = ("pytensor.configdefaults", "pytensor.tensor.blas", "pytensor.link.c.cmodule")
# PyTensor changes its settings, and the warning filters, for all threads while it works.
_ONE_GRAPH = threading.Lock()

with importing(*_LOGGERS):
    import pymc as pm
    from pymc.model.transform.conditioning import remove_value_transforms

    from hierweibull.engines.graph import build_graph


def _posterior_names(inputs: Inputs) -> list[str]:
    return list({**inputs.model.parameters, **inputs.dimensions})


def quiet_graph(inputs: Inputs) -> pm.Model:
    with _ONE_GRAPH, silenced(*_LOGGERS):
        return build_graph(inputs, is_for_user=True)


class GraphSampler:
    def __init__(self, inputs: Inputs) -> None:
        with _ONE_GRAPH, silenced(*_LOGGERS):
            model = build_graph(inputs)
            self.names = _posterior_names(inputs)
            self.compiled = nutpie.compile_pymc_model(model)

    def __call__(self, settings: SamplerSettings, seeds: list[int], progress: Progress) -> Run:
        sampler = nutpie.sample(
            self.compiled,
            draws=settings.draws * settings.thin,
            tune=settings.tune,
            chains=len(seeds),
            cores=min(len(seeds), allowed_cores()),
            seed=seeds[0],
            target_accept=settings.target_accept,
            progress_bar=False,
            save_warmup=False,
            blocking=False,
        )
        try:
            with silenced():
                while (trace := poll(sampler)) is None:
                    pass
        except KeyboardInterrupt:
            sampler.cancel()
            raise
        progress(1.0)
        draws = {name: trace.posterior[name].to_numpy()[:, :: settings.thin] for name in self.names}
        statistics = {name: trace.sample_stats[own].to_numpy() for own, name in STATISTICS.items()}
        return Run.thinned(draws, statistics, settings.thin)


def draw_from_prior(inputs: Inputs, draws: int, seed: int) -> dict[str, np.ndarray]:
    """The parameters and `strength_mpa`, as one chain."""
    with _ONE_GRAPH, silenced(*_LOGGERS), np.errstate(over="ignore"):
        model = build_graph(inputs)
        names = [*_posterior_names(inputs), *(variable.name for variable in model.observed_RVs)]
        # A few draws take less time in Python than compiling would.
        values = pm.draw([model[n] for n in names], draws, random_seed=seed, mode="FAST_COMPILE")
    return {
        name: np.reshape(value, (1, draws, *np.shape(value)[draws > 1 :]))
        for name, value in zip(names, values, strict=True)
    }


def log_priors(inputs: Inputs, draws: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """By draw, for each parameter of the whole population."""
    with _ONE_GRAPH, silenced(*_LOGGERS):
        model = remove_value_transforms(build_graph(inputs))
        own = [model[name] for name in inputs.model.free_parameters]
        values = [model.rvs_to_values[variable] for variable in own]
        density = model.compile_fn(
            model.logp(own, sum=False), inputs=values, mode="FAST_COMPILE", on_unused_input="ignore"
        )
        names = [variable.name for variable in own]
        each = [
            density(dict(zip(names, draw, strict=True)))
            for draw in zip(*(draws[name] for name in names), strict=True)
        ]
    return dict(zip(names, map(np.array, zip(*each, strict=True)), strict=True))
