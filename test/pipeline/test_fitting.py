import threading
from dataclasses import replace

import numpy as np
import pytest
from scenes import floor
from staging import site_of, watch
from vehicles import CAMERA, SIZE, frame_of, paint, track_of

from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.cropping import Cropping
from avitrack_ros.pipeline.fitting import Fitting
from avitrack_ros.pipeline.meter import Meter
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.registry import Choice
from avitrack_ros.plugins.settings import FitterSettings
from avitrack_ros.records.category import certainly
from avitrack_ros.records.crops import MOST_PIXELS, crop_of
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.records.observation import Observation
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.shapes.library import built_in
from avitrack_ros.site.layout import Layout

IMAGE, MASK = paint(built_in()["van"], (0, 0, 0.4))
CROPPED, BARE = track_of(MASK, IMAGE), track_of(MASK)


class Schedule:
    """Fitting, with a fitter that answers `van` once it is let."""

    def __init__(self, patient=True, score=0.6, **settings):
        self.fitted, self.let, self.late, self._score = [], threading.Event(), 0, score
        if patient:
            self.let.set()
        choice = Choice("fitter", "own", lambda settings, context: self, FitterSettings(**settings))
        self._fitting = Fitting(choice, CameraContext("cam0", SIZE, CAMERA, Layout(), patient=patient), Meter())

    def fit(self, track, tracks, rng):
        assert self.let.wait(30)
        self.fitted.append(track.id)
        return [Hypothesis(tracks.view.stamp, "van", np.zeros(3), np.eye(3), np.zeros(0), self._score)]

    def step(self, time_s, *tracks, category="vehicle"):
        seen = [Observation(replace(track, crop=None), None, certainly(category), 4, 2) for track in tracks]
        fitted, late = self._fitting.update(frame_of(*tracks, time_s=time_s), seen)
        self.late += late
        return [seconds(hypothesis.stamp) for observation in fitted for hypothesis in observation.hypotheses]


def test_a_fit_is_carried_once_a_fixed_delay_after_its_frame():
    schedule = Schedule(delay=0.3)
    carried = [schedule.step(1 + n / 10, BARE if n else CROPPED) for n in range(6)]
    assert carried == [[], [], [], [1.0], [], []]


def test_live_a_slow_fit_holds_nothing_up_is_counted_once_and_comes_late():
    schedule = Schedule(patient=False, delay=0.3)
    try:
        assert [schedule.step(n / 10, BARE if n else CROPPED) for n in range(8)] == [[]] * 8
    finally:
        schedule.let.set()
    Schedule(delay=0).step(0, CROPPED)  # waits its turn behind the slow one
    assert schedule.step(0.8, BARE) == [0.0]
    assert schedule.late == 1


def test_fits_keep_to_the_budget_and_a_new_track_is_not_starved():
    schedule, crowd = Schedule(budget=0.2, delay=0), [replace(CROPPED, id=number) for number in range(5)]
    for second in range(100):
        schedule.step(second, *crowd)
    assert 0.2 * 100 * 0.8 <= len(schedule.fitted) <= 0.2 * 120
    schedule.step(100, *crowd, replace(CROPPED, id=9))
    assert schedule.fitted[-1] == 9


def test_fits_stop_once_the_type_is_settled():
    schedule = Schedule(budget=10, delay=0, score=0.9)
    for second in range(10):
        schedule.step(second, CROPPED)
    assert len(schedule.fitted) == 3


@pytest.mark.parametrize("category", ["person", "aircraft"])
def test_only_vehicles_and_equipment_are_fitted(category):
    assert Schedule(delay=0).step(0, CROPPED, category=category) == []


def crop_times(track_at, overrides=()):
    site = site_of((CAMERA,), overrides)
    cropping = Cropping(site.cameras["cam0"], CameraContext("cam0", SIZE, CAMERA, site.file))
    frames = [Frame(nanoseconds(n / 10), n, IMAGE) for n in range(300)]
    return [f.index / 10 for f in frames if cropping.attach(f, [track_at(f.index / 10)], CAMERA)[0].crop]


def test_a_moving_vehicle_is_cropped_less_and_less_often_and_a_parked_one_twice():
    pauses = np.diff(crop_times(lambda time_s: replace(BARE, box=BARE.box + np.array([60 * np.sin(time_s), 0, 0, 0]))))
    assert 3 <= len(pauses) <= 8 and pauses.min() >= 1 and pauses[-1] > 3 * pauses[0]
    assert crop_times(lambda time_s: BARE) == [0, 1]


def test_a_budget_of_nothing_turns_crops_off():
    assert crop_times(lambda time_s: BARE, ["pipeline.fitter.budget=0"]) == []


def test_people_are_never_cropped():
    results = watch(lambda t: {0: (-2 + t, 0), 1: (-1.4 + t, 0.2), 2: (2 - t, -2)} if t > 0.2 else {}, 3)
    tracks = [track for result in results.values() for track in result.tracks]
    assert len(tracks) > 40 and not any(track.crop for track in tracks)


def test_a_crop_of_a_large_deep_grey_frame_is_small_and_in_colour():
    crop = crop_of(Frame(0, 0, np.full((1080, 1920), 0x8000, np.uint16)), np.array([10.0, 500, 900, 400]))
    assert crop.image.shape[0] * crop.image.shape[1] <= MOST_PIXELS
    assert crop.image.shape[2] == 3 and (crop.image == 128).all()
    assert crop.box[0] == 0 and crop.box[2] > 910


def test_a_passing_tanker_is_named_and_placed_the_same_way_in_every_run():
    site, tanker = site_of((CAMERA,)), built_in()["tanker"]

    def run():
        pipeline, recogniser = CameraPipeline(site, site.cameras["cam0"]), Recogniser(site, site.cameras["cam0"])
        for n in range(35):
            image = paint(tanker, (-4 + 0.2 * n, 2, 0))[0] if n > 3 else floor(SIZE)
            noisy = image + np.random.default_rng(n).integers(0, 3, image.shape, np.uint8)
            for observation in recogniser.observe(pipeline.process(Frame(nanoseconds(n / 10), n, noisy))).observations:
                assert observation.track.crop is None
                yield from observation.hypotheses[:1]

    first, second = list(run()), list(run())
    assert first and {hypothesis.subtype for hypothesis in first} == {"tanker"}
    for hypothesis, again in zip(first, second, strict=True):
        assert hypothesis.pose == pytest.approx((-4 + 2 * seconds(hypothesis.stamp), 2, 0), abs=0.3)
        assert np.array_equal(hypothesis.pose, again.pose)
