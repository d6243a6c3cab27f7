"""A camera's last half minute as JPEGs, for events. Frames come here with their privacy polygons already blanked."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from avitrack_ros.picture_files import declared_size, jpeg_of
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import SECOND

_KEPT, _WIDEST, _QUALITY = 31, 1280, 80
_NEAR = 2 * SECOND


@dataclass(frozen=True)
class Snapshot:
    stamp: int
    jpeg: bytes

    @property
    def size(self) -> tuple[int, int]:
        return declared_size(self.jpeg)


class Snapshots:
    """One thread may add while others ask."""

    def __init__(self, kept: int = _KEPT) -> None:
        self._kept: deque[Snapshot] = deque(maxlen=kept)
        self._newest: Frame | None = None

    def add(self, frame: Frame, tracks: Sequence[ImageTrack] | None = None) -> None:
        """Keeps a picture a second. While none of the frame's `tracks` moves, only enough for `near` to find one."""
        self._newest = frame
        is_still = tracks is not None and all(track.stationary or not track.confirmed for track in tracks)
        gap = abs(frame.stamp // SECOND - self._kept[-1].stamp // SECOND) if self._kept else math.inf
        if gap >= (_NEAR // SECOND if is_still else 1):
            self._kept.append(_encoded(frame))

    def near(self, stamp: int | None) -> Snapshot | None:
        """None asks for the newest frame."""
        if stamp is None:
            return _encoded(self._newest) if self._newest else None
        near = [one for one in self._kept.copy() if abs(one.stamp - stamp) <= _NEAR]
        return min(near, key=lambda one: abs(one.stamp - stamp), default=None)


def _encoded(frame: Frame) -> Snapshot:
    width, height = frame.size
    image = (frame if width <= _WIDEST else frame.shrunk((_WIDEST, max(1, round(height * _WIDEST / width))))).colour
    return Snapshot(frame.stamp, jpeg_of(image, _QUALITY))
