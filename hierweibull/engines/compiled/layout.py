"""The C structs through which the kernel gets its data, and the means to read them in Numba.

A field holds a count, or the address of a NumPy array that Python keeps alive.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, njit, types
from numba.extending import intrinsic


def _struct(*fields: str) -> np.dtype:
    return np.dtype([(name, np.int64) for group in fields for name in group.split()])


# The effects on log shape, or on log scale. A latent is one level of an effect or of a group.
SIDE = _struct(
    "latents width",  # how many, and how many of them act on one series
    "first first_value first_series",  # where the side starts in the position and in the values
    "latent covariate",  # the design matrix, `width` entries per series
    "start row pair update",  # the sparse Cholesky factor's pattern, and where products go in it
    "centre sd_slot is_random correlation_slot partner lower_limit",  # per latent
    "departure_weight departure_factor",  # per latent too
    "series_sd_slot ratio_slot series_correlation_slot has_series",
    "precision score",  # per series: the normal approximation to its likelihood
    # The rest is work space.
    "squeezed mean spread standard solved factor series_sd kept series_standard series_value",
    "d_mean d_spread d_standard d_solved d_factor d_series_sd d_series_standard d_series_value",
    "d_precision d_score d_kept",
)
PRIORS = _struct(
    "parameters coordinate link centre width offset concentration lead",
    "normals normal_slot normal_centre normal_width",
    # The joint prior: each entry's `Skewed`, the inverse of the correlation's factor, work space.
    "joints joint_slot location scale skew tail inverse_factor score score_slope bend d_score",
    "totals total_of sd_weight floor taper",  # of sds that share a prior; else total_of is −1
    "transformed slope link_slope d_transformed",
)
DATA = _struct(
    "series specimens end depth failures failure_sum shape_power top",
    "slopes slope_slot slope_covariate size_slot log_size",  # the effects that are not latents
    "triangular rate_slot",  # per series: a three-point test, and the rate exponent
    # The series that are no plain Weibull, and what `Observations` holds for their specimens.
    "is_non_weibull shielded may_be_first may_be_second ratio_slot hazard_slot values d_values",
    "has_histories log_stress is_exact is_ramped log_slowness is_held log_held log_dose",
    "has_limits has_upper log_upper is_proved log_proof",
    # The rest is work space: by series, and then by specimen.
    "shape log_sum mean_depth offset d_shape",
    "weights reached drift jacobian d_jacobian d_first d_second",
)
DENSITY = _struct(
    "size constant priors data shape scale count values d_values position d_position",
    # Draws: how many were seen, how many to pass over first, one in how many to keep, room for
    # how many, where they go, and the density's own address, to evaluate it at each.
    "seen skip thin room draws function",
)

# How a coordinate gives the transformed parameter, on which its prior is written.
LINEAR, ABOVE, LOG_OF_ABOVE = range(3)
# How that gives the value.
IDENTITY, EXP, TANH, RECIPROCAL = range(4)
NO_LIMIT = -700.0

inner = njit(
    error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, fastmath={"contract"}
)


def _reader(kind: Any) -> Any:
    @intrinsic
    def at(_: Any, address: Any) -> Any:
        def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(kind))

        return kind(types.int64), build

    return at


floats, integers = (_reader(types.CPointer(kind)) for kind in (types.float64, types.int64))
side_at, priors_at, data_at, density_at = (
    _reader(from_dtype(struct)) for struct in (SIDE, PRIORS, DATA, DENSITY)
)


@inner
def floats_from(address: int, first: int) -> Any:
    return floats(address + 8 * first)


@intrinsic
def call_density(_: Any, function: Any, position: Any, gradient: Any, result: Any, of: Any) -> Any:
    """Call the density's C function by its address, so that it is compiled only once."""

    def build(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        given = [ir.Constant(word, 0), *arguments[1:]]
        kind = ir.FunctionType(word, [argument.type for argument in given])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), given)

    return types.int64(function, position, gradient, result, of), build


@intrinsic
def power_of_two(_: Any, exponent: Any) -> Any:
    """2 to a whole power between −1022 and 1023, put together from its bits."""

    def build(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        bits = builder.shl(
            builder.add(arguments[0], ir.Constant(word, 1023)), ir.Constant(word, 52)
        )
        return builder.bitcast(bits, ir.DoubleType())

    return types.float64(types.int64), build


class Struct:
    """A filled struct. Fields that are not given become work arrays of `work` numbers."""

    def __init__(self, dtype: np.dtype, work: int, **fields: Any) -> None:
        self.fields = {name: np.zeros(work) for name in dtype.names or () if name not in fields}
        self.record = np.zeros(1, dtype)
        self.set(**self.fields, **fields)

    def set(self, **fields: Any) -> None:
        for name, value in fields.items():
            if isinstance(value, Struct):
                self.record[name] = value.address
            elif np.ndim(value):
                kind = float if np.asarray(value).dtype.kind == "f" else np.int64
                value = np.ascontiguousarray(value, dtype=kind)
                self.record[name] = value.ctypes.data
            else:
                self.record[name] = value
            self.fields[name] = value

    @property
    def address(self) -> int:
        return int(self.record.ctypes.data)
