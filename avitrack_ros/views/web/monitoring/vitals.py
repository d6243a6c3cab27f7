"""The latest that the graph's nodes have said of themselves, and when.

A time named `..._at_s` is on the steady clock, which runs whatever /clock does. Stamps are compared only with stamps.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.event import KINDS
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.view import CameraState

NEVER = -math.inf


@dataclass(frozen=True)
class Heartbeat:
    """Fusion's."""

    cameras: Mapping[str, CameraState]
    lags_s: Mapping[str, float]
    newest: int | None
    """The stamp of the newest tracks."""
    age_s: float
    is_fresh: bool
    """Whether those tracks have not yet expired."""


@dataclass(frozen=True)
class NodeCounts:
    kind: str
    camera: str
    handled: int
    dropped: int
    damaged: int
    failures: int
    latency_p99_s: float
    process: int | None
    """Its id, if it is on this machine."""


@dataclass(frozen=True)
class Destination:
    waiting: int
    trouble: str


@dataclass
class Vitals:
    """One thread writes, and others read. So a mapping is replaced, and never changed."""

    keeps_history: bool
    began_at_s: float
    heartbeat: Heartbeat | None = None
    heartbeat_at_s: float = NEVER
    fresh_at_s: float = NEVER
    """When the tracks last were."""
    tracks_at_s: float = NEVER
    """When there were last newer ones."""
    frames_at_s: float = NEVER
    """When a camera was last known to have sent fusion more."""
    rules_stamp: int | None = None
    rules_at_s: float = NEVER
    history_trouble: str = ""
    history_at_s: float = NEVER
    destinations: Mapping[str, Destination] = field(default_factory=dict)
    nodes: Mapping[str, tuple[NodeCounts, float]] = field(default_factory=dict)
    """By name, with the time at which it was heard."""
    blindness: Mapping[str, tuple[Blindness | None, float]] = field(default_factory=dict)
    """By camera, likewise."""
    events: Mapping[str, int] = field(default_factory=lambda: dict.fromkeys(KINDS, 0))
    """By kind."""
    asked_at_s: float = NEVER
    """When somebody last asked for health or metrics. The server's thread writes this one."""

    def hear_heartbeat(self, heartbeat: Heartbeat, now_s: float) -> None:
        if heartbeat.newest != (self.heartbeat.newest if self.heartbeat else None):
            self.tracks_at_s = now_s
        if heartbeat.is_fresh:
            self.fresh_at_s = now_s
        self.heartbeat_at_s = now_s
        self.heartbeat = heartbeat

    def hear_rules(self, stamp: int, now_s: float) -> None:
        self.rules_at_s = now_s
        self.rules_stamp = stamp

    def hear_history(self, trouble: str, destinations: Mapping[str, Destination], now_s: float) -> None:
        self.destinations = destinations
        self.history_trouble = trouble
        self.history_at_s = now_s

    def hear_node(self, name: str, counts: NodeCounts, now_s: float) -> None:
        if counts.kind == "classifier" and name in self.nodes and counts.handled > self.nodes[name][0].handled:
            self.frames_at_s = now_s
        self.nodes = {**self.nodes, name: (counts, now_s)}

    def hear_blindness(self, camera: str, blindness: Blindness | None, now_s: float) -> None:
        self.blindness = {**self.blindness, camera: (blindness, now_s)}

    def count_event(self, kind: str) -> None:
        self.events = {**self.events, kind: self.events[kind] + 1}

    @property
    def rules_lag_s(self) -> float:
        """Footage between the newest tracks and the rules' last word. Infinite if there are tracks and no word."""
        if self.heartbeat is None or self.heartbeat.newest is None:
            return 0.0
        return math.inf if self.rules_stamp is None else abs(seconds(self.heartbeat.newest - self.rules_stamp))
