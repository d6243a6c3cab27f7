"""Tracks as GeoJSON (RFC 7946), which has the longitude first."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from avitrack_ros.output.reading import TrackRow
from avitrack_ros.records.track import Track
from avitrack_ros.site.earth import to_degrees
from avitrack_ros.site.outside import Datum


def points(tracks: Iterable[Track], datum: Datum) -> dict[str, Any]:
    """A point for each. `bearing` is in degrees clockwise from north."""
    features = []
    for track in tracks:
        properties = {
            "category": track.category,
            "subtype": track.subtype or None,
            "state": track.state.name.lower(),
            "speed": round(abs(complex(*track.velocity)), 2),
            "bearing": round((90 - datum.heading_deg - math.degrees(track.heading)) % 360, 1),
            **{name: round(float(getattr(track, name)), 2) for name in ("length", "width", "height", "confidence")},
        }
        features.append(_feature(str(track.id), track.position, datum, properties))
    return {"type": "FeatureCollection", "features": features}


def paths(tracks: Iterable[Sequence[TrackRow]], datum: Datum) -> dict[str, Any]:
    """A line for each, with the time of each of its points."""
    features = []
    for rows in tracks:
        last = rows[-1]
        properties = {"category": last.category, "subtype": last.subtype or None, "times": [row.time for row in rows]}
        features.append(_feature(last.id, [(row.x, row.y) for row in rows], datum, properties))
    return {"type": "FeatureCollection", "features": features}


def _feature(name: str, places: ArrayLike, datum: Datum, properties: dict[str, Any]) -> dict[str, Any]:
    coordinates = to_degrees(datum, places)[:, ::-1].round(7).tolist()
    kind, shape = ("Point", coordinates[0]) if len(coordinates) == 1 else ("LineString", coordinates)
    return {"type": "Feature", "id": name, "geometry": {"type": kind, "coordinates": shape}, "properties": properties}
