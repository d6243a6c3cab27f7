"""Equations 2.1 to 2.6 of Abdelkader 2005, at each pixel."""

from typing import NamedTuple

import numpy as np

from avitrack_ros.arrays import Array, Mask
from avitrack_ros.compiled import pixel_kernel

SHORT_VARIANCE, BACKGROUND_VARIANCE = 0, 1
F = np.float32


class Rules(NamedTuple):
    quick: float
    slow: float
    """These two are one less the decay rates of the short window and of the background."""
    threshold: float
    distance: float
    noise: float


@pixel_kernel
def detect(image: Array, hold: Mask, means: Array, variances: Array, rules: Rules, found: Mask) -> None:
    """Variances are updated about the mean, which equals the thesis's two moments and loses no precision."""
    quick, slow, threshold, floor = F(rules.quick), F(rules.slow), F(rules.threshold**2), F(rules.noise**2)
    channels, half_way = image.shape[2], F(rules.distance**2)
    for y in range(found.shape[0]):
        for x in range(found.shape[1]):
            change = distance = F(0)
            for c in range(channels):
                step = image[y, x, c] - means[0, y, x, c]
                means[0, y, x, c] += quick * step
                change, distance = max(change, step * step), max(distance, (image[y, x, c] - means[1, y, x, c]) ** 2)
            variance = (F(1) - quick) * (variances[SHORT_VARIANCE, y, x] + quick * change) + F(0.01)
            variances[SHORT_VARIANCE, y, x], spread = variance, variances[BACKGROUND_VARIANCE, y, x]
            odds = (distance / (half_way * max(spread, floor))) ** 3
            confidence = odds / (F(1) + odds)
            moving = confidence > F(0.5) and (hold[y, x] > 0 or confidence**2 * variance >= threshold)
            found[y, x] = 255 * moving
            if not (moving or hold[y, x]):
                changed = confidence > F(0.5)  # and has come to rest, with no track to hold it
                rate = max(slow, quick) if changed else slow
                variances[BACKGROUND_VARIANCE, y, x] += slow * (min(distance, F(4) * max(spread, floor)) - spread)
                for c in range(channels):
                    means[1, y, x, c] += rate * (image[y, x, c] - means[1, y, x, c])
