"""Keeps one id on one object: the scene coherency of Thirde et al. 2007, section 2.5, which the paper only outlines.

Two tracks on one object are merged. A new track that has left a known one is announced as a split. A new track that is
a lost one gets its id back.
"""

import math
from collections.abc import Sequence

import numpy as np

from avitrack_ros.fusion.ground_track import GroundTrack
from avitrack_ros.fusion.identity import colour_odds
from avitrack_ros.fusion.settings import KalmanSettings
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.track import Correction, CorrectionKind

_DOUBLE_S, _DOUBLE_M = 0.5, 0.9
_NEAR_M, _WANDER_M_S = 0.7, 0.7
_YOUNG_S, _TOUCHING_M = 3.0, 0.3
_SAME_SIZE = 1.6
_HANDOVER = nanoseconds(0.3)
_MOST_LOST, _FARTHEST_RETURN_M = 200, 100.0


class Coherency:
    def __init__(self, settings: KalmanSettings) -> None:
        self._settings = settings
        self._lost: list[GroundTrack] = []
        self._doubles: dict[tuple[GroundTrack, GroundTrack], int] = {}
        self._parents: dict[GroundTrack, GroundTrack] = {}

    def note_births(self, children: Sequence[GroundTrack], tracks: Sequence[GroundTrack]) -> None:
        """A new track may have split from one of its kind that it touches."""
        if not (children and (known := [track for track in tracks if track.confirmed])):
            return
        places, radii = np.array([t.position for t in known]), np.array([t.radius for t in known])
        people = np.array([track.is_person for track in known])
        for child in children:
            gaps = np.where(people == child.is_person, np.hypot(*(places - child.position).T) - radii, np.inf)
            if gaps.min() - child.radius < _TOUCHING_M:
                self._parents[child] = known[int(gaps.argmin())]

    def lose(self, track: GroundTrack) -> None:
        if track.confirmed and self._settings.appearance:
            self._lost = [*self._lost[-_MOST_LOST:], track]

    def review(self, tracks: list[GroundTrack], stamp: int) -> list[Correction]:
        """May take tracks out of the list, and change the ids of young ones."""
        self._lost = [track for track in self._lost if seconds(stamp - track.seen) <= self._settings.recall]
        corrections = self._merge(tracks, stamp) if self._settings.coherency else []
        unseen = [track for track in (*self._lost, *tracks) if track.confirmed and track.seen < stamp]
        places = np.array([track.position for track in unseen]).reshape(-1, 2)
        for track in [t for t in tracks if t.confirmed and t.seen == stamp and seconds(stamp - t.born) <= _YOUNG_S]:
            parent = self._parents.pop(track, None)
            near = np.flatnonzero(np.hypot(*(places - track.position).T) < _FARTHEST_RETURN_M).tolist()
            if self._settings.appearance and (known := _recognise(track, [unseen[i] for i in near])):
                places[unseen.index(known)] = np.inf
                corrections.append(Correction(CorrectionKind.RELABEL, track.born, (track.id,), (known.id,)))
                track.id, track.born, track.wardrobe = known.id, known.born, known.wardrobe
                (tracks if known in tracks else self._lost).remove(known)
            elif parent and parent.confirmed and parent.seen == stamp:
                corrections.append(Correction(CorrectionKind.SPLIT, parent.born, (parent.id,), (parent.id, track.id)))
        self._parents = {child: parent for child, parent in self._parents.items() if child in tracks}
        return corrections

    def _merge(self, tracks: list[GroundTrack], stamp: int) -> list[Correction]:
        corrections = []
        self._doubles = {pair: self._doubles.get(pair, stamp) for pair in _close_pairs(tracks) if _are_doubles(*pair)}
        for (older, younger), since in self._doubles.items():
            if older in tracks and younger in tracks and (seconds(stamp - since) >= _DOUBLE_S or not younger.confirmed):
                if younger.confirmed:
                    corrections.append(Correction(CorrectionKind.MERGE, since, (older.id, younger.id), (older.id,)))
                kept, gone = (younger, older) if younger.seen > older.seen else (older, younger)
                kept.id, kept.born, kept.wardrobe = older.id, older.born, older.wardrobe
                kept.confirmed, kept.score = older.confirmed or younger.confirmed, max(older.score, younger.score)
                tracks.remove(gone)
        return corrections


def _recognise(newcomer: GroundTrack, unseen: Sequence[GroundTrack]) -> GroundTrack | None:
    odds = {track: _odds_of_return(track, newcomer) for track in unseen if track.seen < newcomer.born + _HANDOVER}
    best = max(odds, key=odds.__getitem__, default=None)
    return best if best and odds[best] > 0 else None


def _close_pairs(tracks: Sequence[GroundTrack]) -> list[tuple[GroundTrack, GroundTrack]]:
    """The confirmed or else the older first. Only neighbours along x are compared, so a crowd stays cheap."""
    places = [(float(t.position[0]), float(t.position[1]), max(t.radius, _DOUBLE_M), t) for t in tracks]
    places.sort(key=lambda place: place[0] - place[2])
    pairs = []
    for i, (x, y, reach, first) in enumerate(places):
        for other_x, other_y, other_reach, second in places[i + 1 :]:
            if other_x - other_reach > x + reach:
                break
            if math.hypot(other_x - x, other_y - y) < max(reach, other_reach):
                in_order = (not first.confirmed, first.born, first.id) < (not second.confirmed, second.born, second.id)
                pairs.append((first, second) if in_order else (second, first))
    return pairs


def _are_doubles(first: GroundTrack, second: GroundTrack) -> bool:
    """Of one kind and size, moving alike, and not both seen by one camera."""
    if first.is_person != second.is_person or max(first.radius, second.radius) > 2.5 * min(first.radius, second.radius):
        return False
    both_seen = first.seen == second.seen
    if first.is_person and not both_seen:
        return _feeds_on(first, second)  # otherwise one may be hidden behind the other
    difference = first.filter.state - second.filter.state
    doubt = first.filter.covariance + second.filter.covariance + np.eye(4) * (0.2 + 0.3 * first.radius) ** 2
    return (
        not (both_seen and set(first.cameras) & set(second.cameras))
        and difference @ np.linalg.solve(doubt, difference) < 9
    )


def _feeds_on(first: GroundTrack, second: GroundTrack) -> bool:
    """Whether the track that is still seen has taken over the image tracks of the one that is not."""
    fed, starved = (first, second) if first.seen > second.seen else (second, first)
    return all(fed.sources.get(camera) == starved.sources.get(camera, 0) for camera in starved.cameras)


def _odds_of_return(lost: GroundTrack, newcomer: GroundTrack) -> float:
    if lost.is_person != newcomer.is_person or not 1 / _SAME_SIZE < lost.size[2] / newcomer.size[2] < _SAME_SIZE:
        return -math.inf
    if not 1 / _SAME_SIZE < lost.radius / newcomer.radius < _SAME_SIZE:
        return -math.inf
    gone_s = max(seconds(newcomer.born - lost.seen), 0)
    reach = _NEAR_M + lost.radius + _WANDER_M_S * min(gone_s, 6.0)
    differences = lost.wardrobe.differences(newcomer.wardrobe.colours)
    nearness = 1.5 - 0.4 * min(gone_s, 6.0) - (math.dist(lost.position, newcomer.position) / reach) ** 2
    return nearness + colour_odds(differences)
