"""How large things look at each place in a picture."""

import numpy as np

from avitrack_ros.arrays import Array, Size
from avitrack_ros.geometry.camera import Camera

PERSON_HEIGHT_M = 1.75
PERSON_WIDTH_M = 0.55
UNCALIBRATED_FRACTION = 0.1
"""Without a calibration, a person is taken to fill this much of the picture's height."""
_GRID = 48


def person_heights(model: Camera, feet: Array) -> Array:
    """Pixels from each foot pixel to the head of a person who stands there; NaN above the horizon."""
    ground = model.to_ground(feet)
    heads = model.project(np.column_stack([ground, np.full(len(ground), PERSON_HEIGHT_M)]))
    upright = np.hypot(*(heads - feet).T)
    # From straight above, a person has no height in the picture, but still has a width.
    across = PERSON_WIDTH_M * model.pixels_per_metre(np.column_stack([ground, np.zeros(len(ground))]))
    return np.asarray(np.fmax(upright, across))


def pixel_grid(size: Size, count: int = _GRID) -> Array:
    """`count` x `count` pixels spread evenly over a picture, row by row."""
    columns, rows = np.meshgrid(np.linspace(0, size[0] - 1, count), np.linspace(0, size[1] - 1, count))
    return np.column_stack([columns.ravel(), rows.ravel()])


class PictureScale:
    """A person's height in pixels, looked up by where their feet are."""

    def __init__(self, size: Size, model: Camera | None) -> None:
        heights = np.full(_GRID**2, UNCALIBRATED_FRACTION * size[1])
        if model is not None:
            heights = np.nan_to_num(person_heights(model, pixel_grid(size))).clip(4, 4 * size[1])
        grid = heights.reshape(_GRID, _GRID)
        self._grid: list[list[float]] = grid.tolist()
        self._cells_per_pixel = (_GRID - 1) / (size[0] - 1), (_GRID - 1) / (size[1] - 1)
        self.by_row: Array = np.interp(
            np.arange(size[1]) * self._cells_per_pixel[1], np.arange(_GRID), np.median(grid, axis=1)
        )

    def at(self, u: float, v: float) -> float:
        column = round(min(max(u * self._cells_per_pixel[0], 0), _GRID - 1))
        place = min(max(v * self._cells_per_pixel[1], 0), _GRID - 1.001)
        row, share = int(place), place % 1
        return self._grid[row][column] * (1 - share) + self._grid[row + 1][column] * share

    def at_each(self, feet: Array) -> Array:
        """The same for many pixels."""
        return np.array([self.at(u, v) for u, v in feet.tolist()])

    def of_box(self, box: Array) -> float:
        left, top, width, height = box.tolist()
        return self.at(left + width / 2, top + height)
