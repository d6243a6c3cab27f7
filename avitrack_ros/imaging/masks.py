"""`BitMask`'s filters and regions, for a caller that keeps its masks in bytes."""

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.imaging.bit_mask import BitMask


def grown(mask: Mask, pixels: int) -> Mask:
    """Dilated by a square that reaches so many pixels each way."""
    return BitMask.of(mask).dilated(pixels).mask()


def find_runs(mask: Mask, value: int) -> tuple[Array, int]:
    """`BitMask.regions` of the pixels of a mask of 0 and 255 that equal `value`."""
    return BitMask.of(mask).regions(of_set=value > 0)
