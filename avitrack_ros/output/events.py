"""An event as a line of JSON. docs/output.md describes it."""

import json
import math
from datetime import UTC, datetime

from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import seconds

FORMAT_VERSION = 1


def event_line(event: Event, start: int = 0) -> str:
    x, y, value = (round(number, 3) if math.isfinite(number) else None for number in (*event.position, event.value))
    keys = {
        "time": round(seconds(event.stamp - start), 3),
        "known_at": round(seconds(event.known_at - start), 3),
        "kind": event.kind,
        "name": event.name,
        "track": event.track or None,
        "zone": event.zone or None,
        "other_track": event.other_track or None,
        "x": x,
        "y": y,
        "value": value,
        "observed": event.observed,
        "acdm": event.acdm or None,
        "utc": utc_text(event.utc),
        "known_at_utc": utc_text(event.utc and event.utc + event.known_at - event.stamp),
        "camera": event.camera or None,
        "id": event.id,
        "version": FORMAT_VERSION,
    }
    return json.dumps(keys)


def utc_text(stamp: int) -> str | None:
    return datetime.fromtimestamp(seconds(stamp), UTC).isoformat(timespec="milliseconds")[:-6] + "Z" if stamp else None
