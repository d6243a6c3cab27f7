"""Runs DETR's graph on a picture, at the picture's own size."""

import math
import threading
from functools import cache
from pathlib import Path

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.detection.detr.backbone import PICTURE, STRIDE, bordered
from avitrack_ros.detection.detr.runtime import CPU, open_session
from avitrack_ros.detection.detr.transformer import POSITIONS, positions
from avitrack_ros.errors import DetectorUnavailable, InputError

_LOADING = threading.Lock()


class DetrNetwork:
    def __init__(self, graph: Path | bytes, device: str = CPU) -> None:
        self._session = open_session(graph, device)
        self._channels = next(entry.shape[1] for entry in self._session.get_inputs() if entry.name == POSITIONS)

    def run(self, image: Image) -> tuple[Array, Array]:
        """For each query: the probability of each label and lastly of none, and left, top, width and height."""
        probabilities, centred = self._session.run(None, network_inputs(image, self._channels))
        return probabilities, boxes_in_pixels(centred, image)


def network_inputs(image: Image, channels: int) -> dict[str, Array]:
    rows, columns = (math.ceil(side / STRIDE) for side in image.shape[:2])
    return {PICTURE: bordered(image), POSITIONS: positions(rows, columns, channels)}


def boxes_in_pixels(centred: Array, image: Image) -> Array:
    """From centres and sizes as shares of the picture to left, top, width and height, cut off at its edges."""
    size = image.shape[1::-1]
    near = (centred[:, :2] - centred[:, 2:] / 2).clip(0, 1) * size
    far = (centred[:, :2] + centred[:, 2:] / 2).clip(0, 1) * size
    return np.hstack([near, far - near])


def shared_network(graph: Path, device: str) -> DetrNetwork:
    """The one network that all cameras of this process use."""
    with _LOADING:
        return _load(graph, device)


@cache
def _load(graph: Path, device: str) -> DetrNetwork:
    try:
        return DetrNetwork(graph, device)
    except InputError:
        raise
    except Exception as error:  # ONNX Runtime's errors have no common base
        cause = f"cannot be loaded: {' '.join(str(error).split())}; run `avitrack detector install` to build it again"
        raise DetectorUnavailable(graph, "", cause) from error
