"""The per-pixel test and update of Magee's cylinders."""

import math
from typing import NamedTuple

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.compiled import inner_kernel, pixel_kernel

VARIANCE, WEIGHT, MODIFIED, PARTS = 3, 4, 5, 6
"""A component's columns, after its blue, green and red."""
AGE, WAITED = 0, 1
"""A pixel's clocks: how long it has been background, and how long since it was learned."""
FIRST_VARIANCE = 64.0
_ROOT_3 = math.sqrt(3)
_LEAST_STEP = 0.05


class Rules(NamedTuple):
    threshold: float
    noise: float
    radius: float
    dark: float
    bright: float
    weight_limit: float
    least_weight: float
    rate: float


@inner_kernel
def _along(mixture: Array, k: int, blue: float, green: float, red: float, rules: Rules) -> float:
    """The squared change of intensity from component `k`, in grey levels; -1 if the colour lies outside it."""
    b, g, r = mixture[k, 0], mixture[k, 1], mixture[k, 2]
    if b + g + r < 3 * rules.dark or max(b, g, r) > rules.bright:
        along = (blue + green + red - b - g - r) / 3
    else:
        length = math.sqrt(b * b + g * g + r * r) + 1e-3
        reach = (blue * b + green * g + red * r) / length
        if blue * blue + green * green + red * red - reach * reach > rules.radius**2:
            return -1.0
        along = (reach - length) / _ROOT_3
    return along**2 if along**2 < rules.threshold**2 * max(mixture[k, VARIANCE], rules.noise**2) else -1.0


@inner_kernel
def _learn(mixture: Array, matched: int, change: float, colour: tuple[float, float, float], rate: float) -> None:
    if matched < 0:
        matched = 0
        for k in range(1, len(mixture)):  # an unmodified component goes first, and else the lightest
            if mixture[k, WEIGHT] + mixture[k, MODIFIED] < mixture[matched, WEIGHT] + mixture[matched, MODIFIED]:
                matched = k
        mixture[matched, WEIGHT], mixture[matched, VARIANCE], mixture[matched, MODIFIED], step = (
            0,
            FIRST_VARIANCE,
            1,
            1.0,
        )
    else:
        step = max(rate / (mixture[matched, WEIGHT] + rate), _LEAST_STEP)
        mixture[matched, VARIANCE] += step * (change - mixture[matched, VARIANCE])
    for channel in range(3):
        mixture[matched, channel] += step * (colour[channel] - mixture[matched, channel])
    others = 1e-9
    for k in range(len(mixture)):
        others += mixture[k, WEIGHT] * (k != matched)
    weight = mixture[matched, WEIGHT] + rate * (1 - mixture[matched, WEIGHT])
    for k in range(len(mixture)):
        mixture[k, WEIGHT] = weight if k == matched else mixture[k, WEIGHT] * (1 - weight) / others


@pixel_kernel
def explain(
    image: Image,
    hold: Mask,
    mixtures: Array,
    clocks: Array,
    rules: Rules,
    timing: tuple[float, float],
    found: Mask,
    background: Image,
) -> None:
    """Fills `found`, and keeps in `background` each pixel's latest background colour.

    `timing` is the seconds since the last frame, and the most between two updates of a pixel.
    """
    elapsed_s, slowest_s = timing
    for y in range(found.shape[0]):
        for x in range(found.shape[1]):
            mixture, colour = mixtures[y, x], (float(image[y, x, 0]), float(image[y, x, 1]), float(image[y, x, 2]))
            matched, change, weight = -1, 0.0, 0.0
            for k in range(len(mixture)):
                if mixture[k, MODIFIED] and mixture[k, WEIGHT] > weight:
                    distance = _along(mixture, k, colour[0], colour[1], colour[2], rules)
                    if distance >= 0:
                        matched, change, weight = k, distance, mixture[k, WEIGHT]
            known = weight >= rules.least_weight
            found[y, x] = 0 if known else 255
            age_s, waited_s = (clocks[y, x, AGE] + elapsed_s if known else 0.0), clocks[y, x, WAITED] + elapsed_s
            due = waited_s >= min(age_s / 2, slowest_s)
            clocks[y, x, AGE], clocks[y, x, WAITED] = min(age_s, 4 * slowest_s), 0.0 if due else waited_s
            if due and not hold[y, x] and rules.rate > 0:
                if weight <= rules.weight_limit:
                    _learn(mixture, matched, change, colour, rules.rate)
                for channel in range(3 * known):
                    background[y, x, channel] = (background[y, x, channel] + colour[channel] + 0.5) / 2
