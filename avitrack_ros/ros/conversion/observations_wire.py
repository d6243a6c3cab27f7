"""Observations to and from the bytes of an `ObservationArray`, without the objects of its nested messages.

Those objects cost more than recognising the frame did. The bytes are little-endian CDR, just as rclpy writes them, so
any subscriber or bag takes them. A frame with one of the rare parts, a crop or a model fit, goes through rclpy.
"""

import struct
from functools import cache
from typing import Any

import numpy as np
from rclpy.serialization import deserialize_message, serialize_message

from avitrack_ros import msg
from avitrack_ros.arrays import Array
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.category import CATEGORIES
from avitrack_ros.records.image_track import GroundState, ImageTrack
from avitrack_ros.records.observation import Observation, Observations
from avitrack_ros.records.packing_kernel import pack, unpack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.records.view import CameraState, View
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.conversion.observations import observations_from, observations_message
from avitrack_ros.ros.conversion.views import model_of

_LITTLE_ENDIAN_CDR = b"\0\1\0\0"
_START = len(_LITTLE_ENDIAN_CDR)
"""A field is aligned to its own size, counted from here."""


class _RarePartError(Exception):
    """The message holds a part that only rclpy reads."""


@cache
def _layout(fields: str) -> tuple[struct.Struct, int]:
    """For `struct` codes that need no padding after the first: their layout, and the alignment of that first one."""
    return struct.Struct(f"<{fields}"), struct.calcsize(f"<{fields[0]}")


class _Writer:
    def __init__(self) -> None:
        self.data = bytearray(_LITTLE_ENDIAN_CDR)

    def put(self, fields: str, *values: object) -> None:
        layout, alignment = _layout(fields)
        self.data += bytes((_START - len(self.data)) % alignment) + layout.pack(*values)

    def doubles(self, *arrays: Array) -> None:
        self.data += bytes((_START - len(self.data)) % 8)
        for one in arrays:
            self.data += np.asarray(one, "<f8").tobytes()

    def sequence(self, values: Array | None) -> None:
        self.put("I", 0 if values is None else len(values))
        if values is not None and len(values):
            self.doubles(values)

    def octets(self, data: bytes) -> None:
        self.put("I", len(data))
        self.data += data

    def text(self, text: str) -> None:
        self.octets(text.encode() + b"\0")


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, _START

    def take(self, fields: str) -> tuple[Any, ...]:
        layout, alignment = _layout(fields)
        start = self._at + (_START - self._at) % alignment
        self._at = start + layout.size
        return layout.unpack_from(self._data, start)

    def count(self) -> int:
        return int(self.take("I")[0])

    def doubles(self, count: int) -> Array:
        start = self._at + (_START - self._at) % 8
        self._at = start + 8 * count
        return np.frombuffer(self._data, "<f8", count, start).copy()

    def sequence(self) -> Array | None:
        return self.doubles(count) if (count := self.count()) else None

    def octets(self) -> Array:
        count = self.count()
        self._at += count
        return np.frombuffer(self._data, np.uint8, count, self._at - count).copy()

    def text(self) -> str:
        return self.octets()[:-1].tobytes().decode()


def observations_to_wire(observations: Observations, frame_id: str) -> bytes:
    view, seen = observations.view, observations.observations
    if any(one.hypotheses or one.track.crop or one.track.presumed or one.track.fit for one in seen):
        return bytes(serialize_message(observations_message(observations, frame_id)))
    out = _Writer()
    out.put("iI", *divmod(view.stamp, SECOND))
    out.text(frame_id)
    _write_view(out, view)
    out.put("I", len(seen))
    for one in seen:
        _write_track(out, one.track)
        _write_ground(out, one.ground)
        out.doubles(one.categories)
        out.put("ddI", one.width, one.height, 0)
    return bytes(out.data)


def stamp_on_wire(data: bytes) -> int:
    if data[:2] != _LITTLE_ENDIAN_CDR[:2]:
        return stamp_of(deserialize_message(data, msg.ObservationArray).header.stamp)
    whole, rest = _Reader(data).take("iI")
    return int(whole * SECOND + rest)


def observations_from_wire(data: bytes) -> Observations:
    if data[:2] == _LITTLE_ENDIAN_CDR[:2]:
        try:
            return _read_observations(_Reader(data))
        except _RarePartError:
            pass
    return observations_from(deserialize_message(data, msg.ObservationArray))


def _write_view(out: _Writer, view: View) -> None:
    out.text(view.camera)
    out.put("QIIqI", view.index, *view.size, view.period, view.model is not None)
    if (model := view.model) is not None:
        out.put("II", *model.size)
        out.doubles(model.matrix)
        out.text(model.lens.model)
        out.sequence(np.array(model.lens.coefficients))
        out.doubles(model.rotation, model.translation)
    out.put("B", view.state)
    out.put("I", view.resets)
    _write_silhouette(out, view.verified)


def _write_silhouette(out: _Writer, one: Silhouette | None) -> None:
    if one is None:
        return out.put("I", 0)
    out.put("IiiIII", 1, one.left, one.top, one.width, one.height, one.cell)
    out.octets(pack(np.array(one.runs, np.uint32), int(one.width)).tobytes())


def _write_ground(out: _Writer, ground: GroundState) -> None:
    out.doubles(ground.position, ground.position_covariance, ground.velocity, ground.velocity_covariance)


def _write_track(out: _Writer, track: ImageTrack) -> None:
    out.put("Qdddd", track.id, *track.box.tolist())
    out.sequence(track.velocity)
    out.put("d???", track.confidence, track.confirmed, track.merged, track.stationary)
    _write_silhouette(out, track.silhouette)
    out.octets(b"" if track.colour is None else np.asarray(track.colour, np.uint8).tobytes())
    out.sequence(track.categories)
    out.put("I", track.ground is not None)
    if track.ground is not None:
        _write_ground(out, track.ground)
    out.put("III", 0, 0, 0)


def _read_observations(wire: _Reader) -> Observations:
    whole, rest = wire.take("iI")
    wire.text()
    view, seen = _read_view(wire, whole * SECOND + rest), []
    for _ in range(wire.count()):
        track, ground, categories = _read_track(wire), _read_ground(wire), wire.doubles(len(CATEGORIES))
        width, height, hypotheses = wire.take("ddI")
        if hypotheses:
            raise _RarePartError
        seen.append(Observation(track, ground, categories, width, height))
    return Observations(view, tuple(seen))


def _read_view(wire: _Reader, stamp: int) -> View:
    camera, (index, width, height, period, has_model) = wire.text(), wire.take("QIIqI")
    model = _read_model(wire) if has_model else None
    state, resets = CameraState(wire.take("B")[0]), wire.count()
    return View(camera, stamp, index, (width, height), period, model, state, resets, _read_silhouette(wire))


def _read_model(wire: _Reader) -> Camera:
    (width, height), matrix, lens, coefficients = wire.take("II"), wire.doubles(9), wire.text(), wire.sequence()
    numbers = matrix.tobytes() + wire.doubles(12).tobytes()
    return model_of((width, height), lens, numbers if coefficients is None else numbers + coefficients.tobytes())


def _read_silhouette(wire: _Reader) -> Silhouette | None:
    if not wire.count():
        return None
    left, top, width, height, cell = wire.take("iiIII")
    return Silhouette(left, top, width, height, cell, unpack(wire.octets(), width))


def _read_ground(wire: _Reader) -> GroundState:
    numbers = wire.doubles(12)
    return GroundState(numbers[:2], numbers[2:6].reshape(2, 2), numbers[6:8], numbers[8:].reshape(2, 2))


def _read_track(wire: _Reader) -> ImageTrack:
    (number,), box, velocity = wire.take("Q"), wire.doubles(4), wire.sequence()
    confidence, confirmed, merged, stationary = wire.take("d???")
    silhouette, colour, categories = _read_silhouette(wire), wire.octets(), wire.sequence()
    ground = _read_ground(wire) if wire.count() else None
    if any(wire.take("III")):
        raise _RarePartError
    kept_colour = colour if len(colour) else None
    return ImageTrack(
        number, box, velocity, confidence, confirmed, merged, stationary, silhouette, kept_colour, categories, ground
    )
