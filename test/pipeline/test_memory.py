"""A camera saves what it knows, is started again, and believes as much of it as the view bears out."""

import os
import shutil

import numpy as np
import pytest
from scenes import SIZE, floor, picture, with_drain
from staging import CAMERA, confirmed, site_of, track_on

from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.memory_file import MemoryFile
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds

VAN, ELSEWHERE = (0, 0, 4.0, 2.0), (-3, -4, 2.5, 2.0)
FPS = 5


def play(pipeline, script, duration_s, seed=0, after=lambda image: image, from_s=0):
    ground = with_drain(floor(seed=seed))
    for index in range(round(duration_s * FPS)):
        image = after(picture(CAMERA, script(index / FPS), ground, noise_seed=index))
        tracks = pipeline.process(Frame(nanoseconds(from_s + index / FPS), index, np.ascontiguousarray(image)))
    return tracks


def verified_at(tracks, x, y):
    if (verified := tracks.view.verified) is None:
        return False
    across, down = CAMERA.project((x, y, 0))[0].astype(int) // verified.cell
    return bool(verified.mask((SIZE[1] // verified.cell, SIZE[0] // verified.cell))[down, across])


@pytest.fixture(scope="module")
def site():
    return site_of(starts_empty=True)


@pytest.fixture(scope="module")
def saved(site, tmp_path_factory):
    """The state folder of a run in which a van drove on to an empty stand and parked, and that van's id."""
    folder, camera = tmp_path_factory.mktemp("state"), site.cameras["cam0"]
    pipeline = CameraPipeline(site, camera)
    tracks = play(pipeline, lambda t: {1: (2 * min(t - 5, 0), *VAN[1:])}, 9)
    MemoryFile(folder, site, camera, pytest.fail).close(pipeline.memory())
    return folder, track_on(tracks, VAN).id


@pytest.fixture
def restarted(site, saved):
    file = MemoryFile(saved[0], site, site.cameras["cam0"], pytest.fail)
    pipeline = CameraPipeline(site, site.cameras["cam0"], resumed=file.existed)
    pipeline.recall(file.load())
    file.close(None)
    return pipeline


@pytest.mark.parametrize(
    "after",
    [
        lambda image: image,
        lambda image: (image * (0.6, 0.55, 0.7)).astype(np.uint8),
        lambda image: np.roll(image, 3, 1),
    ],
    ids=["as it was", "at dusk", "nudged"],
)
def test_parked_van_is_back_with_its_id_and_the_ground_is_verified(restarted, saved, after):
    tracks = play(restarted, lambda t: {1: VAN}, 2, after=after)
    assert restarted.recalled and [track.id for track in confirmed(tracks)] == [saved[1]]
    assert track_on(tracks, VAN, 0.8).stationary and verified_at(tracks, 4, -4)


@pytest.mark.parametrize(("gap_s", "kept"), [(60, True), (365 * 86400, False)])
def test_parked_van_is_still_tracked_after_a_gap_but_keeps_its_id_only_over_a_short_one(restarted, saved, gap_s, kept):
    play(restarted, lambda t: {1: VAN}, 2)
    van = track_on(play(restarted, lambda t: {1: VAN}, 2, from_s=gap_s), VAN, 0.8)
    assert van.stationary and (van.id == saved[1]) == kept


def test_old_saved_state_gives_the_van_back_under_a_new_id(site, saved, tmp_path):
    folder = shutil.copytree(saved[0], tmp_path / "state")
    os.utime(folder / "cam0.camera.zip", (0, 0))
    file = MemoryFile(folder, site, site.cameras["cam0"], pytest.fail)
    pipeline = CameraPipeline(site, site.cameras["cam0"], resumed=True)
    pipeline.recall(file.load(), file.is_recent)
    assert track_on(play(pipeline, lambda t: {1: VAN}, 2), VAN, 0.8).id > saved[1]
    file.close(None)


def test_restored_van_drives_off_with_its_id_and_leaves_no_ghost(restarted, saved):
    tracks = play(restarted, lambda t: {1: (2 * max(t - 1, 0), *VAN[1:])}, 3.7)
    assert [track.id for track in confirmed(tracks)] == [saved[1]]
    assert track_on(tracks, (4.8, *VAN[1:])).id == saved[1]


def test_van_that_left_meanwhile_is_not_restored(restarted):
    tracks = play(restarted, lambda t: {}, 2)
    assert restarted.recalled and not tracks.tracks and verified_at(tracks, 0, 1)


def test_what_arrived_meanwhile_is_tracked_under_a_new_id_and_its_ground_is_not_verified(restarted, saved):
    tracks = play(restarted, lambda t: {1: VAN, 2: ELSEWHERE}, 12)
    assert track_on(tracks, ELSEWHERE).id > track_on(tracks, VAN).id == saved[1]
    assert not verified_at(tracks, ELSEWHERE[0], ELSEWHERE[1] + 0.5) and verified_at(tracks, 4, -4)


def test_another_view_confirms_nothing_even_on_a_site_that_starts_empty(restarted):
    tracks = play(restarted, lambda t: {}, 1, seed=7)
    assert restarted.recalled is False and not tracks.tracks and tracks.view.verified is None


def test_dark_frames_neither_refute_nor_replace_what_was_saved(restarted):
    play(restarted, lambda t: {1: VAN}, 1, after=lambda image: image // 40)
    assert restarted.recalled is None and restarted.memory() is None
