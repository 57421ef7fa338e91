"""One table's log density: its data laid out for the kernel, and the kernel's values by name."""

import ctypes
import math
from functools import partial

import numpy as np
from scipy.special import betaln

from hierweibull.engines.compiled import layout as at
from hierweibull.engines.compiled.cache import callbacks
from hierweibull.model.evidence import shape_evidence
from hierweibull.model.inputs import Inputs
from hierweibull.model.priors import Prior
from hierweibull.physics import crack_growth
from hierweibull.physics.weibull import Floats

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
# On log scale: room for supplier and series effects to move the wall.
_WALL_MARGIN = 0.2
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_uint64, *[ctypes.c_void_p] * 4)


class Density:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.n_series, self.n_edges = len(inputs.top), len(inputs.coords["edge_type"])
        self.n_suppliers = int(inputs.supplier_index.max()) + 1
        self.n_hypers = at.CORRELATION_SERIES + self.n_edges
        self.n_effects = self.n_edges + self.n_suppliers + self.n_series
        self.n_values = self.n_hypers + 2 * self.n_effects

        hypers, constant = self._hyperparameters()
        self.free = np.flatnonzero(np.concatenate([hypers[at.KIND] != at.FIXED, *self._layers()]))
        scale, shape = self._edge_priors()
        constant -= (self.free >= self.n_hypers).sum() * _LOG_ROOT_TWO_PI
        constant -= self.n_edges * math.log(scale.width * shape.width)
        header = np.zeros(at.HEADER)
        header[at.SPECIMENS], header[at.FREE] = len(inputs.table), len(self.free)
        header[at.SERIES], header[at.SUPPLIERS] = self.n_series, self.n_suppliers
        header[at.EDGES], header[at.THIN] = self.n_edges, 1
        header[at.CONSTANT] = constant - np.sum(inputs.failed * inputs.log_strength)
        header[at.SCALE_PRECISION], header[at.SHAPE_PRECISION] = scale.width**-2, shape.width**-2
        order = np.argsort(inputs.table.series_index, kind="stable")
        edges = np.repeat([scale.centre, shape.centre, at.NO_WALL], self.n_edges).reshape(3, -1)
        for edge in np.flatnonzero(~inputs.edge_has_failure):
            wall = inputs.top[inputs.edge_index == edge].max() + _WALL_MARGIN
            edges[at.WALL, edge] = (wall - scale.centre) / scale.width
        parts = (inputs.below_top[order], self._series().ravel(), hypers.ravel(), edges.ravel())
        self.memory = np.concatenate([header, *parts, self.free, np.zeros(self.n_values)])
        self.memory[at.LENGTH] = len(self.memory)

        (self._position, self._gradient), self._result = np.empty((2, len(self.free))), np.empty(1)
        arrays = (self._position, self._gradient, self._result, self.memory)
        function = _CALLBACK(callbacks()[0].address)
        self._call = partial(function, len(self.free), *(a.ctypes.data for a in arrays))

    def _edge_priors(self) -> tuple[Prior, Prior]:
        return self.inputs.priors["log_scale_edge"], self.inputs.priors["log_shape_edge"]

    def _layers(self) -> list[np.ndarray]:
        """Which effects are sampled; the others stay at zero."""
        terms, sizes = self.inputs.terms, (self.n_edges, self.n_suppliers, self.n_series)
        return [
            np.repeat([True, terms.supplier and varies, terms.series and varies], sizes)
            for varies in (True, terms.varying_shape)
        ]

    def _hyperparameters(self) -> tuple[Floats, float]:
        """Their block, and the constant part of their log prior."""
        terms, constant = self.inputs.terms, 0.0
        block = np.zeros((3, self.n_hypers))
        block[at.CENTRE, at.SIZE_EXPONENT] = 1.0
        if terms.fixed_n:
            block[at.CENTRE, at.RATE_EXPONENT] = crack_growth.rate_exponent(terms.fixed_n)
        for name, prior in self.inputs.priors.items():
            if name == "n":
                block[:, at.RATE_EXPONENT] = at.LOG_N, prior.centre, prior.width
                constant -= _LOG_ROOT_TWO_PI + math.log(prior.width * prior.mass())
            elif name in at.HYPERS:
                kind = at.HALF_NORMAL if name in terms.sds else at.NORMAL
                block[:, at.HYPERS.index(name)] = kind, prior.centre, prior.width
                constant -= _LOG_ROOT_TWO_PI
        if terms.correlated:
            power = self.inputs.specification.priors["correlation_concentration"]
            first = at.CORRELATION_SUPPLIER if terms.supplier else at.CORRELATION_SERIES
            block[at.KIND, first:], block[at.WIDTH, first:] = at.CORRELATION, power
            constant -= (self.n_hypers - first) * betaln(0.5, power)
        return block, constant

    def _series(self) -> Floats:
        inputs, evidence = self.inputs, shape_evidence(self.inputs)
        block = np.empty((at.SERIES_ROWS, self.n_series))
        block[at.EDGE], block[at.SUPPLIER] = inputs.edge_index, inputs.supplier_index
        block[at.END] = np.cumsum(np.bincount(inputs.table.series_index))
        block[at.FAILURES], block[at.TOP] = inputs.failures, inputs.top
        block[at.FAILURE_SUM] = inputs.per_series(inputs.failed * inputs.below_top)
        block[at.LOG_SIZE], block[at.LOG_RATE] = (
            inputs.covariates.log_size,
            inputs.covariates.log_rate,
        )
        block[at.LOG_THICKNESS] = inputs.covariates.log_thickness
        block[at.SHAPE_WEIGHT], block[at.SHAPE_PULL] = evidence.precision, evidence.pull
        return block

    def __call__(self, position: Floats) -> tuple[float, Floats]:
        """The log density and its gradient. The values at this position are then in `values`."""
        self._position[:] = position
        self._call()
        return float(self._result[0]), self._gradient.copy()

    @property
    def values(self) -> Floats:
        return self.memory[-self.n_values :]

    def start(self, seed: int | None) -> Floats:
        """Scattered as widely as the posterior, so that R-hat can tell chains that disagree."""
        position = np.random.default_rng(seed).uniform(-1, 1, len(self.free))
        position[self.free == at.RATE_EXPONENT] += 2
        return position

    def named(self, values: Floats) -> dict[str, Floats]:
        """The posterior's variables from an array of the kernel's values, which is overwritten."""
        terms, free = self.inputs.terms, set(self.free[: self.n_hypers])
        named = {name: values[..., slot] for slot, name in enumerate(at.HYPERS) if slot in free}
        if terms.correlated:
            named["correlation_series"] = values[..., at.CORRELATION_SERIES : self.n_hypers]
        if terms.estimates_n:
            named["n"] = crack_growth.n_from_rate_exponent(named["rate_exponent"])
        sides = np.split(values[..., self.n_hypers :], 2, axis=-1)
        for side, block in zip(("scale", "shape"), sides, strict=True):
            edge, supplier, series = np.split(block, [self.n_edges, -self.n_series], axis=-1)
            named[f"log_{side}_edge"] = edge
            if f"sd_supplier_{side}" in terms.sds:
                named[f"supplier_{side}"] = supplier
            named[side] = np.exp(series, out=series)
        return named
