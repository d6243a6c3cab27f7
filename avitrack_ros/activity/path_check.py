"""Whether a vehicle can follow a path over the next seconds. docs/guidance.md describes the answers.

The path is cut into short steps, and each sweeps a patch of ground. A patch must lie on free cells of the vehicle's
feed, wherever on the path it is: whoever stands there now may stay. It must also keep clear of where tracks are
predicted to be at that step's time.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import shapely

from avitrack_ros.activity.cells import extent_of
from avitrack_ros.activity.guidance import FREE, OCCUPIED, Feed
from avitrack_ros.activity.prediction import TIMES_S, paths_from
from avitrack_ros.activity.solids import Solids, parts_at
from avitrack_ros.arrays import Array
from avitrack_ros.records.outlook import Outlook
from avitrack_ros.records.track import Track, TrackState

HORIZON_S = float(TIMES_S[-1])
_STEP_M, _STEP_S = 0.5, 0.25
"""The most that any corner of the footprint moves in a step, and the longest that one takes."""
_MOST_STEPS = 2000
_DEVIATIONS = 2.0
"""A predicted track is grown by so many standard deviations of its place, chosen with benchmarks/paths.py."""
_LARGEST_M = 1e7


class Clearance(IntEnum):
    UNKNOWN = 0
    CLEAR = 1
    BLOCKED = 2


@dataclass(frozen=True, eq=False)
class PlannedPath:
    """Raises `ValueError` if it makes no sense."""

    poses: Array
    """x, y and heading."""
    footprint: Array
    """Corners, forward and to the left of a pose. Their convex hull is used."""
    times_s: Array | None = None
    """From now, for each pose. Without them the vehicle may be anywhere on the path for `duration_s`."""
    duration_s: float = HORIZON_S
    margin_m: float = 0.0

    def __post_init__(self) -> None:
        times_s = np.zeros(len(self.poses)) if self.times_s is None else self.times_s
        numbers = np.concatenate(
            [self.poses.ravel(), self.footprint.ravel(), times_s, [self.duration_s, self.margin_m]]
        )
        if not len(self.poses):
            raise ValueError("the path has no poses")
        if not (np.abs(numbers) < _LARGEST_M).all():
            raise ValueError("a number is not finite, or is far too large")
        if len(self.footprint) < 3 or not shapely.multipoints(self.footprint).convex_hull.area:
            raise ValueError("the footprint needs three corners that are not in a line")
        if len(times_s) != len(self.poses) or (np.diff(times_s, prepend=0) < 0).any():
            raise ValueError("times needs one for each pose, none negative and none less than the one before")
        if self.duration_s < 0 or self.margin_m < 0:
            raise ValueError("duration and margin cannot be negative")

    def outline_at_start(self) -> Array:
        """The corners of the ground that the vehicle takes at its first pose."""
        return np.asarray(shapely.get_coordinates(shapely.multipoints(self.outlines(self.poses[:1])[0]).convex_hull))

    def outlines(self, poses: Array) -> Array:
        """The footprint's corners at each pose."""
        corners = self.footprint @ (1, 1j) * np.exp(1j * poses[:, 2:]) + poses[:, :2] @ [[1], [1j]]
        return np.stack([corners.real, corners.imag], axis=-1)


@dataclass(frozen=True)
class Verdict:
    state: Clearance
    reason: str
    clear_m: float = 0.0
    """Along the path, before the first step that is not clear."""
    track: int = 0
    position: tuple[float, float] | None = None
    """The place that the reason names."""


class _Steps(NamedTuple):
    patches: Array
    begins_s: Array
    ends_s: Array
    along_m: Array
    """To the start of each step, and then to the path's end."""


class _Finding(NamedTuple):
    step: int
    state: Clearance
    reason: str
    position: Array
    track: int = 0


def check_path(
    path: PlannedPath, feed: Feed, outlook: Outlook, stamp: int, clearance_m: float, age_s: float = 0.0
) -> Verdict:
    """`feed` is of the instant `stamp`, which was `age_s` ago. Blocked outranks unknown. Raises `ValueError`."""
    steps = _steps_of(path)
    findings = [*_on_the_ground(steps, feed, clearance_m)]
    for track in feed.tracks:
        findings += _meetings(steps, track, outlook, stamp, clearance_m, age_s)
    if len(late := np.flatnonzero(steps.ends_s > HORIZON_S)):
        reason = f"tracks are predicted only {HORIZON_S:g} s ahead"
        findings.append(_Finding(late[0], Clearance.UNKNOWN, reason, _middle(steps.patches[late[0]])))
    if not findings:
        return Verdict(Clearance.CLEAR, f"clear for {steps.ends_s.max():.1f} s", float(steps.along_m[-1]))
    worst = min(findings, key=lambda one: (one.state != Clearance.BLOCKED, one.step))
    clear_m = float(steps.along_m[min(one.step for one in findings)])
    reason, (x, y) = f"{worst.reason}, {steps.along_m[worst.step]:.1f} m along the path", worst.position.tolist()
    return Verdict(worst.state, reason, clear_m, worst.track, (x, y))


def _steps_of(path: PlannedPath) -> _Steps:
    times_s = np.zeros(len(path.poses)) if path.times_s is None else path.times_s
    given = np.column_stack([path.poses[:, :2], np.unwrap(path.poses[:, 2]), times_s])
    given = np.vstack([[*given[0, :3], 0.0], given])  # until its first time, it waits at its first pose
    changes = np.abs(np.diff(given, axis=0))
    travel_m = np.hypot(*changes[:, :2].T) + changes[:, 2] * np.hypot(*path.footprint.T).max()
    waits_s = np.diff(np.minimum(given[:, 3], HORIZON_S))
    counts = np.maximum(np.ceil(np.maximum(travel_m / _STEP_M, waits_s / _STEP_S)), 1)
    if counts.sum() > _MOST_STEPS:
        raise ValueError(
            f"the path is too long: it needs over {_MOST_STEPS} steps of {_STEP_M} m, and one for each pose"
        )
    marks = np.concatenate([[0], counts.cumsum()])
    ends = np.column_stack([np.interp(np.arange(marks[-1] + 1), marks, column) for column in given.T])
    outlines = path.outlines(ends[:, :3])
    patches = shapely.convex_hull(shapely.multipoints(np.concatenate([outlines[:-1], outlines[1:]], axis=1)))
    if path.margin_m:
        patches = shapely.buffer(patches, path.margin_m, join_style="mitre")
    along_m = np.concatenate([[0], np.hypot(*np.diff(ends[:, :2], axis=0).T).cumsum()])
    if path.times_s is None:
        return _Steps(patches, np.zeros(len(patches)), np.full(len(patches), path.duration_s), along_m)
    return _Steps(patches, ends[:-1, 3], ends[1:, 3], along_m)


def _on_the_ground(steps: _Steps, feed: Feed, clearance_m: float) -> Iterator[_Finding]:
    """The first step that touches an occupied cell, an unknown one, and ground beyond the grid."""
    grid, (low, high) = feed.grid, shapely.total_bounds(steps.patches).reshape(2, 2)
    rows, columns = np.nonzero(grid.cells != FREE)
    corners = np.column_stack([columns, rows]) * grid.cell_m + grid.origin
    near = ((corners + grid.cell_m >= low) & (corners <= high)).all(axis=1)
    corners, occupied = corners[near], grid.cells[rows[near], columns[near]] == OCCUPIED
    cells = shapely.box(*corners.T, *(corners + grid.cell_m).T)
    touching, touched = shapely.STRtree(cells).query(steps.patches, "intersects")
    if len(hits := np.flatnonzero(occupied[touched])):
        place = corners[touched[hits[0]]] + grid.cell_m / 2
        track = _track_at(place, feed, clearance_m)
        reason = f"{_name(track) if track else 'a structure'} is in the way"
        yield _Finding(touching[hits[0]], Clearance.BLOCKED, reason, place, track.id if track else 0)
    if len(hits := np.flatnonzero(~occupied[touched])):
        place = corners[touched[hits[0]]] + grid.cell_m / 2
        yield _Finding(touching[hits[0]], Clearance.UNKNOWN, "no camera can vouch for the ground", place)
    if len(outside := np.flatnonzero(~shapely.covers(extent_of(grid), steps.patches))):
        place = _middle(steps.patches[outside[0]])
        yield _Finding(outside[0], Clearance.UNKNOWN, "the path leaves the ground that is watched", place)


def _track_at(place: Array, feed: Feed, clearance_m: float) -> Track | None:
    """The one that makes a cell occupied, unless that is a structure."""
    gaps = Solids.of(feed.tracks).gaps(shapely.points(place), [track.id for track in feed.tracks], clearance_m)
    near = [track for track in feed.tracks if gaps.get(track.id, math.inf) <= feed.grid.cell_m]
    return min(near, key=lambda track: gaps[track.id], default=None)


def _meetings(
    steps: _Steps, track: Track, outlook: Outlook, stamp: int, clearance_m: float, age_s: float
) -> Iterator[_Finding]:
    """For each of a track's paths, the first step at which it may be in the way."""
    if track.state == TrackState.PARKED:
        return
    tree = shapely.STRtree(steps.patches)
    for path in paths_from(stamp, track, outlook, age_s):
        shapes, lowest, _ = parts_at(track, path.poses)
        shapes = shapes[:, lowest < clearance_m]
        strides_m = np.hypot(*np.gradient(path.poses[:, :2], axis=0).T)
        reach_m = _DEVIATIONS * np.sqrt(np.linalg.eigvalsh(path.covariances)[:, -1]) + strides_m / 2
        found, step = tree.query(shapes.ravel(), "dwithin", np.repeat(reach_m, shapes.shape[1]))
        moment = found // shapes.shape[1]
        times_s = path.times_s[moment]
        meets = np.flatnonzero((steps.begins_s[step] - _STEP_S <= times_s) & (times_s <= steps.ends_s[step] + _STEP_S))
        if len(meets):
            first = meets[np.lexsort((times_s[meets], step[meets]))[0]]
            reason = f"{_name(track)} may be in the way in {times_s[first]:.1f} s"
            yield _Finding(step[first], Clearance.BLOCKED, reason, path.poses[moment[first], :2], track.id)


def _name(track: Track) -> str:
    return f"{track.subtype or track.category} {track.id}"


def _middle(shape: shapely.Geometry) -> Array:
    return np.asarray(shapely.get_coordinates(shape.representative_point())[0])
