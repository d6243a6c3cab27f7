"""Made-up turnarounds, as the messages that a stand would send. `history.add(Stand().turnaround(NOON))` stores one."""

from datetime import UTC, datetime
from itertools import count

import numpy as np
from staging import site_of

from avitrack_ros.history.messages import Message
from avitrack_ros.history.records import Flight
from avitrack_ros.history.stand_log import StandLog
from avitrack_ros.history.stand_records import StandSchedule
from avitrack_ros.picture_files import jpeg_of
from avitrack_ros.records.activity_status import ActivityStatus, UnmetCondition
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import SECOND, nanoseconds

NOON, MINUTE, HOUR, DAY = datetime(2026, 5, 1, 12, tzinfo=UTC).timestamp(), 60, 3600, 86400
JPEG = jpeg_of(np.full((120, 160, 3), (90, 120, 60), np.uint8), 80)
COURSE = {
    "on_block": (0, "narrow_body"),
    "bridge_docked": (2, "jet_bridge"),
    "loader_arrived": (4, "belt_loader"),
    "tanker_arrived": (12, "tanker"),
    "tanker_departed": (25, "tanker"),
    "loader_departed": (34, "belt_loader"),
    "pushback_arrived": (35, "pushback_tractor"),
    "bridge_withdrawn": (37, "jet_bridge"),
    "off_block": (40, "narrow_body"),
    "pushback_departed": (43, "pushback_tractor"),
}
"""Minutes after on-block, and the subject."""


class Stand:
    def __init__(self, name="A12", *overrides):
        self.site = site_of(overrides=[f"name={name}", *overrides])
        self.log, self._tracks = StandLog(self.site, "live"), count(1)

    def event(self, at, kind, name, subject="person", picture=JPEG, track=None, **more):
        stamp, more = nanoseconds(at), {"position": (3.0, 4.0)} | more
        times = {"known_at": stamp + 3 * SECOND, "utc": stamp if at > 1e9 else 0}
        plain = self.log.event(Event(stamp, kind, name, track or next(self._tracks), subject=subject, **times, **more))
        return Message(plain.type, plain.stand, plain.key, plain.body, picture)

    def alert(self, at, name="engine_zone", **more):
        return self.event(at, "alert", name, **more)

    def turnaround(self, on_block_at, without=(), until=None, stretch=1.0):
        """With the stand's report. `until` is the last milestone to have fired."""
        names, tracks = list(COURSE), {subject: next(self._tracks) for _, subject in COURSE.values()}
        fired = [name for name in names[: names.index(until or names[-1]) + 1] if name not in without]
        milestones = [
            self.event(on_block_at + MINUTE * stretch * minutes, "milestone", name, subject, track=tracks[subject])
            for name, (minutes, subject) in ((name, COURSE[name]) for name in fired)
        ]
        return [*self.log.reports(), *milestones]

    def status(self, at, since=0, unmet=None, down=(), blind=False):
        reasons = {name: UnmetCondition(*reason) for name, reason in (unmet or {}).items()}
        return ActivityStatus(nanoseconds(at), nanoseconds(at), tuple(down), blind, nanoseconds(since or at), reasons)

    def watched(self, at, since=0, unmet=None, **more):
        """The rules' status at one instant. A gap of over a few seconds since the last is an outage."""
        return [*self.log.status(self.status(at, since, unmet, **more)), *self.log.reports()]

    def schedule(self, *flights, elsewhere=()):
        return self.log.schedule(StandSchedule(flights=flights, elsewhere=elsewhere))


def flight(name, in_block_at, minutes=40, **more):
    return Flight(flight=name, in_block_at=in_block_at, off_block_at=in_block_at + minutes * MINUTE, **more)
