"""Turns what the rules say into the history's messages, the same way live and offline."""

import time
from collections.abc import Iterable, Iterator, Mapping

from avitrack_ros.history.database import History
from avitrack_ros.history.lateness import LATE, late_milestones
from avitrack_ros.history.messages import Message, event_key, outage_message, stand_name, state_message
from avitrack_ros.history.outages import OutageDetector
from avitrack_ros.history.records import Outage
from avitrack_ros.history.stand_records import StandReport, StandSchedule, UnmetReport, roles_of
from avitrack_ros.output.events import event_keys
from avitrack_ros.output.evidence import ringed
from avitrack_ros.records.activity_status import ActivityStatus
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.site.site import Site


class StandLog:
    def __init__(self, site: Site, mode: str, earlier: Iterable[Message] = (), sender: str = "") -> None:
        """`earlier` are the reports and outages of the run before, from which this one goes on."""
        self._site, self.mode, self.stand = site, mode, stand_name(site.name)
        self._sender = sender
        self.start = 0
        """What `time` counts from."""
        self.repeated_until: float | None = None
        """Statuses up to this time have been looked through for outages already."""
        self._roles = roles_of(site.rules.milestones)
        earlier = [message for message in earlier if message.stand == self.stand]
        reports = [StandReport(**message.body) for message in earlier if message.type == "stand"]
        outages = [Outage(**message.body) for message in earlier if message.type == "outage"]
        lasting = [outage for outage in outages if outage.ended_at is None]
        self._outages = OutageDetector(self.stand, reports[-1].watched_at if reports else None, lasting)
        self._status: ActivityStatus | None = None

    @property
    def watched_at(self) -> float | None:
        return self._outages.watched_at

    def key_of(self, event: Event) -> str:
        return event_key(self.stand, event.id, event.other_track)

    def event(self, event: Event, jpeg: bytes | None = None) -> Message:
        keys = event_keys(event, self.start, self._site.file.datum) | {"at": _at(event.stamp, event.utc)}
        keys |= {"mode": self.mode, "subject": event.subject or None, "other_subject": event.other_subject or None}
        if (event.kind, event.name) == ("alert", LATE):
            keys |= {"zone": None, "milestone": event.zone}
        picture = ringed(jpeg, event, self._site.cameras[event.camera]) if jpeg else None
        return Message("event", self.stand, self.key_of(event), keys, picture)

    def status(self, status: ActivityStatus) -> list[Message]:
        ended = self._unmet() if self._status and self._status.since != status.since else []
        self._status, at = status, _at(status.stamp, status.utc)
        if self.repeated_until is not None and at <= self.repeated_until:
            return ended
        self.repeated_until = None
        return [*ended, *map(outage_message, self._outages.note_status(at, status))]

    def silence(self) -> list[Message]:
        return list(map(outage_message, self._outages.note_silence()))

    def deliveries(self, troubles: Mapping[str, str], at: float) -> list[Message]:
        return list(map(outage_message, self._outages.note_deliveries(troubles, at)))

    def reports(self) -> list[Message]:
        """Of the stand, and of what its milestones still wait for."""
        return [state_message("stand", self.stand, self._report()), *self._unmet()]

    def schedule(self, schedule: StandSchedule) -> Message:
        return state_message("schedule", self.stand, schedule)

    def end(self) -> list[Message]:
        return [*map(outage_message, self._outages.end_cameras()), *self.reports()]

    def late_alerts(self, history: History, now: ActivityStatus) -> Iterator[Event]:
        """From a database that has all that was known at `now`. An alert keeps its id, however often it is found.

        Its `zone` is the milestone that is overdue.
        """
        turnaround = next(history.turnarounds(self.stand, limit=1, newest_first=True), None)
        if turnaround is None or turnaround.schedule is None:
            return
        usual, at = history.usual_milestones(self.stand) or (), _at(now.stamp, now.utc)
        watched = not any(outage.what == "stand" for outage in turnaround.outages)
        for name, due_at in late_milestones(turnaround, at, self._report(), self._site.file.history.deadlines, usual):
            due = nanoseconds(round(due_at, 3))
            yield Event(
                due + (now.stamp - now.utc if now.utc else 0),
                "alert",
                LATE,
                zone=name,
                value=at - due_at,
                observed=watched,
                known_at=now.stamp,
                utc=now.utc and due,
                subject=self._roles[name].service,
            )

    def _report(self) -> StandReport:
        return StandReport(
            time_zone=self._site.file.time_zone,
            mode=self.mode,
            heard_at=time.time(),
            watched_at=self.watched_at,
            roles=self._roles,
            lasting=tuple(outage_message(outage).key for outage in self._outages.lasting),
            sender=self._sender,
        )

    def _unmet(self) -> list[Message]:
        if (status := self._status) is None:
            return []
        since = _at(status.since, status.utc and status.utc + status.since - status.stamp)
        reasons = {name: (one.conditions_met, one.reason) for name, one in status.unmet.items()}
        report = UnmetReport(since=since, at=_at(status.stamp, status.utc), reasons=reasons)
        return [state_message("unmet", self.stand, report, since)]


def _at(stamp: int, utc: int) -> float:
    return round(seconds(utc or stamp), 3)
