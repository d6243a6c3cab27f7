"""How well each region of a frame keeps the texture of the background behind it."""

from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.imaging.masks import grown
from avitrack_ros.imaging.runs_kernel import measure_runs
from avitrack_ros.motion.texture_kernel import gradient_sums, texture_loss

_ENOUGH, _SPARSEST = 2000, 13
"""A region with more pixels than this is judged on only some of its rows."""
_WINDOW, _LOST = (7, 7), 10


@dataclass(frozen=True, eq=False)
class Likeness:
    """Each field has a value for each region."""

    area: Array
    ratio: Array
    """The frame's brightness over the background's."""
    agreement: Array
    """The correlation of their gradients: 1 where only the light differs, 0 for an object."""
    certainty: Array
    """How many deviations the agreement lies above chance."""


def likeness(grey: Image, background: Image, runs: Array, regions: int, least_area: int = 0) -> Likeness:
    """A region under `least_area` is not looked at, and has no agreement."""
    area, _ = measure_runs(runs, regions, grey.shape)
    steps = np.minimum(1 + area // _ENOUGH, _SPARSEST) * (area >= least_area)
    _, now, before, own, old, shared, spread = gradient_sums(grey, background, runs, steps)
    return Likeness(area, (now + 1) / (before + 1), shared / np.sqrt(own * old + 1e-3), shared / np.sqrt(spread + 1e-3))


def hidden_texture(grey: Image, background: Image, changed: Mask, variance: Array, steps: float = 1.0) -> Mask:
    """Where something of the ground's own colour hides its texture, as a grey belly hides the joints of concrete.

    `variance` has so many `steps` to a squared grey level.
    """
    height, width = grey.shape
    half = (width + 1) // 2, (height + 1) // 2
    small_grey, small_background, known = (cv2.resize(plane, half) for plane in (grey, background, changed))
    loss = np.full(half[::-1], 128, np.uint8)
    texture_loss(small_grey, small_background, grown(known, 1), variance, steps, loss)
    lost = cv2.threshold(cv2.blur(loss, _WINDOW), 128 + _LOST, 255, cv2.THRESH_BINARY)[1]
    return cv2.merge([lost, lost]).reshape(half[1], -1).repeat(2, axis=0)[:height, :width].copy()
