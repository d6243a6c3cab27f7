"""What a piece of foreground can be: a few people side by side, or too thin to be anything."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PERSON_WIDTH_M, PictureScale

PERSON_AREA_M2, _THINNEST_M = 0.68, 0.45
_HEIGHTS, _PEOPLE, _SOLID, _APART_M = (0.6, 1.5), (0.35, 3.6), 0.72, 0.55


def is_thin(area: float, box: Array, scale: PictureScale) -> bool:
    """Like a tape in the wind. Only a calibration can tell that from someone far away."""
    return bool(area / box[2:].max() < _THINNEST_M * scale.of_box(box) / PERSON_HEIGHT_M)


def people_in(patch: Array, box: Array, scale: PictureScale) -> list[Array]:
    """A box for each; none if it is something else. `patch` is set where the piece fills its `box`."""
    stature = scale.of_box(box)
    per_metre, area = stature / PERSON_HEIGHT_M, int(np.count_nonzero(patch))
    people = area / per_metre**2 / PERSON_AREA_M2
    if not (_HEIGHTS[0] <= box[3] / stature <= _HEIGHTS[1] and _PEOPLE[0] <= people <= _PEOPLE[1]):
        return []
    if people > 1.5 and area > _SOLID * patch.size:
        return []
    count = max(min(round(box[2] / per_metre / _APART_M), round(people + 0.1)), 1)
    rows, columns = np.nonzero(patch.T)[::-1]
    found = []
    for own_rows, own_columns in zip(np.array_split(rows, count), np.array_split(columns, count), strict=True):
        u, (top, bottom) = box[0] + own_columns.mean() + 0.5, box[1] + np.percentile(own_rows, (0.5, 99.5)) + (0, 1)
        height = min(max(bottom - top, 0.85 * stature), 1.1 * stature)
        width = PERSON_WIDTH_M * per_metre
        found.append(np.array([u - width / 2, (top + bottom - height) / 2, width, height]))
    return found
