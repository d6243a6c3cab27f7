"""Instructions that numba does not offer, for kernels that look at 64 cells of a mask at once.

A word's lowest bit is its first cell, on a little-endian machine.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from avitrack_ros.arrays import Array


def _is_bytes(flat: Any) -> bool:
    return bool(flat.layout == "C" and flat.dtype == types.uint8)


def _block_at(context: Any, builder: Any, flat: Any, arguments: Any) -> Any:
    """The address of 64 bytes, from the first two arguments: an array and a start."""
    first = builder.gep(context.make_array(flat)(context, builder, arguments[0]).data, [arguments[1]])
    return builder.bitcast(first, ir.VectorType(ir.IntType(8), 64).as_pointer())


def _set_cells(_typing: Any, flat: Any, start: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        cells = builder.load(_block_at(context, builder, flat, arguments), align=1)
        return builder.bitcast(builder.icmp_unsigned("!=", cells, cells.type(None)), ir.IntType(64))

    return (types.uint64(flat, types.intp), build) if _is_bytes(flat) else None


def _write_cells(_typing: Any, flat: Any, start: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        cells = builder.bitcast(arguments[2], ir.VectorType(ir.IntType(1), 64))
        block = _block_at(context, builder, flat, arguments)
        builder.store(builder.sext(cells, ir.VectorType(ir.IntType(8), 64)), block, align=1)
        return context.get_dummy_value()

    return (types.none(flat, types.intp, types.uint64), build) if _is_bytes(flat) else None


def _lowest_bit(_typing: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, given: builder.cttz(given[0], ir.IntType(1)(0))


def _count_bits(_typing: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, given: builder.ctpop(given[0])


set_cells = cast(Callable[[Array, int], np.uint64], intrinsic(_set_cells))
"""A bit for each of the 64 bytes from `start` that is not 0."""
write_cells = cast(Callable[[Array, int, np.uint64], None], intrinsic(_write_cells))
"""The reverse: sets each of the 64 bytes from `start` to 255 or 0."""
lowest_bit = cast(Callable[[np.uint64], int], intrinsic(_lowest_bit))
"""The place of the lowest bit that is set."""
count_bits = cast(Callable[[np.uint64], int], intrinsic(_count_bits))
"""How many bits are set."""
