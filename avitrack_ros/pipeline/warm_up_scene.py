"""The made-up scene on which kernels are compiled. Two crates leave ghosts, two people cross, and a van stops."""

from collections.abc import Iterator

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M
from avitrack_ros.records.colour import BANDS
from avitrack_ros.records.frame import Detections, Frame
from avitrack_ros.records.image_track import ImageTrack, ImageTracks
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState, View

SIZE = (160, 120)
FRAMES, PERIOD = 18, nanoseconds(0.25)
EYES = {"a": (0, -14, 6), "b": (12, 7, 6), "c": (-12, 7, 6)}
LAYOUT = {"area": ((-6, -6), (6, -6), (6, 6), (-6, 6)), "structures": {}}


def picture(model: Camera, index: int) -> Frame:
    image = np.random.default_rng(0).integers(110, 130, (*SIZE[::-1], 3), np.uint8)
    image[:, np.arange(SIZE[0]) % 80 < 8] += 120  # painted lines, or the cameras would report fog
    pattern = np.random.default_rng(1).integers(0, 60, image.shape, np.uint8)
    for _, (left, top, width, height) in _boxes(model, index):
        image[top : top + height, left : left + width] = pattern[:height, :width]
    return Frame(index * PERIOD, index, image)


def detections(model: Camera, index: int) -> Detections:
    found = np.array([box for _, box in _boxes(model, index)], float)
    return Detections(index * PERIOD, index, SIZE, found, np.ones(len(found)), "person")


def image_tracks(camera: str, model: Camera, index: int, as_boxes: bool) -> ImageTracks:
    """What a camera's stage would give, so that fusion's kernels need not wait for that stage's."""
    tracks, colour = [], None if as_boxes else np.full(3 * BANDS, 30, np.uint8)
    for number, box in _boxes(model, index):
        left, top, width, height = box.tolist()
        outline = None if as_boxes else Silhouette.of(np.ones((height, width), bool), left, top)
        tracks.append(ImageTrack(number, box.astype(float), np.ones(2), 1.0, True, silhouette=outline, colour=colour))
    verified = Silhouette.of(np.ones(SIZE[::-1], bool))
    view = View(camera, index * PERIOD, index, SIZE, PERIOD, model, CameraState.OK, 0, verified)
    return ImageTracks(view, tuple(tracks))


def _boxes(model: Camera, index: int) -> Iterator[tuple[int, Array]]:
    """Each object's number, and its box in whole pixels."""
    x = (index - FRAMES / 2) / 4
    objects = {1: (x, 0.0, 0.4, PERSON_HEIGHT_M), 2: (-x, 0.5, 0.4, PERSON_HEIGHT_M)}
    if index <= 1:
        objects = {3: (3.0, -3.0, 1.0, 1.0), 4: (-3.0, -3.0, 1.0, 1.0)}
    if index >= FRAMES // 2:
        objects[5] = min(2 * x - 1, 0), 3.0, 3.0, 2.2
    for number, (*place, side, height) in objects.items():
        corners = [(*corner, z) for corner in rectangle(place, 0, side, side) for z in (0, height)]
        pixels = model.project(corners).round().clip(0, SIZE).astype(int)
        yield number, np.concatenate([pixels.min(axis=0), np.ptp(pixels, axis=0)])
