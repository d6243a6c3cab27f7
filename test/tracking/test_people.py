import pytest
from scenes import figure_box, floor
from staging import CAMERA, confirmed, track_on, watch

from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.bodies import body_at, body_table


def ids(seen):
    return {track.id for tracks in seen.values() for track in confirmed(tracks)}


def test_the_table_of_bodies_follows_the_calibration():
    left, top, width, height = figure_box(CAMERA, 2, -3)
    assert body_at(body_table(CAMERA), left + width / 2, top + height)[:2] == pytest.approx((height, width), rel=0.05)


def test_three_who_make_one_region_are_three_from_the_start():
    def script(t):
        return {n: (-3 + t + 0.6 * n, 0.6 * (n % 2)) for n in range(3)} if t > 0 else {}

    seen = watch(script, 3)
    assert {track_on(seen[3], place).id for place in script(3).values()} == ids(seen)
    assert [track.merged for track in confirmed(seen[3])] == [True] * 3


def test_feet_behind_a_low_wall_are_restored():
    def wall(image, _):
        image[116:135, 150:] = floor()[116:135, 150:]
        return image

    seen = watch(lambda t: {0: (-3 + 1.2 * t, 0)} if t > 0 else {}, 4, after=wall)
    track = track_on(seen[4], (1.8, 0))
    assert track.silhouette.top + track.silhouette.height < boxes.foot(track.box)[1] - 10
    assert boxes.foot(track.box) == pytest.approx(boxes.foot(figure_box(CAMERA, 1.8, 0)), abs=2.5)
    assert ids(seen) == {track.id}


def test_two_who_meet_and_turn_back_are_told_apart_by_colour():
    def script(t):
        apart = 1.1 * abs(t - 2.5)
        return {0: (-apart, 0), 1: (apart, 0.2)} if t > 0 else {}

    seen = watch(script, 5)
    before, after = ([track_on(seen[t], place).id for place in script(t).values()] for t in (1, 5))
    assert before == after


@pytest.mark.parametrize(("comes_out", "same"), [(0, True), (1, False)])
def test_whoever_comes_out_from_behind_a_pillar_gets_the_id_only_with_the_same_colours(comes_out, same):
    def pillar(image, _):
        image[:, 135:185] = floor()[:, 135:185]
        return image

    def script(t):
        return {0: (-3 + t, 0)} if 0 < t < 3 else {comes_out: (max(t - 6, 0), 0)} if t >= 3 else {}

    seen = watch(script, 9, after=pillar)
    assert not confirmed(seen[4])
    assert (track_on(seen[1], (-2, 0)).id == track_on(seen[9], (3, 0)).id) == same


def test_a_van_is_not_explained_as_a_row_of_people():
    seen = watch(lambda t: {0: (-10 + 2 * t, 0, 4.0, 2.0)}, 5)
    assert [track.id for track in confirmed(seen[5])] == [track_on(seen[3], (-4, 0, 4.0, 2.0), 0.8).id]
