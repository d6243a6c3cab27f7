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

    def place_within(
        self, labels: Mapping[Hashable, tuple[Array, Array]], sheet: Array, boxes: Array | None = None
    ) -> dict[Hashable, Array]:
        """As `place`, but inside the box `sheet`. A label that finds no free place is left out."""
        reach = 2 * max((size.max() for _, size in labels.values()), default=0) + np.ptp(sheet, axis=0).max()
        (left, top), (right, bottom) = sheet
        margins = np.repeat([[sheet[0] - reach, sheet[1] + reach]], 4, axis=0).astype(float)
        margins[0, 1, 0], margins[1, 1, 1], margins[2, 0, 0], margins[3, 0, 1] = left, top, right, bottom
        taken = margins if boxes is None else np.vstack([margins, boxes])
        free = {}
        for key, middle in self.place(labels, taken).items():
            box = middle + np.outer((-0.5, 0.5), labels[key][1])
            common = np.minimum(box[1], taken[:, 1]) - np.maximum(box[0], taken[:, 0])
            if not (common > 1e-6).all(axis=1).any():
                free[key], taken = middle, np.vstack([taken, box[None]])
        return free
