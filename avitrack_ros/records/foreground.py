"""What a subtractor finds in a frame."""

from dataclasses import dataclass

from avitrack_ros.arrays import Image, Mask


@dataclass(frozen=True, eq=False)
class Foreground:
    mask: Mask
    """Set where something other than the background is seen. Shadows and highlights are not set."""
    background: Image | None = None
    """The empty scene as it would look now, in 8-bit BGR. The subtractor may overwrite it on its next frame."""
    suspect: Mask | None = None
    """Over the picture, at any size: what differs from the background at all, be it faint or taken for a shadow."""
