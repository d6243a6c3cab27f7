"""A camera's picture with its image tracks drawn on it, rectified because RViz ignores distortion."""

import cv2
import numpy as np

from avitrack_ros import pictures
from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.image_track import ImageTracks

_CONFIRMED, _TENTATIVE = (60, 220, 255), (160, 160, 160)


class Overlay:
    def __init__(self) -> None:
        self._maps: tuple[Camera, Array, Array] | None = None

    def draw(self, image: Image, tracks: ImageTracks) -> Image:
        """The result has the model's own camera matrix, and no distortion."""
        picture = pictures.colour(image).copy()
        thickness = max(1, round(len(picture) / 400))
        for track in tracks.tracks:
            left, top, width, height = np.round(track.box).astype(int).tolist()
            colour = _CONFIRMED if track.confirmed else _TENTATIVE
            cv2.rectangle(picture, (left, top), (left + width, top + height), colour, thickness)
            cv2.putText(picture, str(track.id), (left, top - 3), cv2.FONT_HERSHEY_SIMPLEX, 0.4 * thickness, colour)
        model = tracks.view.model
        if model is None:
            return picture
        if self._maps is None or self._maps[0] is not model:
            lens = np.array(model.opencv_lens.coefficients)
            rectify = (cv2.fisheye if model.lens.model == "equidistant" else cv2).initUndistortRectifyMap
            first, second = rectify(model.matrix, lens, np.eye(3), model.matrix, model.size, cv2.CV_16SC2)
            self._maps = model, first, second
        return cv2.remap(picture, self._maps[1], self._maps[2], cv2.INTER_LINEAR)
