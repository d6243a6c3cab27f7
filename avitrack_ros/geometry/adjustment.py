"""Least squares for one camera: the pose and chosen parts of the lens that best put known points on their pixels.

The lens's parts have broad priors, those of ordinary cameras. They matter only where the points say next to nothing,
as flat ground does of the principal point.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np
from scipy.optimize import least_squares

from avitrack_ros.arrays import Array, Size

POSE = (0, 1, 2, 3, 4, 5)
FOCAL, ASPECT, CENTRE_U, CENTRE_V, K1, K2 = range(6, 12)
"""Indices into a camera's values. Focal length and aspect are logarithms of their ratio to the base's."""
_SPREADS = np.array([*[np.inf] * 6, 3.0, 0.05, 0.04, 0.04, 0.4, 0.2])
_LEAST_NOISE_PX = 0.01
_SLIDES, _NUDGE_M, _LONGEST_SLIDE_M = 3, 0.01, 10.0


@dataclass(frozen=True, eq=False)
class Fit:
    values: Array
    free: tuple[int, ...]
    used: Array
    """Which points it was fitted to."""
    errors: Array
    """Projected less given pixel, for every point."""
    slopes: Array
    """Of each point's two errors, by the free values."""
    spread: Array
    """The covariance of the free values, for a noise of one pixel."""
    on_a_line: Array

    @property
    def squares(self) -> float:
        return float((self.errors[self.used] ** 2).sum())

    @property
    def spare(self) -> int:
        """Equations beyond the unknowns."""
        return 2 * int(self.used.sum()) - int((self.used & self.on_a_line).sum()) - len(self.free)

    @property
    def noise_px(self) -> float:
        return max(float(np.sqrt(self.squares / max(self.spare, 1))), _LEAST_NOISE_PX)


@dataclass(frozen=True, eq=False)
class Adjustment:
    """`points` should lie about the origin. Values of zero give the base lens: `matrix` and OpenCV's `distortion`."""

    size: Size
    pixels: Array
    points: Array
    matrix: Array
    distortion: Array
    directions: Array = field(default_factory=lambda: np.zeros((1, 3)))
    """As in a `Survey`. Only the error across a line counts."""

    @property
    def on_a_line(self) -> Array:
        return np.broadcast_to(self.directions.any(axis=1), len(self.points))

    def lens(self, values: Array) -> tuple[Array, Array]:
        matrix, distortion = self.matrix.copy(), self.distortion.copy()
        matrix[[0, 1], [0, 1]] *= np.exp(np.clip([values[FOCAL], values[FOCAL] + values[ASPECT]], -20, 20))
        matrix[:2, 2] += values[[CENTRE_U, CENTRE_V]] * max(self.size)
        distortion[:2] += values[[K1, K2]]
        return matrix, distortion

    def errors(self, values: Array) -> tuple[Array, Array]:
        """Each point's error in pixels, and its slopes by all values."""
        matrix, distortion = self.lens(values)
        points, along = self.points, np.zeros_like(self.pixels)
        for _ in range(_SLIDES * bool(self.on_a_line.any())):
            here, there = (
                cv2.projectPoints(p, values[:3], values[3:6], matrix, distortion)[0].reshape(-1, 2)
                for p in (points, points + _NUDGE_M * self.directions)
            )
            rates = np.maximum(np.linalg.norm(there - here, axis=1, keepdims=True), 1e-12)
            along = (there - here) / rates
            slide_m = ((self.pixels - here) * along).sum(axis=1, keepdims=True) * _NUDGE_M / rates
            points = points + np.clip(slide_m, -_LONGEST_SLIDE_M, _LONGEST_SLIDE_M) * self.directions
        pixels, by = cv2.projectPoints(points, values[:3], values[3:6], matrix, distortion)
        across, down = by[:, 6] * matrix[0, 0], by[:, 7] * matrix[1, 1]
        slopes = np.column_stack([by[:, :6], across + down, down, by[:, 8:10] * max(self.size), by[:, 10:12]])
        counted = np.eye(2) - along[:, :, None] * along[:, None, :]
        errors = np.einsum("nij,nj->ni", counted, pixels.reshape(-1, 2) - self.pixels)
        return errors, counted @ slopes.reshape(len(self.points), 2, -1)

    def depths(self, values: Array) -> Array:
        return np.asarray(self.points @ cv2.Rodrigues(values[:3])[0][2] + values[5])

    def fit(self, start: Array, free: Sequence[int], used: Array) -> Fit:
        """Twice, since the priors weigh by the points' noise, which the first round measures."""
        first = self._solve(start, list(free), used, 1.0)
        return self._solve(first.values, list(free), used, first.noise_px)

    def _solve(self, start: Array, free: list[int], used: Array, noise_px: float) -> Fit:
        priors = np.diag(noise_px / _SPREADS[free])

        def filled(chosen: Array) -> Array:
            values = np.zeros(len(_SPREADS))
            values[free] = chosen
            return values

        def residuals(chosen: Array) -> Array:
            return np.concatenate([self.errors(filled(chosen))[0][used].ravel(), priors @ chosen])

        def jacobian(chosen: Array) -> Array:
            return np.vstack([self.errors(filled(chosen))[1][used][..., free].reshape(-1, len(free)), priors])

        best = least_squares(residuals, start[free], jacobian, method="lm", x_scale="jac", max_nfev=100).x
        errors, slopes = self.errors(filled(best))
        inverse = np.linalg.pinv(jacobian(best), 1e-13)
        return Fit(filled(best), tuple(free), used, errors, slopes[..., free], inverse @ inverse.T, self.on_a_line)
