"""One subtractor and one tracker, with the layers, ghosts and feedback that every pair of them shares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.camera.sight import Sight
from avitrack_ros.geometry.bodies import is_upright
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.scale import PictureScale
from avitrack_ros.motion.absorption import Absorbed, Absorption
from avitrack_ros.motion.ghosts import find_ghosts, find_stale
from avitrack_ros.motion.restoration import NONE
from avitrack_ros.motion.stillness import Stillness
from avitrack_ros.motion.switching import Guess
from avitrack_ros.pipeline.memory import Memory, recollect
from avitrack_ros.pipeline.meter import Meter
from avitrack_ros.pipeline.parking import Parking
from avitrack_ros.pipeline.presuming import Presuming
from avitrack_ros.pipeline.resolution import Resolution
from avitrack_ros.pipeline.segmentation import Segmentation, Segmented
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.roles import Tracker
from avitrack_ros.records.declaration import Declaration
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.view import CameraState, Impairment
from avitrack_ros.site.site import SiteCamera

_GHOST_TEST_S = 0.25
_HOLD_MARGIN = 2  # pixels


@dataclass(frozen=True, eq=False)
class Tracked:
    """In the pixels of the frame as it came."""

    tracks: Sequence[ImageTrack]
    model: Camera | None
    state: CameraState
    recalled: Mask | None = None
    """In the one frame that confirms a saved view: where that no longer holds, over the whole calibrated view."""
    detector_results: tuple[DetectorResult, ...] = ()
    unseen: Mask | None = None
    """Over the calibrated view: where the camera is blind, or sees something other than its background."""
    absorbed: Absorbed | None = None
    impairments: tuple[tuple[Impairment, float], ...] = ()


class PictureTracking:
    def __init__(
        self, camera: SiteCamera, context: CameraContext, meter: Meter, empty: bool, memory: Memory | None = None
    ) -> None:
        self._meter, self._size, self._model = meter, context.size, context.model
        self._resolution = Resolution.choose(context.size, context.model, context.layout)
        context = replace(context, size=self._resolution.size, model=self._resolution.model(context.model))
        context = replace(context, build=lambda role: camera.plugins[role].build(context))
        self._segmentation = Segmentation(camera, context)
        self._tracker: Tracker = camera.plugins["tracker"].build(context)
        upright = context.model is not None and is_upright(context.model)
        self._parking = Parking(PictureScale(context.size, context.model), context.ids, finds_left_objects=upright)
        self._stillness = Stillness()
        self._hold = self._mask = np.zeros(context.size[::-1], np.uint8)
        self._shift, self._working_model = np.zeros(2), context.model
        self._stamp: int | None = None
        self._ghosts_tested = 0
        self._context, self._restoration, self._absorption = context, NONE, Absorption()
        self._guess: Guess | None = None
        self._sight = Sight(camera.entry, context.size, context.model, context.layout) if context.model else None
        self.background: Image | None = None
        """After a good frame. The subtractor may overwrite it on the next."""
        self.presuming = Presuming(camera.entry, context, empty)
        self.awaited = memory
        """Saved state that the first good frame will confirm or refute."""

    def update(self, frame: Frame, declarations: Sequence[Declaration] = ()) -> Tracked:
        elapsed_s, self._stamp = 0.0 if self._stamp is None else seconds(frame.stamp - self._stamp), frame.stamp
        with self._meter.timing("motion"):
            seen = self._segmentation.apply(self._resolution.reduce(frame), self._hold)
        self._restoration = seen.restoration
        self.background = seen.foreground.background if seen.state == CameraState.OK else None
        if self.awaited and seen.state == CameraState.OK and (resumed := self._resume(self.awaited, seen)):
            return resumed
        with self._meter.timing("layers"):
            image, self._mask = seen.frame.colour, seen.foreground.mask
            moving = self._stillness.moving(seen.frame.grey, frame.stamp)
            if seen.state in (CameraState.OK, CameraState.KNOCKED):
                rest = self._parking.explain(image, self._mask, elapsed_s)
                self._correct_guess(seen, rest, moving)
                self._remove_ghosts(seen, image, rest, moving)
            else:  # a spoilt picture says nothing about what is parked
                rest = self._parking.without_parked(self._mask)
        with self._meter.timing("tracker"):
            tracks = self._tracker.update(seen.frame, replace(seen.foreground, mask=rest))
        with self._meter.timing("layers"):
            tracks = self._parking.update(tracks, image, seen.foreground, moving, frame.stamp)
            self._hold = self._parking.held(rest.shape, _HOLD_MARGIN)
            self._follow_registration(seen)
        with self._meter.timing("presumed"):
            if seen.state == CameraState.OK:
                self.presuming.update(seen.frame, replace(seen.foreground, mask=self._mask), declarations, elapsed_s)
            tracks += self.presuming.tracks()
            tracked = Tracked(
                [self._resolution.restore(track, self._shift) for track in tracks], self._model, seen.state
            )
        with self._meter.timing("sight"):
            return self._with_sight(tracked, seen)

    def restored(self, frame: Frame) -> Frame:
        """The latest frame at its own size, with the contrast and the smoothing that it was tracked with."""
        return self._restoration.apply(frame, self._resolution.factor)

    def memory(self, verified: Mask, next_id: int) -> Memory | None:
        """A copy of what is known. None after a spoilt frame, and for a subtractor without a background picture."""
        if self.background is None:
            return None
        layers = self.background.copy()
        parked = self._parking.save(layers)
        return Memory(self.background.copy(), layers, parked, verified, tuple(self.presuming.declared), next_id)

    def mask(self) -> Mask:
        """The latest foreground, with what is parked and without ghosts, in the pixels of the frame as it came."""
        return self._resolution.restore_mask(self._mask, self._shift, self._size)

    def _with_sight(self, tracked: Tracked, seen: Segmented) -> Tracked:
        """Adds what a calibrated camera cannot vouch for."""
        if (sight := self._sight) is None or seen.state != CameraState.OK:
            return tracked
        frame, foreground = seen.frame, replace(seen.foreground, mask=self._mask)
        if seen.restarted:
            self._absorption.restart()
        absorbed = self._absorption.update(frame.colour, foreground, frame.stamp)
        if seen.burst is not None:
            absorbed = Absorbed(seen.burst, np.zeros_like(seen.burst))
        unseen = sight.update(frame.grey, foreground, seen.restoration, frame.stamp)
        return replace(tracked, state=sight.state, unseen=unseen, absorbed=absorbed, impairments=sight.impairments)

    def _resume(self, memory: Memory, seen: Segmented) -> Tracked | None:
        """This frame is spent on the comparison, so the camera says nothing yet."""
        self.awaited, self.background, frame = None, None, seen.frame
        if (found := recollect(memory, frame, self._context)) is None:
            return None
        self._parking.restore(found.parked, found.picture, found.arrived, frame.stamp)
        self._hold = self._parking.held(self._hold.shape, _HOLD_MARGIN)
        self._segmentation.resume(replace(frame, pixels=found.picture), found.warp, found.background, self._hold)
        self.presuming.recall(memory.declared, memory.background)
        return Tracked((), self._model, CameraState.STARTING, found.changed)

    def _remove_ghosts(self, seen: Segmented, image: Image, rest: Mask, moving: Mask) -> None:
        background = seen.foreground.background
        if background is None or seconds(seen.frame.stamp - self._ghosts_tested) < _GHOST_TEST_S:
            return
        self._ghosts_tested, exempt = seen.frame.stamp, cv2.bitwise_or(moving, cv2.subtract(self._mask, rest))
        for silhouette in self._parking.arrived:
            silhouette.draw(exempt)
        image, standing = np.ascontiguousarray(image), self._parking.standing
        found = [find_ghosts(image, background, self._mask, exempt)]
        found += [find_stale(image, background, self._mask, standing)] if standing else []
        for ghosts in (one for one in found if one is not None):
            self._take_as_ground(seen.frame, ghosts, rest)
            if self._sight:
                self._absorption.note_ghosts(ghosts)
                self._sight.note_ghosts(ghosts)

    def _correct_guess(self, seen: Segmented, rest: Mask, moving: Mask) -> None:
        """After a switch to or from infrared, learns the ground that moving objects hid. What stood still is kept."""
        stamp = seen.frame.stamp
        if seen.guessed is not None:
            guessed = self._parking.without_parked(seen.guessed)
            for silhouette in self._parking.arrived:
                silhouette.draw(guessed, 0)
            self._guess = Guess(guessed, stamp)
        if self._guess and (revealed := self._guess.revealed(moving, stamp)) is not None:
            self._take_as_ground(seen.frame, revealed, rest)
            self._absorption.note_correction(revealed)
            self._guess = None if self._guess.is_over(stamp) else self._guess

    def _take_as_ground(self, frame: Frame, ground: Mask, rest: Mask) -> None:
        self._segmentation.absorb(frame, ground)
        for mask in (rest, self._mask):
            cv2.subtract(mask, ground, mask)

    def _follow_registration(self, seen: Segmented) -> None:
        self._shift = seen.shift
        if seen.model and self._model and seen.model is not self._working_model:
            self._working_model = seen.model
            self._model = replace(self._model, rotation=seen.model.rotation, translation=seen.model.translation)
