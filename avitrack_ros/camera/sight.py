"""How well one camera sees the ground that it watches, and what it may therefore vouch for."""

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask, Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import distance_inside, picture_mask
from avitrack_ros.geometry.scale import PictureScale
from avitrack_ros.imaging.masks import grown
from avitrack_ros.motion.restoration import Restoration
from avitrack_ros.motion.visibility import Visibility, tiles_of
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState, Impairment
from avitrack_ros.site.layout import Layout
from avitrack_ros.site.schema import CameraEntry
from avitrack_ros.site.structures import structures_of

_BLIND, _RECOVERED = 0.95, 0.85
"""The blank shares of its ground at which a camera as a whole stops being OK, and is so again."""
_RECOVERING = nanoseconds(3)
"""For so long it must have stayed under the second."""
_CELL = 4
"""Pixels along a side of the cells in which the result is given."""
_RIM = 1
"""Cells around a blind tile that are blind too, since dirt ends gradually."""
_FAR_M = 1000.0
"""Where a line of sight above the horizon ends."""
_SURROUNDINGS, _MOSTLY = (5, 5), 0.3
"""A tile is not vouched for either if this share of so many around it is veiled: a wide patch has a wide rim."""
_NEAREST_STATE = {
    Impairment.DARK: CameraState.DARK,
    Impairment.GLARE: CameraState.DAZZLED,
    Impairment.VEILED: CameraState.BLURRED,
    Impairment.NOISE: CameraState.BLURRED,
}


class Sight:
    """The visibility of a calibrated camera's tiles, summed up over those that show the site's area."""

    def __init__(self, entry: CameraEntry, size: Size, model: Camera, layout: Layout) -> None:
        self._size, (columns, rows) = (max(1, size[0] // _CELL), max(1, size[1] // _CELL)), tiles_of(size)
        centres = (np.indices((rows, columns)).reshape(2, -1).T[:, ::-1] + 0.5) * size / (columns, rows)
        statures = PictureScale(size, model).at_each(centres).reshape(rows, columns)
        ground = model.to_ground(centres)
        far = model.centre + _FAR_M * model.rays(centres)
        ends = np.where(np.isfinite(ground[:, :1]), np.column_stack([ground, np.zeros(len(ground))]), far)
        built = structures_of(layout).hide(model.centre, ends).reshape(rows, columns)
        self._visibility = Visibility(size, statures, grown(255 * built.astype(np.uint8), 1) > 0)
        watched = np.isfinite(ground[:, 0])
        if layout.area is not None:
            watched[watched] = distance_inside(layout.area, ground[watched]) >= 0
        self._watched = watched.reshape(rows, columns) & (
            picture_mask((*entry.ignore, *entry.privacy), (columns, rows)) == 0
        )
        self._judged, self._blind = self._visibility.causes, np.full(self._size[::-1], 255, np.uint8)
        self.impairments: tuple[tuple[Impairment, float], ...] = ()
        """Each cause of blindness with its share of the watched tiles, the largest first."""
        self.state = CameraState.OK
        self._blind_at: int | None = None

    def update(self, grey: Image, foreground: Foreground, restoration: Restoration, stamp: int) -> Mask:
        """Where this frame does not show bare background clearly: what differs from it, and the blind tiles."""
        self._visibility.update(grey, foreground, restoration, stamp)
        if self._visibility.causes is not self._judged:
            self._judge(self._visibility.causes, stamp)
        unseen = self._blind.copy()
        for mask in (foreground.mask, foreground.suspect):
            if mask is not None:
                unseen |= _resized(mask, self._size)
        return unseen

    def note_ghosts(self, ghosts: Mask) -> None:
        """These parts of the background have been seen to leave."""
        self._visibility.note_ghosts(ghosts)

    def _judge(self, causes: Mask, stamp: int) -> None:
        blind = cv2.threshold(causes, 0, 255, cv2.THRESH_BINARY)[1]
        veiled = cv2.blur(blind * (causes == Impairment.VEILED), _SURROUNDINGS)
        self._judged, blind = causes, cv2.max(blind, cv2.threshold(veiled, 255 * _MOSTLY, 255, cv2.THRESH_BINARY)[1])
        self._blind = grown(cv2.resize(blind, self._size, interpolation=cv2.INTER_NEAREST_EXACT), _RIM)
        shares = np.bincount(causes[self._watched], minlength=len(Impairment)) / max(int(self._watched.sum()), 1)
        found = [(cause, float(shares[cause])) for cause in Impairment if cause and shares[cause]]
        self.impairments = tuple(sorted(found, key=lambda one: -one[1]))
        limit = _BLIND if self.state == CameraState.OK else _RECOVERED
        if found and self._visibility.blank[self._watched].mean() >= limit:
            self.state, self._blind_at = _NEAREST_STATE[self.impairments[0][0]], stamp
        elif self._blind_at is None or stamp - self._blind_at >= _RECOVERING:
            self.state = CameraState.OK


def _resized(mask: Mask, size: Size) -> Mask:
    return mask if mask.shape[::-1] == size else np.asarray(cv2.resize(mask, size))
