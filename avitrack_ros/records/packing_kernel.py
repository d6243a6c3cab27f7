"""A silhouette's runs as they travel: each edge against the one in the row above. Silhouette.msg gives the format."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel

_REACH, _LENGTH = 7, 15


@inner_kernel
def _above(ends: Array, run: int, guide: int, width: int) -> int:
    """The first run from `guide` on whose end, a row further on, lies beyond the start of `run`. Or else `run`."""
    while guide < run and ends[guide] + width <= ends[run - 1]:
        guide += 1
    return guide


@kernel
def pack(runs: Array, width: int) -> Array:
    ends, digits, count, passed = np.cumsum(runs.astype(np.int64)), np.empty(12 * len(runs) + 1, np.uint8), 0, 0
    for run in range(len(runs)):
        passed = _above(ends, run, passed, width)
        guide = passed + (run - passed) % 2
        shift = ends[run] - ends[min(guide, run)] - width
        if guide < run and -_REACH <= shift <= _REACH:
            digits[count], count = shift + _REACH, count + 1
            continue
        digits[count], count, rest = _LENGTH, count + 1, np.int64(runs[run])
        while rest > 7:
            digits[count], count, rest = rest & 7 | 8, count + 1, rest >> 3
        digits[count], count = rest, count + 1
    digits[count] = _LENGTH
    packed = np.empty((count + 1) // 2, np.uint8)
    for n in range(len(packed)):
        packed[n] = digits[2 * n] | digits[2 * n + 1] << 4
    return packed


@kernel
def unpack(packed: Array, width: int) -> Array:
    """It stops at a digit that makes no sense."""
    ends, runs = np.zeros(2 * len(packed), np.int64), np.empty(2 * len(packed), np.uint32)
    run, passed, length, bits = 0, 0, 0, -1
    for n in range(2 * len(packed)):
        digit, start = packed[n // 2] >> 4 * (n % 2) & 15, ends[run - 1] if run else 0
        if bits >= 0:
            length, bits = length | (digit & 7) << bits, min(bits + 3, 33)
            if digit > 7:
                continue
        elif digit == _LENGTH:
            length, bits = 0, 0
            continue
        else:
            passed = _above(ends, run, passed, width)
            guide = passed + (run - passed) % 2
            length = ends[min(guide, run)] + width + digit - _REACH - start
            if guide >= run or length < 0:
                break
        ends[run], runs[run], run, bits = start + length, length, run + 1, -1
    return runs[:run].copy()
