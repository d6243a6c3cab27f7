"""Keeps RViz's labels readable where tracks crowd."""

from collections.abc import Hashable, Sequence

import numpy as np
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from avitrack_ros.activity.solids import parts_of
from avitrack_ros.arrays import Array
from avitrack_ros.records.track import Track, TrackState
from avitrack_ros.ros.conversion.markers import line_marker, point_message, short_lived
from avitrack_ros.views.label_layout import LabelLayout

_LEADER_COLOUR = (0.8, 0.8, 0.8)
_LABEL_HEIGHT_M = 1.5
_LONGEST_UNCOVERED_M = 15.0
"""A label may lie on a longer track, which leaves room for it."""
_LETTER_WIDTH, _LINE_HEIGHT = 0.45, 1.2
"""In RViz's font, as shares of a text's size. A line also allows for a plan that is seen at a slant."""


class LabelSpreader:
    """Moves the labels of tracks and zones apart, as seen from above, and ties each to what it names with a line."""

    def __init__(self) -> None:
        self._layout = LabelLayout()

    def spread(self, markers: Sequence[Marker], tracks: Sequence[Track], header: Header) -> list[Marker]:
        """Changes the text markers among them, and returns the lines."""
        texts = {(one.ns, one.id): one for one in markers if one.type == Marker.TEXT_VIEW_FACING}
        wanted: dict[Hashable, tuple[Array, Array]] = {}
        for key, one in texts.items():
            lines, anchor = one.text.split("\n"), one.pose.position
            size = one.scale.z * np.array([_LETTER_WIDTH * (max(map(len, lines)) + 1), _LINE_HEIGHT * len(lines)])
            wanted[key] = np.array([anchor.x, anchor.y]), size
        ends = []
        for one, place in zip(texts.values(), self._layout.place(wanted, _small_boxes(tracks)).values(), strict=True):
            anchor, one.pose.position = one.pose.position, point_message([*place, _LABEL_HEIGHT_M])
            ends += [[anchor.x, anchor.y, anchor.z], [*place, _LABEL_HEIGHT_M]]
        return short_lived(
            [line_marker(header, "leaders", 0, Marker.LINE_LIST, ends, _LEADER_COLOUR, 0.04)] if ends else []
        )


def _small_boxes(tracks: Sequence[Track]) -> Array:
    """Around the tracks that a label would hide."""
    shown = (one for one in tracks if one.state != TrackState.TENTATIVE and one.length <= _LONGEST_UNCOVERED_M)
    corners = (np.vstack([part.outline for part in parts_of(track)]) for track in shown)
    return np.array([(points.min(axis=0), points.max(axis=0)) for points in corners]).reshape(-1, 2, 2)
