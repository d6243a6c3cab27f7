"""What a subtractor has learned into its background without its having been seen to leave, and when that goes again."""

from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.stamps import nanoseconds

_CELL = 3
"""Pixels between samples."""
_PERIOD = nanoseconds(0.5)
"""How often what is buried is looked at. What is newly buried must be known in the same frame."""
_JUMP = 10
"""The least change of a colour, in grey levels, that is taken for another surface."""
_LEAST_SAMPLES = 3
"""Among nine. Fewer are the flickering rim of something else."""
_NINE = 3, 3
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


class Absorption:
    """Watches any subtractor from outside. One that gives no background is judged by its mask and the frames alone."""

    def __init__(self) -> None:
        self._before: tuple[Image, Image | None, Mask] | None = None
        self._due = 0
        self._former: Image | None = None
        """The background under each buried sample, and on it when it was buried, side by side in six channels."""
        self._buried: Array = np.zeros((1, 1), bool)
        self._whole: Mask | None = None
        """What is buried, with its holes."""
        self._ghosts: Mask | None = None

    def note_ghosts(self, ghosts: Mask) -> None:
        """These seem to have been left by something."""
        sampled = _sampled(ghosts)
        self._ghosts = sampled if self._ghosts is None else cv2.bitwise_or(self._ghosts, sampled)

    def note_correction(self, corrected: Mask) -> None:
        """The background here was only a guess, so nothing is buried by replacing it."""
        if self._before:
            picture, ground, mask = self._before
            self._before = picture, ground, cv2.subtract(mask, _sampled(corrected))

    def restart(self) -> None:
        """The subtractor has started again, so its backgrounds cannot be compared."""
        self._before = None

    def update(self, picture: Image, foreground: Foreground, stamp: int) -> Absorbed | None:
        now, mask = _sampled(picture), _sampled(foreground.mask)
        ground = None if foreground.background is None else _sampled(foreground.background)
        before, self._before = self._before, (now, ground, mask)
        ghosts, self._ghosts = self._ghosts, None
        if before is None:
            return None
        old, old_ground, old_mask = before
        cleared = cv2.subtract(old_mask, mask if ghosts is None else cv2.bitwise_or(mask, ghosts))
        buried = np.zeros_like(mask)
        if (points := cv2.findNonZero(cleared)) is not None:
            at = tuple(points.reshape(-1, 2).T[::-1])
            moved = _distance(now[at], old[at])
            jump = 2.0 * _JUMP if ground is None or old_ground is None else _distance(ground[at], old_ground[at])
            buried[at] = 255 * (jump > np.maximum(2 * moved, _JUMP))
            buried[cv2.boxFilter(buried // 255, -1, _NINE, normalize=False) < _LEAST_SAMPLES] = 0
        vacated = np.zeros_like(mask)
        due = stamp >= self._due or cv2.countNonZero(buried) > 0
        self._due = stamp + _PERIOD if due else self._due
        if due and ground is not None and old_ground is not None and self._follow(buried > 0, ground, old_ground):
            former = vacated if self._whole is None else self._whole
            self._whole = np.asarray(cv2.morphologyEx(self._buried * np.uint8(255), cv2.MORPH_CLOSE, _HOLE), np.uint8)
            buried, vacated = self._whole & (buried | ~former), former & ~self._whole
        if ghosts is not None:
            return Absorbed(buried, vacated, cv2.bitwise_and(ghosts, old_mask))
        return Absorbed(buried, vacated) if cv2.countNonZero(buried) or cv2.countNonZero(vacated) else None

    def _follow(self, buried: Array, ground: Image, old_ground: Image) -> bool:
        """Remembers what lay under newly buried samples, and drops those where it is back. Whether there are any."""
        if self._former is None:
            self._former, self._buried = np.zeros((*buried.shape, 6), np.uint8), np.zeros(buried.shape, bool)
        at, new = np.nonzero(self._buried), buried & ~self._buried
        under, over = self._former[at][:, :3], self._former[at][:, 3:]
        back = _distance(ground[at], under) < _distance(over, under) / 3
        self._former[new] = np.hstack([old_ground[new], ground[new]])
        self._buried[at] = ~back
        self._buried |= new
        return bool(back.any() or buried.any())


def _sampled(picture: Image) -> Image:
    size = [max(1, side // _CELL) for side in picture.shape[1::-1]]
    return np.asarray(cv2.resize(picture, size, interpolation=cv2.INTER_NEAREST))


def _distance(colours: Array, others: Array) -> Array:
    return np.asarray(np.abs(colours.astype(np.int16) - others).max(axis=1, initial=0))
