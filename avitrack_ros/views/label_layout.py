"""Places labels on a plan so that none covers another."""

from collections.abc import Hashable, Mapping

import numpy as np

from avitrack_ros.arrays import Array

_COLUMNS, _ROWS = np.arange(-7, 8) * 0.2, np.arange(-6, 7) * 0.55
_OFFSETS = np.stack(np.meshgrid(_COLUMNS, _ROWS), axis=-1).reshape(-1, 2)
"""From what a label names to the label's middle, in the label's own widths and heights."""
_LOYALTY = 1.5
"""A label moves to a nearer place only if that gains more than so many of its heights, so that it does not flicker."""


class LabelLayout:
    """Each label takes the nearest free place, in the order given. It remembers where each was last time."""

    def __init__(self) -> None:
        self._chosen: dict[Hashable, int] = {}

    def place(
        self, labels: Mapping[Hashable, tuple[Array, Array]], boxes: Array | None = None
    ) -> dict[Hashable, Array]:
        """From each label's anchor, and its width and height, to its middle. With no place free it overlaps least.

        `boxes` are to stay uncovered too: each is its least and its greatest corner.
        """
        boxes = np.empty((0, 2, 2)) if boxes is None else boxes
        middles, sizes, chosen = boxes.mean(axis=1), boxes[:, 1] - boxes[:, 0], {}
        for key, (anchor, size) in labels.items():
            places = anchor + _OFFSETS * size
            overlaps = ((size + sizes) / 2 - np.abs(places[:, None] - middles)).clip(0).prod(axis=2).sum(axis=1)
            distances = np.hypot(*(places - anchor).T)
            if key in self._chosen:
                distances[self._chosen[key]] -= _LOYALTY * size[1]
            chosen[key] = int(np.lexsort((distances, overlaps))[0])
            middles, sizes = np.vstack([middles, places[chosen[key]]]), np.vstack([sizes, size])
        self._chosen = chosen
        return dict(zip(labels, middles[len(boxes) :], strict=True))
