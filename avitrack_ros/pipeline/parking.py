"""Stopped objects: which tracks become background layers, and who they are when they move again.

It works with any tracker. A parked object's pixels are taken out of the foreground, so the tracker sees only what
moves in front of it, and its track is reported from here. Stillness is the report's inter-frame difference (section
2.1), with its relaxation: a small part may go on moving. A low thing that is left on the ground becomes a layer too,
whatever the tracker has made of it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.camera.static.left_objects import LeftObjects, Resting, contrast, filled
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PictureScale
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.layers import Layer
from avitrack_ros.records.category import certainly
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import seconds

_PARK_AFTER_S, _SETTLE_AFTER_S, _FORGET_AFTER_S = 2.0, 1.0, 10.0
_LEAST_AREA = 0.7  # squares of a person's height: people who stand still need no layer
_MOVING_SHARE = 0.12
_STILL_M_S, _STILL_PIXELS_S = 0.15, 1.0
_OWN_WAY_M = 1.2
_MOST_LAYERS = 32
_MOST_LEFT = 24
"""Layers of left objects, which are counted apart so that they keep no vehicle from having one."""
_FADED = 0.35
"""A left object has gone when less than this share of its pixels is foreground, and of its contrast remains."""
_EXPECTED_S = 3.0
_SHADE_OR_EQUIPMENT = 0.6 * certainly("equipment") + 0.4 * certainly("other")
"""The classes of a left object that has the colours of a shadow."""


@dataclass(eq=False)
class _Parked:
    layer: Layer
    track: ImageTrack
    came: bool
    contrast: float | None = None
    """Of a left object with the ground, when it was first looked at."""


@dataclass(eq=False)
class _History:
    """Of one of the tracker's tracks."""

    public_id: int
    origin: Array
    moving_at: int
    seen: int
    part_of: _Parked | None = None
    """The parked object that it began on, and has not left."""
    travelled: bool = False
    came: bool = False
    """It has travelled, or has split from something that had."""
    unwatched: bool = False
    """It came during a restart, so it need not move to be believed."""
    box: Array | None = None
    confirmed: bool = False


class Parking:
    def __init__(self, scale: PictureScale, ids: Iterator[int], finds_left_objects: bool = False) -> None:
        """Left objects are known by their height, so finding them needs a calibrated, upright camera."""
        self._scale, self._ids = scale, ids
        self._left_objects = LeftObjects(scale) if finds_left_objects else None
        self._parked: list[_Parked] = []
        self._leaving: list[_Parked] = []
        self._held: list[Silhouette] = []
        self._histories: dict[int, _History] = {}
        self._expected: tuple[Mask, int] | None = None
        self.arrived: list[Silhouette] = []
        """What came from elsewhere and now stands still, and so is no ghost."""
        self.standing: list[Silhouette] = []
        """Those of them that have settled."""

    def save(self, picture: Image) -> tuple[ImageTrack, ...]:
        """The tracks of the objects that came and parked. They are drawn on `picture`."""
        lasting = [parked for parked in self._parked if parked.came]
        for parked in lasting:
            parked.layer.draw(picture)
        return tuple(self._report(parked, []) for parked in lasting)

    def restore(self, tracks: Sequence[ImageTrack], picture: Image, arrived: Mask, stamp: int) -> None:
        """`picture` shows these parked. What is soon found within `arrived` came while nobody watched."""
        bodies = [(track, track.silhouette.mask(arrived.shape)) for track in tracks if track.silhouette]
        most = _MOST_LAYERS + _MOST_LEFT
        self._parked = [_Parked(Layer(picture, body), track, came=True) for track, body in bodies[:most]]
        self._expected = arrived, stamp

    def explain(self, image: Image, mask: Mask, elapsed_s: float) -> Mask:
        """The foreground without the parked objects. One that has moved is foreground again."""
        if not self._parked:
            return mask
        rest = mask.copy()
        moved = [p for p in self._parked if not p.layer.explain(image, mask, rest, elapsed_s)]
        self._leaving = [p for p in moved if not p.track.is_left_object]  # its id is not for whoever picks it up
        self._parked = [p for p in self._parked if p not in moved]
        return rest

    def without_parked(self, mask: Mask) -> Mask:
        rest = mask.copy()
        for parked in self._parked:
            parked.layer.erase(rest)
        return rest

    def held(self, shape: tuple[int, ...], margin: int = 0) -> Mask:
        """What the subtractor must not learn. Something that appeared where it is, like a patch of light, may fade."""
        mask = Silhouette.bits_of(self._held + [p.layer.silhouette for p in self._parked if p.came], shape)
        return (mask | BitMask.of(self._expected[0]) if self._expected else mask).dilated(margin).mask()

    def update(
        self, tracks: Sequence[ImageTrack], image: Image, foreground: Foreground, moving: Mask, stamp: int
    ) -> list[ImageTrack]:
        """The tracker's tracks under their lasting ids, and the parked ones. `moving` is what has lately changed."""
        mask = foreground.mask
        if self._expected and seconds(stamp - self._expected[1]) > _EXPECTED_S:
            self._expected = None
        came = [h.box for h in self._histories.values() if h.came and seconds(stamp - h.seen) <= _SETTLE_AFTER_S]
        histories = [self._history(track, stamp, came) for track in tracks]
        self._hand_back(tracks, histories)
        reported, self.arrived, self.standing, self._held = [], [], [], []
        parts: dict[_Parked, list[Silhouette]] = {}
        for track, history in zip(tracks, histories, strict=True):
            still_s = self._stillness(track, history, moving, stamp)
            silhouette = track.silhouette
            if silhouette and (whole := self._whole(track, history)):
                if still_s >= _SETTLE_AFTER_S:
                    whole.layer.repaint(image, silhouette.mask(mask.shape), mask)
                    history.moving_at = stamp
                parts.setdefault(whole, []).append(silhouette)
                if whole.came:
                    self._held.append(silhouette)
                continue
            # Without a background picture there is no ghost test, so only what has moved is believed.
            confirmed = history.confirmed or (track.confirmed and (history.came or foreground.background is not None))
            confirmed |= history.unwatched and still_s >= _SETTLE_AFTER_S
            if silhouette and confirmed and (history.came or still_s < _PARK_AFTER_S):
                self._held.append(silhouette)
            if (history.public_id, confirmed, still_s > 0) != (track.id, track.confirmed, False):
                track = replace(track, id=history.public_id, confirmed=confirmed, stationary=still_s >= _SETTLE_AFTER_S)
            if silhouette and history.travelled and (still_s > 0 or self._holds_no_ghost(track, history)):
                self.arrived.append(silhouette)
                self.standing += [silhouette] * (still_s >= _SETTLE_AFTER_S)
            if silhouette and still_s >= _PARK_AFTER_S and confirmed and self._needs_layer(track):
                body = cv2.subtract(silhouette.mask(mask.shape), moving)
                history.part_of, history.moving_at = _Parked(Layer(image, body), track, history.came), stamp
                history.origin = boxes.foot(track.box)
                self._parked.append(history.part_of)
            else:
                reported.append(track)
        self._histories = {i: h for i, h in self._histories.items() if seconds(stamp - h.seen) <= _FORGET_AFTER_S}
        parts |= {p: [filled(p.layer.silhouette)] for p in self._parked if p.track.is_left_object}
        reported += [self._report(parked, parts.get(parked, [])) for parked in self._parked]
        if self._left_objects and foreground.background is not None:
            brought = (track.silhouette for track, history in zip(tracks, histories, strict=True) if history.came)
            self._left_objects.follow(mask, [silhouette for silhouette in brought if silhouette])
            if self._left_objects.is_due(stamp):
                self._drop_taken_objects(image, foreground.background, mask)
                rest = self.without_parked(mask)
                for left in self._left_objects.look(image, foreground.background, rest, moving, reported, stamp):
                    self._park_left_object(left, image, mask)
            self._held += [resting.silhouette for resting in self._left_objects.resting]
        return reported

    def _drop_taken_objects(self, image: Image, background: Image, mask: Mask) -> None:
        """A layer follows the light on it, so a small plain one can take the bare ground for itself in other light."""
        for parked in [parked for parked in self._parked if parked.track.is_left_object]:
            body = parked.layer.silhouette
            if parked.contrast is None:
                parked.contrast = contrast(body, image, background)
            faded = body.shared_with(mask) < _FADED * body.area
            if faded and contrast(body, image, background) < _FADED * parked.contrast:
                self._parked.remove(parked)

    def _park_left_object(self, left: Resting, image: Image, mask: Mask) -> None:
        """What touches a vehicle may be a piece of it, or of someone behind it. What touches a left object joins it."""
        body = left.silhouette.mask(mask.shape)
        touched = [parked for parked in self._parked if parked.layer.touches(left.silhouette)]
        if touched:
            if all(parked.track.is_left_object for parked in touched):
                touched[0].layer.repaint(image, body, mask)
        elif sum(parked.track.is_left_object for parked in self._parked) < _MOST_LEFT:
            categories = _SHADE_OR_EQUIPMENT if left.may_be_shade else certainly("equipment")
            track = ImageTrack(next(self._ids), np.zeros(4), None, 1.0, True, stationary=True, categories=categories)
            self._parked.append(_Parked(Layer(image, body), track, came=True))

    def _history(self, track: ImageTrack, stamp: int, came: Sequence[Array | None]) -> _History:
        """`came` are the boxes, before this frame, of what has come from elsewhere."""
        if track.id not in self._histories:
            history = self._histories[track.id] = _History(track.id, boxes.foot(track.box), stamp, stamp)
            history.came = bool((boxes.intersections(track.box, np.array(came)) > 0.5 * boxes.areas(track.box)).any())
            if track.silhouette:
                wholes = [p for p in reversed(self._parked) if not p.track.is_left_object and self._touches(p, track)]
                if self._expected and self._expected[0][track.silhouette.window].mean() > 127:
                    history.came = history.unwatched = True
                    # What stands in front of an object is no part of it.
                    wholes = [p for p in wholes if boxes.foot(p.track.box)[1] >= history.origin[1]]
                history.part_of = next(iter(wholes), None)
        history = self._histories[track.id]
        if history.part_of and seconds(stamp - history.seen) > _SETTLE_AFTER_S:
            history.origin = boxes.foot(track.box)
        history.seen, history.box = stamp, track.box
        return history

    def _hand_back(self, tracks: Sequence[ImageTrack], histories: list[_History]) -> None:
        """An object that moves off passes its id to the track that now covers most of where it stood."""
        for parked in self._leaving:
            body = parked.layer.body()
            shared = [track.silhouette.shared_with(body) if track.silhouette else 0 for track in tracks]
            for history in self._histories.values():
                if history.part_of is parked:
                    self._detach(history)
            if max(shared, default=0) > 0.15 * parked.layer.silhouette.area:
                heir = histories[int(np.argmax(shared))]
                heir.public_id, heir.part_of, heir.confirmed, heir.travelled = parked.track.id, None, True, True
                heir.moving_at, heir.came = heir.seen, True
        self._leaving = []

    def _detach(self, history: _History) -> None:
        if history.part_of and history.public_id == history.part_of.track.id:
            history.public_id, history.confirmed = next(self._ids), False
        history.part_of = None

    def _stillness(self, track: ImageTrack, history: _History, moving: Mask, stamp: int) -> float:
        """For how long the track has stood still."""
        per_metre = self._scale.of_box(track.box) / PERSON_HEIGHT_M
        if not history.travelled:
            history.travelled = bool(np.hypot(*(boxes.foot(track.box) - history.origin)) > _OWN_WAY_M * per_metre)
            history.came |= history.travelled
        speed = 0.0 if track.velocity is None else np.hypot(*track.velocity)
        if (
            speed > max(_STILL_M_S * per_metre, _STILL_PIXELS_S)
            or not (s := track.silhouette)
            or not s.area
            or s.shared_with(moving) > _MOVING_SHARE * s.area
        ):
            history.moving_at = stamp
        return seconds(stamp - history.moving_at)

    def _whole(self, track: ImageTrack, history: _History) -> _Parked | None:
        """The parked object that the track is a moving part of. A platform rises; someone who gets out walks off."""
        if history.part_of:
            across_m = (
                abs(boxes.foot(track.box)[0] - history.origin[0]) * PERSON_HEIGHT_M / self._scale.of_box(track.box)
            )
            if across_m > _OWN_WAY_M or not (track.merged or self._touches(history.part_of, track)):
                self._detach(history)
        return history.part_of

    @staticmethod
    def _touches(parked: _Parked, track: ImageTrack) -> bool:
        return track.silhouette is not None and parked.layer.touches(track.silhouette)

    def _is_large(self, track: ImageTrack) -> bool:
        least = _LEAST_AREA * self._scale.of_box(track.box) ** 2
        return track.silhouette is not None and track.silhouette.area >= least

    def _holds_no_ghost(self, track: ImageTrack, history: _History) -> bool:
        """Whether it is small, and clear of where it began. A large one uncovers the ghosts of shadows as it goes."""
        away = np.abs(track.box[:2] + track.box[2:] / 2 - history.origin)
        return bool((away > track.box[2:]).any()) and not self._is_large(track)

    def _needs_layer(self, track: ImageTrack) -> bool:
        """A tracker that follows a model goes on doing so, and would lose it with its pixels."""
        layers = sum(not parked.track.is_left_object for parked in self._parked)
        return self._is_large(track) and not track.fit and layers < _MOST_LAYERS

    @staticmethod
    def _report(parked: _Parked, parts: list[Silhouette]) -> ImageTrack:
        s = Silhouette.union([parked.layer.silhouette, *parts])
        box = np.array([s.left, s.top, s.width, s.height], float)
        return replace(parked.track, box=box, velocity=np.zeros(2), merged=False, stationary=True, silhouette=s)
