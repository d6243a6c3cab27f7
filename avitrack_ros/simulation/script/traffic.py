"""Vehicles and people who come from out of sight, cross the scene once, and are gone."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.simulation.bodies import fleet
from avitrack_ros.simulation.bodies.body import HEADING, Body, X, Y
from avitrack_ros.simulation.bodies.vehicle import Vehicle
from avitrack_ros.simulation.script.paths import Point, follow, rounded
from avitrack_ros.simulation.script.timeline import Actor, Interval, Timeline

_TYPES = (
    fleet.GroundPowerUnit,
    fleet.BeltLoader,
    fleet.BaggageTug,
    fleet.Tanker,
    fleet.CateringTruck,
    fleet.PushbackTractor,
)
_GREY = 0.2
_WINGS_Y_M = -2000.0


def any_vehicle(rng: np.random.Generator) -> Vehicle:
    """One in five is the colour of concrete."""
    return _TYPES[rng.integers(len(_TYPES))](rng, bool(rng.random() < _GREY))


def in_the_wings(timeline: Timeline, body: Body) -> Actor:
    """An actor who waits where no camera looks."""
    return timeline.add(body, (30.0 * len(timeline.actors), _WINGS_Y_M), 0.0)


def travel(
    timeline: Timeline,
    actor: Actor,
    corners_m: Sequence[Point],
    speed_m_s: float,
    earliest_s: float = 0.0,
    exits: bool = False,
) -> Interval:
    """From rest at the first corner to rest at the last, and then, if it `exits`, back to the wings."""
    state, body = actor.resting, actor.body
    states = follow(state, rounded(corners_m, body.turning_radius_m), speed_m_s, body.acceleration_m_s2)
    if exits:
        states[-1, [X, Y, HEADING]] = actor.states[0, [X, Y, HEADING]]
    return timeline.move({actor: states}, earliest_s)
