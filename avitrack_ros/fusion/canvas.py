"""Every camera's silhouettes, painted back into pictures that kernels can look things up in."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.sight import Sight
from avitrack_ros.records.category import PERSON
from avitrack_ros.records.observation import Observation

CLEAR, SMALL, LARGE = range(3)
CELL, WIDTH, HEIGHT, OFFSET_U, OFFSET_V = range(5)
MOST_LABELS = 255
_LARGE_M = 1.4


class Canvas:
    """A label is an observation's index plus one. The buffers are kept from one instant to the next."""

    def __init__(self) -> None:
        self._buffers: Array = np.zeros((3, 0, 0, 0), np.uint8)
        self.labels, self.counts, self.cover = self._buffers
        """The last two count the outlines of people, and of bodies, on each cell. Who counts in, counts out."""
        self._cells: dict[str, int] = {}
        self.sights: Sequence[Sight] = ()

    def can_show(self, sight: Sight) -> bool:
        """Whether a camera gives silhouettes. One that has seen nothing yet is given the benefit of the doubt."""
        if sight.observations:
            silhouette = sight.observations[0].track.silhouette
            self._cells[sight.camera] = silhouette.cell if silhouette else 0
        return sight.healthy and self._cells.get(sight.camera) != 0

    def paint(self, sights: Sequence[Sight]) -> None:
        self.sights = sights
        cells = [self._cells.get(sight.camera, 8) for sight in sights]
        sizes = [(s.view.size[0] // cell, s.view.size[1] // cell) for s, cell in zip(sights, cells, strict=True)]
        needed = np.maximum(self._buffers.shape, (3, len(sights), max(h for _, h in sizes), max(w for w, _ in sizes)))
        if (needed > self._buffers.shape).any():
            self._buffers = np.zeros(needed, np.uint8)
            self.labels, self.counts, self.cover = self._buffers
        self.labels[: len(sights)] = 0
        self.places = {
            (sight.camera, one.track.id): (camera, label)
            for camera, sight in enumerate(sights)
            for label, one in enumerate(sight.observations[:MOST_LABELS], 1)
        }
        """The camera's number and the label of each image track."""
        self.models = np.array([sight.model.packed for sight in sights])
        self.frames = np.array([(c, *size, *s.shift) for s, c, size in zip(sights, cells, sizes, strict=True)], float)
        self.kinds = np.zeros((len(sights), MOST_LABELS + 1), np.uint8)
        for picture, kinds, sight in zip(self.labels, self.kinds, sights, strict=False):
            shown = [(one.track.silhouette, one, i) for i, one in enumerate(sight.observations[:MOST_LABELS], 1)]
            for silhouette, one, label in sorted(shown, key=lambda item: -item[1].width * item[1].height):
                if silhouette:  # the small over the large: what is seen in front of something parked
                    silhouette.draw(picture, label)
                    kinds[label] = LARGE if is_large(one) else SMALL


def is_large(one: Observation) -> bool:
    return bool(one.categories[PERSON] < 0.5 and one.width >= _LARGE_M)
