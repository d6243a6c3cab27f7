"""Learns a site's normal paths from tracks: Abdelkader 2005, section 4.6.2.

The thesis learns one activity from tracks that were picked for it. Here segments are sorted into as many activities as
their shapes need, and what only one track did is left out, so nobody has to pick.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import mode

import numpy as np
from scipy.spatial import cKDTree

from avitrack_ros.activity.paths.normal import NOISE_M, POINTS, SCALES, Activity, Mover, are_near, mover_of, segment
from avitrack_ros.activity.paths.shapes import basis_shape, misfits, poses
from avitrack_ros.activity.paths.trail import Trail
from avitrack_ros.arrays import Array
from avitrack_ros.output.reading import TrackRow

_ALIKE, _MOST_ACTIVITIES, _FEWEST_SEGMENTS, _ROUNDS = 0.05, 10, 6, 3
_LEAST_LIMIT, _MARGIN = 0.1, 1.5
_TYPICAL = 0.5
"""A scale is learned only if this share of the tracks last long enough for it."""
_GRAIN_M, _MOST_POSES, _AROUND_M = (1.0, 0.5), 2500, 5.0


def learn_paths(paths: Sequence[Sequence[TrackRow]]) -> list[Activity]:
    found: dict[tuple[Mover, int], list[tuple[int, Array]]] = defaultdict(list)
    for number, rows in enumerate(paths):
        trail = Trail()
        for row in rows if (mover := mover_of(mode(row.category for row in rows))) else ():
            if trail.add(row.time, complex(row.x, row.y)) and mover:
                for scale in (scale for scale in SCALES if len(trail.steps) >= POINTS * scale):
                    found[mover, scale].append((number, segment(trail.steps, scale)))
    counts = {key: len({number for number, _ in pairs}) for key, pairs in found.items()}
    return [
        activity
        for (mover, scale), pairs in sorted(found.items())
        if counts[mover, scale] >= _TYPICAL * counts[mover, 1]
        for activity in _activities(mover, scale, *map(np.array, zip(*pairs, strict=True)))
    ]


def _activities(mover: Mover, scale: int, owners: Array, segments: Array) -> Iterator[Activity]:
    """A segment counts for every shape that fits it."""
    places = segments.mean(axis=1)
    for shape in _shapes(segments):
        nmse, error_m = misfits(segments, shape)
        own = np.flatnonzero((nmse <= _LEAST_LIMIT) | (error_m <= NOISE_M))
        found = poses(segments[own], shape)
        kept = _shared(owners[own], places[own], found)
        if len(kept):
            limit = max(
                _MARGIN * float(np.percentile(nmse[own][error_m[own] > NOISE_M], 95))
                if (error_m[own] > NOISE_M).any()
                else 0,
                _LEAST_LIMIT,
            )
            yield Activity(mover, scale, shape, limit, places[own][kept], found[kept])


def _shapes(segments: Array) -> list[Array]:
    """Adds a shape for as long as enough segments fit none, and lets each settle on its own segments."""
    shapes = [basis_shape(segments)]
    while len(shapes) < _MOST_ACTIVITIES:
        nmse, error_m = np.min([misfits(segments, shape) for shape in shapes], axis=0)
        odd = np.flatnonzero((nmse > _ALIKE) & (error_m > NOISE_M))
        if len(odd) < _FEWEST_SEGMENTS:
            break
        shapes.append(basis_shape(segments[odd[np.argsort(nmse[odd])[len(odd) // 2]], None]))
        for _ in range(_ROUNDS):
            nearest = np.argmin([misfits(segments, shape)[0] for shape in shapes], axis=0)
            shapes = [basis_shape(segments[nearest == k]) if k in nearest else old for k, old in enumerate(shapes)]
    return shapes


def _shared(owners: Array, places: Array, found: Array) -> Array:
    """The indices of one of each group of like poses that another track has had too."""
    rows, grain = np.column_stack([places, found]).view(float), np.repeat(_GRAIN_M, 2)
    while len(first := np.unique((rows / grain).round(), axis=0, return_index=True)[1]) > _MOST_POSES:
        grain *= 1.2
    around = cKDTree(rows[:, :2]).query_ball_point(rows[first, :2], _AROUND_M) if len(rows) else []
    return np.array(
        [
            index
            for index, near in zip(first, around, strict=True)
            if (owners[near][are_near(places[index], found[index], places[near], found[near])] != owners[index]).any()
        ],
        int,
    )
