"""The soak's timetable: when each turnaround begins, and which faults fall in it. A seed decides all of it."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.site.outside import SHARED_DATABASE

TIME_ZONE = "Europe/Paris"
FIRST_MORNING = datetime(2026, 6, 1, 6, tzinfo=ZoneInfo(TIME_ZONE))
DAY_S = 16 * 3600
"""Of flying."""
WATCHERS = ("command", "supervisor", "fusion", "activity")
"""Killing one of these stops the watching."""
DESTINATIONS = {"database": SHARED_DATABASE, "broker": "mqtt"}
"""Each server's name in a stand's history."""
DISKS = ("out", "state", "record")
_EARLY_S = 2
"""By which a milestone may come before it does without faults."""


@dataclass(frozen=True)
class Fault:
    action: Literal["kill", "fill"]
    target: str
    """To kill: a node's process, the `supervisor`, the whole `command`, or a server. To fill: a disk."""
    second: int = 0
    """Of the turnaround's footage."""
    at_milestone: bool = False
    """Whether it then waits for the moment at which a milestone is published."""

    def __str__(self) -> str:
        return f"{self.action} {self.target}"

    @property
    def stops_watching(self) -> bool:
        return self.action == "kill" and self.target in WATCHERS

    @property
    def is_of_a_server(self) -> bool:
        return self.target in DESTINATIONS


@dataclass
class Slot:
    """One turnaround on one stand."""

    number: int
    flight: str
    start_s: int
    faults: list[Fault] = field(default_factory=list)


@dataclass(frozen=True)
class Blow:
    """A fault as it fell, by the clock of the stand that was being played."""

    fault: Fault
    slot: Slot
    began_s: int
    ended_s: int


@dataclass(frozen=True)
class Setting:
    """How one stand is run."""

    name: str
    composed: bool
    limits_mb: Mapping[str, float]
    """Of `memory`, and of the disks `out`, `record` and `state`."""


_Played = tuple[Sequence[Slot], Sequence[Event]]
"""A stand's slots, and the milestones that each gives without faults."""


def timetable(stand: int, days: int, a_day: int, chance: random.Random) -> list[Slot]:
    """Each turnaround begins in the first half of its share of the day."""
    share_s, slots = DAY_S // a_day, []
    for number in range(days * a_day):
        day, turn = divmod(number, a_day)
        start = FIRST_MORNING + timedelta(days=day, seconds=turn * share_s + chance.randrange(share_s // 2))
        slots.append(Slot(number, f"AV{stand}{number:03}", int(start.timestamp())))
    return slots


def deal_faults(stands: Sequence[_Played], nodes: Sequence[str], repeats: int, chance: random.Random) -> None:
    """Puts the faults into the slots of three stands, but for the last of each.

    The first stand is killed as a whole, each time while a server is away. The second has a process for each of
    `nodes`, and loses them one by one. The third is never killed, so that a leak would show, and has its disks filled.
    """
    whole, apart, filled = stands

    def deal(faults: list[Fault], stand: _Played, numbers: Sequence[int]) -> None:
        slots, reference = stand
        for turn, fault in enumerate(chance.sample(faults * repeats, len(faults) * repeats)):
            slots[numbers[turn % len(numbers)]].faults.append(_timed(fault, turn % 2 == 0, reference, chance))

    def shuffled_numbers() -> list[int]:
        return chance.sample(range(count := len(whole[0]) - 1), count)

    together = shuffled_numbers()
    deal([Fault("kill", "database"), Fault("kill", "broker"), Fault("fill", "database")], whole, together)
    deal([Fault("kill", target) for target in ("fusion", "supervisor", "command")], whole, together)
    deal([Fault("kill", node) for node in nodes if node in WATCHERS], apart, shuffled_numbers())
    deal([Fault("kill", node) for node in nodes if node not in WATCHERS], apart, shuffled_numbers())
    deal([Fault("fill", disk) for disk in DISKS], filled, shuffled_numbers())


def _timed(fault: Fault, at_milestone: bool, reference: Sequence[Event], chance: random.Random) -> Fault:
    """A server's falls at the first milestone, and any other between on-block and off-block."""
    if fault.is_of_a_server:
        return replace(fault, at_milestone=True)
    known_s = {event.name: event.known_at // SECOND for event in reference}
    first_s, last_s = known_s["on_block"], known_s["off_block"]
    if at_milestone:
        second = chance.choice([second for second in known_s.values() if first_s <= second <= last_s])
        return replace(fault, second=second - _EARLY_S, at_milestone=True)
    return replace(fault, second=chance.randrange(first_s, last_s))
