"""What a stand tells its databases and outputs. docs/outputs.md describes those that outputs get."""

import hashlib
import json
import socket
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from avitrack_ros.history.records import FORMAT_VERSION, Acknowledgement, Correction, Outage, Record

Type = Literal["event", "correction", "acknowledgement", "outage", "turnaround", "stand", "unmet", "schedule"]
FOR_OUTPUTS: tuple[Type, ...] = ("event", "correction", "acknowledgement", "outage", "turnaround")
STATES: tuple[Type, ...] = ("outage", "stand", "unmet", "schedule")
"""Of these, a message takes the place of an earlier one with its key. Any other is taken only once."""
MINOR_KINDS = ("zone", "motion")
"""The events that are given up first where there is no room."""


@dataclass(frozen=True)
class Message:
    type: Type
    stand: str
    key: str
    body: dict[str, Any]
    picture: bytes | None = None

    @property
    def is_minor(self) -> bool:
        return self.body.get("kind") in MINOR_KINDS

    def as_json(self) -> dict[str, Any]:
        """What an output is given."""
        return {"version": FORMAT_VERSION, "type": self.type, "site": self.stand, "key": self.key} | self.body


def key_of(*parts: object) -> str:
    """Sixteen hexadecimal digits that are the same for the same parts."""
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def event_key(stand: str, event_id: str, other_track: int | None = None) -> str:
    """Two conflicts of one track at one instant share an id, and differ in the other track."""
    return key_of(stand_name(stand), event_id, other_track or 0)


def stand_name(site_name: str) -> str:
    """The site's name on one line, as databases and pages hold it."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in site_name).split())


def sender_at(local: Path) -> str:
    """Names an installation by its machine and the file of its own database."""
    return key_of(socket.gethostname(), str(local.resolve()))


def state_message(kind: Type, stand: str, record: Record, *identity: object) -> Message:
    return Message(kind, stand, key_of(kind, stand, *identity), record.model_dump(mode="json"))


def outage_message(outage: Outage) -> Message:
    return state_message("outage", outage.stand, outage, outage.what, outage.name, outage.began_at)


def note_message(stand: str, note: Correction | Acknowledgement) -> Message:
    """For what an operator has said. An alert is acknowledged once, whoever else does so later."""
    body = note.model_dump(mode="json")
    if isinstance(note, Correction):
        return Message("correction", stand, note.id, body)
    return Message("acknowledgement", stand, key_of("acknowledgement", note.event_key), body)
