"""Whether a camera whose picture was frozen has come back with the background that it had."""

import cv2

from avitrack_ros.arrays import Image
from avitrack_ros.records.view import CameraState

_SMOOTHING = (3, 3)  # pixels, against the noise of the one frame that has been learned since
_SAME_LEVELS = 8  # about the least change that a subtractor takes for foreground


class Freeze:
    """A subtractor may learn the first frame after a freeze as if it had been shown all that time, with whatever has
    arrived. So the backgrounds before and after are compared.
    """

    def __init__(self, longest_gap: int) -> None:
        self._longest_gap, self._stamp = longest_gap, 0
        self._background: Image | None = None
        self.is_on = False
        """Whether the last good frame has been followed by frozen ones alone, without a gap."""

    def follow(self, stamp: int, state: CameraState, background: Image | None) -> bool:
        """Call it with every frame. True if this one ends a freeze, and no part of the background has changed."""
        before = self._background if stamp - self._stamp < self._longest_gap else None
        was_on, self._stamp = self.is_on, stamp
        self.is_on = state == CameraState.FROZEN and before is not None
        if self.is_on and before is not None:
            self._background = before if was_on else before.copy()  # the subtractor will write into its own
            return False
        after = self._background = background if state == CameraState.OK else None
        if not was_on or before is None or after is None:
            return False
        return cv2.norm(cv2.blur(before, _SMOOTHING), cv2.blur(after, _SMOOTHING), cv2.NORM_INF) <= _SAME_LEVELS
