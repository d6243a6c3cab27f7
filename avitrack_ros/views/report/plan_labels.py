"""The names on the report's plan, placed so that none covers another."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.output.stand import Stand
from avitrack_ros.views.label_layout import LabelLayout

_LETTER_WIDTH, _LINE_HEIGHT, _GAP = 0.6, 1.3, 0.4
"""In font sizes. The page stretches each name to its width, so it holds with any font."""


@dataclass(frozen=True)
class PlanLabel:
    """In the coordinates of SVG, whose y runs downwards."""

    text: str
    kind: str
    x: float
    y: float
    width: float
    leader: str
    """The points of a line from what it names."""


def plan_labels(stand: Stand, box: Sequence[float], font_size: float) -> list[PlanLabel]:
    """Of cameras, zones and lines. One that finds no room is left out; its shape still has it as a tooltip."""
    places = {("camera", name): place for name, place in stand.cameras.items() if place}
    for name, zone in stand.zones.items():
        if zone.attached_to == "ground" and zone.outline:
            places["zone", name] = max(zone.outline, key=lambda corner: (corner[1], -corner[0]))
    places |= {("line", name): line.points[0] for name, line in stand.lines.items()}
    labels: dict[Hashable, tuple[Array, Array]] = {
        key: (np.array([x, -y]), font_size * np.array([_LETTER_WIDTH * len(key[1]) + _GAP, _LINE_HEIGHT]))
        for key, (x, y) in places.items()
    }
    marks = np.reshape([anchor + np.outer((-0.4, 0.4), (font_size,) * 2) for anchor, _ in labels.values()], (-1, 2, 2))
    middles = LabelLayout().place_within(labels, np.cumsum(np.reshape(box, (2, 2)), axis=0), marks)
    placed = []
    for kind, name in (key for key in places if key in middles):
        (anchor, size), middle = labels[kind, name], middles[kind, name]
        leader = " ".join(f"{x:.2f},{y:.2f}" for x, y in (anchor, anchor.clip(middle - size / 2, middle + size / 2)))
        x, y, width = np.round([*middle, size[0] - _GAP * font_size], 2).tolist()
        placed.append(PlanLabel(name, kind, x, y, width, leader))
    return placed
