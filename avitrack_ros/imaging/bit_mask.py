"""A mask of one bit for each pixel. A filter takes a tenth of its time on bytes, and the mask stays in the cache."""

from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.imaging import bit_mask_kernel as bits
from avitrack_ros.imaging.runs_kernel import number_regions


@dataclass(eq=False, slots=True)
class BitMask:
    """`&`, `|` and `-` are intersection, union and difference. Filters repeat the outer pixels beyond the edge."""

    words: Array
    width: int

    @classmethod
    def blank(cls, shape: tuple[int, ...]) -> "BitMask":
        return cls(bits.blank(shape[0], shape[1]), shape[1])

    @classmethod
    def of(cls, plane: Mask, above: int = 0) -> "BitMask":
        """Where an 8-bit plane is over a level."""
        return cls(bits.pack(plane, above), plane.shape[1])

    @classmethod
    def smoothed_above(cls, plane: Mask, level: int) -> "BitMask":
        """The same after a blur over 3 by 3 pixels."""
        return cls(bits.smoothed_above(plane, level), plane.shape[1])

    @classmethod
    def differing(cls, first: Mask, second: Mask, by: int) -> "BitMask":
        """Where two 8-bit planes differ by more than so many levels."""
        return cls(bits.differing(first, second, by), first.shape[1])

    @property
    def shape(self) -> tuple[int, int]:
        return self.words.shape[1], self.width

    def mask(self) -> Mask:
        """In bytes of 0 and 255."""
        return bits.unpack(self.words, self.width)

    def count(self) -> int:
        return bits.count_set(self.words)

    def set_rows(self) -> tuple[int, int]:
        """The first row with a set pixel, and the one after the last. Both are 0 if there is none."""
        return bits.set_rows(self.words)

    def rows(self, lines: slice) -> "BitMask":
        """A copy of some of its rows."""
        return BitMask(self.words[:, lines].copy(), self.width)

    def placed(self, lines: slice, height: int) -> "BitMask":
        """The reverse of `rows`: as these rows of an otherwise clear mask."""
        words = np.zeros((len(self.words), height), np.uint64)
        words[:, lines] = self.words
        return BitMask(words, self.width)

    def __and__(self, other: "BitMask") -> "BitMask":
        return BitMask(self.words & other.words, self.width)

    def __or__(self, other: "BitMask") -> "BitMask":
        return BitMask(self.words | other.words, self.width)

    def __sub__(self, other: "BitMask") -> "BitMask":
        return BitMask(self.words & ~other.words, self.width)

    def dilated(self, pixels: int = 1) -> "BitMask":
        words = self.words
        for _ in range(pixels):
            words = bits.where_set(words, self.width, bits.ANY)
        return BitMask(words, self.width)

    def eroded(self) -> "BitMask":
        return BitMask(bits.where_set(self.words, self.width, bits.ALL), self.width)

    def median(self) -> "BitMask":
        return BitMask(bits.where_set(self.words, self.width, bits.MOST), self.width)

    def runs(self, of_set: bool = True) -> Array:
        """Of set pixels, or of clear ones. Each is a row of y, first x, last x plus one, and its own number."""
        return bits.row_runs(self.words, self.width, of_set)

    def regions(self, of_set: bool = True) -> tuple[Array, int]:
        """The same runs under the numbers of their 4-connected regions, and how many regions there are."""
        runs = self.runs(of_set)
        return runs, number_regions(runs)

    def paint(self, runs: Array, chosen: Array, value: bool) -> None:
        """Sets or clears the `chosen` of some regions."""
        bits.paint_runs(self.words, runs, chosen, value)
