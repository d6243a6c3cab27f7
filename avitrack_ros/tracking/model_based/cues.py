"""What a frame says about a vehicle's state: where its model's edges lie, and how its surface has moved."""

from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.tracking.model_based.kinematics import Residuals, driven
from avitrack_ros.tracking.model_based.samples import placed

_SEARCH_M, _SEARCH_PIXELS, _STEPS = 0.6, (3.0, 14.0), np.linspace(-1, 1, 14)
_CONTRAST, _MODEL_ERROR_M, _INDEPENDENT_EDGES = 25.0, 0.15, 12
_WINDOW, _FLOW_ERROR_PIXELS, _FIRM_TEXTURE, _INDEPENDENT_FLOWS = 7, 0.35, 60.0, 20


@dataclass(frozen=True, eq=False)
class Pictures:
    image: Image
    grey: Image
    mask: Mask
    before: Image
    """The last frame, in grey."""
    elapsed_s: float


def look_up(picture: Image, pixels: Array) -> Array:
    """The value at each pixel; 0 beyond the picture."""
    places = np.nan_to_num(pixels.reshape(1, -1, 2), nan=-9).astype(np.float32)
    if not places.size:
        return np.zeros((*pixels.shape[:-1], *picture.shape[2:]))
    found = cv2.remap(picture, places[..., 0], places[..., 1], cv2.INTER_LINEAR)
    return found.reshape(*pixels.shape[:-1], *picture.shape[2:]).astype(float)


def _projected(camera: Camera, points: Array, states: Array) -> Array:
    return camera.project(np.concatenate([placed(points, state) for state in states])).reshape(len(states), -1, 2)


def edge_cue(camera: Camera, pictures: Pictures, edges: Array, outline: Array, state: Array) -> Residuals | None:
    """Each edge is sought along its normal. The mean of the candidates is the measurement, and their spread its error.

    Only contrast within the foreground counts, and on the outline so does the foreground's own edge.
    """
    pixels, ahead = (camera.project(placed(edges[:, 0] + step * edges[:, 1], state)) for step in (0, 0.1))
    normals = (ahead - pixels)[:, ::-1] * (1, -1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-9
    per_metre = float(camera.pixels_per_metre([*state[:2], 0])[0])
    reach = float(np.clip(_SEARCH_M * per_metre, *_SEARCH_PIXELS))
    across = pixels[:, None] + reach * _STEPS[:, None] * normals[:, None]
    inside, offsets = look_up(pictures.mask, across) / 255, reach * (_STEPS[1:] + _STEPS[:-1]) / 2
    contrast = np.abs(np.diff(look_up(pictures.image, across), axis=1)).max(axis=2) / _CONTRAST
    strength = np.minimum(contrast, 1.5) * np.maximum(inside[:, 1:], inside[:, :-1])
    strength += 2 * outline[:, None] * np.abs(np.diff(inside, axis=1))
    weights = strength**3 * np.exp(-2 * (offsets / reach) ** 2)
    found = np.flatnonzero((weights.max(axis=1, initial=0) > 0.1) & camera.sees(placed(edges[:, 0], state)))
    if len(found) < 3:
        return None
    weights = weights[found] / weights[found].sum(axis=1, keepdims=True)
    means = weights @ offsets
    deviations = np.sqrt(weights @ offsets**2 - means**2 + 0.5 + (_MODEL_ERROR_M * per_metre) ** 2)
    deviations *= max(len(found) / _INDEPENDENT_EDGES, 1) ** 0.5

    def residuals(states: Array) -> Array:
        moved = _projected(camera, edges[found, 0], states) - pixels[found]
        return np.asarray(((moved * normals[found]).sum(axis=2) - means) / deviations)

    return residuals


class Flow:
    """Optical flow at points of the model, each weighed by its grey-value structure tensor (section 3.3)."""

    def __init__(self, camera: Camera, pictures: Pictures, points: Array, state: Array, length_m: float) -> None:
        self._camera, self._points, self._length_m, self._elapsed_s = camera, points, length_m, pictures.elapsed_s
        then, now = np.nan_to_num(self._ends(state[None], slice(None))[:, 0]).astype(np.float32)
        low = np.maximum(np.minimum(then, now).min(axis=0) - 24, 0).astype(int)
        high = np.maximum(np.maximum(then, now).max(axis=0).astype(int) + 24, low + 1)
        window, corner = np.s_[low[1] : high[1], low[0] : high[0]], low.astype(np.float32)
        before, grey = (np.ascontiguousarray(picture[window]) for picture in (pictures.before, pictures.grey))
        self._vectors, self._whitening = np.zeros_like(now), np.zeros((len(now), 2, 2))
        if min(grey.shape) <= _WINDOW:
            return
        found, known, _ = cv2.calcOpticalFlowPyrLK(
            grey,
            before,
            now - corner,
            then - corner,
            winSize=(_WINDOW, _WINDOW),
            maxLevel=1,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        dx, dy = (cv2.Sobel(grey, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
        products = cv2.blur(cv2.merge([dx * dx, dx * dy, dx * dy, dy * dy]), (_WINDOW, _WINDOW))
        textures, axes = np.linalg.eigh(look_up(products, now - corner).reshape(-1, 2, 2))
        firmness = np.sqrt(np.maximum(textures, 0) / (np.abs(textures) + _FIRM_TEXTURE)) * known.reshape(-1, 1)
        self._vectors = now - corner - found.reshape(-1, 2)
        self._whitening = axes.transpose(0, 2, 1) * firmness[..., None] / _FLOW_ERROR_PIXELS

    def cue(self, chosen: Array) -> Residuals | None:
        scale = max(int(chosen.sum()) / _INDEPENDENT_FLOWS, 1) ** -0.5
        return (lambda states: scale * self._errors(states, chosen).reshape(len(states), -1)) if chosen.any() else None

    def compatible(self, state: Array) -> Array:
        """For each point, whether its flow is what the state predicts. Where there is no texture, anything is."""
        then, now = self._ends(state[None], slice(None))[:, 0]
        allowed = np.maximum(2.0, 0.4 * np.linalg.norm(now - then, axis=1) / _FLOW_ERROR_PIXELS)
        return np.asarray(np.linalg.norm(self._errors(state[None], slice(None))[0], axis=1) <= allowed)

    def _ends(self, states: Array, chosen: Array | slice) -> Array:
        both = np.vstack([driven(states, self._length_m, -self._elapsed_s), states])
        return _projected(self._camera, self._points[chosen], both).reshape(2, len(states), -1, 2)

    def _errors(self, states: Array, chosen: Array | slice) -> Array:
        then, now = self._ends(states, chosen)
        return np.asarray(np.einsum("pij,spj->spi", self._whitening[chosen], now - then - self._vectors[chosen]))
