import numpy as np
import pytest
from scenes import SIZE, floor
from staging import CAMERA, site_of, watch

from avitrack_ros.geometry.camera import Camera
from avitrack_ros.pipeline.verification import Verification
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.schema import CameraEntry

ENTRY = CameraEntry(source="unused")


def pixels(verified):
    if verified is None:
        return np.zeros(SIZE[::-1], bool)
    cell = verified.cell
    return verified.mask((SIZE[1] // cell, SIZE[0] // cell)).repeat(cell, 0).repeat(cell, 1) > 0


def is_verified(tracks, x, y):
    u, v = CAMERA.project((x, y, 0))[0].round().astype(int)
    return pixels(tracks.view.verified)[v - 2 : v + 3, u].any()


@pytest.mark.usefixtures("by_feet_alone")
def test_feet_verify_the_ground_behind_a_walker_and_nowhere_else():
    seen = watch(lambda t: {0: (-3 + 1.3 * t, 0)} if t > 0.25 else {}, 3)
    assert seen[0.2].view.verified is None
    assert all(is_verified(seen[3], x, 0) for x in np.arange(-1.5, 0.7, 0.2))
    assert not is_verified(seen[3], 2, 0), "it has not got there yet"
    assert not is_verified(seen[3], 0, 2.5), "only its body has passed in front of this"


def test_starts_empty_verifies_all_that_is_near_enough_until_the_camera_restarts():
    seen = watch(lambda t: {}, site=site_of(starts_empty=True), times=[5, 5.1, 0, 0.1, 0.2])
    assert pixels(seen[5.1].view.verified)[SIZE[1] // 2 :].all()
    assert (seen[0.2].view.resets, seen[0.2].view.verified) == (1, None)


@pytest.mark.parametrize("key", ["ignore", "privacy"])
@pytest.mark.parametrize("empty", [True, False])
def test_ignored_and_private_parts_are_never_verified(key, empty):
    entry = CameraEntry(source="unused", **{key: [[[0, 0], [0.51, 0], [0.51, 1], [0, 1]]]})
    verified = pixels(cross(Verification(entry, SIZE, CAMERA, empty)))
    assert not verified[:, :163].any() and verified[:, 170:].any()


def cross(verification, top=100, step=10, width=16, state=CameraState.OK, background=None, unseen=None, **flags):
    for index in range(25):
        box = np.array([20.0 + step * index + index % 2, top, width, 40])
        track = ImageTrack(1, box, None, 1, **{"confirmed": True} | flags)
        verified = verification.update(index * SECOND // 10, [track], CAMERA, state, background, unseen)
    return verified


@pytest.mark.parametrize(
    "doubt",
    [
        {"confirmed": False},
        {"merged": True},
        {"step": 0},
        {"top": 200},
        {"top": 20, "width": 280},
        {"state": CameraState.BLURRED},
    ],
    ids=str,
)
def test_doubtful_feet_verify_nothing(doubt):
    assert cross(Verification(ENTRY, SIZE, CAMERA, False), **doubt) is None


@pytest.mark.parametrize(("blind_s", "kept"), [(3, True), (6, False)])
def test_a_long_spell_without_a_good_frame_is_a_fresh_start(blind_s, kept):
    verification = Verification(ENTRY, SIZE, CAMERA, True)
    for second, state in enumerate([CameraState.OK, *[CameraState.KNOCKED] * blind_s, CameraState.OK]):
        verified = verification.update(second * SECOND, [], CAMERA, state)
    assert (verified is not None) == kept


@pytest.mark.parametrize(
    ("spell", "kept"),
    [("F" * 60, True), ("F" * 60 + "K", False), ("K" + "F" * 60, False), ("FF" + " " * 6, False), ("F      F", False)],
    ids=["frozen", "then knocked", "knocked first", "then silent", "silent between"],
)
def test_verified_ground_outlasts_a_frozen_picture_unless_anything_else_was_wrong(spell, kept):
    verification = Verification(ENTRY, SIZE, CAMERA, True)
    states = {"O": CameraState.OK, "F": CameraState.FROZEN, "K": CameraState.KNOCKED}
    for second, letter in enumerate(f"O{spell}O"):
        if letter in states:
            verified = verification.update(second * SECOND, [], CAMERA, states[letter], floor())
    assert (verified is not None) == kept


@pytest.mark.usefixtures("by_feet_alone")
@pytest.mark.parametrize("thaw_s", [12, 300])
@pytest.mark.parametrize("parked", [(30, 30, 160), (40, 40, 40), None], ids=["red", "dark grey", "nothing"])
def test_ground_is_verified_after_a_freeze_unless_something_has_parked_on_it(parked, thaw_s):
    def after(image, time_s):
        if parked and time_s >= thaw_s:
            image[136:176, 120:200] = parked
        return floor() if 2 <= time_s < thaw_s else image

    times = [*np.arange(0, 4, 0.2), *range(4, thaw_s, 4), *np.arange(thaw_s, thaw_s + 2, 0.2)]
    seen = watch(lambda t: {}, site=site_of(starts_empty=True), after=after, times=times)
    assert seen[thaw_s - 4].view.state == CameraState.FROZEN
    thawed = [tracks.view.verified for time_s, tracks in seen.items() if time_s > thaw_s]
    assert seen[thaw_s].view.state == CameraState.FROZEN, "one changed picture may be a key frame"
    assert {pixels(verified)[136:176, 120:200].mean() for verified in thawed} == {0 if parked else 1}


def test_what_a_turned_camera_newly_shows_is_not_verified():
    turned = Camera.looking_at(CAMERA.centre, (1, 0, 0.5), SIZE, 50, CAMERA.lens)
    verified = pixels(Verification(ENTRY, SIZE, CAMERA, True).update(0, [], turned, CameraState.OK))
    assert verified[10:-10, :290].all() and not verified[:, 305:].any()


def test_feet_that_pass_behind_a_vehicle_in_the_background_do_not_verify_it():
    background = floor()
    background[136:190, 120:200] = (30, 30, 160)
    verification = Verification(ENTRY, SIZE, CAMERA, False)
    verified = pixels(cross(verification, background=background))
    assert verified[:, 60:100].any() and verified[:, 220:250].any() and not verified[130:196, 120:200].any()


def test_feet_do_not_verify_where_the_background_showed_a_vehicle_a_moment_ago():
    background, verification = floor(), Verification(ENTRY, SIZE, CAMERA, False)
    background[136:190, 220:260] = (30, 30, 160)
    for index in range(25):
        walker = ImageTrack(1, np.array([20.0 + 10 * index, 100, 16, 40]), None, 1, True)
        verification.update(index * SECOND // 4, [walker], CAMERA, CameraState.OK, floor() if index > 8 else background)
    way = verification.cells()[140 // 2]
    assert way[150 // 2] and not way[220 // 2]


def test_feet_that_pass_behind_a_distant_dolly_do_not_verify_it():
    size = (1280, 720)
    camera, background = Camera.looking_at((0, -80, 10), (0, 0, 0), size, 60), np.full((720, 1280, 3), 150, np.uint8)
    background[358:364, 600:640] = 50  # 3 m long, and 0.45 m high
    verification = Verification(ENTRY, size, camera, False)
    for index in range(18):
        walker = ImageTrack(1, np.array([520.0 + 10 * index, 336, 10, 24]), None, 1, True)
        verification.update(index * SECOND // 10, [walker], camera, CameraState.OK, background)
    way = verification.cells()[360 // 7]
    assert way[570 // 7] and way[670 // 7] and not way[600 // 7 : 640 // 7 + 1].any()


def patch(shape):
    """Over pixels 120 to 200 across and 120 to 160 down, which `cross` walks through."""
    mask = np.zeros(shape, np.uint8)
    mask[shape[0] // 2 : 2 * shape[0] // 3, 3 * shape[1] // 8 : 5 * shape[1] // 8] = 1
    return mask


@pytest.mark.parametrize("shape", [(6, 8), (240, 320), (480, 640)])
@pytest.mark.parametrize("empty", [True, False])
def test_forgotten_ground_is_unverified_until_it_is_vacated_and_then_as_it_was(shape, empty):
    verification = Verification(ENTRY, SIZE, CAMERA, empty)
    verification.forget(patch(shape))
    assert (pixels(verification.update(0, [], CAMERA, CameraState.OK)) == empty & (patch(SIZE[::-1]) == 0)).all()
    verification.vacate(patch(shape))
    assert (pixels(verification.update(1, [], CAMERA, CameraState.OK)) == empty).all()


def test_forgotten_ground_is_verified_by_an_operator_and_by_feet_but_not_beside_them():
    verification = Verification(ENTRY, SIZE, CAMERA, True)
    verification.forget(patch((6, 8)))
    assert np.flatnonzero(pixels(cross(verification))[120:160, 160]).tolist() == [20, 21]
    verification.confirm(np.array([(-9, -9), (9, -9), (9, 9), (-9, 9)], float))
    assert verification.cells().all() and verification.forgotten() is None


@pytest.mark.parametrize("empty", [True, False])
def test_unseen_ground_is_left_out_for_that_frame_and_gains_nothing(empty):
    verification = Verification(ENTRY, SIZE, CAMERA, empty)
    during = pixels(cross(verification, unseen=patch((6, 8))))[140]
    after = pixels(verification.update(3 * SECOND, [], CAMERA, CameraState.OK))[140]
    assert during[100] and not during[120:200].any() and (after[120:200] == empty).all()
