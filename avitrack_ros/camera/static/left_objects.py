"""Finds the low things that have been left on the ground, among foreground that has come to rest.

It works on regions and not on tracks, since a tracker cuts such a thing into several people, or never confirms it. As
in Tian et al. 2011 (Robust detection of abandoned and removed objects), the outline tells a thing from a ghost.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.camera.static.left_objects_kernel import total_nearest
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.scale import PictureScale
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.ghosts_kernel import outline_contrasts
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import seconds
from avitrack_ros.tracking.regions import RegionFinder, Regions

_PERIOD_S = 0.39
_LEFT_AFTER_S, _LEAST_LOOKS, _PATIENCE_S = 1.1, 3, 2.0
"""A region must keep its outline for this long and in this many looks, with no longer gap between them."""
_GAP_M, _LEAST_AREA_M2 = 0.1, 0.06
"""Those of the default tracker's regions, with a little to spare."""
_MOVING_SHARE, _SAME_SHARE = 0.12, 0.6
"""Of a region: the most that may have lately changed, and the least that it shares with itself a moment before."""
_LOW, _WIDE, _LARGEST, _WITHIN_REACH = 0.68, 1.6, 3.0, 1.5
"""In heights of a person at that place. A case or a cone shows as 0.6 high, and someone who crouches as 0.75. Nobody
who lies is as wide as the second. The third is an area. A carrier is within the last when a load comes clear."""
_LOW_IF_WIDE = 0.85
"""The same for what is too wide for a person. Its depth and its shade add to its height in the picture."""
_LEAST_PERSON = 0.08
"""An area in that unit, about 0.25 m². An adult shows more in any posture."""
_THINNEST, _SLENDER = 0.11, 0.15
"""In the same unit, and as a share of its own length. What is thinner than both is a line, and no solid."""
_COMPACT = 0.8
"""In the same unit. Light and shade that nothing has brought seldom come in a sharp patch that is narrower."""
_SHARP, _SHARP_IF_COMPACT = (0.4, 2.5), (0.25, 1.1)
"""Of its border, the share that must be an edge of the frame, and how many times that of the background's edges.
Something small may stand on a painted line, whose edges then make up half of its border."""
_DEEPEST_SHADE, _TINT, _UNLIKE_LIGHT = 0.3, 0.4, 0.2
"""Shade leaves at least the first share of a grey level. Light changes the logs of the channels alike, to within the
second. A region is more than light if this share of its pixels does otherwise."""
_SAME_TEXTURE = 0.75
"""The correlation with the background at which the ground still shows."""
_FOREIGN, _MOST_SAMPLES = 0.2, 200
"""How far a solid's colours are from the nearest around it, as a share of how far they are from the background's."""
_FEWEST_INNER_PIXELS = 30
_AROUND = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Resting:
    """A still region that has an outline of its own."""

    silhouette: Silhouette
    since: int
    is_no_person: bool
    """Whether it is too wide or too small for a person, came from nowhere, or had a possible carrier beside it."""
    may_be_shade: bool
    seen: int
    looks: int = 1
    """When it last passed a look, and how many it has passed."""


class LeftObjects:
    """Remembers which foreground was brought by something that moved, and looks at it when it rests."""

    def __init__(self, scale: PictureScale) -> None:
        self._scale, self._finder = scale, RegionFinder(scale, _GAP_M, _LEAST_AREA_M2)
        self._before: BitMask | None = None
        self._brought = BitMask.blank((0, 0))
        self._looked = -(2**62)
        self.resting: list[Resting] = []
        """These must not be learned into the background."""

    def follow(self, mask: Mask, came: Sequence[Silhouette]) -> None:
        """A pixel is brought if it turns foreground under something that came, until it shows the ground again."""
        now = BitMask.of(mask)
        if self._before is None:
            self._before, self._brought = now, BitMask.blank(now.shape)
        self._brought = (self._brought | (Silhouette.bits_of(came, now.shape) - self._before)) & now
        self._before = now

    def is_due(self, stamp: int) -> bool:
        return seconds(stamp - self._looked) >= _PERIOD_S

    def look(
        self, image: Image, background: Image, rest: Mask, moving: Mask, tracks: Sequence[ImageTrack], stamp: int
    ) -> list[Resting]:
        """Returns the regions of `rest`, the foreground less what is parked, that are now known to have been left."""
        regions, earlier = self._finder.find(rest), self.resting
        self._looked, self.resting = stamp, []
        left: list[Resting] = []
        for silhouette in self._still_solids(regions, image, background, rest, moving) if len(regions) else ():
            box = np.array([silhouette.left, silhouette.top, silhouette.width, silhouette.height], float)
            stature, window, patch = self._scale.of_box(box), silhouette.window, silhouette.patch() > 0
            brought = 2 * silhouette.shared_with(self._brought.mask()) > silhouette.area
            may_be_shade = _may_be_light(image[window][patch], background[window][patch])
            is_light = may_be_shade and not brought and max(box[2:]) > _COMPACT * stature
            if is_light or _shows_the_ground(image[window], background[window], patch):
                continue
            if _is_like_its_surroundings(silhouette, image, background):
                continue
            own = [track for track in tracks if track.silhouette and _shared(track.silhouette, silhouette)]
            wide = box[2] > _WIDE * stature
            if same := next((one for one in earlier if _is_same(one.silhouette, silhouette)), None):
                earlier.remove(same)
                one = replace(same, silhouette=silhouette, may_be_shade=may_be_shade, seen=stamp, looks=same.looks + 1)
            else:
                carriers = [track.box for track in tracks if track.confirmed and track not in own]
                misfits = wide or silhouette.area < _LEAST_PERSON * stature**2
                one = Resting(
                    silhouette, stamp, misfits or not brought or _is_near(box, carriers, stature), may_be_shade, stamp
                )
            self.resting.append(one)
            whole = Silhouette.union([silhouette, *(track.silhouette for track in own if track.silhouette)])
            is_low = _thickness(whole) < (_LOW_IF_WIDE if wide else _LOW) * stature and not any(t.fit for t in own)
            if (
                one.is_no_person
                and is_low
                and one.looks >= _LEAST_LOOKS
                and seconds(stamp - one.since) >= _LEFT_AFTER_S
            ):
                left.append(one)
        self.resting += [one for one in earlier if _may_go_on(one, rest, stamp)]
        return left

    def _still_solids(
        self, regions: Regions, image: Image, background: Image, rest: Mask, moving: Mask
    ) -> Iterator[Silhouette]:
        """The regions of a fitting size whose outline is the frame's own, and that change no more than noise does."""
        contrasts = outline_contrasts(regions.labels, regions.boxes, rest, image, background).tolist()
        for index, (box, (border, sharp, gone)) in enumerate(zip(regions.boxes, contrasts, strict=True)):
            stature, window = self._scale.of_box(box), boxes.window(box, rest.shape[::-1])
            length = float(np.hypot(*box[2:]))
            sized = min(_THINNEST * stature, _SLENDER * length) * length < regions.areas[index] < _LARGEST * stature**2
            share, majority = _SHARP_IF_COMPACT if max(box[2:]) <= _COMPACT * stature else _SHARP
            if not sized or sharp <= max(share * border, majority * gone):
                continue
            silhouette = Silhouette.of(regions.patch([index], window), window[1].start, window[0].start)
            around = boxes.window(boxes.grown(box, stature / 2), rest.shape[::-1])
            noisy = cv2.mean(moving[around], cv2.bitwise_not(rest[around]))[0] / 255
            if silhouette.shared_with(moving) <= min(_MOVING_SHARE + 2 * noisy, _SAME_SHARE) * silhouette.area:
                yield silhouette


def _may_go_on(one: Resting, rest: Mask, stamp: int) -> bool:
    """Whether a region that has failed a look is still there. Noise and passers-by spoil single looks."""
    there = one.silhouette.shared_with(rest) > _SAME_SHARE * one.silhouette.area
    return there and seconds(stamp - one.seen) <= _PATIENCE_S


def _is_like_its_surroundings(silhouette: Silhouette, image: Image, background: Image) -> bool:
    """Whether its colours go on around it, as do those of paint that the background has lost, or of a shadow's tip."""
    box = np.array([silhouette.left, silhouette.top, silhouette.width, silhouette.height], float)
    window = boxes.window(boxes.grown(box, 4), (image.shape[1], image.shape[0]))
    image, background = image[window], background[window]
    body = silhouette.placed(-window[1].start, -window[0].start, 1).mask(image.shape[:2])
    ring = (cv2.dilate(body, _AROUND, iterations=4) > 0) & (cv2.dilate(body, _AROUND, iterations=1) == 0)
    own, under, around = (_sampled(colours) for colours in (image[body > 0], background[body > 0], image[ring]))
    return bool(total_nearest(own, around) < _FOREIGN * np.abs(own - under).sum())


def _sampled(colours: Array) -> Array:
    """A row for each channel."""
    return np.ascontiguousarray(colours[:: 1 + len(colours) // _MOST_SAMPLES].T, np.int16)


def contrast(silhouette: Silhouette, image: Image, background: Image) -> float:
    """How much a region differs from the background, as a share of the background's brightness."""
    now, ground = (picture[silhouette.window][silhouette.patch() > 0] for picture in (image, background))
    return float(cv2.absdiff(now, ground).sum() / (ground.sum() + 1.0)) if len(now) else 0.0


@lru_cache(maxsize=256)
def filled(silhouette: Silhouette) -> Silhouette:
    """Its convex hull. A top that has the colour of the ground shows nothing, but lies between the sides that do."""
    patch = silhouette.patch()
    if (points := cv2.findNonZero(patch)) is not None:
        cv2.fillConvexPoly(patch, cv2.convexHull(points), (255,))
    return Silhouette.of(patch, silhouette.left, silhouette.top)


def _shared(first: Silhouette, second: Silhouette) -> int:
    across, down = first.left - second.left, first.top - second.top
    if not (-first.width < across < second.width and -first.height < down < second.height):
        return 0
    return first.placed(-second.left, -second.top, 1).shared_with(second.patch())


def _is_same(first: Silhouette, second: Silhouette) -> bool:
    return _shared(first, second) > _SAME_SHARE * max(first.area, second.area)


def _is_near(box: Array, others: Sequence[Array], stature: float) -> bool:
    return bool(boxes.intersections(boxes.grown(box, _WITHIN_REACH * stature), np.array(others)).any())


def _thickness(silhouette: Silhouette) -> int:
    """The most rows between the top and the bottom of any one column."""
    patch = silhouette.patch() > 0
    return int((len(patch) - patch.argmax(axis=0) - patch[::-1].argmax(axis=0))[patch.any(axis=0)].max())


def _may_be_light(colours: Array, ground: Array) -> bool:
    """Whether more or less light could make these pixels of the ground look as they do."""
    gains = np.log((colours + 4.0) / (ground + 4.0))  # the offset keeps the noise of dark pixels small
    unlike = (np.ptp(gains, axis=1) > _TINT) | (gains.max(axis=1) < np.log(_DEEPEST_SHADE))
    return bool(unlike.mean() < _UNLIKE_LIGHT)


def _shows_the_ground(image: Image, background: Image, patch: Array) -> bool:
    """Whether the ground's texture is still there within a region, as it is under light of any colour."""
    inner = cv2.erode(patch.astype(np.uint8), _AROUND, iterations=2, borderValue=(0,)) > 0
    if inner.sum() < _FEWEST_INNER_PIXELS:
        return False
    now, then = (picture[inner].sum(axis=1, dtype=float) for picture in (image, background))
    now, then = now - now.mean(), then - then.mean()
    return bool(now @ then > _SAME_TEXTURE * np.sqrt((now @ now) * (then @ then)))
