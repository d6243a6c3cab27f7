"""Masks of one bit a pixel against OpenCV, at widths on either side of a word's."""

import cv2
import numpy as np
import pytest

from avitrack_ros.imaging import runs_kernel
from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.records.silhouette import Silhouette

SQUARE = np.ones((3, 3), np.uint8)
pytestmark = pytest.mark.parametrize("shape", [(1, 1), (2, 1), (2, 2), (1, 70), (5, 63), (9, 64), (7, 65), (37, 131)])


@pytest.fixture
def plane(shape):
    return np.random.default_rng(0).integers(0, 256, shape, np.uint8)


@pytest.mark.parametrize("level", [10, 128, 245])
def test_the_filters_agree_with_opencv(plane, level):
    bits, mask = BitMask.of(plane, level), np.uint8(255) * (plane > level)
    assert (bits.mask() == mask).all() and bits.count() == np.count_nonzero(mask)
    assert (bits.dilated(2).mask() == cv2.dilate(mask, SQUARE, iterations=2)).all()
    assert (bits.median().mask() == cv2.medianBlur(mask, 3)).all()
    assert (bits.eroded().mask() == cv2.erode(mask, SQUARE)).all()
    assert bits.dilated().count() == np.count_nonzero(cv2.dilate(mask, SQUARE))


def test_planes_are_compared_as_they_are_packed(plane):
    other = plane[::-1, ::-1].copy()
    assert (BitMask.smoothed_above(plane, 110).mask() == 255 * (cv2.GaussianBlur(plane, (3, 3), 0) > 110)).all()
    assert (BitMask.differing(plane, other, 60).mask() == 255 * (cv2.absdiff(plane, other) > 60)).all()


def test_rows_are_cut_out_and_put_back(plane):
    lines = np.s_[len(plane) // 3 : len(plane) // 3 + 3]
    expected = np.zeros_like(plane)
    expected[lines] = 255 * (plane[lines] > 99)
    placed = BitMask.of(plane, 99).rows(lines).placed(lines, len(plane))
    _, top, _, height = cv2.boundingRect(expected)
    assert (placed.mask() == expected).all() and placed.set_rows() == (top, top + height)


@pytest.mark.parametrize("of_set", [False, True])
@pytest.mark.parametrize("level", [0, 5, 128, 250, 255])
def test_runs_are_the_connected_regions(plane, of_set, level):
    count, labels = cv2.connectedComponents(((plane > level) == of_set).view(np.uint8), connectivity=4)
    runs, regions = BitMask.of(plane, level).regions(of_set)
    areas, outer = runs_kernel.measure_runs(runs, regions, plane.shape)
    means = runs_kernel.mean_runs(plane, runs, areas, np.ones(regions, bool))
    assert regions == count - 1
    for region in range(regions):
        chosen, bits, painted = np.arange(regions) == region, BitMask.blank(plane.shape), np.zeros_like(plane)
        bits.paint(runs, chosen, True)
        runs_kernel.paint_runs(painted, runs, chosen, 255)
        own = labels == labels[painted > 0][0]
        assert (own == (painted > 0)).all() and (bits.mask() == painted).all()
        assert (areas[region], outer[region]) == (own.sum(), own.sum() > own[1:-1, 1:-1].sum())
        assert means[region] == pytest.approx(plane[own].mean(), abs=1e-6 if own.sum() < 256 else 15)


def test_silhouettes_are_drawn_as_on_bytes_even_beyond_the_edges(plane):
    parts = [Silhouette.of(plane > 170, left, top) for left, top in ((-3, -2), (5, 1), (200, 0), (-200, 0))]
    expected = np.bitwise_or.reduce([part.mask(plane.shape) for part in parts])
    bits = Silhouette.bits_of(parts, plane.shape)
    assert (bits.mask() == expected).all() and bits.count() == np.count_nonzero(expected)
