"""Marks our messages as replayed, on their way into a bag and out of one."""

import struct
from typing import Any

from rclpy.serialization import deserialize_message, serialize_message

from avitrack_ros import msg

_MODE_AFTER_HEADER = (msg.TrackArray, msg.ZoneStateArray, msg.PredictionArray)
_FRAME_ID_AT = 12
"""In a serialised message: after four bytes that name the encoding, and the header's stamp."""


def as_replayed(kind: Any, data: bytes) -> bytes:
    """A serialised message of any type, with REPLAYED where its `mode` was LIVE."""
    if kind in _MODE_AFTER_HEADER:  # these are large, and cost milliseconds to take apart
        (length,) = struct.unpack_from("<I" if data[1] & 1 else ">I", data, _FRAME_ID_AT)
        at = _FRAME_ID_AT + 4 + length
        return (
            data[:at] + bytes([msg.TrackArray.REPLAYED]) + data[at + 1 :] if data[at] == msg.TrackArray.LIVE else data
        )
    if kind not in (msg.Event, msg.Status, msg.Scene):
        return data
    message = deserialize_message(data, kind)
    marked = message.tracks if kind is msg.Scene else message
    if marked.mode != msg.TrackArray.LIVE:
        return data
    marked.mode = msg.TrackArray.REPLAYED
    return bytes(serialize_message(message))
