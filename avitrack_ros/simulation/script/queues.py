"""The script of `occlusion`: vehicles pass behind the containers, alone or in twos and threes.

Most groups stop there for 5 to 20 s, and queue. Each vehicle then goes straight on or takes either turning.
"""

import numpy as np

from avitrack_ros.simulation.grounds import JUNCTION, NORTH_X_M, ROAD_Y_M, SOUTH_X_M
from avitrack_ros.simulation.script.paths import Point
from avitrack_ros.simulation.script.timeline import Timeline
from avitrack_ros.simulation.script.traffic import any_vehicle, in_the_wings, travel

_HORIZON_S, _LAST_GROUP_S = 330.0, 190.0
_ENTRY_X_M = -42.0
_STOPPING = 0.75
_WAYS_OUT: tuple[tuple[Point, ...], ...] = (
    ((48.0, ROAD_Y_M),),
    ((NORTH_X_M, ROAD_Y_M), (NORTH_X_M, 72.0)),
    ((SOUTH_X_M, ROAD_Y_M), (SOUTH_X_M, -8.0), (45.0, -8.0)),
)


def write_queues(rng: np.random.Generator) -> Timeline:
    timeline, start_s = Timeline(_HORIZON_S, JUNCTION.unlisted), 0.0
    while start_s < _LAST_GROUP_S:
        start_s = _group(timeline, rng, start_s) + rng.uniform(0, 4)
    return timeline.finish()


def _group(timeline: Timeline, rng: np.random.Generator, start_s: float) -> float:
    """Returns when the next may set off."""
    stops, speed_m_s = rng.random() < _STOPPING, rng.uniform(3.5, 5.5)
    room_x_m, release_s = None, 0.0
    for _ in range(rng.choice([1, 2, 3], p=[0.3, 0.5, 0.2])):
        actor, y = in_the_wings(timeline, body := any_vehicle(rng)), ROAD_Y_M + rng.uniform(-0.3, 0.3)
        way_out = [(x, y if old_y == ROAD_Y_M else old_y) for x, old_y in _WAYS_OUT[rng.integers(len(_WAYS_OUT))]]
        if not stops:
            start_s = travel(timeline, actor, [(_ENTRY_X_M, y), *way_out], speed_m_s, start_s, exits=True).start_s
            start_s += rng.uniform(6, 8)
            continue
        x = rng.uniform(1.5, 3.4) if room_x_m is None else room_x_m - body.front_m - rng.uniform(1.5, 3)
        arrival = travel(timeline, actor, [(_ENTRY_X_M, y), (x, y)], speed_m_s, start_s)
        release_s = arrival.end_s + rng.uniform(5, 20) if room_x_m is None else release_s + rng.uniform(2, 4)
        release_s = travel(timeline, actor, [(x, y), *way_out], speed_m_s, release_s, exits=True).start_s
        room_x_m, start_s = x + body.typical_boxes_m[0][0] * body.stretch[0], arrival.start_s + rng.uniform(6, 8)
    return max(start_s, release_s - 3)
