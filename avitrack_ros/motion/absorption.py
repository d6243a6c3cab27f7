"""What a subtractor has learned into its background without its having been seen to leave, and when that goes again."""

from dataclasses import dataclass, replace
from functools import lru_cache

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.imaging.sampling import nearest_places
from avitrack_ros.motion.absorption_kernel import mark_buried, sample_mask, sample_under
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.stamps import nanoseconds

_CELL = 3
"""Pixels between samples."""
_PERIOD = nanoseconds(0.5)
"""How often what is buried is looked at. What is newly buried must be known in the same frame."""
_LEAST_SAMPLES = 3
"""Among nine. Fewer are the flickering rim of something else."""
_NINE = 3, 3
_NO_GROUND = np.zeros((0, 0, 3), np.uint8)
_HOLE = np.ones((7, 7), np.uint8)
"""Of samples. So small a gap in what is buried is a part of it that has the ground's colour."""


@dataclass(frozen=True, eq=False)
class Absorbed:
    """Coarse masks over the picture."""

    buried: Mask
    """Foreground that has just become background, though the picture stayed the same."""
    vacated: Mask
    """What was buried, and now shows its former background again."""
    ghosts: Mask | None = None
    """What was learned because something seemed to have left it. Where nothing stood, it is something new."""


@dataclass(frozen=True, eq=False)
class _Sampled:
    picture: Image
    """Whole, since only a few of its samples are ever looked at."""
    ground: Image | None
    """The background's samples. They are filled only under this frame's mask and that of the frame before."""
    mask: BitMask


class Absorption:
    """Watches any subtractor from outside. One that gives no background is judged by its mask and the frames alone."""

    def __init__(self) -> None:
        self._before: _Sampled | None = None
        self._due = 0
        self._former: Image | None = None
        """The background under each buried sample, and on it when it was buried, side by side in six channels."""
        self._buried: Array = np.zeros((1, 1), bool)
        self._whole: Mask | None = None
        """What is buried, with its holes."""
        self._ghosts: BitMask | None = None

    def note_ghosts(self, ghosts: Mask) -> None:
        """These seem to have been left by something."""
        self._ghosts = _sampled(ghosts) if self._ghosts is None else self._ghosts | _sampled(ghosts)

    def note_correction(self, corrected: Mask) -> None:
        """The background here was only a guess, so nothing is buried by replacing it."""
        if self._before:
            self._before = replace(self._before, mask=self._before.mask - _sampled(corrected))

    def restart(self) -> None:
        """The subtractor has started again, so its backgrounds cannot be compared."""
        self._before = None

    def update(self, picture: Image, foreground: Foreground, stamp: int) -> Absorbed | None:
        before, ghosts, background = self._before, self._ghosts, foreground.background
        mask, ground = _sampled(foreground.mask), None
        if background is not None:
            ground, wanted = np.empty((*mask.shape, 3), np.uint8), mask | before.mask if before else mask
            sample_under(np.ascontiguousarray(background), wanted.runs(), *_places(picture.shape[:2]), ground)
        now = self._before = _Sampled(picture, ground, mask)
        self._ghosts = None
        if before is None:
            return None
        found = _find_buried(now, before, before.mask - (mask if ghosts is None else mask | ghosts))
        if found is None and ghosts is None and stamp < self._due:
            return None
        due = found is not None or stamp >= self._due
        self._due = stamp + _PERIOD if due else self._due
        vacated: Mask = np.zeros(mask.shape, np.uint8)
        buried, old_ground = vacated if found is None else found, before.ground if due else None
        if background is not None and old_ground is not None and self._follow(buried > 0, background, old_ground):
            former = vacated if self._whole is None else self._whole
            self._whole = np.asarray(cv2.morphologyEx(self._buried * np.uint8(255), cv2.MORPH_CLOSE, _HOLE), np.uint8)
            buried, vacated = self._whole & (buried | ~former), former & ~self._whole
        if ghosts is not None:
            return Absorbed(buried, vacated, (ghosts & before.mask).mask())
        return Absorbed(buried, vacated) if cv2.countNonZero(buried) or cv2.countNonZero(vacated) else None

    def _follow(self, buried: Array, background: Image, old_ground: Image) -> bool:
        """Remembers what lay under newly buried samples, and drops those where it is back. Whether there are any."""
        if self._former is None:
            self._former, self._buried = np.zeros((*buried.shape, 6), np.uint8), np.zeros(buried.shape, bool)
        ys, xs = _places(background.shape[:2])
        at, new = (np.divmod(np.flatnonzero(one), len(xs)) for one in (self._buried, buried & ~self._buried))
        under, over = np.hsplit(self._former[at], 2)
        back = _distance(background[ys[at[0]], xs[at[1]]], under) < _distance(over, under) / 3
        self._former[new] = np.hstack([old_ground[new], background[ys[new[0]], xs[new[1]]]])
        self._buried[at] = ~back
        self._buried[new] = True
        return bool(back.any() or buried.any())


def _find_buried(now: _Sampled, before: _Sampled, cleared: BitMask) -> Mask | None:
    """Those of the `cleared` samples whose background has changed, and not their picture. None if there is none."""
    buried, pictures = np.zeros(cleared.shape, np.uint8), (now.picture, before.picture)
    grounds = (_NO_GROUND, _NO_GROUND) if now.ground is None or before.ground is None else (now.ground, before.ground)
    if mark_buried(cleared.runs(), *_places(now.picture.shape[:2]), pictures, grounds, buried) < _LEAST_SAMPLES:
        return None
    buried[cv2.boxFilter(buried & 1, -1, _NINE, normalize=False) < _LEAST_SAMPLES] = 0
    return buried if cv2.countNonZero(buried) else None


@lru_cache(maxsize=32)
def _places(shape: tuple[int, ...]) -> tuple[Array, Array]:
    height, width = shape
    return nearest_places((width, height), (max(1, width // _CELL), max(1, height // _CELL)))


def _sampled(mask: Mask) -> BitMask:
    return BitMask.of(sample_mask(mask, *_places(mask.shape)))


def _distance(colours: Array, others: Array) -> Array:
    return np.asarray(np.abs(colours.astype(np.int16) - others).max(axis=1, initial=0))
