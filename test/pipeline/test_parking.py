"""Parked objects and ghosts: the scene rows of the faults that users of similar systems report."""

from itertools import count

import cv2
import numpy as np
import pytest
from scenes import draw_figure, floor
from staging import confirmed, site_of, track_on, watch

from avitrack_ros.geometry.scale import PictureScale
from avitrack_ros.motion import layers_kernel
from avitrack_ros.motion.ghosts import find_ghosts
from avitrack_ros.pipeline.parking import Parking
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import nanoseconds

VAN = (4.0, 2.0)


def van(t, leaves):
    """It drives in from the left, stands at x = 0 from five seconds on, and drives out to the right."""
    return {1: (2 * (min(t - 5, 0) + max(t - leaves, 0)), 0, *VAN)}


def ids(seen, since=0.0):
    return {track.id for time_s, tracks in seen.items() if time_s >= since for track in confirmed(tracks)}


def lit(gain):
    return lambda image, t: (image * np.asarray(gain(t))).clip(0, 255).astype(np.uint8)


def test_parked_vehicle_keeps_its_id_for_an_hour_through_dusk_and_leaves_nothing_behind():
    times = np.concatenate([np.arange(0, 10, 0.2), np.arange(10, 3600, 10), np.arange(3600, 3612, 0.2)])
    dusk = lit(lambda t: 1 - t / 3612 * np.array([0.45, 0.55, 0.5]))
    seen = watch(lambda t: van(t, 3602), times=times, after=dusk)
    number = track_on(seen[4], (-2, 0, *VAN)).id
    assert {(track_on(seen[t], (0, 0, *VAN), 0.8).id, len(seen[t].tracks)) for t in range(10, 3600, 10)} == {
        (number, 1)
    }
    assert track_on(seen[1800], (0, 0, *VAN)).stationary
    assert track_on(seen[3604], (4, 0, *VAN), 0.7).id == number
    assert ids(seen, since=4) == {number}
    assert not seen[3611].tracks


@pytest.mark.parametrize("subtractor", ["adaptive", "mean_variance"])
@pytest.mark.parametrize("calibrated", [True, False])
def test_someone_in_front_of_a_parked_vehicle_is_a_track_of_their_own(subtractor, calibrated):
    def script(t):
        return van(t, 99) | ({2: (t - 13, -0.6)} if t > 8 else {})

    overrides = [f"pipeline.motion.plugin={subtractor}"]
    seen = watch(script, 17, 5, site_of(overrides=overrides) if calibrated else site_of([None], overrides))
    assert len({track_on(seen[t], (t - 13, -0.6), 0.35).id for t in (10, 13, 17)}) == 1
    assert len({track_on(seen[t], (0, 0, *VAN), 0.7).id for t in (6, 13, 17)}) == 1
    assert len(confirmed(seen[13])) == 2


def test_floodlights_change_no_id_and_start_no_track():
    seen = watch(lambda t: van(t, 99), 16, 5, after=lit(lambda t: (0.45, 0.45, 0.45) if t < 10 else (0.8, 1.0, 1.15)))
    assert ids(seen, since=4) == {track_on(seen[16], (0, 0, *VAN), 0.8).id}


def test_a_rising_platform_is_part_of_its_loader():
    def script(t):
        return van(t, 99) | ({2: (1, 0.1, 1.5, min(1.5 + 0.4 * max(t - 9, 0), 4))} if t > 8 else {})

    seen = watch(script, 20, 5)
    assert ids(seen, since=4) == {track_on(seen[8], (0, 0, *VAN)).id}
    assert confirmed(seen[20])[0].box[3] > 1.8 * confirmed(seen[8])[0].box[3]


def test_a_vehicle_parked_at_start_up_leaves_as_one_track_and_no_ghost_stays():
    seen = watch(lambda t: van(t + 5, 7), 9)
    assert len(ids(seen)) == 1
    assert [track.id for track in seen[5].tracks] == [track_on(seen[5], (6, 0, *VAN), 0.7).id]
    assert not seen[9].tracks


def test_someone_who_stands_still_is_no_ghost():
    seen = watch(lambda t: {0: (min(t - 3, 0), 0)} if t > 0 else {}, 90, 2)
    assert track_on(seen[90], (0, 0)).id == track_on(seen[2], (-1, 0)).id
    assert track_on(seen[90], (0, 0)).stationary


def test_a_ghost_is_an_outline_that_only_the_background_has():
    scene, mask = floor(), np.zeros((240, 320), np.uint8)
    draw_figure(scene, (100, 100, 30, 40))
    mask[100:140, 100:130] = 255
    assert find_ghosts(floor(), scene, mask, mask * 0)[mask > 0].all()
    assert find_ghosts(scene, floor(), mask, mask * 0) is None


def test_the_layer_kernel_agrees_with_numpy():
    random = np.random.default_rng(0)
    appearance = random.uniform(60, 150, (3, 400)).astype(np.float32)
    colours = (1.1 * appearance + random.uniform(0, 26, (3, 400))).astype(np.uint8)
    body, mask = random.integers(0, 2, (2, 400), np.uint8)
    rest, change = np.full(400, 255, np.uint8), colours - 1.1 * appearance
    alike = np.abs(change).max(axis=0) <= 20
    learned = 1.1 * appearance + 0.5 * change * alike
    counts = layers_kernel.explain(colours.T.ravel(), appearance, body * 0 + 20, body, mask, rest, np.full(3, 1.1), 0.5)
    assert counts == ((body & ~alike).sum(), (body & ~alike & (mask == 0)).sum())
    assert ((rest == 0) == alike).all()
    assert appearance == pytest.approx(learned, abs=1e-3)


def test_a_layer_clears_its_own_specks_as_a_median_filter_would():
    random = np.random.default_rng(0)
    rest, spans = 255 * random.integers(0, 2, (20, 30), np.uint8), np.array([[0, 7], [25, 200], [590, 600]], np.int32)
    own = np.zeros_like(rest)
    layers_kernel.scatter(np.ones(192, np.uint8), spans, 1, own.ravel())
    packed, expected = layers_kernel.gather(rest.ravel(), spans, 1), np.where(own, rest & cv2.medianBlur(rest, 3), rest)
    assert (packed == rest[own > 0]).all()
    layers_kernel.clear_specks(rest, packed, spans)
    assert (rest == expected).all()


def test_what_came_is_still_held_when_a_scrap_of_it_runs_off_with_its_tracks_id():
    parking, image = Parking(PictureScale((320, 240), None), count(100)), floor((320, 240))

    def track(number, left, width):
        shape = Silhouette.of(np.full((80, width), 255, np.uint8), left, 100)
        return ImageTrack(number, np.array([left, 100.0, width, 80]), np.zeros(2), 1.0, True, silhouette=shape)

    for n in range(40):
        tracks = [track(1, 20 * n, 120)] if n < 10 else [track(1, 170, 8), track(2, 180, 120)]
        mask = tracks[-1].silhouette.mask((240, 320))
        parking.update(tracks, image, Foreground(mask, image), np.zeros_like(mask), nanoseconds(n / 5))
    assert parking.held(mask.shape)[140, 240]
