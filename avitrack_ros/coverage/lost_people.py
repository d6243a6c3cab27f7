"""Ground on which someone stood when their track was lost. They may well be there still, in the background."""

import math
from dataclasses import replace

import numpy as np

from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Track, Tracks, TrackState

_KNOWN_S, _STANDING_M_S, _DOUBTED_S = 3.0, 0.6, 60.0
_AROUND_M, _FOUND_M = 1.0, 1.0


class LostPeople:
    def __init__(self) -> None:
        self._people: dict[int, tuple[int, Track]] = {}
        """Each with when they were first confirmed."""
        self._lost: list[tuple[int, Track]] = []

    def follow(self, tracks: Tracks) -> None:
        """The doubt ends after a minute, or when a confirmed person is seen to walk there."""
        stamp, ids = tracks.stamp, {track.id for track in tracks.tracks}
        self._lost += [
            (stamp, track)
            for number, (since, track) in self._people.items()
            if number not in ids and seconds(stamp - since) >= _KNOWN_S and not _walks(track)
        ]
        self._people = {
            track.id: (self._people.get(track.id, (stamp,))[0], track)
            for track in tracks.tracks
            if track.category == "person" and (track.state != TrackState.TENTATIVE or track.id in self._people)
        }
        walkers = [track for _, track in self._people.values() if _walks(track)] if self._lost else []
        self._lost = [
            (since, lost)
            for since, lost in self._lost
            if abs(seconds(stamp - since)) < _DOUBTED_S
            and not any(math.dist(walker.position, lost.position) < _FOUND_M for walker in walkers)
        ]

    def doubt(self, coverage: Coverage) -> Coverage:
        if not (people := list(self._lost)):
            return coverage
        rows, columns = ((np.arange(side) + 0.5) * coverage.cell_m for side in coverage.cells.shape)
        cells, reach_m = coverage.cells.copy(), max(_AROUND_M, coverage.cell_m)
        for x, y in (lost.position - coverage.origin for _, lost in people):
            cells[np.hypot(columns - x, rows[:, None] - y) <= reach_m] = Cover.UNKNOWN
        return replace(coverage, cells=cells)


def _walks(track: Track) -> bool:
    return math.hypot(*track.velocity) > _STANDING_M_S
