"""Registration, the camera's health and reflections, around whichever subtractor is chosen."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from scenes import SIZE
from staging import CAMERA, site_of

from avitrack_ros.pipeline.segmentation import Segmentation
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.layout import Layout

FPS = 2
PATCH = np.s_[100:140, 150:180]
NOTHING = np.zeros(SIZE[::-1], np.uint8)
NOISE = np.random.default_rng(0).integers(-2, 3, (7, *SIZE[::-1], 3), np.int16)


def paving(seed):
    slabs = np.random.default_rng(seed).integers(70, 190, (SIZE[1] // 10, SIZE[0] // 10), np.uint8)
    return cv2.GaussianBlur(cv2.resize(np.dstack([slabs] * 3), SIZE, interpolation=cv2.INTER_NEAREST), (3, 3), 0.6)


VIEW = paving(0)
WITH_OBJECT = VIEW.copy()
WITH_OBJECT[PATCH] = (20, 20, 200)


def moved(image, dx, dy, roll_deg=0.0):
    warp = cv2.getRotationMatrix2D((SIZE[0] / 2, SIZE[1] / 2), roll_deg, 1) + np.array([[0, 0, dx], [0, 0, dy]])
    return cv2.warpAffine(image, warp, SIZE, borderMode=cv2.BORDER_REFLECT)


class Watch:
    def __init__(self, *overrides, model=CAMERA, noisy=True):
        self.camera = site_of(overrides=overrides).cameras["cam0"]
        self.segmentation = Segmentation(self.camera, CameraContext("cam0", SIZE, model, Layout()))
        self.index, self.noisy = -1, noisy
        self.see(VIEW, 4)

    def see(self, image, duration_s=1 / FPS):
        for _ in range(round(duration_s * FPS)):
            self.index += 1
            shown = (image + self.noisy * NOISE[self.index % len(NOISE)]).clip(0, 255).astype(np.uint8)
            seen = self.segmentation.apply(Frame(nanoseconds(self.index / FPS), self.index, shown), NOTHING)
        return seen


def only_the_object(seen, most=1.4):
    mask = seen.foreground.mask > 0
    return mask[PATCH].mean() > 0.9 and mask.sum() < most * mask[PATCH].size


def test_a_still_camera_keeps_its_very_model():
    seen = Watch().see(WITH_OBJECT)
    assert (seen.state, seen.model, seen.shift.tolist()) == (CameraState.OK, CAMERA, [0, 0])
    assert only_the_object(seen)


@pytest.mark.parametrize("name", ["tiled", "adaptive", "mean_variance", "mixture", "colour_edge"])
def test_a_shaking_camera_is_registered(name):
    watch = Watch(f"pipeline.motion.plugin={name}")
    for dx, dy, roll_deg in [(3, -2, 0), (-6, 5, 0), (0.6, 1.3, 0), (4, 4, 0.8), (-21, 12, 0), (0, 0, 0)]:
        seen = watch.see(moved(WITH_OBJECT, dx, dy, roll_deg))
        assert seen.state == CameraState.OK
        assert seen.shift == pytest.approx([dx, dy], abs=0.25)
        assert only_the_object(seen)
    assert seen.model is CAMERA


def test_a_shift_turns_the_model_about_its_centre():
    watch = Watch()
    model, points = watch.see(moved(VIEW, 6, -4)).model, [(0, 0, 0), (2, 1, 1)]
    assert model.project(points) - CAMERA.project(points) == pytest.approx(np.array([[6, -4]] * 2), abs=0.5)
    assert model.centre == pytest.approx(CAMERA.centre)
    assert watch.see(moved(VIEW, 6, -4)).model is model


def test_something_large_that_creeps_across_the_view_is_not_a_shift():
    watch = Watch()
    for step in range(1, 8):
        image = VIEW.copy()
        image[:140] = moved(VIEW, step, 0)[:140]
        assert not watch.see(image).shift.any()


def test_a_view_of_only_water_is_not_knocked():
    segmentation = Segmentation(site_of().cameras["cam0"], CameraContext("cam0", SIZE, None, Layout()))
    frames = (Frame(nanoseconds(index / FPS), index, paving(index) // 8 + 100) for index in range(24))
    assert {segmentation.apply(frame, NOTHING).state for frame in frames} == {CameraState.OK}


@pytest.mark.parametrize(
    ("spoil", "state"),
    [
        (lambda image: cv2.GaussianBlur(image, (0, 0), 3), CameraState.BLURRED),
        (lambda image: image // 20, CameraState.DARK),
        (lambda image: image * 4.0, CameraState.DAZZLED),
        (lambda image: paving(1), CameraState.KNOCKED),
    ],
)
def test_a_spoilt_picture_is_named_causes_no_burst_and_is_not_learned(spoil, state):
    watch = Watch()
    watch.see(WITH_OBJECT)
    seen = watch.see(spoil(WITH_OBJECT), 2)
    assert seen.state == state
    assert only_the_object(seen, most=1.8)  # blur spreads the object itself
    seen = watch.see(VIEW)
    assert seen.state == CameraState.OK
    assert not seen.foreground.mask.any()


@pytest.mark.parametrize(("model", "state"), [(None, CameraState.OK), (CAMERA, CameraState.KNOCKED)])
def test_a_lasting_new_view_becomes_the_reference_but_does_not_fit_the_calibration(model, state):
    watch, other = Watch(model=model), paving(1)
    assert not watch.see(other, 8).foreground.mask.any()
    other[PATCH] = WITH_OBJECT[PATCH]
    seen = watch.see(other)
    assert seen.state == state
    assert only_the_object(seen)
    assert watch.see(VIEW, 1 if model else 7).state == CameraState.OK


def test_a_repeated_picture_is_frozen_even_under_a_clock():
    watch = Watch()
    watch.noisy = False
    for second in range(7):
        seen = watch.see(cv2.putText(VIEW.copy(), f"12:00:0{second}", (5, 15), 0, 0.4, (255, 255, 255)))
    assert seen.state == CameraState.FROZEN
    watch.noisy = True
    assert watch.see(VIEW, 1).state == CameraState.OK


def test_a_picture_that_never_had_noise_is_frozen_while_it_repeats_and_not_while_something_moves():
    watch = Watch(noisy=False)
    assert watch.see(VIEW).state == CameraState.FROZEN
    states = [watch.see(np.where(np.roll(WITH_OBJECT != VIEW, step, 1), 20, VIEW)).state for step in range(8)]
    assert set(states[1:]) == {CameraState.OK}


def test_an_encoders_key_frames_do_not_thaw_a_frozen_picture():
    watch, states = Watch(), []
    watch.noisy = False
    for step in range(24):
        states.append(watch.see(VIEW + NOISE[step // 4 % len(NOISE)]).state)
    assert set(states[6:]) == {CameraState.FROZEN}


def test_an_ignored_polygon_has_no_foreground():
    mask = Watch("cameras.cam0.ignore=[[[0, 0], [1, 0], [1, 0.5], [0, 0.5]]]").see(WITH_OBJECT).foreground.mask
    assert not mask[:119].any()
    assert mask[122:138, 152:178].all()


def test_a_coloured_reflection_goes_and_the_object_that_casts_it_stays():
    image, watch = WITH_OBJECT.astype(float), Watch()
    glow = cv2.GaussianBlur(cv2.rectangle(np.zeros(SIZE[::-1]), (140, 160), (190, 210), 1, -1), (0, 0), 3)
    image += glow[..., None] * (0, 10, 60)
    bare = watch.camera.plugins["motion"].build(CameraContext("cam0", SIZE, None, Layout()))
    bare.apply(first := Frame(0, 0, VIEW), NOTHING)
    assert bare.apply(replace(first, stamp=1, pixels=image.clip(0, 255).astype(np.uint8)), NOTHING).mask[185, 165]
    assert only_the_object(watch.see(image))
