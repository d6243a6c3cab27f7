"""Reflections on wet ground and paint: AVITRACK report D3.6, section 2.4.

A reflection may change a patch's brightness and colour, but its gradients keep their orientation. The report compares
orientations pixel by pixel and leaves the step to regions open. Here a region goes when its gradients, weighted by
their strength, agree with the background's. As in the report, a reflection that touches its object stays.
"""

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.texture import likeness

_AGREEMENT, _CERTAINTY = 0.75, 3.0


def drop_reflections(mask: BitMask, grey: Image, background: Image) -> None:
    """Clears them from `mask`."""
    runs, regions = mask.regions()
    if regions:
        alike = likeness(grey, background[..., 1], runs, regions)
        mask.paint(runs, (alike.agreement > _AGREEMENT) & (alike.certainty > _CERTAINTY), False)


def remove_reflections(mask: Mask, grey: Image, background: Image) -> None:
    """The same for a mask in bytes."""
    drop_reflections(bits := BitMask.of(mask), grey, background)
    mask[:] = bits.mask()
