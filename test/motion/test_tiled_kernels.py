"""The compiled loops of `tiled` against a few lines of NumPy, on a picture that is no whole number of tiles."""

import cv2
import numpy as np
import pytest

from avitrack_ros.imaging.bit_mask import BitMask
from avitrack_ros.motion.adaptive_kernel import Limits
from avitrack_ros.motion.subtractors.tiled import lighting, lighting_kernel, pixels_kernel, shadows_kernel, tiles_kernel
from avitrack_ros.motion.subtractors.tiled.grid import BLACK, BLOCK, TILE, Grid
from avitrack_ros.motion.subtractors.tiled.pixels_kernel import FULL_SUPPORT, MEAN_UNIT, VARIANCE_UNIT

SHAPE = (30, 75)
GRID = Grid(SHAPE[::-1])
WIDE = GRID.blocks[0], GRID.blocks[1] * BLOCK
ROWS, LINES = np.array([1, 3]), np.isin(np.arange(SHAPE[0]) // TILE, (1, 3))[:, None]


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def pictures(random):
    """The colour and the grey of a frame, and of its background."""
    expected = random.integers(90, 110, (*SHAPE, 3))
    gain = cv2.resize(random.uniform(0.3, 1.3, (4, 5)), SHAPE[::-1])[..., None]
    colours = (expected * gain + random.normal(0, 2, expected.shape)).astype(np.uint8), expected.astype(np.uint8)
    return [(colour, cv2.cvtColor(colour, cv2.COLOR_BGR2GRAY)) for colour in colours]


def speckle(random, shape=SHAPE, share=0.4):
    return (random.random(shape) < share).astype(np.uint8)


def pixels_of(blocks):
    return blocks.repeat(TILE, axis=0).repeat(BLOCK, axis=1)[: SHAPE[0], : SHAPE[1]]


def between_tiles(gains):
    return cv2.resize(gains, (WIDE[1], WIDE[0] * TILE))[: SHAPE[0], : SHAPE[1]]


def planes_of(colour, grey):
    return np.array([*cv2.split(colour), grey], float)


def light(random):
    """The kernels' gains and tints, and what they come to for each plane and pixel."""
    gains, tints = (random.uniform(0.8, 1.2, shape).astype(np.float32) for shape in (GRID.tiles, (*GRID.blocks, 3)))
    of_planes = [*map(pixels_of, cv2.split(tints)), np.ones(SHAPE)]
    return gains, tints, between_tiles(gains) * of_planes


def differences(seen, expected):
    now, before = planes_of(*seen) + BLACK, planes_of(*expected) + BLACK
    ratio = now[3] / before[3]
    return ratio, now[3] - before[3], ((now - ratio * before)[[0, 2]] ** 2).sum(axis=0)


def test_relighting_scales_the_chosen_blocks_alone(random, pictures):
    planes, blocks, (gains, tints, whole) = planes_of(*pictures[1]), speckle(random, GRID.blocks), light(random)
    colour, grey = np.zeros((*SHAPE, 3), np.uint8), np.zeros(SHAPE, np.uint8)
    spans = pixels_kernel.spans_of(blocks, SHAPE[1])
    pixels_kernel.relight((planes * MEAN_UNIT).astype(np.uint16), gains, tints, spans, colour, grey)
    assert planes_of(colour, grey) == pytest.approx(((planes + BLACK) * whole - BLACK) * pixels_of(blocks), abs=0.51)


def test_evidence_is_the_sum_of_brightness_colour_and_gradient(random, pictures):
    limits, (seen, expected) = Limits(9.0, 2.5, 0.03, 0.02, 0.015, 0.4, 0.15), pictures
    variance, blocks = random.integers(0, 400, (2, *SHAPE), np.uint16), speckle(random, GRID.blocks, 0.7)
    deviations, (evidence, shade) = np.full(GRID.blocks, 0.01, np.float32), np.zeros((2, *SHAPE), np.uint8)
    spans = pixels_kernel.spans_of(blocks, SHAPE[1])
    pixels_kernel.weigh(seen, expected, variance, deviations, limits, spans, evidence, shade)
    ratio, change, tint = differences(seen, expected)
    new, old = (2 * np.array(np.gradient(grey.astype(float))) for _, grey in pictures)
    rough, slope, level = ((new - ratio * old) ** 2).sum(axis=0), (old**2).sum(axis=0), (expected[1] + BLACK) ** 2
    noise, tint_noise = 2.5**2 + variance / VARIANCE_UNIT + 0.15**2 * slope * np.array([1, 0.1])[:, None, None]
    total = change**2 / (noise + (np.where(change < 0, 0.03, 0.02) ** 2 + 1e-4) * level)
    total += tint / (tint_noise + (0.015**2 + 1e-4) * level) + 0.3 * rough / (noise + 5e-4 * level)
    inner = np.s_[1:-1, 1:-1]
    assert evidence[inner] == pytest.approx((np.minimum(100 * total / 81, 255) * pixels_of(blocks))[inner], abs=1.01)
    dim = (ratio > 0.4) & (ratio < 0.92) & (tint < 4 * tint_noise + 0.12**2 * level * ratio**2)
    kinds = np.where(rough < 6 * noise + 0.01 * level * ratio**2, 255, 128) * dim * pixels_of(blocks)
    assert kinds.any() and (shade != kinds)[inner].mean() < 0.002


def test_the_mean_learns_the_frame_where_it_is_open_and_only_the_light_elsewhere(random, pictures):
    old, (gains, tints, whole) = planes_of(*pictures[1]), light(random)
    mean, blocked = (old * MEAN_UNIT).astype(np.uint16), (speckle(random), speckle(random))
    shares = np.full(GRID.tiles, 0.9, np.float32)
    pixels_kernel.learn_mean(mean, pictures[0], (gains, shares), tints, blocked, ROWS, np.full(2, 0.25))
    target = np.where(blocked[0] | blocked[1], (old + BLACK) * whole, planes_of(*pictures[0]) + BLACK) * 0.9 - BLACK
    assert mean / MEAN_UNIT == pytest.approx(old + 0.25 * LINES * (target - old), abs=0.02)


def test_the_variance_learns_under_foreground_only_if_it_blinks_and_never_where_held(random, pictures):
    variance, masks = np.full((2, *SHAPE), 20 * VARIANCE_UNIT, np.uint16), tuple(speckle(random) for _ in range(3))
    pixels_kernel.learn_variance(variance, *pictures, masks, ROWS, np.full(2, 0.5), 0.3)
    (_, change, tint), (covered, blinked, held) = differences(*pictures), masks
    rates = 0.5 * np.where(covered, 0.3 * blinked, 1) * (1 - held) * LINES
    assert variance / VARIANCE_UNIT == pytest.approx(20 + rates * (np.minimum([change**2, tint], 280) - 20), abs=0.05)


def test_votes(random):
    before = random.choice([0, 50, 150, FULL_SUPPORT], SHAPE).astype(np.int16)
    support, covered, held, outvoted = before.copy(), speckle(random), speckle(random), np.zeros(SHAPE, np.uint8)
    assert pixels_kernel.vote(support, covered, held, ROWS, np.full(2, 100.0), outvoted)
    left = before + np.where(covered, -100, 200) * (1 - held) * LINES
    assert (support == left.clip(0, FULL_SUPPORT)).all() and ((outvoted > 0) == (left < 0)).all()
    assert not pixels_kernel.vote(support, covered * 0, held, ROWS, np.full(2, 100.0), outvoted)


def test_a_change_marks_its_block_and_one_that_it_touches_until_they_are_worked_on(pictures):
    worked, changed = GRID.halved(pictures[0][1]), pictures[0][1].copy()
    changed[10:12, 30:32] += 40
    changed[26:28, 70:72] += 5
    half, limits = GRID.halved(changed), np.full(GRID.blocks, 10, np.uint8)
    first, second = np.zeros((2, *GRID.blocks), np.uint8)
    tiles_kernel.mark_changed(half, worked, limits, first)
    tiles_kernel.note_worked(half, first, worked)
    tiles_kernel.mark_changed(half, worked, limits, second)
    assert np.argwhere(first).tolist() == [[1, 0], [1, 1]] and not second.any()


def test_halving_all_rows_is_halving_the_picture(pictures):
    grey = pictures[0][1]
    half = np.zeros(GRID.halved(grey).shape, np.float32)
    tiles_kernel.halve_rows(grey * np.uint16(64), 1 / 64, np.ones(GRID.blocks, np.uint8), half)
    assert half == pytest.approx(GRID.halved(grey.astype(np.float32)), abs=1e-3)


@pytest.mark.parametrize(("is_lamp", "label"), [(True, lighting_kernel.RELIT), (False, lighting_kernel.OBJECT)])
def test_a_pool_of_light_is_relit_and_a_plain_thing_as_bright_is_an_object(random, is_lamp, label):
    grid, ground = Grid((160, 160)), cv2.resize(random.normal(90, 10, (80, 80)), (160, 160)).astype(np.float32)
    distance = np.hypot(*(np.indices(ground.shape) - 80))
    seen = ground * (1 + 0.6 * np.exp(-((distance / 35) ** 2))) if is_lamp else np.where(distance < 35, 144, ground)
    light, blocks, nothing = lighting.Lighting(grid), np.ones(grid.blocks, np.uint8), np.zeros((160, 160), np.uint8)
    light.measure(grid.halved(seen.astype(np.uint8)), grid.halved(ground), 1.0, blocks, nothing, nothing)
    labels = light.labels
    assert np.exp(light.log_gains[9:11, 9:11]).mean() == pytest.approx(1.54 if is_lamp else 1, abs=0.04)
    assert (labels[8:12, 8:12] == label).all() and (labels[0] == lighting_kernel.USUAL).all()


def test_a_short_gap_in_a_slope_is_filled_along_it():
    slope, known = np.add.outer(np.arange(12), 0.5 * np.arange(12)).astype(np.float32), np.ones((12, 12), np.uint8)
    known[4:6, 5] = 0
    assert lighting_kernel.fill_gaps(slope * known, known, slope + 1) == pytest.approx(slope, abs=0.05)


def test_shade_is_in_line_only_where_its_column_reaches_an_object():
    changed, objects = np.zeros((2, *SHAPE), np.uint8)
    objects[10:15, 10:20] = changed[5:20, 10:40] = changed[24:28, 10:20] = 255
    joined = np.zeros(SHAPE, np.uint8)
    joined[5:20, 10:20] = 255
    found = shadows_kernel.joined_in_column(BitMask.of(changed).words, BitMask.of(objects).words)
    assert (BitMask(found, SHAPE[1]).mask() == joined).all()


def test_an_absorbed_pixel_is_relit_to_the_frame(random, pictures):
    (gains, tints, whole), mask, touched = light(random), speckle(random, share=0.01), np.zeros(GRID.blocks, np.uint8)
    mean = np.zeros((4, *SHAPE), np.uint16)
    pixels_kernel.absorb(mean, pictures[0], gains, tints, BitMask.of(mask).runs(), touched)
    assert mean / MEAN_UNIT == pytest.approx(((planes_of(*pictures[0]) + BLACK) / whole - BLACK) * mask, abs=0.02)
    assert {tuple(block) for block in np.argwhere(touched)} == {(y // TILE, x // BLOCK) for y, x in np.argwhere(mask)}


def test_a_tile_has_an_edge_if_it_is_rough_or_its_gradient_is_more_uneven_than_light_allows(random):
    sums = random.uniform(0, 3, (tiles_kernel.PLANES, *GRID.tiles)).astype(np.float32)
    sums *= np.array([40, 40, 1, 1, 1, 1, 1, 1, 300, 10], np.float32)[:, None, None]
    level, ground, rough, _, _, _, across, down, slopes, old_slopes = sums
    rise = cv2.dilate(np.maximum(level - np.float32(1.1) * ground, 0), np.ones((3, 3)))
    allowed = 4 * 2.0 + (0.15 * rise) ** 2 + (0.06 * 0.9 * 0.8 * level) ** 2 + 0.15 * old_slopes
    expected = np.maximum(rough, (slopes - across**2 - down**2) / allowed) > 2.5
    assert (lighting_kernel.find_edges(sums, 1.1, 2.0, 0.9, 0.8) == expected).all()
    assert (expected & (rough < 2.5)).any() and not expected.all()


def test_a_blocks_gain_is_doubted_by_its_steepest_and_most_unusual_tile(random):
    gains = random.normal(0, 0.2, GRID.tiles).astype(np.float32)
    doubts = 0.15 * cv2.morphologyEx(gains, cv2.MORPH_GRADIENT, np.ones((3, 3))) + 0.08 * np.abs(gains - 0.1)
    assert lighting_kernel.block_deviations(gains, 0.1) == pytest.approx(doubts.reshape(*GRID.blocks, -1).max(axis=2))


def test_a_block_is_redrawn_when_its_light_has_changed_or_it_is_worked_on_while_out_of_date(random):
    light = tuple(random.normal(0, 0.01, shape).astype(np.float32) for shape in (GRID.tiles, (*GRID.blocks, 3)))
    shown, masks = tuple(np.zeros_like(one) for one in light), [speckle(random, GRID.blocks) for _ in range(3)]
    blocks, stale, undrawn = (mask > 0 for mask in masks)
    relit = np.any([(np.abs(one).reshape(*GRID.blocks, -1) > 0.02).any(axis=2) for one in light], axis=0)
    redrawn = lighting_kernel.choose_redrawn(light, shown, 0.02, *masks) > 0
    assert relit.any() and (redrawn == relit | (blocks & (stale | undrawn))).all()
    assert (
        (masks[0] == blocks | relit).all() and not masks[1].any() and (masks[2] == (stale | undrawn) & ~redrawn).all()
    )
    assert (shown[0] == light[0] * redrawn.repeat(4, axis=1)).all() and (
        shown[1] == light[1] * redrawn[..., None]
    ).all()
