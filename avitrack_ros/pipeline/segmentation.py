"""What surrounds every subtractor: restoration, registration, the camera's health, ignored polygons and reflections."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import picture_mask
from avitrack_ros.geometry.scale import pixel_grid
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.health import Health
from avitrack_ros.motion.reflections import drop_reflections
from avitrack_ros.motion.registration import STILL, Fit, Registration
from avitrack_ros.motion.restoration import NONE, Restoration, Restorer
from avitrack_ros.motion.switching import ColourSwitch, carried_over
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.roles import Subtractor
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.site import SiteCamera

_BLURRED = 0.42
"""Of the reference's sharpness."""
_LASTING = nanoseconds(5)
_RENEWAL, _WORN = nanoseconds(10), 0.6
"""The reference is taken again, at most this often, once less than this share of it is found."""
_FOUND = 0.3
"""This share of the calibrated view must be found for it to have returned."""
_BURST = 0.5
"""A mask that grows by this share of the picture in one frame shows a background that no longer holds."""
_STRIDE_SHARE = 0.02
"""Of the picture's height: about as far as someone goes from one frame to the next."""
_GROWTH = np.ones((5, 5), np.uint8)


@dataclass(frozen=True, eq=False)
class Segmented:
    frame: Frame
    """Registered to the reference view, and restored if the subtractor wants that."""
    foreground: Foreground
    """In the pixels of `frame`."""
    shift: Array
    """Add it to a reference pixel to get the pixel in the frame as it came."""
    model: Camera | None
    """For the frame as it came. It is the same object while nothing moves."""
    state: CameraState
    restoration: Restoration = NONE
    restarted: bool = False
    """The subtractor has started again, from this frame."""
    burst: Mask | None = None
    """If that was because so much of the picture had changed: where it had."""
    guessed: Mask | None = None
    """If that was because the camera switched to or from infrared: where objects hid the new background."""


class Segmentation:
    """While the picture is dark, dazzled or lost, nothing is learned and the last good foreground is repeated.

    Once that has lasted five seconds, a lost view becomes the new reference, and the others have no foreground.
    A calibrated camera then stays `KNOCKED` until its calibrated view returns.
    """

    def __init__(self, camera: SiteCamera, context: CameraContext) -> None:
        self._choice, self._context, self._health = camera.plugins["motion"], context, Health()
        self._subtractor: Subtractor = self._choice.build(context)
        self._ignores, self._ignored = bool(camera.entry.ignore), picture_mask(camera.entry.ignore, context.size)
        self._registration: Registration | None = None
        self._calibrated_view: Registration | None = None
        self._last = Foreground(np.zeros_like(self._ignored))
        self._good_stamp, self._reference_stamp, self._area = 0, 0, 0
        self._restorer, self._switch = Restorer(context.size), ColourSwitch()
        self._restarted = False
        self._burst: Mask | None = None
        self._guessed: Mask | None = None
        self._move_to(STILL)

    def apply(self, frame: Frame, hold_mask: Mask) -> Segmented:
        state, restoration = self._health.check(frame.grey, frame.stamp), NONE
        if getattr(self._subtractor, "wants_restored_frames", False):
            restoration = self._restorer.measure(frame)
        switched = self._switch.has_happened(frame.colour)
        self._restarted, self._burst, self._guessed = False, None, None
        frame = restoration.apply(frame)
        grey = frame.grey
        if state in (CameraState.OK, CameraState.FROZEN):
            state = max(self._register(grey, frame.stamp, smoothed=restoration.blur > 0), state)
        if self._warp is not STILL:
            frame = replace(frame, pixels=self._registered(frame.image))
            grey = frame.grey
        lasting = frame.stamp - self._good_stamp >= _LASTING
        if state == CameraState.OK:
            self._last, self._good_stamp = self._subtract(frame, grey, hold_mask, switched), frame.stamp
        elif state == CameraState.BLURRED:
            found = self._subtract(frame, grey, hold_mask if lasting else np.full_like(hold_mask, 255))
            if frame.stamp - self._good_stamp < 2 * _LASTING:
                found = replace(found, mask=cv2.bitwise_and(found.mask, cv2.dilate(self._last.mask, _GROWTH)))
            self._last = found
        elif lasting and state != CameraState.FROZEN:
            self._last = replace(self._last, mask=np.zeros_like(hold_mask))
        if self._calibrated_view is not None and state == CameraState.OK:
            state = CameraState.KNOCKED
        foreground = replace(self._last, mask=self._last.mask.copy())
        changes = self._restarted, self._burst, self._guessed
        return Segmented(frame, foreground, self._shift, self._model, state, restoration, *changes)

    def absorb(self, frame: Frame, mask: Mask) -> None:
        """Takes these pixels of a registered frame as background, if the subtractor can."""
        if absorb := getattr(self._subtractor, "absorb", None):
            absorb(frame, mask)

    def resume(self, frame: Frame, warp: Array, background: Image, hold_mask: Mask) -> None:
        """Goes on from an earlier run's view, which lies at `warp`. `frame` and `background` are registered to it."""
        self._registration = Registration(frame.grey, frame.stamp, warp=warp)
        self._restart()
        self._subtractor.apply(replace(frame, pixels=background), hold_mask)
        self._area = cv2.countNonZero(hold_mask)

    def _register(self, grey: Image, stamp: int, smoothed: bool) -> CameraState:
        """The sharpness of a picture that we have `smoothed` says nothing about the lens."""
        if self._registration is None:
            self._registration, self._reference_stamp, self._good_stamp = Registration(grey, stamp), stamp, stamp
        fit = self._registration.fit(grey, stamp)
        fit = replace(fit, sharpness=1.0) if smoothed else fit
        returned = self._calibrated_view.fit(grey, stamp) if self._calibrated_view and fit.share < _FOUND else None
        if self._calibrated_view and returned and returned.share >= _FOUND:
            fit, self._registration, self._calibrated_view = returned, self._calibrated_view, None
            self._restart()
        elif fit.lost and fit.sharpness >= _BLURRED:
            if stamp - self._good_stamp < _LASTING:
                return CameraState.KNOCKED
            if self._context.model is not None:
                self._calibrated_view = self._calibrated_view or self._registration
            fit, self._registration, self._reference_stamp = Fit(STILL), Registration(grey, stamp), stamp
            self._restart()
        if fit.warp is not self._warp:
            self._move_to(fit.warp)
        if fit.sharpness < _BLURRED:
            return CameraState.BLURRED
        if fit.share < _WORN and stamp - self._reference_stamp >= _RENEWAL:
            covered = cv2.bitwise_or(self._last.mask, self._unwatched)
            self._registration = Registration(self._registered(grey), stamp, covered, self._warp)
            self._reference_stamp = stamp
        return CameraState.OK

    def _subtract(self, frame: Frame, grey: Image, hold_mask: Mask, switched: bool = False) -> Foreground:
        if self._blank is not None:
            hold_mask = cv2.bitwise_or(hold_mask, self._blank)
        found = self._subtractor.apply(frame, hold_mask)
        if switched:
            found = self._carry_over(frame, found.background, hold_mask)
        bits = BitMask.of(np.ascontiguousarray(found.mask))
        if self._ignores or self._blank is not None:
            bits -= BitMask.of(self._unwatched)
        if found.background is not None:
            drop_reflections(bits, grey, found.background)
        mask, area, before = bits.mask(), bits.count(), self._area
        self._area = area
        if area - before > _BURST * mask.size:
            self._restart()
            self._burst = mask
            return replace(self._subtractor.apply(frame, np.zeros_like(mask)), mask=np.zeros_like(mask))
        return replace(found, mask=mask)

    def _carry_over(self, frame: Frame, background: Image | None, hold_mask: Mask) -> Foreground:
        """Starts the subtractor again on this frame, but for what was foreground in the frame before."""
        reach = 2 * round(_STRIDE_SHARE * len(hold_mask)) + 1
        covered = cv2.dilate(cv2.bitwise_or(self._last.mask, hold_mask), np.ones((reach, reach), np.uint8))
        self._restart()
        if background is not None:
            self._guessed = covered
            self._subtractor.apply(replace(frame, pixels=carried_over(background, frame.colour, covered)), hold_mask)
        return self._subtractor.apply(frame, hold_mask)

    def _restart(self) -> None:
        self._subtractor, self._restarted = self._choice.build(self._context), True
        self._last = Foreground(np.zeros_like(self._ignored))

    def _registered(self, image: Image) -> Image:
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(image, self._warp, self._context.size, flags=flags, borderMode=cv2.BORDER_REPLICATE)

    def _move_to(self, warp: Array) -> None:
        size, model = self._context.size, self._context.model
        centre = np.array(size) / 2
        self._warp, self._shift = warp, warp[:, :2] @ centre + warp[:, 2] - centre
        self._blank: Mask | None = None
        self._model, self._unwatched = model, self._ignored
        if warp is not STILL:
            corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * np.subtract(size, 1)
            shown = np.linalg.solve(warp[:, :2], (corners - warp[:, 2]).T).T
            self._blank = np.full_like(self._ignored, 255)
            cv2.fillConvexPoly(self._blank, np.ascontiguousarray(shown.round(), np.int32), (0,))
            self._unwatched = cv2.bitwise_or(self._ignored, self._blank)
            self._model = model and _turned(model, self._shift)


def _turned(model: Camera, shift: Array) -> Camera:
    """The camera turned about its centre, so that the scene moves by `shift` as nearly as it can."""
    pixels = pixel_grid(model.size, 5)
    before, after = (model.rays(places) @ model.rotation.T for places in (pixels, pixels + shift))
    usable = np.isfinite(before + after).all(axis=1)
    before, after = (rays[usable] / np.linalg.norm(rays[usable], axis=1, keepdims=True) for rays in (before, after))
    left, _, right = np.linalg.svd(after.T @ before)
    turn = left @ right
    return replace(model, rotation=turn @ model.rotation, translation=turn @ model.translation)
