"""What proves that a track which began beside a body is not a piece of it."""

from unittest.mock import Mock

import numpy as np
import pytest

from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.shell import Shell
from avitrack_ros.fusion.riders import Riders
from avitrack_ros.shapes.library import built_in


def is_believed(gap_m, views, odds=4, speed=0.0):
    """After 4 s at that distance ahead of an aircraft's nose wheel, both having that speed."""
    shell, velocity = Shell(built_in()["narrow_body"]), np.array([speed, 0])
    aircraft, riders = Body(1, 0, shell, shell.state(np.zeros(3)), velocity), Riders()
    position = np.array([max(part.outline[:, 0].max() for part in aircraft.footprint if part.lowest < 0.5) + gap_m, 0])
    track = Mock(born=0, position=position, elevation=0.0, filter=Mock(state=np.array([*position, *velocity])))
    for _ in range(50):
        riders.update([track], {track: Mock(sightings=range(views), evidence=odds)}, [aircraft], 8, 0.08)
    return track not in riders


@pytest.mark.parametrize(
    ("gap_m", "views", "odds", "believed"),
    [(0.2, 4, 4, False), (0.7, 4, 4, True), (0.7, 2, 4, False), (2, 2, 4, True), (2, 2, 1, False), (2, 1, 4, False)],
)
def test_one_who_stands_by_a_nose_wheel_needs_more_views_the_nearer_they_are(gap_m, views, odds, believed):
    assert is_believed(gap_m, views, odds) == believed


@pytest.mark.parametrize(("gap_m", "views", "believed"), [(0.7, 4, False), (2, 4, True), (2, 2, False)])
def test_what_keeps_up_with_a_taxiing_aircraft_needs_many_views_and_a_clear_gap(gap_m, views, believed):
    assert is_believed(gap_m, views, speed=2.0) == believed
