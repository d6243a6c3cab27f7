"""Library models painted into made-up pictures, far facets first, without the projection that is under test."""

import cv2
import numpy as np
from scenes import floor

from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.lens import Lens
from avitrack_ros.records.crops import crop_of
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack, ImageTracks
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import View

SIZE = (320, 240)
CAMERA = Camera.looking_at((0, -20, 10), (0, 0, 0.5), SIZE, 50, Lens("plumb_bob", (-0.15, 0.03, 0, 0, 0)))
_SUN = np.array([0.3, -0.5, 0.8])


def paint(model, state, camera=CAMERA, livery=0, image=None):
    """The picture and the model's mask. Each facet has blotches of its own, which `livery` decides."""
    image = floor(camera.size) if image is None else image
    mask, rng, polygons, first = np.zeros(image.shape[:2], np.uint8), np.random.default_rng(livery), [], 0
    vertices = model.placed(np.asarray(state[:3], float), np.asarray(state[3:], float))
    for part in model.parts:
        for facet in part.facets:
            corners = vertices[first + np.array(facet)]
            normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)
            colour = np.array([60, 150, 210]) * (0.75 + 0.4 * normal @ _SUN / np.linalg.norm(normal))
            spots = rng.dirichlet(np.full(len(corners), 0.7), 5) @ corners
            blotches = [(0.7 * spot + 0.3 * corners, colour * rng.uniform(0.1, 0.6)) for spot in spots]
            if normal @ (camera.centre - corners[0]) > 0:
                polygons.append((vertices[first : first + len(part.vertices), 2].min(), [(corners, colour), *blotches]))
        first += len(part.vertices)
    for _, layers in sorted(polygons, key=lambda polygon: polygon[0]):  # from above, higher parts hide lower ones
        for corners, colour in layers:
            pixels = np.round(16 * camera.project(corners)).astype(np.int32)
            cv2.fillConvexPoly(image, pixels, colour.clip(0, 255).tolist(), shift=4)
            cv2.fillConvexPoly(mask, pixels, 255, shift=4)
    return image, mask


def track_of(mask, image=None, number=1, **fields):
    """With a crop, if there is an image."""
    left, top, width, height = cv2.boundingRect(mask)
    box = np.array([left, top, width, height], float)
    silhouette = Silhouette.of(mask[top : top + height, left : left + width], left, top)
    crop = None if image is None else crop_of(Frame(0, 0, image), box)
    return ImageTrack(number, box, None, 1.0, True, silhouette=silhouette, crop=crop, **fields)


def frame_of(*tracks, time_s=0.0, camera=CAMERA):
    return ImageTracks(View("cam0", nanoseconds(time_s), 0, camera.size, nanoseconds(0.1), camera), tracks)
