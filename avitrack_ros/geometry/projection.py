"""Kernels that map between the world and a picture. `model` is `Camera.packed`; what has no image is NaN."""

import math

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel

FX, FY, CX, CY, KIND, REACH, LENS, ROTATION, TRANSLATION, CENTRE = 0, 1, 2, 3, 4, 5, 6, 14, 23, 26
TSAI, FISHEYE = 1, 2
KINDS = {"tsai": TSAI, "equidistant": FISHEYE}
_STEP = 0.01  # pixels


@inner_kernel
def _polynomial(model: Array, x: float, y: float) -> tuple[float, float]:
    r2 = x * x + y * y
    if model[KIND] == TSAI:
        gain = 1 + model[LENS] * r2
        return x * gain, y * gain
    if model[KIND] == FISHEYE:
        radius = math.sqrt(r2) + 1e-12
        angle = math.atan(radius)
        t = angle * angle
        gain = 1 + t * (model[LENS] + t * (model[LENS + 1] + t * (model[LENS + 2] + t * model[LENS + 3])))
        return x * gain * angle / radius, y * gain * angle / radius
    return distorted(lens_of(model), x, y)


@inner_kernel
def lens_of(model: Array) -> tuple[float, ...]:
    """The coefficients of a lens that is neither Tsai's nor a fisheye."""
    k = model[LENS : LENS + 8]
    return k[0], k[1], k[2], k[3], k[4], k[5], k[6], k[7]


@inner_kernel
def distorted(lens: tuple[float, ...], x: float, y: float) -> tuple[float, float]:
    """By OpenCV's rational model."""
    k1, k2, p1, p2, k3, k4, k5, k6 = lens
    r2 = x * x + y * y
    gain = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)))
    return x * gain + 2 * p1 * x * y + p2 * (r2 + 2 * x * x), y * gain + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y


@inner_kernel
def _inverse(model: Array, goal_x: float, goal_y: float) -> tuple[float, float]:
    """Newton's method: the usual fixed-point iteration diverges in the corners of a wide lens."""
    x, y, step = goal_x, goal_y, 1e-6
    for _ in range(30):
        u, v = _polynomial(model, x, y)
        miss_x, miss_y = goal_x - u, goal_y - v
        if abs(miss_x) + abs(miss_y) < 1e-10:
            return (x, y) if x * goal_x + y * goal_y >= 0 else (math.nan, math.nan)
        ux, vx = _polynomial(model, x + step, y)
        uy, vy = _polynomial(model, x, y + step)
        a, b, c, d = (ux - u) / step, (uy - u) / step, (vx - v) / step, (vy - v) / step
        determinant = a * d - b * c
        x += (d * miss_x - b * miss_y) / determinant
        y += (a * miss_y - c * miss_x) / determinant
    return math.nan, math.nan


@inner_kernel
def project_point(model: Array, x: float, y: float, z: float) -> tuple[float, float]:
    r, t = ROTATION, TRANSLATION
    depth = model[r + 6] * x + model[r + 7] * y + model[r + 8] * z + model[t + 2]
    a = (model[r] * x + model[r + 1] * y + model[r + 2] * z + model[t]) / depth
    b = (model[r + 3] * x + model[r + 4] * y + model[r + 5] * z + model[t + 1]) / depth
    if not (depth > 0 and a * a + b * b <= model[REACH] ** 2):
        return math.nan, math.nan
    a, b = _inverse(model, a, b) if model[KIND] == TSAI else _polynomial(model, a, b)
    return model[FX] * a + model[CX], model[FY] * b + model[CY]


@inner_kernel
def pixel_ray(model: Array, u: float, v: float) -> tuple[float, float, float]:
    """The world direction through a pixel, scaled to unit depth."""
    a, b = (u - model[CX]) / model[FX], (v - model[CY]) / model[FY]
    if model[KIND] == TSAI:
        if 3 * model[LENS] * (a * a + b * b) < -1:
            return math.nan, math.nan, math.nan
        a, b = _polynomial(model, a, b)
    else:
        a, b = _inverse(model, a, b)
        if a * a + b * b > model[REACH] ** 2:
            return math.nan, math.nan, math.nan
    r = ROTATION
    return (
        model[r] * a + model[r + 3] * b + model[r + 6],
        model[r + 1] * a + model[r + 4] * b + model[r + 7],
        model[r + 2] * a + model[r + 5] * b + model[r + 8],
    )


@inner_kernel
def ground_point(model: Array, u: float, v: float, height: float) -> tuple[float, float]:
    dx, dy, dz = pixel_ray(model, u, v)
    depth = (height - model[CENTRE + 2]) / dz
    if not 0 < depth < math.inf:
        return math.nan, math.nan
    return model[CENTRE] + depth * dx, model[CENTRE + 1] + depth * dy


@inner_kernel
def ground_slopes(model: Array, u: float, v: float, height: float) -> tuple[float, float, float, float, float, float]:
    """x and y, then their change for a pixel to the right, and for a pixel down."""
    x, y = ground_point(model, u, v, height)
    right_x, right_y = ground_point(model, u + _STEP, v, height)
    down_x, down_y = ground_point(model, u, v + _STEP, height)
    return x, y, (right_x - x) / _STEP, (right_y - y) / _STEP, (down_x - x) / _STEP, (down_y - y) / _STEP


@inner_kernel
def height_above(model: Array, x: float, y: float, u: float, v: float) -> float:
    """How high a pixel's ray passes over a place on the ground."""
    dx, dy, dz = pixel_ray(model, u, v)
    depth = ((x - model[CENTRE]) * dx + (y - model[CENTRE + 1]) * dy) / (dx * dx + dy * dy)
    return float(model[CENTRE + 2] + depth * dz)


@kernel
def project_points(model: Array, points: Array) -> Array:
    pixels = np.empty((len(points), 2))
    for i in range(len(points)):
        pixels[i, 0], pixels[i, 1] = project_point(model, points[i, 0], points[i, 1], points[i, 2])
    return pixels


@kernel
def pixel_rays(model: Array, pixels: Array) -> Array:
    rays = np.empty((len(pixels), 3))
    for i in range(len(pixels)):
        rays[i, 0], rays[i, 1], rays[i, 2] = pixel_ray(model, pixels[i, 0], pixels[i, 1])
    return rays


@kernel
def ground_points(model: Array, pixels: Array, height: float) -> Array:
    points = np.empty((len(pixels), 2))
    for i in range(len(pixels)):
        points[i, 0], points[i, 1] = ground_point(model, pixels[i, 0], pixels[i, 1], height)
    return points


@kernel
def ground_jacobians(model: Array, pixels: Array, height: float) -> Array:
    jacobians = np.empty((len(pixels), 2, 2))
    for i in range(len(pixels)):
        _, _, a, c, b, d = ground_slopes(model, pixels[i, 0], pixels[i, 1], height)
        jacobians[i, 0, 0], jacobians[i, 0, 1], jacobians[i, 1, 0], jacobians[i, 1, 1] = a, b, c, d
    return jacobians


@kernel
def heights_above(model: Array, ground: Array, pixels: Array) -> Array:
    heights = np.empty(len(pixels))
    for i in range(len(pixels)):
        heights[i] = height_above(model, ground[i, 0], ground[i, 1], pixels[i, 0], pixels[i, 1])
    return heights
