"""What is not being watched or kept, in an operator's words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from avitrack_ros.history.times import duration_text
from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.outside import LOCAL_DATABASE, SCHEDULE, SHARED_DATABASE
from avitrack_ros.views.web.monitoring.disks import Room
from avitrack_ros.views.web.monitoring.vitals import NEVER, Vitals

SILENT_S = 3.0
"""Fusion, the rules and the history each speak at least once a second."""
NODE_SILENT_S = 8.0
"""Every node reports within 2.5 s, so this is three reports."""

_CAMERA_WORDS = {
    CameraState.STARTING: "has given no picture yet",
    CameraState.DEAD: "gives no picture",
    CameraState.FROZEN: "is frozen",
    CameraState.KNOCKED: "has been moved",
    CameraState.BLURRED: "is blurred",
    CameraState.DARK: "is too dark",
    CameraState.DAZZLED: "is dazzled",
    CameraState.OUT_OF_STEP: "is out of step with the others",
}
_KEPT_IN = {
    "out": "tracks, events and pictures",
    "state": "the saved state and the history's queue",
    "record": "the recording",
}
_NOT_DELIVERED = {
    LOCAL_DATABASE: "Events are not reaching the stand's own database",
    SHARED_DATABASE: "Events are not reaching the shared database",
    SCHEDULE: "Flights may be missing or out of date",
}
_FOLDER_OF_NODE = {"writer": "out", "recorder": "record"}

Status = Literal["ok", "degraded", "down"]


@dataclass(frozen=True)
class Problem:
    what: Literal["cameras", "camera", "tracking", "rules", "history", "delivery", "disk"]
    name: str
    text: str


def status_of(problems: Sequence[Problem]) -> Status:
    """`down` if the stand is not watched."""
    if any(problem.what in ("cameras", "tracking", "rules") for problem in problems):
        return "down"
    return "degraded" if problems else "ok"


def problems_of(vitals: Vitals, rooms: Mapping[str, Room | OSError], now_s: float) -> list[Problem]:
    """Those that leave the stand unwatched come first."""
    return [
        *_watching(vitals, now_s),
        *_history(vitals, now_s),
        *(problem for name, room in rooms.items() for problem in _disk(name, room)),
        *_silent_writers(vitals, now_s),
    ]


def is_hung(vitals: Vitals, now_s: float) -> bool:
    """Whether a part of the run on this machine has stopped, so that a restart would help.

    It would not help a camera, a database or a disk.
    """
    heard_at_s = [at_s for counts, at_s in vitals.nodes.values() if counts.process is not None]
    heard_at_s += [vitals.heartbeat_at_s, *[vitals.history_at_s] * vitals.keeps_history]
    return now_s - min(heard_at_s) > NODE_SILENT_S or _is_fusion_stuck(vitals) or _are_rules_stuck(vitals, now_s)


def blind_cameras(vitals: Vitals, now_s: float) -> dict[str, Blindness]:
    return {name: one for name, (one, at_s) in vitals.blindness.items() if one and now_s - at_s < SILENT_S}


def _watching(vitals: Vitals, now_s: float) -> Iterator[Problem]:
    """Each stage needs the one before it, so only the first that has stopped is named."""
    if (heartbeat := vitals.heartbeat) is None:
        yield Problem("tracking", "", "Nothing is being watched yet: tracking has not started")
        return
    if now_s - vitals.heartbeat_at_s > SILENT_S:
        silence = _since(vitals.heartbeat_at_s, now_s)
        yield Problem("tracking", "", f"Nothing is being watched: tracking has been silent for {silence}")
        return
    failed = {name: _CAMERA_WORDS[state] for name, state in heartbeat.cameras.items() if state != CameraState.OK}
    if _is_fusion_stuck(vitals):
        yield Problem("tracking", "", "Nothing is being watched: the cameras' pictures arrive, but are not tracked")
        return
    if len(failed) == len(heartbeat.cameras):
        causes = ", ".join(f"{name} {words}" for name, words in failed.items())
        yield Problem("cameras", "", f"Nothing is being watched: no camera works ({causes})")
        return
    if now_s - vitals.fresh_at_s > SILENT_S:
        cause = "there are no tracks yet" if heartbeat.newest is None else f"the tracks are {heartbeat.age_s:.1f} s old"
        yield Problem("tracking", "", f"The stand is not being watched as it is now: {cause}")
    elif vitals.rules_stamp is None:
        yield Problem("rules", "", "No alerts or milestones are being raised: the rules have not started")
    elif _are_rules_stuck(vitals, now_s):
        silence = _since(vitals.rules_at_s, now_s)
        yield Problem("rules", "", f"No alerts or milestones are being raised: the rules stopped {silence} ago")
    for name, words in failed.items():
        yield Problem("camera", name, f"Camera {name} {words}: what only it sees is not being watched")
    for name, blindness in blind_cameras(vitals, now_s).items():
        if name not in failed:
            yield Problem("camera", name, f"Camera {name} is {blindness}: it does not watch that part of its ground")


def _is_fusion_stuck(vitals: Vitals) -> bool:
    return vitals.tracks_at_s != NEVER and vitals.frames_at_s - vitals.tracks_at_s > NODE_SILENT_S


def _are_rules_stuck(vitals: Vitals, now_s: float) -> bool:
    """Footage may play slower or faster than the clock, so both must have gone on without them."""
    return vitals.rules_lag_s > SILENT_S and now_s - vitals.rules_at_s > SILENT_S


def _history(vitals: Vitals, now_s: float) -> Iterator[Problem]:
    if not vitals.keeps_history:
        return
    lost = "Events are not being kept or delivered"
    if vitals.history_at_s == NEVER:
        yield Problem("history", "", f"{lost}: the history has not started")
        return
    if now_s - vitals.history_at_s > SILENT_S:
        yield Problem("history", "", f"{lost}: the history has been silent for {_since(vitals.history_at_s, now_s)}")
        return
    if vitals.history_trouble:
        yield Problem("history", "", f"Events are not being kept on disk: {vitals.history_trouble}")
    for name, destination in vitals.destinations.items():
        if destination.trouble:
            waiting = f" ({destination.waiting} waiting)" if destination.waiting else ""
            failing = _NOT_DELIVERED.get(name, f"Events are not reaching the output {name}")
            yield Problem("delivery", name, f"{failing}{waiting}: {destination.trouble}")


def _disk(name: str, room: Room | OSError) -> Iterator[Problem]:
    disk, kept = f"The disk of --{name}", _KEPT_IN[name]
    if isinstance(room, OSError):
        yield Problem("disk", name, f"{disk} cannot be read, so it may not keep {kept}: {room.strerror or room}")
    elif room.is_read_only or room.is_full:
        yield Problem("disk", name, f"{disk} is {'read-only' if room.is_read_only else 'full'}: it cannot keep {kept}")
    elif room.is_low:
        left = f"{room.free_bytes / 1e6:,.0f} MB"
        yield Problem("disk", name, f"{disk} is nearly full, with {left} left: soon it cannot keep {kept}")


def _silent_writers(vitals: Vitals, now_s: float) -> Iterator[Problem]:
    for node, (counts, at_s) in vitals.nodes.items():
        if (name := _FOLDER_OF_NODE.get(counts.kind)) and now_s - at_s > NODE_SILENT_S:
            cause = f"the {node} has been silent for {_since(at_s, now_s)}"
            yield Problem("disk", name, f"Nothing is being written to --{name}: {cause}")


def _since(at_s: float, now_s: float) -> str:
    return f"{now_s - at_s:.0f} s" if now_s - at_s < 60 else duration_text(now_s - at_s)
