"""What proves that a track which began beside a body is not a piece of it."""

from unittest.mock import Mock

import numpy as np
import pytest

from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.shell import Shell
from avitrack_ros.fusion.riders import Riders
from avitrack_ros.shapes.library import built_in


@pytest.mark.parametrize(
    ("gap_m", "views", "odds", "believed"),
    [(0.2, 4, 4, False), (0.7, 4, 4, True), (0.7, 2, 4, False), (2, 2, 4, True), (2, 2, 1, False), (2, 1, 4, False)],
)
def test_one_who_stands_by_a_nose_wheel_needs_more_views_the_nearer_they_are(gap_m, views, odds, believed):
    shell = Shell(built_in()["narrow_body"])
    aircraft, riders = Body(1, 0, shell, shell.state(np.zeros(3))), Riders()
    front = max(part.outline[:, 0].max() for part in aircraft.footprint if part.lowest < 0.5)
    track = Mock(born=0, position=np.array([front + gap_m, 0]), elevation=0.0, filter=Mock(state=np.zeros(4)))
    for _ in range(50):
        riders.update([track], {track: Mock(sightings=range(views), evidence=odds)}, [aircraft], 8, 0.08)
    assert (track not in riders) == believed
