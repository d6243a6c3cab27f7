"""What is remembered of each confirmed track: how it has moved, and what it has mostly been taken for."""

import cmath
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


class Thing:
    """It outlives a change of id."""

    def __init__(self, track: Track, stamp: int, kind: str) -> None:
        self.track, self.born, self.heard = track, stamp, stamp
        self.movement = Movement(_NOISES_M.get(kind or track.category, _NOISE_M), track.category == "person")
        self.origin = complex(*track.position)
        self.kind = kind
        self.settled = stamp
        """When its length last changed by much."""
        self.credible = False
        """Whether it may raise alerts."""
        self._votes: dict[str, float] = defaultdict(float)

    @property
    def id(self) -> int:
        return self.track.id

    @property
    def place(self) -> complex:
        """The centre; but an aircraft's nose and a bridge's cab, which stay where they are when the length changes."""
        track = self.track
        ahead_m = track.length / 2 if track.category == "aircraft" or self.kind == BUILT_IN_BRIDGE else 0.0
        return complex(*track.position) + cmath.rect(ahead_m, track.heading)

    @property
    def velocity(self) -> complex:
        return complex(*self.track.velocity)

    def is_one_of(self, who: Collection[str]) -> bool:
        return not who or self.track.category in who or self.kind in who

    def follow(self, track: Track, stamp: int, kind: str) -> Event | None:
        if kind:
            step = min(seconds(stamp - self.heard) / _VOTING_S, 1.0)
            for known in self._votes:
                self._votes[known] *= 1 - step
            self._votes[kind] += step
            self.kind = max(self._votes, key=self._votes.__getitem__)
        if abs(track.length - self.track.length) > _REFITTED * track.length:
            self.settled = stamp
        self.track, self.heard = track, stamp
        if track.state == TrackState.COASTING or seconds(stamp - track.last_seen) > _UNSEEN_S:
            return None
        change, movement = self.movement.add(stamp, self.place), self.movement
        return change and self.event(movement.since, "motion", change, observed=movement.observed)

    def event(self, stamp: int, kind: Kind, name: str, **more: Any) -> Event:
        x, y = self.track.position.tolist()
        return Event(stamp, kind, name, self.id, (x, y), confidence=self.track.confidence, **more)


class Things:
    def __init__(self, layout: Layout) -> None:
        self._kinds = {layout.jet_bridge.model: BUILT_IN_BRIDGE} if layout.jet_bridge else {}
        self._known: dict[int, Thing] = {}
        self.present: Mapping[int, Thing] = {}

    def follow(self, tracks: Tracks) -> list[Event]:
        """Gives the stops and starts."""
        self._rename(tracks)
        events, stamp, self.present = [], tracks.stamp, {}
        for track in tracks.tracks:
            if track.state != TrackState.TENTATIVE:
                kind = self._kinds.get(track.subtype, track.subtype)
                thing = self._known.get(track.id) or self._known.setdefault(track.id, Thing(track, stamp, kind))
                self.present[track.id] = thing
                events.append(thing.follow(track, stamp, kind))
        self._known = {key: one for key, one in self._known.items() if seconds(stamp - one.heard) <= _FORGOTTEN_S}
        return [event for event in events if event]

    def _rename(self, tracks: Tracks) -> None:
        for correction in tracks.corrections:
            if correction.kind != CorrectionKind.SPLIT:
                for old, new in zip(correction.old_ids, correction.new_ids * len(correction.old_ids), strict=False):
                    if new not in self._known and old in self._known:
                        self._known[new] = self._known.pop(old)
