"""Each compiled loop against a few lines of NumPy."""

import cv2
import numpy as np
import pytest

from avitrack_ros.imaging.masks import find_runs
from avitrack_ros.imaging.sampling import nearest_places
from avitrack_ros.motion import (
    absorption_kernel,
    adaptive_kernel,
    light_kernel,
    mean_variance_kernel,
    mixture_kernel,
    registration_kernel,
    restoration_kernel,
    scene_kernel,
    switching_kernel,
    texture_kernel,
    veil,
    visibility_kernel,
)

SHAPE = (30, 43)
INNER = np.s_[1:-1, 1:-1]


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def planes(random):
    """A frame and its background."""
    expected = random.integers(90, 110, (4, *SHAPE))
    gain = cv2.resize(random.uniform(0.3, 1.3, (4, 5)), SHAPE[::-1])
    return (expected * gain + random.normal(0, 2, expected.shape)).astype(np.uint8), expected.astype(np.uint8)


def speckle(random, share=0.3):
    return (random.random(SHAPE) < share) * np.uint8(255)


def gradient(plane):
    return 2 * np.array(np.gradient(plane.astype(float)))


def differences(seen, expected):
    now, before = seen + 8.0, expected + 8.0
    ratio = now[3] / before[3]
    return ratio, (now[3] - before[3]) ** 2, ((now - ratio * before)[[0, 2]] ** 2).sum(axis=0)


def test_evidence_and_shade(random, planes):
    seen, expected = planes
    variance = random.uniform(0, 9, (2, *SHAPE)).astype(np.float32)
    evidence, shade = np.zeros((2, *SHAPE), np.uint8)
    limits = adaptive_kernel.Limits(4.0, 2.0, 0.05, 0.03, 0.02, 0.5, 0.1)
    adaptive_kernel.weigh(seen, expected, variance, limits, evidence, shade)

    (ratio, change, tint), level = differences(seen, expected), (expected[3] + 8.0) ** 2
    slope = 0.01 * (gradient(expected[3]) ** 2).sum(axis=0)
    rough = ((gradient(seen[3]) - ratio * gradient(expected[3])) ** 2).sum(axis=0)
    noise, tint_noise = 4 + variance[0] + slope, 4 + variance[1] + slope / 10
    total = change / (noise + np.where(ratio < 1, 0.05, 0.03) ** 2 * level) + tint / (tint_noise + 0.02**2 * level)
    total += limits.texture * rough / (noise + 0.03**2 * level)
    assert evidence[INNER] == pytest.approx(np.minimum(100 * total / 16, 255)[INNER], abs=1.01)
    dim = (ratio > 0.5) & (ratio < 0.92) & (tint < 4 * tint_noise + (limits.shadow_tint * ratio) ** 2 * level)
    assert (shade == dim * np.where(rough < 6 * noise + 0.01 * ratio**2 * level, 255, 128))[INNER].mean() > 0.995
    assert (evidence[0] == evidence[1]).all()


def test_variance_learns_outside_the_foreground_and_where_it_blinks(random, planes):
    found, blinked, hold = (speckle(random) for _ in range(3))
    variance = np.full((2, *SHAPE), 10, np.float32)
    adaptive_kernel.learn_variance(variance, *planes, found, blinked, hold, (0.5, 0.1))
    rates = np.select([hold > 0, found == 0, blinked > 0], [0, 0.5, 0.1])
    assert variance == pytest.approx(10 + rates * (np.minimum(differences(*planes)[1:], 190) - 10), abs=0.02)


def test_edge_misfit_is_half_the_shift():
    ramp = np.tile(np.arange(0, 240, 20, np.uint8), (30, 1))
    assert adaptive_kernel.edge_misfit(ramp + np.uint8(12), ramp, 0 * ramp, 1) == pytest.approx(0.6 / 2)
    assert adaptive_kernel.edge_misfit(ramp + np.uint8(12), ramp, ~(0 * ramp), 1) == 0


def test_the_scene_votes(random):
    found, hold = speckle(random), speckle(random)
    support, outvoted = random.uniform(0, 3, SHAPE).astype(np.float32), np.zeros(SHAPE, np.uint8)
    left = np.minimum(support + np.select([hold > 0, found > 0], [0, -1], 2), 4)
    scene_kernel.vote(support, found, hold, 1.0, 4.0, outvoted)
    assert support == pytest.approx(left, abs=1e-5)
    assert ((outvoted > 0) == (left < 0)).all()


def test_light_is_sampled_and_applied(random, planes):
    image, mean = cv2.merge(list(planes[0][:3])), planes[1][:3].astype(np.float32)
    covered, hold = speckle(random), speckle(random)
    samples = light_kernel.take_samples(image, mean, covered, hold, np.ones((1, 1, 3), np.float32), 2)
    colours = np.dstack([image, *mean])[1::2, 1::2][(covered | hold)[1::2, 1::2] == 0] + 8
    ratios = colours[:, :3].sum(axis=1) / colours[:, 3:].sum(axis=1)
    ratios = np.array([ratios, colours[:, 0] / colours[:, 3] * colours[:, 5] / colours[:, 2]])
    weights = np.maximum(1 - ((2 * (ratios - 0.9) / (ratios + 0.9) / 0.3) ** 2).sum(axis=0), 0) ** 2
    sums = light_kernel.cell_sums(samples, np.float32([0.9, 0.9]), np.float32([0.3, 0.3]), 1, 1)
    assert sums[0, 0] == pytest.approx(weights @ colours, rel=1e-4)

    gains, relit = random.uniform(0.5, 3, (3, 4, SHAPE[1])).astype(np.float32), np.zeros_like(planes[0])
    lit = (mean + 8) * [cv2.resize(plane, SHAPE[::-1]) for plane in gains] - 8
    light_kernel.relight(mean, gains, relit)
    assert relit[:3] == pytest.approx(lit.clip(0, 255), abs=0.51)
    light_kernel.learn(mean, gains, planes[0], hold, 0.5)
    assert mean == pytest.approx((np.where(hold, lit, planes[0][:3]) + planes[1][:3]) / 2, abs=0.01)


def test_gradients_are_compared(random, planes):
    grey, background, mask = planes[0][3], planes[1][3], np.full(SHAPE, 255, np.uint8)
    now, before = (g / np.sqrt((g**2).sum(axis=0) + 100) for g in map(gradient, (grey, background)))
    products = (now * before).sum(axis=0)
    terms = [mask > 0, grey, background, (now**2).sum(axis=0), (before**2).sum(axis=0), products, products**2]
    sums = texture_kernel.gradient_sums(grey, background, find_runs(mask, 255)[0], np.ones(1, np.int64))
    assert sums[:, 0] == pytest.approx([term[INNER].sum() for term in terms], rel=1e-3)

    changed, variance = speckle(random), random.uniform(0, 30, SHAPE).astype(np.float32)
    square, shared = ((gradient(background) * gradient(plane)).sum(axis=0) for plane in (background, grey))
    lost = (changed == 0) * (variance <= 24) * (0.6 * square - shared) / (square + 50)
    texture_kernel.texture_loss(grey, background, changed, 16 * variance.repeat(2, 0).repeat(2, 1), 16.0, mask)
    assert mask[INNER] == pytest.approx((128 + 200 * lost).clip(0, 255)[INNER], abs=0.51)


def test_colour_mean_and_variance(random, planes):
    kernel, (seen, expected) = mean_variance_kernel, planes
    now, before = (
        np.array([*((p[[2, 1]] + 10.0) / (p[:3].sum(axis=0) + 30)), p[:3].sum(axis=0) + 30]) for p in (seen, expected)
    )
    change, ratio = now - before, now[2] / before[2]
    tinted = np.hypot(*change[:2]) > 2 * 2 / np.minimum(now[2], before[2])
    cases = [tinted, np.abs(change[2]) <= 2 * 6, (ratio >= 0.6) & (ratio < 1), (ratio >= 1) & (ratio <= 1.1)]
    wanted = np.select(cases, [kernel.FOREGROUND, kernel.BACKGROUND, kernel.SHADOW, kernel.HIGHLIGHT], 255)
    variance, labels, blocked = np.zeros((3, *SHAPE), np.float32), np.zeros(SHAPE, np.uint8), speckle(random)
    kernel.label_all(seen, expected, variance, (2.0, 2.0, 0.6, 1.1), labels)
    assert len(np.unique(wanted)) == 4
    assert (labels == wanted).mean() > 0.995
    kernel.learn_variance(seen, expected, variance, blocked, 0.1)
    assert variance == pytest.approx(0.1 * (blocked == 0) * change**2, rel=1e-2, abs=1e-9)


def test_the_mixture_moves_a_matched_component_and_starts_one_for_the_rest(random, planes):
    seen, expected = planes[0][:3], planes[1][:3]
    means, hold, found = np.float32([expected, 0 * expected]), speckle(random), np.zeros(SHAPE, np.uint8)
    variances, weights = (np.float32([np.full(SHAPE, first), np.zeros(SHAPE)]) for first in (25.5, 1))
    image, limits = cv2.merge(list(seen)), (3.0, 4.0, 0.7, 1.0)
    mixture_kernel.match_and_learn(image, hold, means, variances, weights, limits, 0.1, found)
    matched = ((seen - 1.0 * expected) ** 2).mean(axis=0) < 9 * 25.5
    assert ((found == 0) == matched).all()
    assert means[0] == pytest.approx(expected + 0.1 * (matched & (hold == 0)) * (seen - 1.0 * expected), abs=1e-3)
    assert means[1] == pytest.approx(seen * (~matched & (hold == 0)))
    assert weights == pytest.approx(np.array([1 - 0.1 * (~matched & (hold == 0)), 0.1 * (~matched & (hold == 0))]))


def test_patches_are_correlated_and_their_sharpness_measured(planes):
    grey, levels = planes[0][3], planes[1][3, 4:20, 5:21].ravel() - planes[1][3, 4:20, 5:21].mean()
    patch = np.float32([levels / np.linalg.norm(levels), 0 * levels, 0 * levels])
    found = registration_kernel.follow_patches(grey, np.array([patch] * 2), np.array([[5.0, 4], [40, 4]]), 3)
    assert found[:, 2] == pytest.approx([np.corrcoef(grey[4:20, 5:21].ravel(), levels)[0, 1], 0], abs=1e-3)

    def energy(step):
        rows = grey[4:20:2, 5:21].astype(float)
        return (
            1
            + (
                (grey[4:20:2, 5 + step : 21 + step] - rows) ** 2 + (grey[4 + step : 20 + step : 2, 5:21] - rows) ** 2
            ).sum()
        )

    sharpness = registration_kernel.sharpness(grey, np.array([[5.0, 4]]))[0]
    assert sharpness == pytest.approx((energy(2) - energy(1)) / (energy(6) - energy(1)))


def test_patches_give_their_ranked_levels_and_the_median_curvature_and_its_change(planes):
    weights, ranks = np.outer([1, -2, 1], [1, -2, 1]), np.array([0, 17, 139])
    now, before = (np.lib.stride_tricks.sliding_window_view(one[3], (3, 3))[::3, ::3].astype(int) for one in planes)
    curved, old = ((patches * weights).sum(axis=(2, 3)).ravel() for patches in (now, before))
    kept = old.copy()
    levels, curvature, change = restoration_kernel.measure_patches(planes[0][3], 3, ranks, kept)
    assert levels == pytest.approx(np.sort(now.mean(axis=(2, 3)), axis=None)[ranks])
    assert (curvature, change) == tuple(np.sort(np.abs(one))[70] / 6 for one in (curved, curved - old))
    assert (kept == curved).all()


def test_tints_are_sampled(random):
    colour = random.integers(0, 256, (*SHAPE, 3), np.uint8)
    blue, green, red = colour[2::7, 2::7].reshape(-1, 3).T + 16.0
    assert switching_kernel.sample_tints(colour, 2, 7) == pytest.approx(np.array([blue, red]) / green)


@pytest.mark.parametrize("bins", [(12, 8), (43, 30)])
def test_bins_are_a_box_filter_at_the_nearest_pixels(planes, bins):
    grey = planes[0][3]
    means, grain = visibility_kernel.binned(grey, *nearest_places(SHAPE[::-1], bins))
    expected = cv2.resize(cv2.boxFilter(grey, cv2.CV_32F, (4, 4)), bins, interpolation=cv2.INTER_NEAREST)
    assert (means == expected).all()
    assert (grain == cv2.resize(grey, bins, interpolation=cv2.INTER_NEAREST) - expected).all()


def test_flattening_takes_a_parabola_from_the_kept_pixels_of_each_row(random):
    rows, kept, places = random.uniform(0, 255, SHAPE).astype(np.float32), speckle(random, 0.7) > 0, np.arange(SHAPE[1])
    for row, keep, flat in zip(rows, kept, veil.Flattening(kept).apply(rows), strict=True):
        parabola = np.polyval(np.polyfit(places[keep], row[keep], 2), places)
        assert flat == pytest.approx(keep * (row - parabola) + row[keep].mean(), abs=0.01)


@pytest.mark.parametrize("has_ground", [True, False])
def test_a_cleared_sample_is_buried_if_its_ground_has_jumped_further_than_its_picture(random, has_ground):
    ys, xs = nearest_places(SHAPE[::-1], (14, 10))
    now, before, background, old_background = random.integers(0, 22, (4, *SHAPE, 3), np.uint8)
    cleared, at = absorption_kernel.sample_mask(speckle(random, 0.7), ys, xs), np.ix_(ys, xs)
    runs, buried, ground = find_runs(cleared, 255)[0], np.zeros_like(cleared), np.zeros_like(now[at])
    absorption_kernel.sample_under(background, runs, ys, xs, ground)
    assert (ground == background[at] * (cleared > 0)[..., None]).all()
    grounds = (ground, old_background[at].copy()) if has_ground else (ground[:0], ground[:0])
    count = absorption_kernel.mark_buried(runs, ys, xs, (now, before), grounds, buried)
    jump = cv2.absdiff(background, old_background)[at].max(axis=2) if has_ground else 20
    expected = (cleared > 0) & (jump > np.maximum(2 * cv2.absdiff(now, before)[at].max(axis=2), 10))
    assert count == expected.sum() > 0 and ((buried > 0) == expected).all()
