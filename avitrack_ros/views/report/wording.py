"""Alerts and turnarounds in a reader's words."""

from collections.abc import Mapping, Sequence

from avitrack_ros.history.records import StoredEvent
from avitrack_ros.output.reading import TrackRow
from avitrack_ros.views.drawing import short_id
from avitrack_ros.views.report.charts import usual_kind, words

STATES = {"arriving": "Arriving", "on_block": "On block", "departed": "Departed", "incomplete": "Off-block not seen"}
_ALERTS = {
    "swept_path": "In the path of the entering aircraft, {value:.0f} s ahead of it",
    "engine_zone": "In an engine zone while it was armed",
    "intrusion": "In an armed zone",
    "too_fast": "{value:.1f} m/s near the aircraft",
    "conflict": "On course to collide in {value:.1f} s",
    "person_down": "Lying on the ground",
    "object_left": "An object left where an aircraft will pass",
    "unusual_path": "On a path that this site has not shown before",
    "service_late": "Not done by this deadline before the target off-block time, nor {span} later",
}


def meaning(alert: StoredEvent) -> str:
    return _ALERTS.get(alert.name, "").format(value=alert.value or 0, span=span_text(alert.value or 0))


def objects(alert: StoredEvent, paths: Mapping[str, Sequence[TrackRow]]) -> str:
    """Such as `person 12 and belt loader 7`. Events of the first release name no type, so the tracks are asked."""
    names = []
    for subject, track in ((alert.subject, alert.track), (alert.other_subject, alert.other_track)):
        category, subtype = usual_kind(paths[str(track)]) if not subject and str(track) in paths else ("", "")
        kind = subject or subtype or category
        if kind or track:
            names.append(f"{'object' if kind in ('', 'other') else words(kind)} {short_id(track or '')}".strip())
    return " and ".join(names)


def span_text(span_s: float) -> str:
    """Such as `45 s`, `4 min 05 s`, `1 h 04 min` or `3 d 02 h`, which cannot be taken for a time of day."""
    seconds = round(abs(span_s))
    for larger, larger_s, smaller, smaller_s in (("d", 86400, "h", 3600), ("h", 3600, "min", 60), ("min", 60, "s", 1)):
        if seconds >= larger_s:
            return f"{seconds // larger_s} {larger} {seconds % larger_s // smaller_s:02} {smaller}"
    return f"{seconds} s"


def lateness(late_s: float) -> str:
    return f"{span_text(late_s)} {'late' if late_s > 0 else 'early'}" if round(late_s) else "on time"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
