"""Fused tracks, made by hand."""

from dataclasses import replace

import numpy as np

from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.records.category import certainly
from avitrack_ros.records.coverage import Coverage
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.track import FootprintPart, Track, Tracks, TrackState
from avitrack_ros.records.view import CameraState

SIZES = {"person": (0.5, 0.5, 1.75), "aircraft": (37.6, 35.8, 11.8)}


def standing(number, place, category="person", velocity=(0, 0), heading=0.0, state=TrackState.CONFIRMED, **more):
    place, size = np.array(place, float), more.pop("size", SIZES.get(category, (5.0, 2.0, 2.0)))
    footprint = more.pop("footprint", (FootprintPart(rectangle(place, heading, *size[:2]), 0.0, size[2]),))
    motion = place, np.array(velocity, float), 0.02 * np.eye(4), heading, 0.01
    return Track(number, state, *motion, *size, certainly(category), 1.0, 0, ("cam0",), footprint, **more)


def tracks_at(time_s, *tracks):
    return Tracks(nanoseconds(time_s), tuple(replace(track, last_seen=nanoseconds(time_s)) for track in tracks))


def scene_at(time_s, *tracks, cover=0, corrections=()):
    """All ground within 60 m of the origin has that cover."""
    grid = Coverage((-60.0, -60.0), 0.5, np.full((240, 240), cover, np.int8))
    state = CameraState.DEAD if cover < 0 else CameraState.OK
    return Scene(replace(tracks_at(time_s, *tracks), corrections=corrections), grid, {"cam0": state}, nanoseconds(0.1))
