"""What a site file says about the world outside: the Earth, guided vehicles and a broker."""

from difflib import get_close_matches
from typing import Annotated
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import AfterValidator, Field, field_validator

from avitrack_ros.addresses import VARIABLE, without_passwords
from avitrack_ros.site.layout import Point, Section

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


class Mqtt(Section):
    broker: str = Field(description="mqtt://host:1883, or mqtts://user:${PASSWORD}@host:8883")
    prefix: str = Field("", pattern=r"^([^+#$\x00][^+#\x00]*)?$", description="By default avitrack/<site>")
    ca_file: str | None = Field(None, min_length=1, description="For mqtts, instead of the system's certificates")

    @field_validator("broker")
    @classmethod
    def _is_an_address(cls, broker: str) -> str:
        parts = urlsplit(VARIABLE.sub("1", without_passwords(broker)))
        if not VARIABLE.fullmatch(broker) and not (
            parts.scheme in ("mqtt", "mqtts") and parts.hostname and parts.port != 0
        ):
            raise ValueError("should be like mqtt://host:1883 or mqtts://user:${PASSWORD}@host:8883")
        return broker
