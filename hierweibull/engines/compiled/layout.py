"""The one block of floats through which a C callback gets its data and returns its draws."""

import numpy as np
from numba.extending import register_jitable

# The header.
LENGTH, SPECIMENS, SERIES, SUPPLIERS, EDGES, FREE = range(6)
# For the draws, which follow the blocks:
# how many were seen, how many to pass over first, one in how many to keep, and room for how many.
SEEN, SKIP, THIN, ROOM = range(6, 10)
CONSTANT, SCALE_PRECISION, SHAPE_PRECISION = range(10, 13)
HEADER = 13

# Rows of the per-series block. A series' specimens end before its END.
EDGE, SUPPLIER, END, FAILURES, FAILURE_SUM, TOP = range(6)
LOG_SIZE, LOG_RATE, LOG_THICKNESS, SHAPE_WEIGHT, SHAPE_PULL = range(6, 11)
SERIES_ROWS = 11

# Rows of the per-edge block: the two priors' centres, and for a type with no failure the
# coordinate below which its scale cannot go.
SCALE_CENTRE, SHAPE_CENTRE, WALL = range(3)
NO_WALL = -700.0

# The hyperparameters. The last is the first of one correlation per edge type.
HYPERS = (
    "sd_supplier_scale",
    "sd_series_scale",
    "sd_supplier_shape",
    "sd_series_shape",
    "rate_exponent",
    "size_exponent",
    "thickness_scale",
    "thickness_shape",
    "correlation_supplier",
    "correlation_series",
)
SD_SUPPLIER_SCALE, SD_SERIES_SCALE, SD_SUPPLIER_SHAPE, SD_SERIES_SHAPE = range(4)
RATE_EXPONENT, SIZE_EXPONENT, THICKNESS_SCALE, THICKNESS_SHAPE = range(4, 8)
CORRELATION_SUPPLIER, CORRELATION_SERIES = range(8, 10)

# Rows of the hyperparameters' block. One that is FIXED, or absent, has the value CENTRE.
KIND, CENTRE, WIDTH = range(3)
FIXED, NORMAL, HALF_NORMAL, LOG_N, CORRELATION = range(5)


@register_jitable
def sizes(memory: np.ndarray) -> tuple[int, int]:
    """The number of hyperparameters, and of effects on each of scale and shape."""
    edges = int(memory[EDGES])
    return CORRELATION_SERIES + edges, edges + int(memory[SUPPLIERS]) + int(memory[SERIES])


@register_jitable
def blocks(memory: np.ndarray) -> tuple[np.ndarray, ...]:
    """Views of: specimens, series, hyperparameters, edges, free positions, values.

    The values are the hyperparameters, then the edge, supplier and series values on log scale
    (at the reference conditions), then the same on log shape.
    """
    series, edges = int(memory[SERIES]), int(memory[EDGES])
    hypers, effects = sizes(memory)
    a = HEADER + int(memory[SPECIMENS])
    b = a + SERIES_ROWS * series
    c = b + 3 * hypers
    d = c + 3 * edges
    e = d + int(memory[FREE])
    f = e + hypers + 2 * effects
    return (
        memory[HEADER:a],
        memory[a:b].reshape((SERIES_ROWS, series)),
        memory[b:c].reshape((3, hypers)),
        memory[c:d].reshape((3, edges)),
        memory[d:e],
        memory[e:f],
    )
