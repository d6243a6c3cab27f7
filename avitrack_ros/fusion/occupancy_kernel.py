"""Places people on the ground so that their outlines explain the silhouettes of all cameras at once.

`scene` holds a `Canvas`'s models, frames, labels, kinds and counts. A place is x, y and elevation.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.fusion.canvas import CELL, HEIGHT, LARGE, OFFSET_U, OFFSET_V, WIDTH
from avitrack_ros.geometry.bodies import breadth
from avitrack_ros.geometry.prisms import is_hidden
from avitrack_ros.geometry.projection import CENTRE, FX, ROTATION, TRANSLATION, project_point
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PERSON_WIDTH_M

Scene = tuple[Array, Array, Array, Array, Array]
Pictures = tuple[Array, Array, Array, float, float]
Outline = tuple[float, float, float, float, float]
OWN, SHARED, EMPTY, SHOWN, LABEL = range(5)
_ROWS, _COLUMNS = 9, 3
_SHARED_WORTH, _EMPTY_COST, _SPILL_COST = 0.25, 0.6, 0.35
_PRIOR = 0.04
_RIM = 0.12
_CLIMB_M, _CLIMB_COST = 0.15, 0.12


@inner_kernel
def outline(scene: Scene, camera: int, x: float, y: float, z: float) -> Outline:
    """The foot's and the head's column and row, and the width, in cells. NaN if the camera cannot see there."""
    model, frame, r = scene[0][camera], scene[1][camera], ROTATION
    u, v = project_point(model, x, y, z)
    head_u, head_v = project_point(model, x, y, z + PERSON_HEIGHT_M)
    depth = model[r + 6] * x + model[r + 7] * y + model[r + 8] * (z + PERSON_HEIGHT_M / 2) + model[TRANSLATION + 2]
    du, dv, cell = frame[OFFSET_U] + 0.5, frame[OFFSET_V] + 0.5, frame[CELL]
    width = PERSON_WIDTH_M * model[FX] / depth
    return (u + du) / cell, (v + dv) / cell, (head_u + du) / cell, (head_v + dv) / cell, width / cell


@inner_kernel
def cover(scene: Scene, place: Array, change: int) -> None:
    """Counts a person in, or with a `change` of 255 out."""
    for camera in range(len(scene[0])):
        u, v, head_u, head_v, width = outline(scene, camera, place[0], place[1], place[2])
        if not v - head_v > 1:
            continue
        frame, counts, rim = scene[1][camera], scene[4][camera], _RIM * width + 0.5
        for row in range(max(0, int(head_v - rim)), min(int(frame[HEIGHT]), int(v + rim) + 1)):
            depth = min(max((row - head_v) / (v - head_v), 0.0), 1.0)
            middle, half = head_u + depth * (u - head_u), breadth(depth) * width / 2 + rim
            for column in range(max(0, int(middle - half)), min(int(frame[WIDTH]), int(middle + half) + 1)):
                counts[row, column] += np.uint8(change)


@inner_kernel
def _cell(pictures: Pictures, u: float, v: float) -> int:
    labels, kinds, counts, width, height = pictures
    if not (0 <= u < width and 0 <= v < height):
        return -1
    label = labels[int(v), int(u)]
    if label == 0:
        return EMPTY
    return SHARED if counts[int(v), int(u)] or kinds[label] == LARGE else OWN


@inner_kernel
def look(scene: Scene, camera: int, body: Outline) -> tuple[float, float, float, float]:
    """The shares of an outline that are foreground nobody else explains, foreground that someone does, and empty;
    and the share of the cells just outside it that nobody explains."""
    u, v, head_u, head_v, width = body
    frame = scene[1][camera]
    pictures = scene[2][camera], scene[3][camera], scene[4][camera], frame[WIDTH], frame[HEIGHT]
    if not (v - head_v > 1 and -width < u < pictures[3] + width and v > 0 and head_v < pictures[4]):
        return 0.0, 0.0, 0.0, 0.0
    own = shared = empty = spill = 0
    for row in range(_ROWS):
        depth = (row + 0.5) / _ROWS
        middle, y, span = head_u + depth * (u - head_u), head_v + depth * (v - head_v), breadth(depth) * width
        for column in range(_COLUMNS):
            found = _cell(pictures, middle + ((column + 0.25 + row % 2 / 2) / _COLUMNS - 0.5) * span, y)
            own, shared, empty = own + (found == OWN), shared + (found == SHARED), empty + (found == EMPTY)
        spill += _cell(pictures, middle + (row % 2 - 0.5) * 1.45 * width, y) == OWN
    for column in range(_COLUMNS):
        spill += _cell(pictures, u + (column - 1) * 0.3 * width, v + 0.07 * (v - head_v) + 1) == OWN
    cells = _ROWS * _COLUMNS
    return own / cells, shared / cells, empty / cells, spill / (_ROWS + _COLUMNS)


@inner_kernel
def _fit(scene: Scene, open_: Array, x: float, y: float, z: float) -> float:
    total = 0.0
    for camera in range(len(open_)):
        if open_[camera]:
            own, shared, empty, spill = look(scene, camera, outline(scene, camera, x, y, z))
            total += own + _SHARED_WORTH * shared - _EMPTY_COST * empty - _SPILL_COST * spill
    return total


@kernel
def lines_of_sight(scene: Scene, corners: Array, extents: Array, place: Array) -> Array:
    """Which cameras have no structure between them and a place, and would show a person there in a cell or more."""
    open_ = np.empty(len(scene[0]), np.bool_)
    for camera in range(len(open_)):
        eye = scene[0][camera, CENTRE : CENTRE + 3]
        farthest = PERSON_HEIGHT_M * scene[0][camera, FX] / scene[1][camera, CELL]
        open_[camera] = math.hypot(place[0] - eye[0], place[1] - eye[1]) < farthest and not is_hidden(
            corners, extents, eye, place[0], place[1], place[2] + PERSON_HEIGHT_M / 2
        )
    return open_


@kernel
def settle(scene: Scene, open_: Array, place: Array, prior: Array, climb: bool) -> None:
    """Moves a place, which is not counted in, to where it fits best. `prior` is a mean and a covariance's xx, xy, yy.

    A coarse grid over the prior's ellipse is followed by two finer ones.
    """
    mean_x, mean_y, xx, xy, yy = prior[0], prior[1], prior[2], prior[3], prior[4]
    angle, middle, spread = math.atan2(2 * xy, xx - yy) / 2, (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
    major, minor = math.sqrt(middle + spread), math.sqrt(max(middle - spread, 1e-6))
    cos, sin = math.cos(angle), math.sin(angle)
    step = max(0.2, min(major, 2.0) / 3)
    reach_a, reach_b = int(2.5 * min(major, 2.0) / step + 0.7), int(2.5 * min(minor, 0.8) / step + 0.7)
    best, best_a, best_b, score = -math.inf, 0.0, 0.0, 0.0
    for _ in range(3):
        around_a, around_b = best_a, best_b
        for i in range(-reach_a, reach_a + 1):
            for j in range(-reach_b, reach_b + 1):
                a, b = around_a + i * step, around_b + j * step
                surprise = (a / major) ** 2 + (b / minor) ** 2
                x, y = mean_x + a * cos - b * sin, mean_y + a * sin + b * cos
                if surprise < 12 or step < 0.2:
                    fit = _fit(scene, open_, x, y, place[2])
                    if fit - _PRIOR * surprise > best:
                        best, best_a, best_b, score = fit - _PRIOR * surprise, a, b, fit
                        place[0], place[1] = x, y
        step, reach_a, reach_b = step / 2.2, 1, 1
    if climb:
        level = place[2]
        for z in (max(level - _CLIMB_M, 0.0), level + _CLIMB_M):
            fit = _fit(scene, open_, place[0], place[1], z) - (_CLIMB_COST * open_.sum() if z > level else 0.0)
            if fit > score:
                score, place[2] = fit, z


@kernel
def examine(scene: Scene, open_: Array, place: Array) -> Array:
    """What each camera shows at a place that is not counted in: `look`'s shares, their sum, and the commonest label."""
    seen = np.zeros((len(open_), 5))
    for camera in range(len(open_)):
        if not open_[camera]:
            continue
        body = outline(scene, camera, place[0], place[1], place[2])
        u, v, head_u, head_v = body[:4]
        own, shared, empty = look(scene, camera, body)[:3]
        seen[camera, OWN], seen[camera, SHARED], seen[camera, EMPTY] = own, shared, empty
        seen[camera, SHOWN] = own + shared + empty
        votes, frame = np.zeros(256, np.int32), scene[1][camera]
        pictures = scene[2][camera], scene[3][camera], scene[4][camera], frame[WIDTH], frame[HEIGHT]
        for row in range(_ROWS):
            depth = (row + 0.5) / _ROWS
            x, y = head_u + depth * (u - head_u), head_v + depth * (v - head_v)
            found = _cell(pictures, x, y)
            if OWN <= found <= SHARED:
                votes[scene[2][camera, int(y), int(x)]] += 3 if found == OWN else 1
        seen[camera, LABEL] = votes.argmax()
    return seen


@kernel
def uncovered(scene: Scene, camera: int, boxes: Array) -> Array:
    """For each of a camera's observations: the share of its box, and of its silhouette, that no outline covers."""
    result, frame = np.zeros((len(boxes), 2)), scene[1][camera]
    for index in range(min(len(boxes), 255)):
        left, top, width, height = boxes[index] / frame[CELL]
        cells = free = 0
        for row in range(12):
            for column in range(6):
                u, v = left + (column + 0.5) / 6 * width, top + (row + 0.5) / 12 * height
                if 0 <= u < frame[WIDTH] and 0 <= v < frame[HEIGHT] and scene[2][camera, int(v), int(u)] == index + 1:
                    cells, free = cells + 1, free + (scene[4][camera, int(v), int(u)] == 0)
        result[index, 0], result[index, 1] = free / 72, free / max(cells, 1)
    return result
