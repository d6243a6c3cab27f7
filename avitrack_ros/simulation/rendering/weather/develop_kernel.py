"""From layers of light to the sensor's numbers."""

import numpy as np
from numba import njit

from avitrack_ros.arrays import Array


@njit(cache=True, nogil=True, fastmath=True)
def compose(
    plane: Array,
    shade: Array,
    lit: Array,
    mirrored: Array,
    gloss: Array,
    veil: Array,
    shadow_depth: float,
    veil_level: float,
    out: Array,
) -> None:
    """Adds a surface, what it mirrors and a veil as linear light, and gives the grey levels. Arrays are flat."""
    depth, airlight = np.float32(shadow_depth / 252), np.float32(veil_level**2)
    for n in range(out.size):
        own, image = np.float32(plane[n]), np.float32(mirrored[n])
        surface = own * own * (lit[n] - depth * np.float32(shade[n]) * min(lit[n], np.float32(1)))
        out[n] = np.sqrt(max(surface + image * image * gloss[n] + airlight * veil[n], np.float32(0)))


@njit(cache=True, nogil=True, fastmath=True)
def digitise(levels: Array, vignette: Array, shared: Array, own: Array, gain: float, noise: float) -> Array:
    """One colour plane, flat. Its noise mixes two of unit variance, and is `noise` at black and more when bright."""
    out = np.empty(levels.size, np.uint8)
    scale, floor = np.float32(gain), np.float32(noise)
    for n in range(levels.size):
        level = levels[n] * vignette[n] * scale
        grain = np.float32(0.8) * shared[n] + np.float32(0.6) * own[n]
        level += grain * (floor + np.float32(0.008) * level) + np.float32(0.5)
        out[n] = np.int32(min(max(level, np.float32(0)), np.float32(255)))
    return out
