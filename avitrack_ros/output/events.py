"""An event as JSON. docs/activity.md describes it."""

import math
from datetime import UTC, datetime
from typing import Any

from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.earth import to_degrees
from avitrack_ros.site.outside import Datum

FORMAT_VERSION = 1


def event_keys(event: Event, start: int = 0, datum: Datum | None = None) -> dict[str, Any]:
    placed = datum and math.isfinite(sum(event.position))
    latitude, longitude = to_degrees(datum, event.position)[0].round(7).tolist() if datum and placed else (None, None)
    x, y, value = (round(number, 3) if math.isfinite(number) else None for number in (*event.position, event.value))
    return {
        "time": round(seconds(event.stamp - start), 3),
        "known_at": round(seconds(event.known_at - start), 3),
        "kind": event.kind,
        "name": event.name,
        "track": event.track or None,
        "zone": event.zone or None,
        "other_track": event.other_track or None,
        "x": x,
        "y": y,
        "latitude": latitude,
        "longitude": longitude,
        "value": value,
        "observed": event.observed,
        "acdm": event.acdm or None,
        "utc": utc_text(event.utc),
        "known_at_utc": utc_text(event.utc and event.utc + event.known_at - event.stamp),
        "camera": event.camera or None,
        "id": event.id,
        "version": FORMAT_VERSION,
    }


def utc_text(stamp: int) -> str | None:
    return datetime.fromtimestamp(seconds(stamp), UTC).isoformat(timespec="milliseconds")[:-6] + "Z" if stamp else None
