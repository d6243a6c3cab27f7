"""config/nav2.yaml, read by the rules that Nav2 applies to it."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from ground_tracks import scene_at, standing

from avitrack_ros.activity.guidance import Guide
from avitrack_ros.site.layout import Layout

NAV2 = yaml.safe_load((Path(__file__).parents[2] / "config/nav2.yaml").read_text())
MONITOR = NAV2["collision_monitor"]["ros__parameters"]
BRAKING_M_S2 = 2.0


def stop_zone(speed, turning):
    """The first whose ranges hold the command."""
    zones = MONITOR[MONITOR["polygons"][0]]
    assert zones["action_type"] == "stop" and zones["min_points"] == 1
    for zone in map(zones.get, zones["velocity_polygons"]):
        if zone["linear_min"] <= speed <= zone["linear_max"] and zone["theta_min"] <= turning <= zone["theta_max"]:
            return shapely.Polygon(json.loads(zone["points"]))
    raise AssertionError("no zone holds this command")


@pytest.mark.parametrize("speed", [-1, -0.3, 0, 0.04, 0.5, 2])
@pytest.mark.parametrize("turning", [-1, -0.1, 0, 0.3, 1])
def test_a_stop_zone_holds_the_new_ground_that_the_vehicle_takes_before_it_can_stop(speed, turning):
    corners = np.array(json.loads(NAV2["local_costmap"]["local_costmap"]["ros__parameters"]["footprint"]))
    times_s = np.linspace(0, MONITOR["source_timeout"] + abs(speed) / (2 * BRAKING_M_S2), 50)
    turns = np.exp(1j * turning * times_s)
    swept = (corners @ (1, 1j) * turns[:, None] + (speed * times_s[1] * turns).cumsum()[:, None]).ravel()
    allowed = stop_zone(speed, turning).union(shapely.Polygon(corners)).buffer(0.01)
    assert shapely.contains_xy(allowed, swept.real, swept.imag).all()


@pytest.mark.parametrize("base_height_m", [0.0, 0.5, 1.5])
def test_a_low_obstacle_counts_however_high_the_base_frame_is(base_height_m):
    feed = Guide(Layout(), 2.3).feed(scene_at(0, standing(1, (4, 0), "other", size=(0.5, 0.5, 0.2))))
    heights, source = feed.points[:, 2] - base_height_m, MONITOR[MONITOR["observation_sources"][0]]
    assert len(heights) and source["min_height"] <= heights.min() and heights.max() <= source["max_height"]


@pytest.mark.parametrize("name", ["local_costmap", "global_costmap"])
def test_both_costmaps_keep_unknown_ground_and_grow_stale_with_the_feed(name):
    costmap = NAV2[name][name]["ros__parameters"]
    layers = {costmap[layer]["plugin"].rpartition(":")[2]: costmap[layer] for layer in costmap["plugins"]}
    cloud = layers["ObstacleLayer"][layers["ObstacleLayer"]["observation_sources"]]
    assert (
        costmap["track_unknown_space"]
        and costmap["rolling_window"]
        and layers["InflationLayer"]["inflate_around_unknown"]
    )
    assert layers["StaticLayer"]["map_topic"].endswith("/occupancy") and cloud["topic"].endswith("/obstacles")
    assert 0 < cloud["expected_update_rate"] < 1
