"""A detector's boxes beside the image tracks of the same frame."""

from collections.abc import Sequence

import numpy as np
import scipy

from avitrack_ros.arrays import Array
from avitrack_ros.geometry import boxes
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.spotted import Spotted

_SAME_THING = 0.4
_FILLED, _FILLED_BY_AIRCRAFT = 0.25, 0.07
"""About half of what the thing itself covers of its box."""


def pairs(first: Sequence[Array], second: Sequence[Array], least: float = _SAME_THING) -> list[tuple[int, int]]:
    """Boxes that overlap by at least that much, one to one."""
    overlaps = boxes.overlaps(np.array(first), np.array(second))
    overlaps[overlaps < least] = 0
    return [
        (int(a), int(b))
        for a, b in zip(*scipy.optimize.linear_sum_assignment(-overlaps), strict=True)
        if overlaps[a, b]
    ]


def is_covered(spotted: Spotted, tracks: Sequence[ImageTrack]) -> bool:
    """Whether tracks take up enough of its box to be its pieces, to hold it in a group, or to hide it."""
    share = sum(_pixels_within(spotted.box, track) for track in tracks) / max(boxes.areas(spotted.box)[0], 1)
    return bool(share >= (_FILLED_BY_AIRCRAFT if spotted.category == "aircraft" else _FILLED))


def untracked(found: Sequence[Spotted], tracks: Sequence[ImageTrack]) -> list[Spotted]:
    """What no track accounts for. A smaller track that has a box of its own is no piece of a larger thing."""
    matches = dict(pairs([one.box for one in found], [track.box for track in tracks]))
    known = {tracks[column].id: boxes.areas(found[row].box)[0] for row, column in matches.items()}
    return [
        one
        for row, one in enumerate(found)
        if row not in matches
        and not is_covered(one, [t for t in tracks if known.get(t.id, np.inf) >= boxes.areas(one.box)[0]])
    ]


def _pixels_within(box: Array, track: ImageTrack) -> float:
    shared, outline = float(boxes.intersections(box, track.box)[0, 0]), track.silhouette
    if outline is None or not shared:
        return shared
    in_cells = box / outline.cell - (outline.left, outline.top, 0, 0)
    return (
        float(np.count_nonzero(outline.patch()[boxes.window(in_cells, (outline.width, outline.height))]))
        * outline.cell**2
    )
