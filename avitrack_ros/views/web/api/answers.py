"""The API's answers that wrap the history's records."""

from pydantic import Field

from avitrack_ros.history.records import Acknowledgement, Outage, Record, StandStatus, StoredEvent, Turnaround

VERSION = 1


class Versioned(Record):
    version: int = VERSION


class Stands(Versioned):
    own: str | None = Field(description="The stand that this server watches")
    now: float = Field(description="The server's clock, in seconds since 1970")
    trouble: str = Field(description="Why stands may be missing from the list, or empty")
    stands: list[StandStatus]


class Turnarounds(Versioned):
    turnarounds: list[Turnaround]
    next: str | None = Field(description="The path and query of the next page; null on the last")


class Events(Versioned):
    events: list[StoredEvent]
    next: str | None = Field(description="The path and query of the next page; null on the last")


class Alerts(Versioned):
    alerts: list[StoredEvent]


class Outages(Versioned):
    outages: list[Outage]


class Acknowledgements(Versioned):
    acknowledgements: list[Acknowledgement]


class Refusal(Record):
    error: str
