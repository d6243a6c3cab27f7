"""Ground on which someone stood when their track was lost.

They may well be there still: in the background, or within the silhouette of something larger.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.track import Track, Tracks, TrackState

_KNOWN_S, _STANDING_M_S = 3.0, 0.6
_FIRST_LOOK, _NEXT_LOOK, _LONGEST_DOUBT = nanoseconds(60), nanoseconds(3), nanoseconds(3600)
_AROUND_M, _FOUND_M = 1.0, 1.0


@dataclass
class _Doubt:
    spot: Array
    since: int
    due: int
    """When to look whether someone could still be hidden there."""


class LostPeople:
    def __init__(self) -> None:
        self._people: dict[int, tuple[int, Track]] = {}
        """Each with when they were first confirmed."""
        self._doubts: list[_Doubt] = []

    def follow(self, tracks: Tracks) -> None:
        """The first look is due after a minute, or once a confirmed person has been seen to walk there."""
        stamp, ids = tracks.stamp, {track.id for track in tracks.tracks}
        self._doubts += [
            _Doubt(track.position, stamp, stamp + _FIRST_LOOK)
            for number, (since, track) in self._people.items()
            if number not in ids and seconds(stamp - since) >= _KNOWN_S and not _walks(track)
        ]
        self._people = {
            track.id: (self._people.get(track.id, (stamp,))[0], track)
            for track in tracks.tracks
            if track.category == "person" and (track.state != TrackState.TENTATIVE or track.id in self._people)
        }
        walkers = [track for _, track in self._people.values() if _walks(track)] if self._doubts else []
        for doubt in self._doubts:
            if any(math.dist(walker.position, doubt.spot) < _FOUND_M for walker in walkers):
                doubt.due = min(doubt.due, stamp + _NEXT_LOOK)

    def look(self, stamp: int, could_hide: Callable[[Array, float], bool]) -> None:
        """Ends a doubt that is due, unless someone could be hidden within a radius of its spot. One look a call."""
        doubts = [doubt for doubt in self._doubts if abs(stamp - doubt.since) < _LONGEST_DOUBT]
        if doubts and (first := min(doubts, key=lambda doubt: doubt.due)).due <= stamp:
            first.due = stamp + _NEXT_LOOK
            if not could_hide(first.spot, _AROUND_M):
                doubts = [doubt for doubt in doubts if doubt is not first]
        self._doubts = doubts

    def doubt(self, coverage: Coverage) -> Coverage:
        if not (doubts := list(self._doubts)):
            return coverage
        rows, columns = ((np.arange(side) + 0.5) * coverage.cell_m for side in coverage.cells.shape)
        cells, reach_m = coverage.cells.copy(), max(_AROUND_M, coverage.cell_m)
        for x, y in (doubt.spot - coverage.origin for doubt in doubts):
            near = np.flatnonzero(np.abs(rows - y) <= reach_m)
            cells[near] = np.where(np.hypot(columns - x, rows[near, None] - y) <= reach_m, Cover.UNKNOWN, cells[near])
        return replace(coverage, cells=cells)


def _walks(track: Track) -> bool:
    return math.hypot(*track.velocity) > _STANDING_M_S
