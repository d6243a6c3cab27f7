"""What a site file says about the world outside: the Earth, guided vehicles, databases and outputs."""

import re
from difflib import get_close_matches
from typing import Annotated
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, ConfigDict, Field, field_validator

from avitrack_ros.addresses import VARIABLE, without_passwords
from avitrack_ros.errors import suggestion
from avitrack_ros.site.layout import Point, Section
from avitrack_ros.site.rules import Who

FRAME = r"^[A-Za-z][A-Za-z0-9_/]*$"
MOST_SIGHT_M = 20.0


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        nearest = [zone for zone in sorted(available_timezones()) if name.lower().replace(" ", "_") in zone.lower()]
        nearest = nearest if name else []
        example = (nearest or get_close_matches(name, available_timezones(), n=1) or ["Europe/Paris"])[0]
        raise ValueError(f"'{name}' is not the name of a time zone, such as {example}") from None
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]


class Datum(Section):
    """The origin of a frame whose axes point east, north and up, and where the site's frame lies in it."""

    latitude: float = Field(ge=-90, le=90, description="WGS 84 degrees")
    longitude: float = Field(ge=-180, le=180)
    altitude: float = Field(0.0, ge=-1000, le=10_000, description="Metres above the ellipsoid")
    origin: Point = Field((0.0, 0.0), description="Metres east and north of it to the site's origin")
    heading_deg: float = Field(0.0, ge=-360, le=360, description="Of the site's x axis, anticlockwise from east")
    frame_id: str = Field("map", pattern=FRAME)


class Vehicle(Section):
    """One that has a feed of its own. Its pose is the centre of this box."""

    length: float = Field(gt=0, le=100)
    width: float = Field(gt=0, le=100)
    height: float = Field(gt=0, le=30)
    sight: float = Field(0.0, ge=0, le=MOST_SIGHT_M, description="Its own sensors watch so many metres all round it")


class Guidance(Section):
    height: float = Field(2.0, gt=0, le=30, description="Of the vehicles that use the shared feed")
    headroom: float = Field(0.3, ge=0, le=10, description="What clears a vehicle by less is an obstacle")
    replayed: bool = Field(False, description="Send the feeds from files and bags too")
    frames: bool = Field(False, description="Put the aircraft, vehicles and equipment on tf")


def _address_check(schemes: tuple[str, ...], example: str, needs_host: bool = True) -> AfterValidator:
    def check(address: str) -> str:
        parts = urlsplit(VARIABLE.sub("1", without_passwords(address)))
        whole = parts.scheme in schemes and (parts.hostname or not needs_host) and parts.port != 0
        if not (whole or VARIABLE.fullmatch(address)):
            raise ValueError(f"should be like {example}")
        return address

    return AfterValidator(check)


def _fit_for_a_topic(prefix: str) -> str:
    if prefix.startswith("$") or NOT_IN_TOPICS.search(prefix):
        raise ValueError("cannot begin with $, or hold +, #, a line break or another control character")
    return prefix


NOT_IN_TOPICS = re.compile(r"[+#\x00-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")
"""Wildcards, and the characters for which MQTT lets a broker close the connection."""
BrokerAddress = Annotated[
    str, _address_check(("mqtt", "mqtts"), "mqtt://host:1883 or mqtts://user:${PASSWORD}@host:8883")
]
TopicPrefix = Annotated[str, AfterValidator(_fit_for_a_topic)]
WebAddress = Annotated[str, _address_check(("http", "https"), "https://host/path")]
POSTGRESQL = ("postgresql", "postgres", "postgresql+psycopg")
DatabaseAddress = Annotated[str, _address_check(POSTGRESQL, "postgresql://user:${PASSWORD}@host/name", False)]
KEPT_DESTINATIONS = LOCAL_DATABASE, SHARED_DATABASE, SCHEDULE = "local_database", "database", "schedule"
"""What the history itself delivers to and reads from, by the names that its health and its outages give them."""
_TOLD = ("zone", "motion", "milestone", "alert", "correction", "acknowledgement", "outage", "turnaround")


class Mqtt(Section):
    broker: BrokerAddress = Field(description="mqtt://host:1883, or mqtts://user:${PASSWORD}@host:8883")
    prefix: TopicPrefix = Field("", description="By default avitrack/<site>")
    ca_file: str | None = Field(None, min_length=1, description="For mqtts, instead of the system's certificates")


class OutputEntry(Section):
    """Its other keys are the plugin's settings."""

    model_config = ConfigDict(extra="allow")
    plugin: str
    only: Who = Field((), description=f"What it gets, of {', '.join(_TOLD)}; empty for all")

    @field_validator("only")
    @classmethod
    def _are_told(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in sorted(set(names) - set(_TOLD)):
            raise ValueError(f"cannot hold '{name}'; {suggestion(name, _TOLD)}")
        return names


class HistorySettings(Section):
    database: DatabaseAddress | None = Field(None, description="A PostgreSQL database that several stands share")
    schedule: str | None = Field(None, min_length=1, description="The flights: a CSV file, or an http(s) address")
    stand: str = Field("", description="This stand's name in the schedule; by default the site's")
    schedule_every: float = Field(60.0, ge=1, le=86400, description="Seconds between two readings of the schedule")
    deadlines: dict[str, Annotated[float, Field(ge=-86400, le=86400)] | None] = Field(
        {}, description="By milestone: seconds before the target off-block time by which it is due; empty for never"
    )
    picture_limit: float = Field(0.0, ge=0, description="GB of this stand's pictures in each database; 0 is no limit")
    queue_limit: float = Field(0.5, gt=0, description="GB of pictures that may wait for a database that is down")
