"""An aircraft and its visitors as fused tracks, made by hand, and the events that the rules make of them."""

from dataclasses import replace

import numpy as np
import pytest
from ground_tracks import scene_at, standing
from staging import site_of

from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.stamps import seconds

SOUTH, WEST = -np.pi / 2, np.pi
LOADER, BOX_TRUCK, TANKER, TUG = (7.5, 2.0, 2.1), (8.2, 2.4, 3.8), (9.4, 2.5, 3.0), (3.0, 1.4, 2.0)


def stand_of(**keys):
    """The aircraft's nose stops at the origin, with its port side to +x."""
    return site_of(stop_marks={"main": {"position": [0, 5], "heading_deg": -90}}, **keys)


def scenes_of(tracks_at, duration_s, fps=1):
    times_s = np.arange(duration_s * fps) / fps
    return (replace(scene_at(time_s, *tracks_at(time_s)), surveyed=False) for time_s in times_s)


def events_of(tracks_at, duration_s, fps=1, **keys):
    watching = Watching(stand_of(**keys))
    return [event for scene in scenes_of(tracks_at, duration_s, fps) for event in watching.update(scene).events]


def milestones(events):
    return [(event.name, seconds(event.stamp)) for event in events if event.kind == "milestone"]


def at(time_s, within_s=1.5):
    return pytest.approx(time_s, abs=within_s)


def along(time_s, times_s, values):
    """A value and its rate of change."""
    now, before = np.interp([time_s, time_s - 0.1], times_s, values)
    return now, (now - before) / 0.1


def aircraft(time_s, length=37.6):
    """It creeps for its last two metres, and is on block at 12 s."""
    nose_y, speed = along(time_s, [0, 6, 12], [14, 2, 0])
    return standing(1, (0, nose_y + length / 2), "aircraft", (0, speed), SOUTH, size=(length, 35.8, 11.8))


def visitor(time_s, place, heading, size, number=2, **more):
    """It drives up by 25 s, and backs away from 55 s."""
    short_m, speed = along(time_s, [15, 21, 25, 55, 59, 65], [14, 3, 0, 0, 3, 14])
    forward = np.array([np.cos(heading), np.sin(heading)])
    return standing(number, place - short_m * forward, "vehicle", -speed * forward, heading, size=size, **more)
