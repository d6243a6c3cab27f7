"""Events."""

from geometry_msgs.msg import Point

from avitrack_ros import msg
from avitrack_ros.records.event import KINDS, Event
from avitrack_ros.ros.conversion.fields import header, stamp_of, time_message

_AS_THEY_ARE = ("name", "acdm", "observed", "track", "other_track", "zone", "camera")
_FLOATS = ("value", "confidence")
"""An int in one of these aborts the process when the message is published."""


def event_message(event: Event, frame_id: str, mode: int) -> msg.Event:
    return msg.Event(
        header=header(event.stamp, frame_id),
        known_at=time_message(event.known_at),
        utc=time_message(event.utc),
        id=event.id,
        mode=mode,
        kind=KINDS.index(event.kind),
        position=Point(x=float(event.position[0]), y=float(event.position[1])),
        **{name: getattr(event, name) for name in _AS_THEY_ARE},
        **{name: float(getattr(event, name)) for name in _FLOATS},
    )


def event_from(message: msg.Event) -> Event:
    return Event(
        stamp_of(message.header.stamp),
        KINDS[message.kind],
        position=(message.position.x, message.position.y),
        known_at=stamp_of(message.known_at),
        utc=stamp_of(message.utc),
        **{name: getattr(message, name) for name in (*_AS_THEY_ARE, *_FLOATS)},
    )
