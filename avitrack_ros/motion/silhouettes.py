"""From each pixel's evidence of change to solid silhouettes."""

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.silhouettes_kernel import find_holes, find_specks


def solidified(changed: BitMask, evidence: Mask, variance: Array, steps: float, pixels: int) -> BitMask:
    """Closes cracks, drops specks and faint regions, and fills each hole that is small or differs a little itself.

    `variance` has so many `steps` to a squared grey level. These may be only some rows of a picture of `pixels`.
    """
    mask = changed.dilated().eroded()
    runs, regions = mask.regions()
    if regions:
        mask.paint(runs, find_specks(runs, regions, evidence, variance, steps), False)
        runs, regions = mask.regions(of_set=False)
        mask.paint(runs, find_holes(runs, regions, evidence, pixels), True)
    return mask


def solidify(changed: Mask, evidence: Mask, variance: Array, steps: float = 1.0, pixels: int = 0) -> Mask:
    """`solidified`, for a mask in bytes."""
    return solidified(BitMask.of(changed), evidence, variance, steps, pixels or changed.size).mask()
