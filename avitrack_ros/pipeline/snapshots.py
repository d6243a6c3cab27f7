"""A camera's last half minute, a JPEG a second. Frames come here with their privacy polygons already blanked."""

from collections import deque
from dataclasses import dataclass

import cv2

from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import SECOND

_KEPT, _WIDEST, _QUALITY = 31, 1280, 80
_NEAR = 2 * SECOND


@dataclass(frozen=True)
class Snapshot:
    stamp: int
    jpeg: bytes


class Snapshots:
    """One thread may add while others ask."""

    def __init__(self, kept: int = _KEPT) -> None:
        self._kept: deque[Snapshot] = deque(maxlen=kept)

    def add(self, frame: Frame) -> None:
        if self._kept and self._kept[-1].stamp // SECOND == frame.stamp // SECOND:
            return
        image = frame.colour
        if (scale := _WIDEST / image.shape[1]) < 1:
            image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        self._kept.append(
            Snapshot(frame.stamp, cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1].tobytes())
        )

    def near(self, stamp: int | None) -> Snapshot | None:
        """None asks for the newest."""
        kept = list(self._kept.copy())
        if stamp is None:
            return kept[-1] if kept else None
        return min((s for s in kept if abs(s.stamp - stamp) <= _NEAR), key=lambda s: abs(s.stamp - stamp), default=None)
