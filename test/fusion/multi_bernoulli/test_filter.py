"""What `multi_bernoulli` alone promises. The folder above has the scenes that every fusion plugin must follow."""

import math
import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from sightings import (
    RING,
    YARD,
    Solid,
    Typed,
    corrections,
    cross,
    fed,
    fuse,
    ids,
    nearest,
    regions,
    reported,
    switched,
    yard,
)
from staging import site_of

from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.track import TrackState
from avitrack_ros.records.view import CameraState
from avitrack_ros.shapes.library import built_in

ring, yard = (partial(site, "plugin=multi_bernoulli") for site in (switched, yard))
WALL = {"wall": {"outline": [[0, -3], [5, -3], [5, -2.8], [0, -2.8]], "height": 5}}


def belief_in_a_hidden_person(speed):
    """For each frame after they have passed behind a wall, the confidence of their track, or 0."""
    site = ring(models=RING[:1], structures=WALL)
    fused = fuse(lambda t, _: [(speed * (t - 3) + 0.1, 0)] * (t <= 3), 9, fps=5, site=site, jitter=0)
    return np.array([max((t.confidence for t in tracks.tracks), default=0) for s, tracks in fused.items() if s > 3])


@pytest.mark.parametrize("speed", [0.15, 0.3, 0.6])
def test_a_hidden_persons_fate_does_not_jump_with_a_micrometre_a_second(speed):
    slower, faster = (belief_in_a_hidden_person(speed + change) for change in (-1e-6, 1e-6))
    assert slower[0] > 0.5
    assert slower == pytest.approx(faster, abs=0.01)


def test_a_hidden_person_is_believed_less_by_degrees_the_faster_they_went():
    beliefs = np.array([belief_in_a_hidden_person(speed).mean() for speed in np.arange(0.075, 0.5, 0.025)])
    assert beliefs[0] > beliefs[-1]
    assert np.abs(np.diff(beliefs)).max() < 0.2


def test_someone_who_stands_at_the_edge_of_a_wall_is_still_reported_when_the_detector_loses_them():
    site = ring(models=RING[:1], structures=WALL)
    fused = fuse(lambda t, _: [(min(0.5 * t - 1, 0.2), 0)] * (t <= 5), 8, site=site)
    track = nearest(fused[8], (0.2, 0))
    assert (ids(fused), track.state) == ({track.id}, TrackState.COASTING)


def jittered(instants, seed):
    """With each camera, and each place that it gives, moved by about a micrometre."""
    random = np.random.default_rng(seed)
    first = next(iter(instants.values())).cameras
    models = [replace(f.view.model, translation=f.view.model.translation + random.normal(0, 1e-6, 3)) for f in first]

    def moved(frame, model):
        places = [replace(o.ground, position=o.ground.position + random.normal(0, 1e-6, 2)) for o in frame.observations]
        seen = tuple(replace(one, ground=place) for one, place in zip(frame.observations, places, strict=True))
        return replace(frame, view=replace(frame.view, model=model), observations=seen)

    return {t: replace(one, cameras=tuple(map(moved, one.cameras, models))) for t, one in instants.items()}


def test_a_micrometre_of_jitter_changes_no_id_and_hardly_moves_a_track():
    def script(t):
        return [Typed("van", 2 * min(t, 3) - 5, 2.5), Solid(t - 2, -1.7), Solid(2 - t, -2.3, colour=160)]

    site = ring(models=RING[:3])
    instants = regions(script, 5, 5, site)
    exact = fed(build_fusion(site), instants)
    assert len(reported(exact[5])) == 3
    for seed in (1, 2):
        for time_s, tracks in fed(build_fusion(site), jittered(instants, seed)).items():
            found, expected = ({t.id: t.position for t in reported(one)} for one in (tracks, exact[time_s]))
            assert found.keys() == expected.keys()
            assert all(math.dist(found[label], expected[label]) < 0.1 for label in found)


@pytest.mark.parametrize("fps", [1, 4, 25])
def test_one_set_of_parameters_follows_a_walker_at_any_frame_rate(fps):
    fused = cross(lambda t: [Solid(t - 3, 0.5)], 5, fps, site=ring(models=RING[:2]))
    assert ids(fused) == {nearest(fused[5], (2, 0.5)).id}
    assert nearest(fused[5], (2, 0.5)).velocity == pytest.approx((1, 0), abs=0.3)


def test_a_gap_of_years_between_two_instants_ends_the_old_tracks_and_nothing_else():
    site, gap = ring(models=RING[:2]), nanoseconds(1e9)
    fusion = build_fusion(site)
    before = fed(fusion, regions(lambda t: [Solid(t, 0)], 1, 5, site))

    def later(instant):
        frames = (replace(one, view=replace(one.view, stamp=one.view.stamp + gap)) for one in instant.cameras)
        return replace(instant, stamp=instant.stamp + gap, cameras=tuple(frames))

    after = fed(fusion, {t: later(one) for t, one in regions(lambda t: [Solid(-3, t)], 2, 5, site).items()})
    assert [track.id for track in reported(after[2])] == [nearest(after[2], (-3, 2)).id]
    assert ids(before) and not ids(before) & ids(after)


@pytest.mark.parametrize("state", [CameraState.FROZEN, CameraState.KNOCKED])
def test_what_a_frozen_or_knocked_camera_shows_is_not_used(state):
    site = ring(models=RING[:1])
    assert ids(cross(lambda t: [Solid(t, 0)], 2, site=site))
    assert not ids(cross(lambda t: [Solid(t, 0)], 2, site=site, state=lambda camera: state))


def test_the_shared_error_is_added_to_the_published_covariance():
    exact, rough = (
        nearest(fuse(lambda t, _: [(0, 0)], 1, site=ring(f"shared_error={error}"))[1], (0, 0)) for error in (0, 2)
    )
    assert rough.covariance - exact.covariance == pytest.approx(np.diag([4, 4, 0, 0]))


@pytest.mark.parametrize(("memory_s", "same"), [(30, True), (1, False)])
def test_an_id_is_given_back_only_within_the_label_memory(memory_s, same):
    site = ring(f"label_memory={memory_s}", models=RING[:2])
    fused = cross(lambda t: [Solid(t - 2, 0)] if t <= 2 else [Solid(1, t - 7)] * (t >= 7), 9, site=site)
    assert (nearest(fused[2], (0, 0)).id == nearest(fused[9], (1, 2)).id) == same


@pytest.mark.parametrize("name", ["tanker", "bowser"])
def test_the_fleet_decides_between_two_types_that_look_alike(tmp_path, name):
    shutil.copy(built_in()["tanker"].path, tmp_path / "bowser.yaml")
    overrides = [f"models={tmp_path}", f"pipeline.fusion={{plugin: multi_bernoulli, fleet: [{name}]}}"]
    site = site_of(YARD[::2], overrides, area=[[-25, -25], [25, -25], [25, 25], [-25, 25]])
    (track,) = reported(cross(lambda t: [Typed("tanker", 2 * t - 8, 0)], 6, site=site)[6])
    assert track.subtype == name


def test_a_type_outside_the_fleet_is_still_recognised():
    site = yard("fleet=[van]", models=YARD[::2])
    (track,) = reported(cross(lambda t: [Typed("passenger_stairs", 2 * t - 8, 0)], 6, site=site)[6])
    assert track.subtype == "passenger_stairs"


def test_two_ends_that_turn_out_to_be_one_vehicle_are_merged():
    def script(t):
        """Its middle is the colour of the ground until 4 s."""
        ends = [Solid(t - 6 + ahead, 0, 3, 3.2, 1.4) for ahead in (-3.2, 3.2)]
        return ends if t < 4 else [Solid(t - 6, 0, 9.4, 3.2, 1.4)]

    fused = cross(script, 10, site=yard(models=YARD[::2]))
    pieces = {track.id for track in reported(fused[3.8])}
    (whole,) = reported(fused[10])
    assert len(pieces) == 2
    assert corrections(fused)[-1] == ("MERGE", (whole.id, *(pieces - {whole.id})), (whole.id,))
