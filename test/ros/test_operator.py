"""The operator's services and saved state, on a running graph."""

import pytest
from geometry_msgs.msg import Point
from nav_msgs.msg import OccupancyGrid
from rclpy.time import Time
from scenes import write_site

from avitrack_ros import msg, srv
from avitrack_ros.ros import qos

BOX = {"category": "vehicle", "x": 0.0, "y": 0.5, "length": 4.0, "width": 1.0, "height": 2.0}
SQUARE = [Point(x=x, y=y) for x, y in ((-4.0, -5.0), (4.0, -5.0), (4.0, -2.0), (-4.0, -2.0))]


@pytest.fixture(scope="module")
def still_stand(tmp_path_factory):
    """A van stands there from the first frame. The film is far longer than a test takes."""
    folder = tmp_path_factory.mktemp("still")
    site = write_site(folder, duration_s=6, script=lambda t: {1: (0, 0, 4.0, 2.0)})
    return site, [f"cameras.cam{number}.fps=2" for number in range(2)]


def cover(grids, x, y):
    if not grids:
        return None
    info = grids[-1].info
    column, row = (int(at / info.resolution) for at in (x - info.origin.position.x, y - info.origin.position.y))
    return grids[-1].data[row * info.width + column]


def presumed(heard):
    return [one.track.presumed[0] for message in heard[-1:] for one in message.observations if one.track.presumed]


@pytest.mark.usefixtures("by_feet_alone")
def test_operator_declares_confirms_and_withdraws_across_a_restart(graph, outsider, still_stand, namespace, tmp_path):
    def call(kind, name, **request):
        return outsider.call(kind, f"{namespace}/{name}", **request)

    site, overrides = still_stand
    cameras = [outsider.collect(msg.ObservationArray, f"{namespace}/cam{n}/observations") for n in range(2)]
    grids = outsider.collect(OccupancyGrid, f"{namespace}/coverage", qos.LATCHED)
    running = graph(site, overrides=overrides, state=tmp_path)
    outsider.until(lambda: all(cameras) and cover(grids, 0, -3.5) == 100)

    refused = call(srv.DeclareObject, "declare_object", subtype="bagage_tug")
    assert not refused.success and "did you mean 'baggage_tug'" in refused.message
    assert not call(srv.ConfirmEmpty, "confirm_empty", corners=SQUARE[:2]).success
    declared = call(srv.DeclareObject, "declare_object", **BOX)
    assert declared.success and call(srv.ConfirmEmpty, "confirm_empty", corners=SQUARE).success
    outsider.until(lambda: all(map(presumed, cameras)) and cover(grids, 0, -3.5) == 0)
    assert presumed(cameras[0])[0].score == 1 and cover(grids, 0, 0.6) == -1 and cover(grids, -4, 4) != 0

    running.stop()
    stopped = outsider.node.get_clock().now()
    graph(site, overrides=overrides, state=tmp_path)
    outsider.until(lambda: all(Time.from_msg(heard[-1].header.stamp) > stopped for heard in (*cameras, grids)))
    outsider.until(lambda: all(map(presumed, cameras)) and cover(grids, 0, -3.5) == 0)

    assert call(srv.WithdrawObject, "withdraw_object", id=declared.id).success
    outsider.until(lambda: not any(map(presumed, cameras)) and cover(grids, 0, 0.6) == 100)
    again = call(srv.WithdrawObject, "withdraw_object", id=declared.id)
    assert not again.success and f"no declaration {declared.id}" in again.message
