"""What RViz draws: tracks with their shapes, labels and trails, the zones, and the site's area and cameras."""

from collections import deque
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np
import shapely
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from avitrack_ros.activity.solids import parts_of, polygons
from avitrack_ros.arrays import Array, Size
from avitrack_ros.records.outlook import Occupancy, ZoneState
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.records.track import FootprintPart, Track, Tracks, TrackState
from avitrack_ros.ros.conversion.markers import line_marker, plain_marker, point_message, short_lived, text_marker
from avitrack_ros.ros.rotations import quaternion_from_heading
from avitrack_ros.shapes.model import Model
from avitrack_ros.site.site import Site
from avitrack_ros.views.drawing import short_id

_COLOURS = {
    "person": (1.0, 0.85, 0.1),
    "vehicle": (0.2, 0.75, 1.0),
    "aircraft": (1.0, 1.0, 1.0),
    "equipment": (0.4, 1.0, 0.4),
    "other": (1.0, 0.45, 0.8),
}
_ZONE_COLOURS = {
    Occupancy.UNKNOWN: (0.6, 0.6, 0.6),
    Occupancy.FREE: (0.1, 0.7, 0.3),
    Occupancy.OCCUPIED: (1.0, 0.55, 0.1),
}
_INTRUDED_COLOUR = (1.0, 0.15, 0.15)
_SITE_COLOUR = (0.7, 0.7, 0.75)
_FRUSTUM_DEPTH_M = 4.0
_TRAIL_STEP, _TRAIL_POINTS = SECOND // 2, 40
_TEXT_M, _SMALL_TEXT_M = 1.5, 1.1
_LIFT_M = 0.05
"""Of lines on the ground, which would otherwise flicker against the coverage."""
_BODY_OPACITY = 0.45
"""Of the marker and of each triangle. RViz multiplies the two, and blends only if the first is below 1."""
_LIGHT = np.array([0.3, 0.4, 0.87])
"""Where the light on a model comes from, in its own frame. RViz's own leaves a translucent fuselage black."""


class TrackMarkers:
    def __init__(self, shapes: Mapping[str, Model] | None = None) -> None:
        """An aircraft whose type is among `shapes` is drawn as that model."""
        self._trails: dict[int, deque[tuple[int, Array]]] = {}
        self._shapes = shapes or {}
        self._facets: dict[str, tuple[list[Point], list[ColorRGBA]]] = {}

    def follow(self, tracks: Tracks) -> None:
        self._trails = {one.id: self._trails.get(one.id, deque(maxlen=_TRAIL_POINTS)) for one in tracks.tracks}
        for track in tracks.tracks:
            trail = self._trails[track.id]
            if not trail or abs(tracks.stamp - trail[-1][0]) >= _TRAIL_STEP:
                trail.append((tracks.stamp, track.position))

    def draw(self, tracks: Tracks, header: Header) -> list[Marker]:
        """The tracks last given to `follow`, but for the tentative."""
        markers = []
        for track in tracks.tracks:
            if track.state == TrackState.TENTATIVE:
                continue
            number, colour = track.id % 2**31, _COLOURS[track.category]
            path = [[*place, _LIFT_M] for place in (*(place for _, place in self._trails[track.id]), track.position)]
            if track.category == "aircraft" and (model := self._shapes.get(track.subtype)):
                edges = _outline_edges(track)
                markers.append(self._body(header, number, track, model))
            else:
                edges = [point for part in parts_of(track) for point in _prism_edges(part)]
            markers += [
                line_marker(header, "footprints", number, Marker.LINE_LIST, edges, colour, 0.12),
                line_marker(header, "trails", number, Marker.LINE_STRIP, path, colour, 0.06),
                _label(header, number, track),
            ]
        return short_lived(markers)

    def _body(self, header: Header, number: int, track: Track, model: Model) -> Marker:
        """The type's facets, stretched to the size that was measured."""
        if model.name not in self._facets:
            self._facets[model.name] = _triangles(model)
        marker = plain_marker(header, "aircraft", number, Marker.TRIANGLE_LIST, _COLOURS[track.category])
        (marker.points, marker.colors), marker.color.a = self._facets[model.name], _BODY_OPACITY
        marker.pose.position, marker.pose.orientation = (
            point_message([*track.position, 0]),
            quaternion_from_heading(track.heading),
        )
        marker.scale.x, marker.scale.y, marker.scale.z = (
            [track.length, track.width, track.height] / model.size
        ).tolist()
        return marker


def zone_markers(zones: Iterable[ZoneState], header: Header) -> list[Marker]:
    """Each zone in the colour of its state, and each counting line with its counts."""
    markers = []
    for number, zone in enumerate(zones):
        if not len(zone.outline):
            continue
        intruded = zone.armed and zone.state == Occupancy.OCCUPIED
        colour = _INTRUDED_COLOUR if intruded else _ZONE_COLOURS[zone.state]
        corners = [[x, y, _LIFT_M] for x, y in zone.outline.tolist()]
        line = corners if zone.is_line else [*corners, corners[0]]
        text = f"{zone.name}\n{zone.forward}/{zone.backward}" if zone.is_line else zone.name
        place = corners[int(zone.outline[:, 0].argmax())]  # on its edge, since zones lie within each other
        markers += [
            line_marker(header, "zones", number, Marker.LINE_STRIP, line, colour, 0.15),
            text_marker(header, "zone_names", number, place, text, colour, _SMALL_TEXT_M),
        ]
    return short_lived(markers)


def site_markers(site: Site) -> list[Marker]:
    header, markers = Header(frame_id=site.file.frame_id), []
    if site.file.area:
        ring = [[x, y, _LIFT_M] for x, y in (*site.file.area, site.file.area[0])]
        markers.append(line_marker(header, "area", 0, Marker.LINE_STRIP, ring, _SITE_COLOUR, 0.15))
    for number, camera in enumerate(site.cameras.values()):
        if camera.calibration is None:
            continue
        # A calibration without a size is drawn as if its principal point were central.
        width, height = np.maximum(2 * camera.calibration.matrix[:2, 2], 2).astype(int).tolist()
        model = camera.calibration.camera(camera.calibration.size or camera.entry.size or (width, height))
        edges = model.centre + _frustum_edges(model.matrix, model.size) @ model.rotation
        markers += _camera_markers(header, number, camera.name, edges, model.centre + np.array([0, 0, _TEXT_M]))
    return markers


def frustum_markers(number: int, name: str, optical_frame: str, matrix: Array, size: Size) -> list[Marker]:
    """For a camera whose pose is known only to tf."""
    above = np.array([0, -_TEXT_M, 0])
    return _camera_markers(Header(frame_id=optical_frame), number, name, _frustum_edges(matrix, size), above)


def _camera_markers(header: Header, number: int, name: str, edges: Array, name_place: Array) -> list[Marker]:
    return [
        line_marker(header, "frusta", number, Marker.LINE_LIST, edges.tolist(), _SITE_COLOUR, 0.1),
        text_marker(header, "camera_names", number, name_place.tolist(), name, _SITE_COLOUR, _TEXT_M),
    ]


def _label(header: Header, number: int, track: Track) -> Marker:
    """A person's colour says what they are, so they get only an id: a crew stands close together.

    There is no space in a label, since RViz draws one as wide as a word.
    """
    name, size_m = f"{track.subtype or track.category}:{short_id(track.id)}", _TEXT_M
    if track.category == "person":
        name, size_m = short_id(track.id), _SMALL_TEXT_M
    place = [*track.position, track.elevation + track.height]
    return text_marker(header, "labels", number, place, name, _COLOURS[track.category], size_m)


def _triangles(model: Model) -> tuple[list[Point], list[ColorRGBA]]:
    """The corners of its facets' triangles about the middle of its box, and a shade for each triangle."""
    corners = np.array(
        [
            part.vertices[[facet[0], *side]]
            for part in model.parts
            for facet in part.facets
            for side in pairwise(facet[1:])
        ]
    ) - [*model.bounds().mean(axis=0)[:2], 0]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    shades = 0.6 + 0.4 * np.abs(normals @ _LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), 1e-9)
    colours = [ColorRGBA(r=shade, g=shade, b=shade, a=_BODY_OPACITY) for shade in shades.tolist()]
    return [point_message(corner) for corner in corners.reshape(-1, 3)], colours


def _outline_edges(track: Track) -> list[list[float]]:
    """On the ground, around all that it stands on or hangs over."""
    whole = shapely.union_all(shapely.make_valid(polygons([part.outline for part in parts_of(track)])))
    rings = (shapely.get_coordinates(ring).tolist() for ring in shapely.get_exterior_ring(shapely.get_parts(whole)))
    return [[*end, _LIFT_M] for ring in rings for side in pairwise(ring) for end in side]


def _prism_edges(part: FootprintPart) -> list[list[float]]:
    corners, ends = part.outline.tolist(), []
    for here, after in zip(corners, corners[1:] + corners[:1], strict=True):
        low, high = [*here, part.lowest], [*here, part.highest]
        ends += [low, [*after, part.lowest], high, [*after, part.highest], low, high]
    return ends


def _frustum_edges(matrix: Array, size: Size) -> Array:
    """In the optical frame. Of the ideal pinhole, which has a ray for every corner whatever the lens does."""
    pixels = np.array([[0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]) * [*size, 1]
    corners, apex = _FRUSTUM_DEPTH_M * pixels @ np.linalg.inv(matrix).T, np.zeros(3)
    return np.array([end for n in range(4) for end in (apex, corners[n], corners[n], corners[n - 1])])
