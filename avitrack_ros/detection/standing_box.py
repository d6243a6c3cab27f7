"""Place and size of something on the ground, from its box in one picture.

Four sides cannot settle six unknowns, so the sizes typical of its category do the rest, and the covariance includes
how far the answers for different headings lie apart.
"""

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.records.spotted import Spotted

# Typical length, width and height in metres, and the spread of their logarithms.
_TYPICAL = {
    "person": ((0.45, 0.45, 1.72), (0.3, 0.3, 0.12)),
    "vehicle": ((4.8, 2.0, 2.0), (0.4, 0.2, 0.35)),
    "aircraft": ((38.0, 35.0, 11.5), (0.35, 0.35, 0.3)),
    "equipment": ((1.5, 1.2, 1.2), (0.8, 0.8, 0.6)),
    "other": ((1.5, 1.5, 1.5), (1.2, 1.2, 1.0)),
}
# The outermost points, as shares of length, width and height.
_BLOCK = np.array([(x, y, z) for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (0, 1)])
_AIRCRAFT = np.array(
    [(0.5, 0, 0.25), (0.37, 0, 0), (-0.5, 0, 1), (-0.5, 0, 0.4)]  # nose, nose wheel, fin and tail
    + [(x, side * y, z) for x, y, z in ((-0.12, 0.5, 0.45), (0, 0.11, 0), (-0.48, 0.17, 0.45)) for side in (-1, 1)]
)
_SIDE_ERROR, _LEAST_ERROR_PIXELS, _BORDER = 0.04, 1.5, 0.01
_WORST_MISFIT = 12.0
"""A sum of squared deviations. Beyond it, no such thing could stand there and look like that."""
_FARTHEST_M, _LEAST_DEVIATION_M = 500.0, 0.2
_MOST_SCORE = 0.8


def standing_box(spotted: Spotted, camera: Camera, stamp: int) -> Hypothesis | None:
    """None where it has no place on the ground, or a size that its category cannot have."""
    (foot,) = camera.to_ground(boxes.foot(spotted.box))
    sight = foot - camera.centre[:2]
    if not np.hypot(*sight) < _FARTHEST_M:
        return None
    turns = {"person": [0], "aircraft": range(8)}.get(spotted.category, range(4))
    headings = np.arctan2(sight[1], sight[0]) + np.pi / 4 * np.array(turns)
    fits = [_fit(spotted, camera, foot, heading) for heading in headings]
    misfits, solutions, covariances = (np.array(column) for column in zip(*fits, strict=True))
    best = int(misfits.argmin())
    if not misfits[best] <= _WORST_MISFIT:
        return None
    weights, apart = np.exp((misfits[best] - misfits) / 2), solutions[:, :2] - solutions[best, :2]
    covariance = np.diag([_LEAST_DEVIATION_M**2, _LEAST_DEVIATION_M**2, np.pi**2 / 12])
    covariance[:2, :2] += covariances[best] + (weights * apart.T) @ apart / weights.sum()
    pose = np.array([*solutions[best, :2], (headings[best] + np.pi) % (2 * np.pi) - np.pi])
    return Hypothesis(stamp, "", pose, covariance, np.exp(solutions[best, 2:]), _MOST_SCORE * spotted.score)


def _fit(spotted: Spotted, camera: Camera, foot: Array, heading: float) -> tuple[float, Array, Array]:
    """The misfit; x, y and the logarithms of the sizes; and the covariance of x and y."""
    typical, spread = np.log(_TYPICAL[spotted.category][0]), np.array(_TYPICAL[spotted.category][1])
    points = _AIRCRAFT if spotted.category == "aircraft" else _BLOCK
    cos, sin = np.cos(heading), np.sin(heading)
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    near, extent, size = spotted.box[:2], spotted.box[2:], np.array(camera.size)
    sides = np.concatenate([near, near + extent])
    errors = np.tile(np.maximum(_SIDE_ERROR * extent, _LEAST_ERROR_PIXELS), 2)
    # Where the picture's border cuts it off, it may reach any way beyond.
    lowest = np.concatenate([np.where(near < _BORDER * size, near, -np.inf), [-np.inf] * 2])
    highest = np.concatenate([[np.inf] * 2, np.where(sides[2:] > (1 - _BORDER) * size, sides[2:], np.inf)])

    def deviations(values: Array) -> Array:
        pixels = camera.project(points * np.exp(values[2:].clip(-5, 6)) @ turn + (*values[:2], 0)) + 0.5
        outline = np.concatenate([np.fmin.reduce(pixels), np.fmax.reduce(pixels)]).clip(lowest, highest)
        return np.concatenate([np.nan_to_num((outline - sides) / errors, nan=1e3), (values[2:] - typical) / spread])

    away = (foot - camera.centre[:2]) / max(float(np.hypot(*(foot - camera.centre[:2]))), 1e-6)
    start = foot - away * ((points * np.exp(typical) @ turn)[:, :2] @ away).min()
    fit = scipy.optimize.least_squares(
        deviations, np.concatenate([start, typical]), method="lm", ftol=1e-3, max_nfev=120
    )
    information = fit.jac.T @ fit.jac + np.diag([np.exp(-2 * typical[0])] * 2 + [0] * 3)
    return 2 * float(fit.cost), fit.x, np.linalg.inv(information)[:2, :2]
