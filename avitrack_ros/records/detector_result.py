"""What a still-image detector reports of one region of one frame."""

from dataclasses import dataclass

from avitrack_ros.arrays import Array
from avitrack_ros.records.spotted import Spotted


@dataclass(frozen=True, eq=False)
class DetectorResult:
    """The boxes found in a region. It names the region and the time, so that finding nothing is evidence too."""

    stamp: int
    """Of the frame that was examined, which may be earlier than the one that carries the result."""
    region: Array
    """Left, top, width and height of what was examined, in the frame's pixels."""
    scale: float
    """Pixels of the model's input for each pixel of the frame."""
    detections: tuple[Spotted, ...]
    """In the frame's pixels. A box that touches the region's border may be cut off by it."""
