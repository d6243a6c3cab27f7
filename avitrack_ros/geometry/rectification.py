"""A camera from lines on the ground: Abdelkader 2005, section 4.3.3.

As in the thesis, parallel lines give the vanishing line, and then known angles, equal angles and ratios of lengths give
the affine part. It stops at that homography. A site needs heights too, so we find the camera that has it, and refine
focal length, tilt, roll and distortion against all the lines at once. That camera can stand in for one constraint.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import cv2
import numpy as np
from scipy.optimize import approx_fprime, least_squares

from avitrack_ros.arrays import Array, Size
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.lens import Lens
from avitrack_ros.geometry.scale import pixel_grid

_PRIORS = np.array([10.0, 10.0, 1.5, 0.15, 0.04])
"""Deviations of tilt, roll, the focal length's logarithm, k1, and the principal point's place across the picture."""
_FOCALS = (0.5, 1.0, 2.0, 4.0)


@dataclass(frozen=True, eq=False)
class Lines:
    """Constraints name segments by their index. An angle is between two segments' directions, from 0 to pi."""

    size: Size
    segments: Array
    """Each one's start and end, in pixels."""
    parallel: Sequence[Sequence[int]]
    angles: Sequence[tuple[int, int, float]]
    equal_angles: Sequence[tuple[int, int, int, int]]
    ratios: Sequence[tuple[int, int, float]]
    measured: int
    length_m: float
    start_m: tuple[float, float] = (0.0, 0.0)
    heading: float = 0.0
    """Where the measured segment starts in the site, and which way it runs."""

    def metric_errors(self, vectors: Array) -> list[float]:
        """Each is zero on a circle of equations 4.14 to 4.19. `vectors` are the segments, as complex numbers."""
        between = np.abs(np.angle(vectors[:, None] / vectors))
        return [
            *(between[a, b] - angle for a, b, angle in self.angles),
            *(between[a, b] - between[c, d] for a, b, c, d in self.equal_angles),
            *(np.log(abs(vectors[a] / vectors[b]) / ratio) for a, b, ratio in self.ratios),
        ]

    def errors(self, camera: Camera, segments: Array) -> Array:
        """The parallels' first."""
        vectors = np.diff(camera.to_ground(segments).view(complex).reshape(-1, 2))[:, 0]
        askew = [np.angle((vectors[b] / vectors[group[0]]) ** 2) / 2 for group in self.parallel for b in group[1:]]
        return np.asarray(np.nan_to_num([*askew, *self.metric_errors(vectors)], nan=10.0))


@dataclass(frozen=True, eq=False)
class Rectified:
    camera: Camera
    misfit_px: float
    """How far the segments' ends would have to move for everything to hold."""
    doubt: float
    """The typical share by which a distance among the lines is wrong, if their ends are a pixel out."""


@np.errstate(all="ignore")  # a trial camera may put a line above its horizon
def rectify(lines: Lines, lens: Camera | None = None) -> Rectified:
    """Raises `ValueError` for lines that determine no camera. `lens` is kept, if it is given."""
    free = 2 if lens else len(_PRIORS)
    fits = [_refine(lines, lens, start[:free]) for start in _starts(lines, lens)]
    values, spread, misfit = min(fits, key=lambda fit: fit[2])
    if not np.isfinite((camera := _camera(lines.size, values, lens)).to_ground(lines.segments)).all():
        raise ValueError("no camera puts all of these lines below its horizon; check which are parallel")
    low, high = lines.segments.min(axis=(0, 1)), lines.segments.max(axis=(0, 1))
    probes = low + pixel_grid((2, 2), 4) * (high - low)

    def log_lengths(changed: Array) -> Array:
        ends = np.vstack([lines.segments[lines.measured], probes])
        lengths = np.abs(np.diff(_camera(lines.size, changed, lens).to_ground(ends).view(complex)[:, 0]))
        return np.asarray(np.log(lengths[2:] / lengths[0]))

    slopes = approx_fprime(values, log_lengths, 1e-5)
    doubt = float(np.nanmedian(np.sqrt(np.einsum("ij,jk,ik->i", slopes, spread, slopes))))
    return Rectified(_placed(camera, lines), misfit, doubt)


def vanishing_line(lines: Lines) -> Array:
    """Equation 4.12, in the units of `_normalised`, and positive on the ground's side."""
    ends = _normalised(lines)
    through = np.cross(ends[:, 0], ends[:, 1])
    points = np.array([np.linalg.svd(through[list(group)])[2][-1] for group in lines.parallel])
    _, spread, axes = np.linalg.svd(points)
    if spread[1] < 0.02:
        raise ValueError("all the groups of parallel lines run the same way; two directions are needed")
    return np.asarray(axes[-1] * np.sign(np.median(ends @ axes[-1])))


def homography(lines: Lines) -> Array:
    """From normalised pixels to the ground, but for a similarity: equations 4.12 and 4.13."""
    horizon = vanishing_line(lines)
    projective = np.vstack([np.linalg.svd(horizon[None])[2][1:], horizon])
    affine = _normalised(lines) @ projective.T
    dx, dy = np.diff(affine[..., :2] / affine[..., 2:], axis=1)[:, 0].T

    def errors(values: Array) -> list[float]:
        return lines.metric_errors((dx - values[0] * dy) / math.exp(min(max(values[1], -20), 20)) + 1j * dy)

    tries = [least_squares(errors, start) for start in product((-2.0, 0.0, 2.0), (-1.0, 1.0))]
    alpha, log_beta = min(tries, key=lambda found: found.cost).x.clip(-20, 20)
    beta = math.exp(log_beta)
    return np.asarray(np.array([[1 / beta, -alpha / beta, 0], [0, 1, 0], [0, 0, 1]]) @ projective)


def _normalised(lines: Lines) -> Array:
    """Homogeneous, from the picture's centre, in picture widths."""
    ends = (lines.segments - (np.array(lines.size) - 1) / 2) / lines.size[0]
    return np.concatenate([ends, np.ones((len(ends), 2, 1))], axis=2)


def _starts(lines: Lines, lens: Camera | None) -> Iterator[Array]:
    focals = [lens.matrix[0, 0] / lines.size[0]] if lens else list(_FOCALS)
    if not lens and len(lines.metric_errors(np.ones(len(lines.segments), complex))) > 1:
        circular = np.linalg.inv(homography(lines)) @ (1, 1j, 0)  # lies on the image of the absolute conic
        squared = -((circular[0] ** 2 + circular[1] ** 2) / circular[2] ** 2).real
        focals = [math.sqrt(squared)] if 0.2**2 < squared < 30**2 else focals
    for focal in focals:
        down = vanishing_line(lines) * (focal, focal, 1)
        tilt, roll = math.asin(down[2] / np.linalg.norm(down)), math.atan2(-down[0], down[1])
        yield np.array([tilt, roll, math.log(focal), 0.0, 0.0])


def _camera(size: Size, values: Array, lens: Camera | None) -> Camera:
    """One metre above the origin."""
    turns = [cv2.Rodrigues(np.array(axis))[0] for axis in ((0, 0, values[1]), (math.pi / 2 + values[0], 0, 0))]
    rotation = turns[0] @ turns[1]
    if lens:
        return replace(lens, rotation=rotation, translation=-rotation[:, 2])
    (width, height), focal = size, size[0] * math.exp(min(values[2], 10))
    matrix = np.array([[focal, 0, (width - 1) / 2 + values[4] * width], [0, focal, (height - 1) / 2], [0, 0, 1]])
    return Camera(size, matrix, Lens("plumb_bob", (float(values[3]), 0.0, 0.0, 0.0, 0.0)), rotation, -rotation[:, 2])


def _refine(lines: Lines, lens: Camera | None, values: Array) -> tuple[Array, Array, float]:
    """Each error is weighed by how much a pixel at the segments' ends would change it."""
    for _ in range(3):
        camera = _camera(lines.size, values, lens)
        slopes = approx_fprime(lines.segments.ravel(), lambda ends, c=camera: lines.errors(c, ends), 1e-3)
        whiten = np.linalg.inv(np.linalg.cholesky(slopes @ slopes.T + 1e-8 * np.eye(len(slopes))))

        def residuals(tried: Array, whiten: Array = whiten) -> Array:
            errors = whiten @ lines.errors(_camera(lines.size, tried, lens), lines.segments)
            return np.concatenate([errors, tried / _PRIORS[: len(tried)]])

        found = least_squares(residuals, values, x_scale=0.01)
        values = found.x
    return values, np.linalg.pinv(found.jac.T @ found.jac), math.sqrt(2 * found.cost / len(slopes))


def _placed(camera: Camera, lines: Lines) -> Camera:
    start, end = camera.to_ground(lines.segments[lines.measured]).view(complex)[:, 0]
    similarity = lines.length_m * np.exp(1j * lines.heading) / (end - start)
    foot = complex(*lines.start_m) - similarity * start
    rotation = camera.rotation @ cv2.Rodrigues(np.array([0, 0, -np.angle(similarity)]))[0]
    return replace(camera, rotation=rotation, translation=-rotation @ (foot.real, foot.imag, abs(similarity)))
