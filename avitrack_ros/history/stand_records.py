"""What a stand tells its databases of itself, beside its events."""

import re
from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from avitrack_ros.history.records import Flight, Record
from avitrack_ros.site.rules import Milestone

AIRCRAFT = "aircraft"
"""The service whose arrival is on-block, and whose departure is off-block."""
_ARRIVAL, _DEPARTURE = re.compile(r"_(arrived|docked)$"), re.compile(r"_(departed|withdrawn)$")


class MilestoneRole(Record):
    """Which end of which service a milestone is."""

    service: str
    when: Literal["arrives", "departs"]

    @classmethod
    def from_name(cls, name: str) -> "MilestoneRole":
        """For a milestone whose rule is not known, such as one that was added while the stand ran."""
        service = _DEPARTURE.sub("", _ARRIVAL.sub("", name))
        return cls(service=service, when="departs" if _DEPARTURE.search(name) else "arrives")


class StandReport(Record):
    """A running stand sends it every few seconds."""

    time_zone: str = "UTC"
    mode: str = ""
    heard_at: float | None = None
    watched_at: float | None = None
    roles: dict[str, MilestoneRole] = Field(default_factory=dict)
    """By the names of its milestones."""
    lasting: tuple[str, ...] = ()
    """The keys of its outages that have not ended. Any other has, though the news of that may have been lost."""
    sender: str = ""
    """Tells two installations apart that have the same name."""

    def role_of(self, name: str) -> MilestoneRole:
        return self.roles.get(name) or MilestoneRole.from_name(name)


class UnmetReport(Record):
    """Why milestones had not fired, in the time from an on-block or a start until `at`."""

    since: float
    at: float
    reasons: dict[str, tuple[int, str]]
    """By milestone: how many of its conditions were met, and the first that was not."""


class StandSchedule(Record):
    flights: tuple[Flight, ...]
    elsewhere: tuple[Flight, ...] = ()
    """Those that were this stand's in the schedule before, and are now another's."""


def roles_of(rules: Mapping[str, Milestone]) -> dict[str, MilestoneRole]:
    """An arrival and a departure of the same things in the same place are one service, named after the arrival."""
    services: dict[object, str] = {}
    roles: dict[str, MilestoneRole] = {}
    for name, rule in sorted(rules.items(), key=lambda item: item[1].when != "arrives"):
        at_the_mark = AIRCRAFT in rule.who and rule.zone is None
        named = MilestoneRole.from_name(name).service
        named = name if named == AIRCRAFT else named
        service = AIRCRAFT if at_the_mark or rule.acdm in ("AIBT", "AOBT") else named
        if named not in {role.service for role in roles.values()}:
            service = services.setdefault((frozenset(rule.who), rule.zone), service)
        roles[name] = MilestoneRole(service=service, when=rule.when or "arrives")
    return {name: roles[name] for name in rules}
