"""Two instructions that numba does not offer, for kernels that look at 64 cells of a mask at once."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from avitrack_ros.arrays import Array


def _set_cells(_typing: Any, flat: Any, start: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        block = ir.VectorType(ir.IntType(8), 64)
        first = builder.gep(context.make_array(flat)(context, builder, arguments[0]).data, [arguments[1]])
        cells = builder.load(builder.bitcast(first, block.as_pointer()), align=1)
        return builder.bitcast(builder.icmp_unsigned("!=", cells, block(None)), ir.IntType(64))

    return (types.uint64(flat, types.intp), build) if flat.layout == "C" and flat.dtype == types.uint8 else None


def _lowest_bit(_typing: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, given: builder.cttz(given[0], ir.IntType(1)(0))


set_cells = cast(Callable[[Array, int], np.uint64], intrinsic(_set_cells))
"""A bit for each of the 64 bytes from `start` that is not 0, the first lowest on a little-endian machine."""
lowest_bit = cast(Callable[[np.uint64], int], intrinsic(_lowest_bit))
"""The place of the lowest bit that is set."""
