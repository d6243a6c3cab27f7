import cv2
import numpy as np
import pytest

from avitrack_ros.records.packing_kernel import pack, unpack
from avitrack_ros.records.silhouette import Silhouette


def speckle(shape, share, seed=0):
    return np.random.default_rng(seed).random(shape) < share


@pytest.mark.parametrize("shape", [(1, 1), (1, 64), (2, 64), (300, 1), (37, 53), (0, 0)])
@pytest.mark.parametrize("share", [0, 0.03, 0.5, 1])
def test_a_patch_survives_coding_and_packing(shape, share):
    patch = speckle(shape, share)
    silhouette = Silhouette.of(patch)
    ends = [*np.flatnonzero(np.diff(patch.ravel(), prepend=False)), patch.size]
    assert np.cumsum(silhouette.runs).tolist() == ends
    assert ((silhouette.patch() > 0) == patch).all()
    assert unpack(pack(silhouette.runs, shape[1]), shape[1]).tolist() == silhouette.runs.tolist()


@pytest.mark.parametrize("corner", [(0, 0), (-7, -4), (25, 30), (60, 5)])
def test_what_lies_outside_the_grid_is_neither_drawn_nor_counted(corner):
    patch, grid, (left, top) = speckle((20, 30), 0.7), speckle((40, 40), 0.5, 1).view(np.uint8), corner
    wide = np.zeros((200, 200), bool)
    wide[50 + top : 70 + top, 50 + left : 80 + left] = patch
    silhouette, expected = Silhouette.of(patch, left, top), wide[50:90, 50:90]
    assert ((silhouette.mask(grid.shape) > 0) == expected).all()
    assert silhouette.shared_with(grid) == grid[expected].sum()


def test_the_packing_is_the_one_that_the_message_describes():
    # Rows of 10: set from 2 to 5, and from 3 to 5. The last run is too far from any edge above, and has 25 cells.
    digits = [15, 2, 15, 3, 8, 7, 15, 1 + 8, 3, 15]
    packed = [low + 16 * high for low, high in zip(digits[::2], digits[1::2], strict=True)]
    assert pack(np.array([2, 3, 8, 2, 25], np.uint32), 10).tolist() == packed


def test_a_smooth_outline_takes_about_a_byte_for_each_row():
    disc = Silhouette.of(cv2.circle(np.zeros((301, 301), np.uint8), (150, 150), 150, 255, -1))
    assert len(pack(disc.runs, disc.width)) < 1.1 * disc.height


def test_damaged_bytes_give_runs_that_can_be_drawn():
    random = np.random.default_rng(0)
    for _ in range(300):
        runs = unpack(random.integers(0, 256, 40, np.uint8) | np.uint8(random.choice([0, 15, 143])), 9)
        assert not Silhouette(2, 2, 9, 9, 1, runs).mask((20, 20))[:, 11:].any()
