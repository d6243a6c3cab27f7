"""What one camera knows that outlasts a restart, and how much of it a new frame bears out."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from avitrack_ros import pictures
from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.geometry.scale import PictureScale
from avitrack_ros.motion.adaptive import Adaptive, AdaptiveSettings
from avitrack_ros.motion.light import Light
from avitrack_ros.motion.registration import STILL, Registration
from avitrack_ros.pipeline.presence import Presence
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.declaration import Declaration
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack

_FOUND = 0.25
"""This share of the saved view's patches must be found."""
_TRUSTED, _UNLIKE = 0.25, 0.6
"""Shares of the picture that differ. Over the first, none of it is taken for an object; over the second, all is new."""
_LEAST_ARRIVAL, _LEAST_CHANGE = 0.3, 0.02
"""In squares of a person's height."""
_MARGIN = np.ones((9, 9), np.uint8)


@dataclass(frozen=True, eq=False)
class Memory:
    """Pictures and tracks are at the working resolution, in the calibrated view."""

    background: Image
    layers: Image
    """The background with the parked objects on it."""
    parked: tuple[ImageTrack, ...]
    verified: Mask
    """A coarse grid over the picture."""
    declared: tuple[Declaration, ...] = ()
    """The declarations whose object is in the background."""
    next_id: int = 1
    forgotten: Mask | None = None
    """Where an obstacle has been learned into the background, at any size."""


@dataclass(frozen=True, eq=False)
class Recollection:
    warp: Array
    """From the saved view to the frame."""
    picture: Image
    """The frame in the saved view."""
    background: Image
    """That picture, with the saved background in today's light under what is parked or has arrived."""
    parked: tuple[ImageTrack, ...]
    arrived: Mask
    changed: Mask
    """Whatever is neither the saved background nor one of `parked`."""


def recollect(memory: Memory, frame: Frame, context: CameraContext) -> Recollection | None:
    """None if the frame does not show the saved view."""
    if memory.background.shape != frame.colour.shape or (warp := _find(memory, frame)) is None:
        return None
    picture, shape = frame.colour, frame.grey.shape
    if warp is not STILL:
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        picture = cv2.warpAffine(picture, warp, frame.size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    parked = []
    held: Mask = np.zeros(shape, np.uint8)
    for track in memory.parked:
        if track.silhouette and Presence(memory.layers, body := track.silhouette.mask(shape), 0).stands_in(picture):
            parked.append(track)
            held |= body
    held = cv2.dilate(held, _MARGIN)
    relit = _relit(memory.background, picture, held)
    differing = cv2.subtract(_differences(relit, replace(frame, pixels=picture), held, context), held)
    if (share := cv2.countNonZero(differing) / differing.size) > _UNLIKE:
        return None
    verified = cv2.resize(memory.verified, frame.size, interpolation=cv2.INTER_NEAREST) * (share <= _TRUSTED)
    changed, arrived = _regions(differing, verified, PictureScale(context.size, context.model))
    background = np.where(cv2.bitwise_or(held, arrived)[..., None] > 0, relit, picture)
    return Recollection(warp, picture, background, tuple(parked), arrived, changed)


def _find(memory: Memory, frame: Frame) -> Array | None:
    fits = [Registration(pictures.grey(view), 0).fit(frame.grey, 0) for view in (memory.layers, memory.background)]
    best = max(fits, key=lambda fit: fit.share)
    return best.warp if best.share >= _FOUND else None


def _relit(background: Image, picture: Image, held: Mask) -> Image:
    light, planes = Light((held.shape[1], held.shape[0])), np.zeros((4, *held.shape), np.uint8)
    mean = np.ascontiguousarray(background.transpose(2, 0, 1), np.float32)
    for _ in range(3):
        light.measure(picture, mean, held, held)
    light.relight(mean, planes, stale=True)
    return np.asarray(cv2.merge(list(planes[:3])))


def _differences(background: Image, frame: Frame, held: Mask, context: CameraContext) -> Mask:
    """By `adaptive`, whichever subtractor the site chose. In a changed light it misses much: relight first."""
    subtractor = Adaptive(AdaptiveSettings(), context)
    subtractor.apply(replace(frame, pixels=background), held)
    return subtractor.apply(frame, held).mask


def _regions(differing: Mask, verified: Array, scale: PictureScale) -> tuple[Mask, Mask]:
    """All that has changed, and what of it stands on ground that was bare. Hulls close the holes of camouflage."""
    changed, arrived = np.zeros_like(differing), np.zeros_like(differing)
    joined = cv2.morphologyEx(differing, cv2.MORPH_CLOSE, _MARGIN)
    for contour in cv2.findContours(joined, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        left, top, width, height = box = cv2.boundingRect(contour)
        area = cv2.contourArea(contour) / scale.of_box(np.array(box, float)) ** 2
        if area >= _LEAST_CHANGE:
            cv2.fillConvexPoly(changed, cv2.convexHull(contour), (255,))
        if area >= _LEAST_ARRIVAL and verified[top + height * 3 // 4 : top + height, left : left + width].mean() > 0.5:
            cv2.fillConvexPoly(arrived, cv2.convexHull(contour), (255,))
    return cv2.dilate(changed, _MARGIN), cv2.dilate(arrived, _MARGIN)
