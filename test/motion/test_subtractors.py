"""What every built-in subtractor promises, and what only `tiled` and `adaptive` do."""

import cv2
import numpy as np
import pytest

from avitrack_ros.motion.temporal_variance import TemporalVariance
from avitrack_ros.pipeline.levelling import Levelling
from avitrack_ros.plugins import registry
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.site.layout import Layout

SIZE = (160, 120)
PATCH, INSIDE, AROUND = np.s_[40:80, 60:100], np.s_[43:77, 63:97], np.s_[36:84, 56:104]
NOTHING = np.zeros(SIZE[::-1], np.uint8)
HELD = cv2.rectangle(NOTHING.copy(), (57, 37), (102, 82), 255, -1)
NOISE = np.random.default_rng(0).normal(0, 1.5, (97, *SIZE[::-1], 3)).astype(np.float32)
GROUND = np.dstack([cv2.resize(np.random.default_rng(1).normal(125, 14, (30, 40)), SIZE).astype(np.float32)] * 3)
RED = (30, 30, 170)
every = pytest.mark.parametrize("name", registry.names("motion"))
own = pytest.mark.parametrize("name", ["tiled", "adaptive"])


class Watch:
    def __init__(self, name, fps=5, first=GROUND, form=lambda image: image, **settings):
        plugin = registry.load("motion", name)
        self.subtractor = plugin(plugin.Settings(**settings), CameraContext("c", SIZE, None, Layout()))
        self.fps, self.index, self.form = fps, -1, form
        for _ in range(5 * fps):
            self.see(first)

    def see(self, scene, hold=NOTHING):
        self.index += 1
        image = (scene + NOISE[self.index % len(NOISE)] + 0.5).clip(0, 255).astype(np.uint8)
        self.frame = Frame(nanoseconds(self.index / self.fps), self.index, self.form(image))
        self.found = self.subtractor.apply(self.frame, hold)
        return self.found.mask > 0


def covered(by):
    scene = GROUND.copy()
    scene[PATCH] = by
    return scene


def only_the_patch(mask):
    return mask[INSIDE].mean() > 0.98 and mask.sum() == mask[AROUND].sum()


@every
def test_an_object_is_found_and_the_background_is_the_empty_scene(name):
    watch = Watch(name)
    assert only_the_patch(watch.see(covered(RED)))
    assert np.abs(watch.found.background - GROUND).mean() < 2


@every
@pytest.mark.parametrize(
    "form", [lambda i: i[..., 1], lambda i: i[..., 1] * np.uint16(257), lambda i: i * np.uint16(257)]
)
def test_grey_and_16_bit_pictures_serve(name, form):
    assert only_the_patch(Watch(name, form=form).see(covered(20)))


@pytest.mark.parametrize("size", [(1, 1), (2, 2), (8, 6), (64, 8), (3, 50), (33, 17)])
def test_the_default_takes_a_picture_smaller_than_its_tiles(size):
    plugin, shape = registry.load("motion", "tiled"), size[::-1]
    subtractor = plugin(plugin.Settings(), CameraContext("c", size, None, Layout()))
    for step in range(12):
        image = (GROUND + NOISE[step])[: size[1], : size[0]].astype(np.uint8)
        found = subtractor.apply(Frame(nanoseconds(step / 5), step, image), np.zeros(shape, np.uint8))
    assert found.mask.shape == shape and not found.mask.any()


@every
def test_what_nobody_holds_fades_in_the_same_seconds_at_any_rate(name):
    watches = [Watch(name, fps) for fps in (2, 10)]
    lasted_s = [sum(w.see(covered(RED))[60, 80] for _ in range(12 * w.fps)) / w.fps for w in watches]
    assert 2 < lasted_s[0] < 11
    assert lasted_s[0] == pytest.approx(lasted_s[1], abs=1)


@every
def test_what_is_held_through_dusk_stays_and_leaves_nothing_behind(name):
    watch, steps = Watch(name, fps=1), 600
    for step in range(steps + 1):
        light = np.float32([0.6, 0.5, 0.45]) ** (step / steps)
        mask = watch.see(covered(RED) * light, HELD)
    assert only_the_patch(mask)
    assert not watch.see(GROUND * light, HELD).any()


@every
def test_absorbing_a_ghost_ends_it_at_once(name):
    watch = Watch(name, first=covered(RED))
    assert only_the_patch(watch.see(GROUND * 0.8))
    watch.subtractor.absorb(watch.frame, HELD)
    assert not watch.see(GROUND * 0.8).any()


@every
@pytest.mark.parametrize("gain", [0.5, 1.4])
def test_a_step_of_exposure_is_not_foreground_and_hides_nothing(name, gain):
    assert only_the_patch(Watch(name).see(covered(RED) * gain))


@own
def test_passing_shade_does_not_make_the_held_background_drift(name):
    watch = Watch(name, fps=1)
    for step in range(1500):
        scene = covered(RED)
        scene[60:75, step * 7 % 400 :][:, :25] *= 0.9
        watch.see(scene, HELD)
    assert watch.found.background[PATCH].mean() == pytest.approx(GROUND[PATCH].mean(), rel=0.015)


@own
def test_an_object_as_bright_as_the_ground_does_not_tint_the_light(name):
    watch = Watch(name)
    assert only_the_patch(watch.see(covered((15, 170, 190))))
    assert np.abs(watch.found.background - GROUND)[PATCH].mean() < 2


@own
def test_a_floodlight_is_not_foreground_and_hides_nothing(name):
    y, x = np.mgrid[: SIZE[1], : SIZE[0]]
    pool = 1 + 1.5 * np.exp(-((x - 50) ** 2 + (y - 80) ** 2) / 7000)[..., None] * (0.7, 1, 1.2)
    watch = Watch(name, first=GROUND * 0.4)
    assert not watch.see(GROUND * 0.4 * pool).any()
    for _ in range(3):
        mask = watch.see(covered(RED) * 0.4 * pool)
    assert only_the_patch(mask)


def test_a_faint_vehicle_at_night_is_not_taken_for_the_pool_of_its_own_lamp():
    y, x = np.mgrid[: SIZE[1], : SIZE[0]]
    night, grain = 0.35 * GROUND, np.random.default_rng(3).normal(0, 3, (60, *SIZE[::-1], 1))
    scene = night * (1 + 0.8 * np.exp(-(((x - 120) / 30) ** 2) - ((y - 60) / 25) ** 2))[..., None]
    scene[PATCH] = 20
    watch = Watch("tiled", first=night)
    masks = [watch.see((night if step < 55 else scene) + noise) for step, noise in enumerate(grain)]
    assert masks[-1][43:77, 63:85].mean() > 0.9 and not masks[-1][:, 110:].any()


def test_streaks_of_rain_are_dropped_and_something_as_thin_that_stays_is_not():
    watch = Watch("tiled", fps=12)
    for step in range(3):
        scene = GROUND.copy()
        scene[20:50, 20 + 17 * step :][:, :2] = scene[70:100, 120 + step :][:, :2] = 200
        mask = watch.see(scene)
    assert not mask[:60].any() and mask[72:98, 122:124].all()


def test_a_hot_body_in_a_blurred_thermal_picture_keeps_its_width():
    scene = np.full_like(GROUND, 60)
    watch = Watch("tiled", first=scene, form=lambda image: image[..., 1])
    scene[40:70, 60:68] = 250
    assert 8 <= watch.see(cv2.GaussianBlur(scene, (0, 0), 1.2))[55].sum() <= 10


@own
def test_a_hard_shadow_is_told_from_an_object_of_the_same_grey(name):
    assert Watch(name).see(covered(GROUND[PATCH] * 0.5)).sum() < 20
    assert only_the_patch(Watch(name).see(covered(125 * 0.5)))


@own
def test_a_part_of_the_grounds_own_grey_is_found_by_the_texture_that_it_hides(name):
    joints = np.full_like(GROUND, 125)
    joints[::6], joints[:, ::6] = 108, 108
    scene = joints.copy()
    scene[30:60, 40:120], scene[60:80, 40:120] = 240, 121
    assert Watch(name, first=joints).see(scene)[60:78, 44:116].mean() > 0.8


@own
def test_moving_water_is_learned_and_a_boat_on_it_is_found(name):
    y, x = np.mgrid[: SIZE[1], : SIZE[0]]
    watch, shares = Watch(name), []
    for step in range(80):
        waves = np.sin(0.5 * y + 0.1 * x + 1.1 * step) + np.sin(0.3 * y - 0.17 * x - 0.7 * step)
        water = GROUND + 28 * waves[..., None]
        shares.append(watch.see(water).mean())
    assert shares[0] > 0.05
    assert max(shares[-10:]) < 0.005
    water[PATCH] = RED
    assert watch.see(water)[INSIDE].all()


@own
def test_slight_loss_of_focus_is_not_foreground(name):
    checks = np.dstack([cv2.resize(np.random.default_rng(2).uniform(40, 220, (15, 20)), SIZE, interpolation=0)] * 3)
    assert Watch(name, first=checks).see(cv2.GaussianBlur(checks, (0, 0), 0.9)).mean() < 0.01


@pytest.mark.parametrize("name", ["mean_variance", "mixture"])
@pytest.mark.parametrize(("gain", "found"), [(0.7, False), (0.3, True), ((0.6, 0.6, 1.2), True)])
def test_shadows_are_not_foreground_but_dark_and_coloured_things_are(name, gain, found):
    assert Watch(name).see(covered(GROUND[PATCH] * gain))[INSIDE].mean() == pytest.approx(float(found), abs=0.02)


def test_the_mixture_learns_a_background_that_alternates():
    watch = Watch("mixture")
    found = [watch.see(covered(RED) if step % 2 else GROUND).any() for step in range(200)]
    assert found[1]
    assert not any(found[-10:])


def test_the_quad_tree_keeps_outlines_but_misses_what_fits_between_its_samples():
    scene = covered(RED)
    scene[9:12, 9:12] = RED
    every_pixel, quad_tree = (Watch("mean_variance", quad_tree=choice).see(scene) for choice in (False, True))
    assert (every_pixel[AROUND] == quad_tree[AROUND]).all()
    assert every_pixel[10, 10]
    assert only_the_patch(quad_tree)


@pytest.mark.parametrize(
    ("level", "colour", "found"), [(120, (136,) * 3, False), (120, (132, 120, 108), True), (14, (26, 14, 2), False)]
)
def test_magees_cylinder_is_long_and_narrow_but_ignores_tint_in_the_dark(level, colour, found):
    scene = np.full_like(GROUND, level)
    watch = Watch("magee", first=scene)
    scene[PATCH] = colour
    assert (watch.see(scene)[INSIDE].mean() > 0.5) == found


@pytest.mark.parametrize(("limit", "remembered"), [(0.5, True), (1.0, False)])
def test_magees_weight_limit_keeps_the_sunny_background_through_a_long_cloud(limit, remembered):
    watch = Watch("magee", fps=2, weight_limit=limit, slowest_update=0)
    for _ in range(120):
        watch.see(covered(0.6 * GROUND[PATCH]))
    assert (watch.see(GROUND)[INSIDE].mean() < 0.1) == remembered


def test_temporal_variance_finds_what_8_bits_would_lose_leaves_no_trail_and_ignores_a_shutter():
    subtractor = TemporalVariance(TemporalVariance.Settings(), CameraContext("c", SIZE, None, Layout()))
    levelling, masks = Levelling(), []
    for step, extra in enumerate([0] * 10 + [600, 0, 0]):
        image = 28_000 + 4 * GROUND[..., 0] + 3 * NOISE[step, ..., 0] + 300 * (step == 12)
        image[PATCH] += extra
        frame = levelling.apply(Frame(nanoseconds(step / 5), step, image.astype(np.uint16)))
        masks.append(subtractor.apply(frame, NOTHING).mask > 0)
    assert only_the_patch(masks[10]) and not masks[11].any() and not masks[12].any()
    assert 100 < frame.grey.mean() < 200 and frame.grey.std() > 4
