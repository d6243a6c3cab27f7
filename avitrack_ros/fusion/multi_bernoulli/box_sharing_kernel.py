"""Compares people with one set of boxes, with each person's projection linearised about their place."""

import math

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import kernel
from avitrack_ros.fusion.multi_bernoulli.likelihood_kernel import HEIGHT_ERROR, foot_variances, log_student
from avitrack_ros.fusion.multi_bernoulli.render_kernel import Cameras, project
from avitrack_ros.fusion.multi_bernoulli.window_kernel import (
    BOX_ERROR,
    CAMERA,
    DETECTION,
    END_BOX,
    FIRST_BOX,
    ODDS,
    REGION,
)
from avitrack_ros.geometry.projection import FX

_STEP_M = 0.05


@kernel
def compare(
    cameras: Cameras, box_set: Array, boxes: Array, people: Array, known: Array, calibration_error_m: float
) -> tuple[Array, Array]:
    """For each person and box: the log-odds that the box is theirs against their being missed, and what it would say.

    `people` holds each one's elevation and height. `known`, and what a box says, are Gaussians over the ground in
    information form: the matrix's xx, xy and yy, and the vector.
    """
    camera, first, count = int(box_set[CAMERA]), int(box_set[FIRST_BOX]), int(box_set[END_BOX] - box_set[FIRST_BOX])
    gains, said = np.zeros((len(people), count)), np.zeros((len(people), count, 5))
    found = math.log(max(box_set[DETECTION], 0.2) / (1 - box_set[DETECTION]))
    for i in range(len(people)):
        determinant, z = known[i, 0] * known[i, 2] - known[i, 1] ** 2, people[i, 0]
        xx, xy, yy = known[i, 2] / determinant, -known[i, 1] / determinant, known[i, 0] / determinant
        x, y = xx * known[i, 3] + xy * known[i, 4], xy * known[i, 3] + yy * known[i, 4]
        u, v, depth = project(cameras, camera, x, y, z)
        if depth < 1:
            continue
        head_u, head_v, _ = project(cameras, camera, x, y, z + people[i, 1])
        east, north = project(cameras, camera, x + _STEP_M, y, z), project(cameras, camera, x, y + _STEP_M, z)
        ux, uy = (east[0] - u) / _STEP_M, (north[0] - u) / _STEP_M
        vx, vy = (east[1] - v) / _STEP_M, (north[1] - v) / _STEP_M
        uu, vv = ux * ux * xx + 2 * ux * uy * xy + uy * uy * yy, vx * vx * xx + 2 * vx * vy * xy + vy * vy * yy
        uv = ux * vx * xx + (ux * vy + uy * vx) * xy + uy * vy * yy
        misplaced = calibration_error_m * cameras.models[camera, FX] / depth
        for j in range(count):
            box = boxes[first + j]
            if not box[ODDS]:
                continue
            height, bottom = box[3] - box[1], min(v, box_set[REGION + 3])
            own, across, down = foot_variances(box_set[BOX_ERROR] * height, misplaced)
            down += (v - bottom) ** 2 * 100  # a box that the picture's edge cuts does not show the feet
            du, dv = (box[0] + box[2] - u - head_u) / 2, box[3] - bottom
            both = (uu + across) * (vv + down) - uv**2
            distance = ((vv + down) * du * du - 2 * uv * du * dv + (uu + across) * dv * dv) / both
            distance += (bottom - max(head_v, box_set[REGION + 1]) - height) ** 2 / (HEIGHT_ERROR**2 * own)
            gains[i, j] = found + math.log(box[ODDS]) + math.log(across * down / both) / 2 + log_student(distance)
            du, dv = (du + ux * x + uy * y) / across, (dv + vx * x + vy * y) / down
            said[i, j, 0], said[i, j, 2] = ux * ux / across + vx * vx / down, uy * uy / across + vy * vy / down
            said[i, j, 1] = ux * uy / across + vx * vy / down
            said[i, j, 3], said[i, j, 4] = ux * du + vx * dv, uy * du + vy * dv
    return gains, said
