"""The parts of all tracks at one instant, as arrays that are tested together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.records.track import FootprintPart, Track

_LEAST_SIDE_M = 0.3


def parts_of(track: Track) -> Sequence[FootprintPart]:
    if track.footprint:
        return track.footprint
    sides = max(track.length, _LEAST_SIDE_M), max(track.width, _LEAST_SIDE_M)
    outline = rectangle(track.position, track.heading, *sides)
    return [FootprintPart(outline, track.elevation, track.elevation + track.height)]


def polygons(outlines: Sequence[Array]) -> Array:
    if not outlines:
        return np.empty(0, object)
    numbers = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    return np.asarray(shapely.polygons(shapely.linearrings(np.concatenate(outlines), indices=numbers)))


def parts_at(track: Track, poses: Array) -> tuple[Array, Array, Array]:
    """Its parts (columns) at each x, y and heading (rows), and their lowest and highest points."""
    parts = parts_of(track)
    turns, places = np.exp(1j * (poses[:, 2] - track.heading)), poses[:, :2] @ (1, 1j)
    own = [(part.outline - track.position) @ (1, 1j) for part in parts]
    moved = [
        (o * turn + place).view(float).reshape(-1, 2) for turn, place in zip(turns, places, strict=True) for o in own
    ]
    low, high = np.array([(part.lowest, part.highest) for part in parts]).T
    return polygons(moved).reshape(len(poses), -1), low, high


@dataclass(frozen=True, eq=False)
class Solids:
    shapes: Array
    owners: Array
    """The id of each one's track."""
    lowest: Array
    highest: Array

    @classmethod
    def of(cls, tracks: Sequence[Track]) -> "Solids":
        parts = [(track.id, part) for track in tracks for part in parts_of(track)]
        lowest, highest = np.array([(part.lowest, part.highest) for _, part in parts]).reshape(-1, 2).T
        owners = np.array([number for number, _ in parts], np.int64)
        return cls(polygons([part.outline for _, part in parts]), owners, lowest, highest)

    def gaps(self, shape: shapely.Geometry, ids: Sequence[int], below_m: float = np.inf) -> dict[int, float]:
        """From a shape to each of those tracks that reaches lower than `below_m`."""
        wanted, gaps = set(ids), {}
        chosen = [n for n, owner in enumerate(self.owners.tolist()) if owner in wanted and self.lowest[n] < below_m]
        if chosen:
            found = zip(
                shapely.distance(shape, self.shapes[chosen]).tolist(), self.owners[chosen].tolist(), strict=True
            )
            gaps = {owner: gap for gap, owner in sorted(found, reverse=True)}
        return gaps
