"""One calibrated camera at night, in fog, behind dirt and in infrared: what it tracks, and what it vouches for."""

import cv2
import numpy as np
import pytest
from scenes import SIZE, figure_box
from staging import CAMERA, confirmed, site_of, track_on, watch

from avitrack_ros.records.view import CameraState, Impairment

FPS = 5
LEFT, RIGHT = np.s_[140:220, 40:110], np.s_[140:220, 210:280]
DOWN, ACROSS = np.indices(SIZE[::-1])[..., None]


def nobody(_):
    return {}


def walker(time_s):
    return {0: (-4 + (time_s - 3), 0.0)} if time_s >= 3 else {}


def run(script, duration_s, light, noise=1.5):
    """`light` changes what reaches the sensor, whose noise comes after."""

    def after(image, time_s):
        grain = np.random.default_rng(round(100 * time_s)).normal(0, noise, (*SIZE[::-1], 1))
        return (light(image.astype(np.float32), time_s) + grain + 0.5).clip(0, 255).astype(np.uint8)

    return watch(script, duration_s, FPS, site_of(starts_empty=True), after)


def vouched(tracks):
    """Over the picture's pixels."""
    if (mask := tracks.view.verified) is None or tracks.view.state != CameraState.OK:
        return np.zeros(SIZE[::-1], bool)
    cells = mask.mask([-(-side // mask.cell) for side in SIZE[::-1]])
    return cells.repeat(mask.cell, 0).repeat(mask.cell, 1)[: SIZE[1], : SIZE[0]] > 0


def vouched_under(tracks, place):
    left, top, width, height = figure_box(CAMERA, *place).round().astype(int)
    return vouched(tracks)[top + height - 3 : top + height, left + width // 2].any()


def infrared(image, time_s):
    lamp = 1.2 - 0.6 * ((ACROSS - 160) ** 2 + (DOWN - 120) ** 2) / 200**2
    return np.repeat(50 + 0.6 * image[..., 1:2], 3, axis=2) * lamp if time_s >= 5 else image * (0.8, 1, 1.1) + tint()


def tint():
    return 12 * np.sin(ACROSS / 25) * (1, 0, -1)


def headlights(image, time_s):
    pool = np.exp(-((((ACROSS - 50 * time_s + 100) / 50) ** 2 + ((DOWN - 170) / 25) ** 2) ** 2))
    return image * (0.4 + 0.9 * pool)


def test_a_clear_view_is_vouched_for_but_for_the_walker():
    last = run(walker, 6, lambda image, _: image * np.where(ACROSS < 10, 0.1, 1))[6.0]  # with a dark post
    assert (last.view.state, last.view.impairments) == (CameraState.OK, ())
    assert vouched(last)[LEFT].all() and vouched(last)[RIGHT].all() and not vouched_under(last, walker(6)[0])


@pytest.mark.parametrize(
    ("light", "noise"),
    [
        (lambda image, _: 0.14 * image, 4),
        (lambda image, _: 170 + 0.2 * (image - 135), 1.5),
        (infrared, 2),
        (headlights, 2),
    ],
    ids=["night", "fog", "infrared", "headlights"],
)
def test_a_walker_is_the_only_track_and_their_ground_is_never_vouched_for(light, noise):
    results = run(walker, 9, light, noise)
    late = {time_s: tracks for time_s, tracks in results.items() if time_s >= 4.4}
    assert len({track.id for tracks in results.values() for track in confirmed(tracks)}) == 1
    assert track_on(results[9.0], walker(9)[0], 0.4)
    assert not any(vouched_under(tracks, walker(time_s)[0]) for time_s, tracks in late.items())


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(lambda part: 0 * part + 90, Impairment.VEILED), (lambda part: 0.02 * part + 8, Impairment.DARK)],
    ids=["mud", "unlit"],
)
def test_half_a_view_that_fades_is_blind_with_its_cause_and_the_rest_is_not(spoil, cause):
    def light(image, time_s):
        share = np.clip((160 - ACROSS) / 30, 0, 1) * np.clip((time_s - 2) / 8, 0, 1)
        return image + share * (spoil(image) - image)

    last = run(nobody, 24, light)[24.0]
    assert last.view.state == CameraState.OK and last.view.impairments[0][0] == cause
    assert 0.25 < last.view.impairments[0][1] < 0.55
    assert not vouched(last)[LEFT].any() and vouched(last)[RIGHT].all()


def test_glare_is_named():
    def light(image, time_s):
        return image + 300 * np.exp(-(((ACROSS - 75) / 70) ** 2)) * np.clip((time_s - 2) / 4, 0, 1)

    last = run(nobody, 10, light)[10.0]
    assert last.view.impairments[0][0] == Impairment.GLARE and not vouched(last)[LEFT].any()


def test_a_fog_that_hides_all_ends_the_ok_state_until_it_lifts():
    def light(image, time_s):
        return 170 + (image - 170) * np.interp(time_s, (2, 8, 16, 20), (1, 0.01, 0.01, 1))

    results = run(nobody, 26, light)
    assert results[15.0].view.state != CameraState.OK
    assert results[26.0].view.state == CameraState.OK


def thick_fog(image, _):
    return 170 + 0.35 * (image - 135)


def test_a_fog_that_hides_people_but_not_vehicles_leaves_the_camera_ok_and_vouching_for_nothing():
    last = run(nobody, 10, thick_fog)[10.0]
    assert last.view.state == CameraState.OK and last.view.impairments == ((Impairment.VEILED, 1.0),)
    assert not vouched(last).any()


def test_a_dark_vehicle_close_by_does_not_make_a_fog_look_thin():
    def light(image, time_s):
        image = thick_fog(image, time_s)
        image[60:200, 130:170] *= 0.3 if time_s >= 4 else 1
        return image

    last = run(nobody, 7, light)[7.0]
    assert last.tracks and not vouched(last).any()


def test_what_is_learned_without_having_left_is_not_vouched_for_until_it_goes():
    def light(image, time_s):
        if 2 <= time_s < 50:  # too tall for a left object, and it came from nowhere
            image[120:230, 200:290] = cv2.resize(np.random.default_rng(0).uniform(20, 90, (9, 9, 3)), (90, 110))
        return image

    results = run(nobody, 70, light)
    assert not any(vouched(tracks)[RIGHT].any() for time_s, tracks in results.items() if 2 < time_s < 50)
    assert all(track.box[1] > 150 for track in results[49.0].tracks), "its upper part has been learned"
    assert vouched(results[49.0])[LEFT].all()
    assert vouched(results[70.0])[RIGHT].mean() > 0.9
