"""A first guess of where along its line each pixel of a survey lies."""

import numpy as np

from avitrack_ros.arrays import Array

_DETERMINED = 2e-3


def places_on_lines(pixels: Array, points: Array, directions: Array) -> Array | None:
    """`points`, with those on lines moved along them. None if the ground's points and lines do not fix a homography.

    The homography from picture to ground is linear in them: a line gives one equation, and a point two.
    """
    flat, on_a_line = points[:, 2] == points[:, 2].min(), np.asarray(directions.any(axis=1))
    centre, reach = points[:, :2].mean(axis=0), np.ptp(points[:, :2], axis=0).max() or 1.0
    seen = np.column_stack([(pixels - pixels.mean(axis=0)) / np.ptp(pixels, axis=0).max(), np.ones(len(pixels))])
    rows = []
    for pixel, place, direction in zip(seen[flat], (points[flat, :2] - centre) / reach, directions[flat], strict=True):
        for normal in [np.array([-direction[1], direction[0]])] if direction.any() else np.eye(2):
            rows.append(np.outer([*normal, -normal @ place], pixel).ravel())
    _, strengths, solutions = np.linalg.svd(np.array([*rows, *np.zeros((9, 9))]))
    if strengths[7] < _DETERMINED * strengths[0]:
        return None
    mapped = seen @ solutions[-1].reshape(3, 3).T
    offsets = mapped[:, :2] / mapped[:, 2:] * reach + centre - points[:, :2]
    along = (offsets * directions[:, :2]).sum(axis=1, keepdims=True)
    return np.asarray(points + np.where(on_a_line[:, None], along, 0) * directions)
