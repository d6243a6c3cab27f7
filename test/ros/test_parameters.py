import math
from typing import Literal

import pytest
import rclpy
from rcl_interfaces.srv import GetParameters, ListParameters, SetParametersAtomically
from rclpy.parameter import Parameter
from scenes import write_site

from avitrack_ros import msg
from avitrack_ros.errors import InputError
from avitrack_ros.plugins import registry
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.ros.parameters import declare_settings


class Example(Settings):
    gate: float = setting(2.0, "How far a match may be", "m", 0, 10)
    tries: int = setting(3, "How often to try", least=1)
    style: Literal["fast", "fine"] = setting("fast", "How to search")
    limit: float | None = setting(None, "When to give up", "s")
    names: tuple[str, ...] = setting((), "Whom to ask")


@pytest.fixture
def node_with(new_context):
    def make(**values):
        overrides = [Parameter(f"role.{name}", value=value) for name, value in values.items()]
        return rclpy.create_node("example", context=new_context(), parameter_overrides=overrides)

    return make


def test_parameters_override_settings_of_every_type(node_with):
    node = node_with(gate=4.5, style="fine", limit="7", names=["a"])
    assert declare_settings(node, Example(tries=5), "role.") == Example(
        gate=4.5, tries=5, style="fine", limit=7, names=("a",)
    )
    assert node.describe_parameter("role.gate").description == "How far a match may be [m]"
    assert node.describe_parameter("role.tries").integer_range[0].from_value == 1
    assert "fine" in node.describe_parameter("role.style").additional_constraints
    assert not node.set_parameters([Parameter("role.gate", value=1.0)])[0].successful


@pytest.mark.parametrize("wrong", [{"gate": 11.0}, {"gate": "wide"}, {"style": "slow"}, {"limit": "{"}])
def test_impossible_value_is_refused_by_name(node_with, wrong):
    with pytest.raises(InputError, match=f"role.{next(iter(wrong))}"):
        declare_settings(node_with(**wrong), Example(), "role.")


def change(outsider, node, **values):
    wanted = [Parameter(name.replace("__", "."), value=value).to_parameter_msg() for name, value in values.items()]
    return outsider.call(SetParametersAtomically, f"{node}/set_parameters_atomically", parameters=wanted).result


def test_settings_change_while_running_and_the_tracks_keep_their_ids(graph, outsider, namespace, tmp_path):
    def paces(time_s):
        return {0: (3 * math.sin(time_s / 2.5), 0)} if time_s > 0.25 else {}

    def latest():
        return [track for message in tracks[-1:] for track in message.tracks if track.state == track.CONFIRMED]

    tracks = outsider.collect(msg.TrackArray, f"{namespace}/tracks")
    boxes = outsider.collect(msg.ImageTrackArray, f"{namespace}/cam0/image_tracks")
    seen = outsider.collect(msg.ObservationArray, f"{namespace}/cam1/observations")
    graph(write_site(tmp_path, duration_s=30, script=paces))
    (before,) = outsider.until(latest)
    assert change(outsider, f"{namespace}/fusion", fusion__shared_error=3).successful
    (after,) = outsider.until(lambda: [track for track in latest() if track.covariance[0] > 3.0**2])
    assert after.id == before.id and before.covariance[0] < 1

    assert change(outsider, f"{namespace}/cam1_classifier", localiser__calibration_error=4.0).successful
    outsider.until(lambda: [one for one in seen[-1].observations if one.ground.position_covariance[0] >= 4.0**2])
    assert change(outsider, f"{namespace}/cam0_tracker", motion__threshold=20.0, motion__noise=50.0).successful
    assert any(one.tracks for one in boxes)
    outsider.until(lambda: not boxes[-1].tracks)
    assert boxes[-1].view.resets == 0 and seen[-1].observations


def test_a_change_that_cannot_be_made_is_refused_with_the_reason(graph, outsider, walkers, namespace):
    graph(walkers)
    tracker = f"{namespace}/cam0_tracker"
    for node, values, reason in [
        (
            tracker,
            {"motion__threshold": 5.0, "tracker__people": False},
            "tracker.people: klt reads it only when it starts",
        ),
        (tracker, {"use_sim_time": True}, "share one clock"),
        (tracker, {"motion__plugin": "magee"}, "is chosen in the site file"),
        (tracker, {"tracker__motion_model": "curved"}, "should be 'translational' or 'affine'"),
        (f"{namespace}/cam0_classifier", {"classifier__learned": "other.npz"}, "files are checked and recorded"),
    ]:
        result = change(outsider, node, **values)
        assert not result.successful and reason in result.reason
    assert (
        outsider.call(GetParameters, f"{tracker}/get_parameters", names=["motion.threshold"]).values[0].double_value
        == 3.5
    )
    assert change(outsider, tracker, tracker__people=True, motion__plugin="tiled").successful


def test_nothing_changes_in_a_lossless_run(graph, outsider, walkers, namespace):
    graph(walkers, lossless=True)
    assert "lossless" in change(outsider, f"{namespace}/fusion", fusion__shared_error=1.0).reason


def test_a_node_lists_only_the_parameters_that_it_reads(graph, outsider, walkers, namespace, tmp_path):
    graph(walkers, out=tmp_path / "out", record=tmp_path / "bag", state=tmp_path / "state")
    of_all = {"site", "overrides", "host", "lossless", "exit_at_end", "use_sim_time", "start_type_description_service"}
    for node, own in {
        "visualiser": set(),
        "fusion": {"state", "fusion", "association"},
        "writer": {"out", "out_split", "out_limit", "video", "run", "state"},
        "recorder": {"record", "record_images", "record_split", "record_limit"},
        "cam0_classifier": {"classifier", "localiser", "fitter", "search"},
    }.items():
        names = outsider.call(ListParameters, f"{namespace}/{node}/list_parameters").result.names
        assert {name.partition(".")[0] for name in names} - of_all == own


@pytest.mark.parametrize("role", ROLES)
def test_plugins_offer_only_their_own_settings_for_change(role):
    for plugin in (registry.load(role, name) for name in registry.names(role)):
        assert set(getattr(plugin, "reconfigurable", ())) <= set(plugin.Settings.model_fields) - set(
            plugin.Settings.files
        )
