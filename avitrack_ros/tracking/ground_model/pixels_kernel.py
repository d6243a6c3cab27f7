"""Gives foreground pixels to models one by one, and sums up what each model got: Magee, section 4."""

import math

import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.compiled import inner_kernel, kernel

U, V, UU, UV, VV = range(5)
"""A model in the picture: its centre, and the inverse of its covariance."""
VARIANCE, WEIGHT = 3, 4
"""A colour component's columns, after its blue, green and red."""
_SAME_COLOUR, _FIRST_VARIANCE, _LEAST_VARIANCE, _LIGHT = 2.5**2, 400.0, 64.0, 0.03


@inner_kernel
def _nearest_colour(colours: Array, image: Image, y: int, x: int, least_weight: float) -> tuple[int, float]:
    best, nearest = -1, 1e9
    for k in range(len(colours)):
        if colours[k, WEIGHT] > least_weight:
            distance = 0.0
            for channel in range(3):
                distance += (image[y, x, channel] - colours[k, channel]) ** 2 / colours[k, VARIANCE]
            if distance < nearest:
                best, nearest = k, distance
    return best, nearest


@kernel
def assign(mask: Mask, image: Image, models: Array, colours: Array, inner: float, outer: float) -> Array:
    """Each pixel's model, from 1; or 0. Between the `inner` and `outer` distance (equation 8) its colour must match."""
    labels, costs = np.zeros(mask.shape, np.int32), np.empty(mask.shape, np.float32)
    for m in range(len(models)):
        u, v, uu, uv, vv = models[m]
        reach = outer / math.sqrt(uu * vv - uv * uv)
        across, down = reach * math.sqrt(vv), reach * math.sqrt(uu)
        for y in range(int(max(v - down, 0)), int(min(v + down + 1, mask.shape[0]))):
            for x in range(int(max(u - across, 0)), int(min(u + across + 1, mask.shape[1]))):
                distance = uu * (x - u) ** 2 + 2 * uv * (x - u) * (y - v) + vv * (y - v) ** 2
                if not mask[y, x] or distance > outer**2:
                    continue
                known, unlike = _nearest_colour(colours[m], image, y, x, _LIGHT)
                alike = known >= 0 and unlike <= _SAME_COLOUR
                cost = distance + (0.0 if alike else 3.0)
                if (alike or distance <= inner**2) and (labels[y, x] == 0 or cost < costs[y, x]):
                    labels[y, x], costs[y, x] = m + 1, cost
    return labels


def gather(labels: Array, models: Array) -> Array:
    """For each model: its pixels' count, box, weighted centre (equation 9), and covariance about their plain centre."""
    sums, corners = _sum_up(labels, models)
    du, dv, uu, uv, vv = (sums[:, 1:6] / np.maximum(sums[:, :1], 1)).T
    centres, corner = (
        models[:, :2] + sums[:, 7:] / np.maximum(sums[:, 6:7], 1e-30),
        np.minimum(corners[:, :2], corners[:, 2:]),
    )
    return np.column_stack([sums[:, 0], corner, corners[:, 2:] - corner, centres, uu - du**2, uv - du * dv, vv - dv**2])


@kernel
def _sum_up(labels: Array, models: Array) -> tuple[Array, Array]:
    sums, corners = np.zeros((len(models), 9)), np.zeros((len(models), 4))
    corners[:, :2] = 1e9
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            if labels[y, x]:
                m = labels[y, x] - 1
                du, dv = x - models[m, U], y - models[m, V]
                weight = math.exp(
                    -(models[m, UU] * du * du + 2 * models[m, UV] * du * dv + models[m, VV] * dv * dv) / 16
                )
                for column, value in enumerate(
                    (1.0, du, dv, du * du, du * dv, dv * dv, weight, weight * du, weight * dv)
                ):
                    sums[m, column] += value
                corners[m, 0], corners[m, 1] = min(corners[m, 0], x), min(corners[m, 1], y)
                corners[m, 2], corners[m, 3] = max(corners[m, 2], x + 1), max(corners[m, 3], y + 1)
    return sums, corners


@kernel
def learn_colours(colours: Array, image: Image, rows: Array, columns: Array, rate: float) -> None:
    """Stauffer and Grimson's update, from each of these pixels in turn."""
    for i in range(len(rows)):
        k, distance = _nearest_colour(colours, image, rows[i], columns[i], 0.0)
        colours[:, WEIGHT] *= 1 - rate
        if distance > _SAME_COLOUR:
            k = int(colours[:, WEIGHT].argmin())
            colours[k, WEIGHT], colours[k, VARIANCE], distance = 0.0, _FIRST_VARIANCE, 3.0
        colours[k, WEIGHT] += rate
        step = rate / colours[k, WEIGHT]
        colours[k, VARIANCE] = max(colours[k, VARIANCE] * (1 + step * (distance / 3 - 1)), _LEAST_VARIANCE)
        for channel in range(3):
            colours[k, channel] += step * (image[rows[i], columns[i], channel] - colours[k, channel])
