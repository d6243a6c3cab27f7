"""The light that the floodlights lose to shadows, and the light that headlights add."""

import numpy as np
from numba import njit

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.rendering.raster import SAMPLES, TILE

BEAM_REACH_M = 24.0
BEAM_SPREAD = 0.6
"""The tangent of the angle to either side at which a beam ends."""
_BEAM_PEAK_M = 5.0
BEAM_TOP_M = 1.6


@njit(cache=True, nogil=True)
def resolve_losses(dirty: Array, shade: Array, shadow_bits: Array, shares: Array, lost: Array) -> None:
    """In the dirty tiles, sets `lost` to the `shares` of the lights whose bits are set, averaged over the samples.

    `shares` is height x width x lights. The sum stops at 252, and is 0 for a pixel without `shade`.
    """
    side = TILE // SAMPLES
    for y in range(shade.shape[0]):
        upper, lower = shadow_bits[SAMPLES * y], shadow_bits[SAMPLES * y + 1]
        for column in range(dirty.shape[1]):
            if not dirty[y // side, column]:
                continue
            for x in range(column * side, (column + 1) * side):
                total = 0
                if shade[y, x]:
                    a, b, c, d = upper[SAMPLES * x], upper[SAMPLES * x + 1], lower[SAMPLES * x], lower[SAMPLES * x + 1]
                    for n in range(shares.shape[2]):
                        total += shares[y, x, n] * ((a >> n & 1) + (b >> n & 1) + (c >> n & 1) + (d >> n & 1))
                lost[y, x] = min(total >> 2, 252)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def add_beam(
    lamp: Array, window: Array, eye_m: Array, rays: Array, ranges_m: Array, bare: Array, worth: Array, lit: Array
) -> None:
    """Adds a dipped beam, of strength 1 at its peak, to `lit` within a window of (left, top, right, bottom).

    `lamp` is (x, y, z, heading). On the ground the beam counts `worth` times. On a body it counts as far as the camera
    looks the way the lamp shines, and so sees the lit side.
    """
    cos, sin, east, north = np.cos(lamp[3]), np.sin(lamp[3]), eye_m[0] - lamp[0], eye_m[1] - lamp[1]
    for y in range(np.uint32(window[1]), np.uint32(window[3])):
        for x in range(np.uint32(window[0]), np.uint32(window[2])):
            reach, onwards = ranges_m[y, x], rays[y, x, 0] * cos + rays[y, x, 1] * sin
            along = east * cos + north * sin + reach * onwards
            across = north * cos - east * sin + reach * (rays[y, x, 1] * cos - rays[y, x, 0] * sin)
            if along <= 0 or along >= BEAM_REACH_M or abs(across) >= BEAM_SPREAD * along:
                continue
            ratio, aside = along / _BEAM_PEAK_M, 1 - (across / (BEAM_SPREAD * along)) ** 2
            strength = 4 * ratio**2 / (1 + ratio**2) ** 2 * (1 - (along / BEAM_REACH_M) ** 2) * aside**3
            low = max(1 - (eye_m[2] + reach * rays[y, x, 2]) / BEAM_TOP_M, 0.0)
            lit[y, x] += strength * (bare[y, x] ** 2 * worth[y, x] + (1 - bare[y, x]) * 8 * (1 + onwards) * low)
