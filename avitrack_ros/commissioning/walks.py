"""People who walk, as one camera saw them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from avitrack_ros.arrays import Array
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.records.category import PERSON
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.view import CameraState

_EDGE_PX, _LONGEST_GAP_S, _SHORTEST_S, _SMOOTHING_S = 2, 0.7, 1.0, 0.2


@dataclass(frozen=True, eq=False)
class Walk:
    """One image track without a break."""

    times_s: Array
    rays: Array
    """Through the middle of the box's lower edge: in the optical frame, at unit depth."""
    tall: Array
    """The box's height over the focal length."""


@dataclass(frozen=True, eq=False)
class CameraWalks:
    model: Camera
    walks: list[Walk]


def gather_walks(frames: Iterable[Observations]) -> dict[str, CameraWalks]:
    """Times count from the first frame. A shift that registration has measured is taken out."""
    rows: dict[str, dict[tuple[int, int], list[tuple[float, ...]]]] = defaultdict(lambda: defaultdict(list))
    models: dict[str, Camera] = {}
    first = None
    for frame in frames:
        view, first = frame.view, frame.view.stamp if first is None else first
        if view.model is None or view.state != CameraState.OK:
            continue
        rotation = models.setdefault(view.camera, view.model).rotation
        for one in frame.observations:
            track = one.track
            whole = boxes.margin(track.box, view.size) > _EDGE_PX
            if whole and track.confirmed and not track.merged and one.categories.argmax() == PERSON:
                ray = rotation @ view.model.rays(boxes.foot(track.box))[0]
                row = seconds(view.stamp - first), *(ray / ray[2]), track.box[3] / view.model.matrix[1, 1]
                rows[view.camera][view.resets, track.id].append(row)
    return {
        name: CameraWalks(model, [walk for track in rows[name].values() for walk in _unbroken(np.array(track))])
        for name, model in sorted(models.items())
    }


def _unbroken(rows: Array) -> Iterable[Walk]:
    rows = rows[np.isfinite(rows).all(axis=1)]
    for piece in np.split(rows, np.flatnonzero(np.abs(np.diff(rows[:, 0])) > _LONGEST_GAP_S) + 1):
        if len(piece) >= 4 and piece[-1, 0] - piece[0, 0] >= _SHORTEST_S:
            spread = _SMOOTHING_S * (len(piece) - 1) / (piece[-1, 0] - piece[0, 0])
            smooth = gaussian_filter1d(piece, spread, axis=0, mode="nearest")  # times too, so that the ends do not lag
            yield Walk(smooth[:, 0], smooth[:, 1:4], smooth[:, 4])
