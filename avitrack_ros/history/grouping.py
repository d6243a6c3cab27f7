"""Divides a stand's milestones into turnarounds, and pairs them into services."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from avitrack_ros.history.records import Service, StoredEvent
from avitrack_ros.history.stand_records import AIRCRAFT, StandReport

_AROUND_THE_BLOCKS_S = 1800.0
"""How long before on-block equipment may be put in place, and how long after off-block it may be cleared away."""
LONGEST_OUTAGE_S = 1800.0
"""In a longer one, the aircraft may have left and the next have come."""
_SAME_BLOCK_S = 10.0
"""Two rules for on-block, or for off-block, time one movement within this."""


@dataclass
class Group:
    """The milestones of one turnaround, in order of time, with the withdrawn ones."""

    milestones: list[StoredEvent] = field(default_factory=list)
    on_block: StoredEvent | None = None
    off_block: StoredEvent | None = None
    has_departures: bool = False
    present: Counter[str] = field(default_factory=Counter)
    """By service, the arrivals that have had no departure."""

    @property
    def first_known(self) -> StoredEvent:
        """It names the turnaround, since neither a later milestone nor a correction changes which one it is."""
        return min(self.milestones, key=lambda event: (event.known_at_utc or "", event.known_at, event.key))


def turnarounds_among(
    milestones: Iterable[StoredEvent], stand: StandReport, breaks: Sequence[float] = ()
) -> list[Group]:
    """`milestones` are in order of time. A turnaround may lack its on-block, its off-block or both.

    `breaks` are the middles of long outages, across which no turnaround lasts.
    """
    groups: list[Group] = []
    for event in milestones:
        role, counts = stand.role_of(event.name), event.status != "withdrawn"
        arrives, of_the_aircraft = role.when == "arrives", role.service == AIRCRAFT
        afresh = not groups or any(groups[-1].milestones[-1].at < at <= event.at for at in breaks)
        parts = afresh or (counts and not _belongs(groups[-1], event.at, arrives, of_the_aircraft))
        # A departure that was not observed has only a time by which it had happened, which may be long after it.
        overdue = not (arrives or event.observed) and groups and groups[-1].present[role.service] > 0
        if parts and not overdue:
            groups.append(Group())
        group = groups[-1]
        group.milestones.append(event)
        if counts and of_the_aircraft and arrives:
            group.on_block = group.on_block or event
        elif counts and of_the_aircraft:
            group.off_block = group.off_block or event
        group.has_departures |= counts and not arrives
        group.present[role.service] += counts * (1 if arrives else -1)
    return groups


def _belongs(group: Group, at: float, arrives: bool, of_the_aircraft: bool) -> bool:
    if group.off_block:
        return not arrives and at - group.off_block.at <= (_SAME_BLOCK_S if of_the_aircraft else _AROUND_THE_BLOCKS_S)
    if not (of_the_aircraft and arrives):
        return True
    if group.on_block:
        return at - group.on_block.at <= _SAME_BLOCK_S
    return not group.has_departures and at - group.milestones[-1].at <= _AROUND_THE_BLOCKS_S


def services_among(milestones: Sequence[StoredEvent], stand: StandReport) -> tuple[Service, ...]:
    """A departure ends the stay of its own track, or else the nearest stay of its service that is still open."""
    waiting: dict[str, list[StoredEvent]] = {}
    stays: list[tuple[str, StoredEvent | None, StoredEvent | None]] = []
    for event in milestones:
        role = stand.role_of(event.name)
        open_stays = waiting.setdefault(role.service, [])
        if role.when == "arrives":
            open_stays.append(event)
        elif open_stays:
            arrival = min(open_stays, key=lambda one: (one.track != event.track, _distance_m(one, event)))
            open_stays.remove(arrival)
            stays.append((role.service, arrival, event))
        else:
            stays.append((role.service, None, event))
    stays += [(service, arrival, None) for service, arrivals in waiting.items() for arrival in arrivals]
    services = (_service(*stay) for stay in stays)
    return tuple(sorted(services, key=lambda one: one.began_at if one.began_at is not None else float("-inf")))


def _service(name: str, arrival: StoredEvent | None, departure: StoredEvent | None) -> Service:
    return Service(
        name=name,
        began_at=arrival.at if arrival else None,
        ended_at=departure.at if departure else None,
        duration_s=round(departure.at - arrival.at, 3) if arrival and departure else None,
        observed=bool(arrival and departure and arrival.observed and departure.observed),
    )


def _distance_m(one: StoredEvent, other: StoredEvent) -> float:
    return abs(complex(one.x or 0, one.y or 0) - complex(other.x or 0, other.y or 0))
