"""What is remembered of each confirmed track: how it has moved, and what it has mostly been taken for."""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from avitrack_ros.activity.movement import Movement
from avitrack_ros.records.event import Event, Kind
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import CorrectionKind, Track, Tracks, TrackState
from avitrack_ros.site.layout import BUILT_IN_BRIDGE, Layout

_FORGOTTEN_S, _UNSEEN_S, _VOTING_S = 3.0, 3.0, 30.0
_NOISES_M, _NOISE_M, _REFITTED = {"person": 0.3, BUILT_IN_BRIDGE: 0.25}, 0.15, 0.1
_AWAITED_S = 10.0
"""How long the lost track of anything but a person may take to come back, under its old id or a new one."""
SAME_BODY = 0.3
"""The share of its length by which a body's new track may lie from where the old one would be."""
_SURE_SHARE = 0.7
"""Of the recent time, for which a type must have been given to be believed."""
_AIRCRAFT_START_M = 1.0
"""How far both its nose and its middle must go. A refit moves one of them, and seldom both so far."""


class Thing:
    """It outlives a change of id."""

    def __init__(self, track: Track, stamp: int, kind: str) -> None:
        self.track, self.born, self.heard = track, stamp, stamp
        self.movement = Movement(
            _NOISES_M.get(kind or track.category, _NOISE_M), track.category == "person", slow=kind == BUILT_IN_BRIDGE
        )
        self.origin = complex(*track.position)
        self.kind = kind
        self.settled = stamp
        """When its length last changed by much."""
        self._unparked, self._has_parked = stamp, False
        self.credible = False
        """Whether it may raise alerts."""
        self._votes: dict[str, float] = defaultdict(float)
        self._rested_at: tuple[complex, complex] | None = None
        """Its place and its middle when it was last still."""

    @property
    def id(self) -> int:
        return self.track.id

    @property
    def subject(self) -> str:
        """Its type, or else its category."""
        return self.kind or self.track.category

    @property
    def place(self) -> complex:
        """The centre; but an aircraft's nose and a bridge's cab, which stay where they are when the length changes."""
        track = self.track
        ahead_m = track.length / 2 if track.category == "aircraft" or self.kind == BUILT_IN_BRIDGE else 0.0
        return complex(*track.position) + cmath.rect(ahead_m, track.heading)

    @property
    def stirred(self) -> int | None:
        """When its track was last not parked. None until it has been, since a fusion plugin need not tell."""
        return self._unparked if self._has_parked else None

    @property
    def velocity(self) -> complex:
        return complex(*self.track.velocity)

    @property
    def is_surely_of_its_kind(self) -> bool:
        """Whether its track has had that type for most of the last half minute, rather than another or none."""
        return bool(self.kind) and self._votes.get(self.kind, 0.0) >= _SURE_SHARE * sum(self._votes.values())

    def is_one_of(self, who: Collection[str]) -> bool:
        return not who or self.track.category in who or self.kind in who

    def follow(self, track: Track, stamp: int, kind: str) -> Event | None:
        self._vote(kind, min(seconds(stamp - self.heard) / _VOTING_S, 1.0))
        if abs(track.length - self.track.length) > _REFITTED * track.length:
            self.settled = stamp
        self.track, self.heard = track, stamp
        if track.state != TrackState.PARKED:
            self._unparked = stamp
        self._has_parked |= track.state == TrackState.PARKED
        if track.state == TrackState.COASTING or seconds(stamp - track.last_seen) > _UNSEEN_S:
            return None
        change, movement = self.movement.add(stamp, self.place, self._is_held()), self.movement
        if movement.steady:
            self._rested_at = self.place, complex(*track.position)
        return change and self.event(movement.since, "motion", change, observed=movement.observed)

    def event(self, stamp: int, kind: Kind, name: str, **more: Any) -> Event:
        x, y = self.track.position.tolist()
        return Event(stamp, kind, name, self.id, (x, y), confidence=self.track.confidence, subject=self.subject, **more)

    def _vote(self, kind: str, step: float) -> None:
        """Time without a type counts against being sure, and never unseats a type."""
        for known in self._votes:
            self._votes[known] *= 1 - step
        self._votes[kind] += step
        self.kind = max(filter(None, self._votes), key=self._votes.__getitem__, default=self.kind)

    def _is_held(self) -> bool:
        """A bridge moves too slowly for its track's state to tell."""
        track = self.track
        if track.category == "aircraft" and self._rested_at:
            nose, middle = self._rested_at
            if min(abs(self.place - nose), abs(complex(*track.position) - middle)) < _AIRCRAFT_START_M:
                return True
        return track.state == TrackState.PARKED and track.category != "person" and self.kind != BUILT_IN_BRIDGE


class Things:
    def __init__(self, layout: Layout) -> None:
        self._kinds = {bridge.model: BUILT_IN_BRIDGE for bridge in layout.bridges.values()}
        self._known: dict[int, Thing] = {}
        self.present: Mapping[int, Thing] = {}

    def follow(self, tracks: Tracks) -> list[Event]:
        """Gives the stops and starts."""
        self._rename(tracks)
        self._reunite(tracks)
        events, stamp, self.present = [], tracks.stamp, {}
        for track in tracks.tracks:
            if track.state != TrackState.TENTATIVE:
                kind = self._kinds.get(track.subtype, track.subtype)
                thing = self._known.get(track.id) or self._known.setdefault(track.id, Thing(track, stamp, kind))
                self.present[track.id] = thing
                events.append(thing.follow(track, stamp, kind))
        self._known = {key: one for key, one in self._known.items() if _is_awaited(one, stamp)}
        return [event for event in events if event]

    def subject_of(self, number: int) -> str:
        """The type or else the category of a confirmed track, even if it has just been lost. Empty for any other."""
        return thing.subject if (thing := self._known.get(number)) else ""

    def _rename(self, tracks: Tracks) -> None:
        for correction in tracks.corrections:
            if correction.kind != CorrectionKind.SPLIT:
                for old, new in zip(correction.old_ids, correction.new_ids * len(correction.old_ids), strict=False):
                    if new not in self._known and old in self._known:
                        self._known[new] = self._known.pop(old)

    def _reunite(self, tracks: Tracks) -> None:
        """A new track that appears where a lost body should be is that body."""
        confirmed = {track.id: track for track in tracks.tracks if track.state != TrackState.TENTATIVE}
        for track in confirmed.values():
            if track.id not in self._known and track.category != "person":
                lost = {key: one for key, one in self._known.items() if key not in confirmed}
                misfits = {key: _misfit(one, track, tracks.stamp) for key, one in lost.items()}
                if misfits and misfits[key := min(misfits, key=misfits.__getitem__)] <= 1:
                    self._known[track.id] = self._known.pop(key)


def _is_awaited(thing: Thing, stamp: int) -> bool:
    return seconds(stamp - thing.heard) <= (_FORGOTTEN_S if thing.track.category == "person" else _AWAITED_S)


def _misfit(lost: Thing, track: Track, stamp: int) -> float:
    """How far a track is from where a lost thing would be, as a share of what a refit or a change of speed explains."""
    if track.category != lost.track.category or not _is_awaited(lost, stamp):
        return math.inf
    gap_s, velocity = seconds(stamp - lost.heard), complex(*track.velocity)
    expected = complex(*lost.track.position) + (lost.velocity + velocity) / 2 * gap_s
    allowed_m = SAME_BODY * max(track.length, 1.0) + abs(velocity - lost.velocity) / 2 * gap_s
    return abs(complex(*track.position) - expected) / allowed_m
