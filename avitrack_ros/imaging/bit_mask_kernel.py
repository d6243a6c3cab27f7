"""Masks of one bit for each pixel: packing, filters over 3 by 3 pixels, and runs.

`words[strip, y]` holds the 64 pixels of row `y` from column 64 times `strip`, and the bits beyond the width are clear.
A strip's rows follow one another in memory, so a filter takes several rows in one instruction.
"""

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.geometry.bits import count_bits, lowest_bit, set_cells, write_cells

ANY, MOST, ALL = 1, 5, 9
"""For `where_set`: dilation, the median and erosion."""
U = np.uint64
_NONE, _ONE, _TOP, _FULL = U(0), U(1), U(63), U(2**64 - 1)


@inner_kernel
def _first_bits(count: int) -> np.uint64:
    return _FULL if count >= 64 else (_ONE << U(max(count, 0))) - _ONE


@kernel
def blank(height: int, width: int) -> Array:
    return np.zeros(((width + 63) // 64, height), np.uint64)


@inner_kernel
def pack_row(flat: Array, start: int, width: int, words: Array, y: int) -> None:
    """Fills row `y` from the bytes at `start`, which are set unless they are 0."""
    for strip in range(len(words)):
        first, word = start + 64 * strip, _NONE
        if first + 64 <= len(flat):
            word = set_cells(flat, first)
        else:
            for bit in range(len(flat) - first):
                word |= U(flat[first + bit] != 0) << U(bit)
        words[strip, y] = word & _first_bits(width - 64 * strip)


@kernel
def pack(plane: Mask, level: int) -> Array:
    """Where an 8-bit plane is over `level`."""
    height, width = plane.shape
    words, over, limit = blank(height, width), np.zeros(width + 64, np.uint8), np.uint8(level)
    for y in range(height):
        for x in range(width):
            over[x] = plane[y, x] > limit
        pack_row(over, 0, width, words, y)
    return words


@kernel
def unpack(words: Array, width: int) -> Mask:
    """A mask of 0 and 255."""
    height = words.shape[1]
    flat = np.empty(height * width + 64, np.uint8)  # a row's last word spills into the next row, or into the spare end
    for y in range(height):
        for strip in range(len(words)):
            write_cells(flat, y * width + 64 * strip, words[strip, y])
    return flat[: height * width].reshape(height, width)


@inner_kernel
def _sum_across(words: Array, width: int, strip: int, ones: Array, twos: Array) -> None:
    """Counts each pixel with its left and right neighbour, as two binary digits, into the places from 1."""
    last = len(words) - 1
    row, before, after = words[strip], words[max(strip - 1, 0)], words[min(strip + 1, last)]
    first_bit, last_bit = U(strip == 0), U(strip == last) << U((width - 1) % 64)
    from_before, from_after = U(strip > 0), U(strip < last)
    for y in range(len(row)):
        left = row[y] << _ONE | before[y] >> _TOP & from_before | row[y] & first_bit
        right = row[y] >> _ONE | (after[y] & from_after) << _TOP | row[y] & last_bit
        ones[y + 1], twos[y + 1] = left ^ row[y] ^ right, left & right | row[y] & (left | right)
    ones[0], twos[0], ones[len(row) + 1], twos[len(row) + 1] = ones[1], twos[1], ones[len(row)], twos[len(row)]


@kernel
def where_set(words: Array, width: int, least: int) -> Array:
    """Where `ANY`, `MOST` or `ALL` of the nine are set. The outer pixels are repeated beyond the edge."""
    height = words.shape[1]
    result, ones, twos = np.empty_like(words), np.empty(height + 2, np.uint64), np.empty(height + 2, np.uint64)
    if_any, if_most, if_all = U(least == ANY) * _FULL, U(least == MOST) * _FULL, U(least == ALL) * _FULL
    for strip in range(len(words)):
        _sum_across(words, width, strip, ones, twos)
        out, within = result[strip], _first_bits(width - 64 * strip)
        for y in range(height):
            a, b, c, d, e, f = ones[y], ones[y + 1], ones[y + 2], twos[y], twos[y + 1], twos[y + 2]
            one, two, other_two, four = a ^ b ^ c, a & b | c & (a | b), d ^ e ^ f, d & e | f & (d | e)
            two, other_four = two ^ other_two, two & other_two
            eight, four = four & other_four, four | other_four
            some, most, every = one | two | four, eight | four & (one | two), eight & one
            out[y] = (if_any & some | if_most & most | if_all & every) & within
    return result


@kernel
def count_set(words: Array) -> int:
    count = 0
    for word in words.ravel():
        count += count_bits(word)
    return count


@kernel
def set_rows(words: Array) -> tuple[int, int]:
    """The first row with a set pixel, and the one after the last. Both are 0 if there is none."""
    first, end = words.shape[1], 0
    for strip in range(len(words)):
        for y in range(words.shape[1]):
            if words[strip, y]:
                first, end = min(first, y), max(end, y + 1)
    return min(first, end), end


@kernel
def row_runs(words: Array, width: int, of_set: bool) -> Array:
    """The runs of set pixels, or of clear ones. Each is a row of y, first x, last x plus one, and its own number."""
    strips, height = words.shape
    most, flip = strips * height, _NONE if of_set else _FULL
    for word in words.ravel():
        most += count_bits(word ^ word << _ONE)
    runs, count = np.empty((most, 4), np.int32), 0
    for y in range(height):
        level = _NONE
        for strip in range(strips):
            word = (words[strip, y] ^ flip) & _first_bits(width - 64 * strip)
            turns = word ^ (word << _ONE | level)
            while turns:
                x, turns, level = 64 * strip + lowest_bit(turns), turns & (turns - _ONE), level ^ _ONE
                if level:
                    runs[count, 0], runs[count, 1], runs[count, 2], runs[count, 3] = y, x, width, count
                    count += 1
                else:
                    runs[count - 1, 2] = x
    return runs[:count]


@inner_kernel
def paint_span(words: Array, y: int, start: int, end: int, value: bool) -> None:
    for strip in range(start // 64, (end + 63) // 64):
        bits = _first_bits(end - 64 * strip) & ~_first_bits(start - 64 * strip)
        words[strip, y] = words[strip, y] | bits if value else words[strip, y] & ~bits


@kernel
def paint_runs(words: Array, runs: Array, chosen: Array, value: bool) -> None:
    """Sets or clears the pixels of the `chosen` regions. A run's last column is its region's number."""
    for run in range(len(runs)):
        if chosen[runs[run, 3]]:
            paint_span(words, runs[run, 0], runs[run, 1], runs[run, 2], value)


@kernel
def smoothed_above(plane: Mask, level: int) -> Array:
    """Where a plane is over `level` after a blur with weights 1, 2, 1. It is mirrored at the edge."""
    height, width = plane.shape
    words, over = blank(height, width), np.zeros(width + 64, np.uint8)
    sums, enough = np.empty(width + 2, np.uint16), np.uint16(16 * level + 8)
    for y in range(height):
        up, row, down = plane[min(abs(y - 1), height - 1)], plane[y], plane[max(height - 1 - abs(height - 2 - y), 0)]
        for x in range(width):
            sums[x + 1] = up[x] + row[x] + row[x] + down[x]
        sums[0], sums[width + 1] = sums[min(2, width)], sums[max(width - 1, 1)]
        for x in range(width):
            over[x] = np.uint16(sums[x] + sums[x + 1] + sums[x + 1] + sums[x + 2]) >= enough
        pack_row(over, 0, width, words, y)
    return words


@kernel
def differing(first: Mask, second: Mask, level: int) -> Array:
    """Where two planes differ by more than `level`."""
    height, width = first.shape
    words, over, limit = blank(height, width), np.zeros(width + 64, np.uint8), np.uint8(level)
    for y in range(height):
        one, other = first[y], second[y]
        for x in range(width):
            over[x] = np.uint8(max(one[x], other[x]) - min(one[x], other[x])) > limit
        pack_row(over, 0, width, words, y)
    return words
