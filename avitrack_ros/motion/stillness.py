"""Which pixels have lately changed: the inter-frame difference of the report's section 2.1."""

import cv2

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.motion.masks_kernel import grown
from avitrack_ros.records.stamps import nanoseconds

_INTERVAL = nanoseconds(0.25)
_CHANGE = 14  # grey levels


class Stillness:
    """Compares each picture with one from a quarter to half a second before, or with the last if frames are rarer."""

    def __init__(self) -> None:
        self._kept: list[tuple[int, Image]] = []

    def moving(self, grey: Image, stamp: int) -> Mask:
        if not self._kept or stamp - self._kept[-1][0] >= _INTERVAL:
            self._kept = [*self._kept[-1:], (stamp, grey)]
        changed = cv2.threshold(cv2.absdiff(grey, self._kept[0][1]), _CHANGE, 255, cv2.THRESH_BINARY)[1]
        return grown(changed, 1)
