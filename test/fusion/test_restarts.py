"""What stood on the ground before a restart, saved by either plugin and recalled by either."""

import math

import pytest
from sightings import YARD, Solid, Typed, fed, ids, nearest, regions, reported, yard

from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.records.standing import Standing
from avitrack_ros.records.track import TrackState
from avitrack_ros.records.view import CameraState

TANKER = Typed("tanker", 0, 0)


def run(plugin, script, duration_s, saved=(), **keys):
    """The fusion, and its tracks by time."""
    site = yard(f"plugin={plugin}", models=YARD[::2])
    fusion = build_fusion(site)
    fusion.recall(saved)
    return fusion, fed(fusion, regions(script, duration_s, 5, site, **keys))


@pytest.fixture(scope="module", params=["multi_bernoulli", "kalman"], ids="saved by {}".format)
def saved(request):
    """After a tanker has parked, while a van drives on and a person stands by."""

    def script(t):
        return [Typed("tanker", 3 * min(t, 4) - 12, 0), Typed("van", 2 * t - 10, 10), Solid(0, -8)]

    return run(request.param, script, 8)[0].standing()


def test_only_what_has_parked_is_saved(saved):
    (tanker,) = saved
    x, y, heading = tanker.state[:3]
    assert tanker.subtype == "tanker"
    assert (x, y, math.remainder(heading, math.tau)) == pytest.approx((0, 0, 0), abs=0.3)


def test_what_was_saved_is_reported_at_once_with_its_type(plugin, saved):
    _, fused = run(plugin, lambda t: [TANKER], 3, saved)
    assert nearest(fused[0], (0, 0)).subtype == "tanker"
    assert ids(fused) == {nearest(fused[3], (0, 0)).id}
    assert nearest(fused[3], (0, 0)).state == TrackState.PARKED


def test_what_has_left_in_the_meantime_is_soon_dropped(plugin, saved):
    fusion, fused = run(plugin, lambda t: [], 6, saved)
    assert not reported(fused[6]) and not fusion.standing()


def test_what_was_saved_is_kept_for_the_next_restart_while_the_cameras_are_blind(plugin, saved):
    fusion, _ = run(plugin, lambda t: [], 2, saved, state=lambda camera: CameraState.DARK)
    assert tuple(fusion.standing()) == tuple(saved)


def test_a_saved_type_that_the_library_has_lost_or_changed_is_passed_over(plugin):
    stale = Standing("zeppelin", (0, 0, 0, 1, 1, 1)), Standing("tanker", (0, 0, 0, 1, 1, 1, 0, 0, 0))
    assert not ids(run(plugin, lambda t: [], 1, stale)[1])
