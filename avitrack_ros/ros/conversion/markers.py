"""The kinds of marker that we draw with."""

from collections.abc import Sequence

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

_LIFETIME = Duration(sec=2)


def plain_marker(header: Header, group: str, number: int, kind: int, colour: Sequence[float]) -> Marker:
    red, green, blue = colour
    return Marker(header=header, ns=group, id=number, type=kind, color=ColorRGBA(r=red, g=green, b=blue, a=1.0))


def point_message(xyz: Sequence[float]) -> Point:
    return Point(x=float(xyz[0]), y=float(xyz[1]), z=float(xyz[2]))


def line_marker(
    header: Header,
    group: str,
    number: int,
    kind: int,
    points: Sequence[Sequence[float]],
    colour: Sequence[float],
    width_m: float,
) -> Marker:
    marker = plain_marker(header, group, number, kind, colour)
    marker.points, marker.scale.x = [point_message(point) for point in points], width_m
    return marker


def text_marker(
    header: Header, group: str, number: int, place: Sequence[float], text: str, colour: Sequence[float], size_m: float
) -> Marker:
    marker = plain_marker(header, group, number, Marker.TEXT_VIEW_FACING, colour)
    marker.pose.position, marker.text, marker.scale.z = point_message(place), text, size_m
    return marker


def short_lived(markers: list[Marker]) -> list[Marker]:
    """Makes them vanish soon after we fall silent."""
    for marker in markers:
        marker.lifetime = _LIFETIME
    return markers
