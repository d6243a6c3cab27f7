"""Which pixels have lately changed: the inter-frame difference of the report's section 2.1."""

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.imaging.bit_mask import BitMask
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
        return BitMask.differing(grey, self._kept[0][1], _CHANGE).dilated().mask()
