"""A still-image detector on ONNX Runtime, for the usual exports of the DETR and YOLO families."""

from collections.abc import Sequence

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Size
from avitrack_ros.detection.description import Description
from avitrack_ros.detection.feeding import Feeder
from avitrack_ros.detection.labels import class_columns, membership
from avitrack_ros.detection.layouts import LAYOUTS, Outputs, off_the_grid, recognise, recognise_yolox
from avitrack_ros.detection.model_files import locate
from avitrack_ros.detection.network import shared_network
from avitrack_ros.detection.settings import OnnxSettings
from avitrack_ros.errors import InputError
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.category import CATEGORIES
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.spotted import Spotted

_TASKS = ("detect", "segment", "pose")
_MOST_CANDIDATES, _MOST_BOXES = 3000, 300


class OnnxDetector:
    """Runs a DETR or YOLO model that was exported to ONNX."""

    Settings = OnnxSettings

    def __init__(self, settings: OnnxSettings, context: CameraContext) -> None:
        files = locate(settings.model, context.folder)
        self._network, self._most_overlap = shared_network(files.graph), settings.most_overlap
        description = Description.read(files, self._network.metadata)
        if (task := description.metadata.task) not in _TASKS:
            raise InputError(files.graph, "metadata task", f"is '{task}'; upright boxes come from {', '.join(_TASKS)}")
        if not (labels := settings.labels or description.labels):
            cause = "are neither in its metadata nor in a config.json beside it; list them in the setting 'labels'"
            raise InputError(files.graph, "labels", cause)
        types = {name: model.category for name, model in context.shapes.items()}
        self._labels = labels
        self._membership = membership(labels, types, settings.categories, files.graph)
        name: str | None = settings.layout if settings.layout != "auto" else None
        classes = len(description.labels or labels)
        name = name or recognise_yolox(self._network.blank, self._network.trial_size, classes)
        name = name or recognise(self._network.shapes, description, classes)
        if name is None:
            raise self._misfit(f"fit no known layout with {len(labels)} labels; set 'layout', or list every label")
        self._name, self._layout = name, LAYOUTS[name]
        self._least_score = settings.least_score or self._layout.least_score
        self._feeder = Feeder(self._network, description, self._layout, settings.size)
        self._read(self._network.blank, self._network.trial_size)
        self.description = f"{settings.model} read as {name}, {self._network.runtime}, arithmetic as exported, cpu"

    def detect(self, frame: Frame) -> Sequence[Spotted]:
        picture, placement = self._feeder.feed(frame.colour)
        centred, by_label = self._read(self._network.run(picture, placement.filled), placement.canvas)
        categories, scores = self._categorise(np.nan_to_num(by_label))
        boxes = placement.restore(centred, self._layout.in_pixels)
        good = np.flatnonzero((scores >= self._least_score) & (boxes[:, 2:] >= 1).all(axis=1))
        good = good[np.argsort(-scores[good], kind="stable")][:_MOST_CANDIDATES]
        # Across categories: one thing gets one box, whatever else the model also takes it for.
        kept = np.array(cv2.dnn.NMSBoxes(boxes[good].tolist(), scores[good].tolist(), 0, self._most_overlap), int)
        return [
            Spotted(boxes[row], min(float(scores[row]), 1.0), CATEGORIES[categories[row]])
            for row in good[kept.ravel()][:_MOST_BOXES]
        ]

    def _read(self, outputs: Outputs, canvas: Size) -> tuple[Array, Array]:
        labels = len(self._membership)
        try:
            centred, by_label = self._layout.read(outputs, labels)
            rows, classes = by_label.shape
            if self._layout.on_grid:
                centred = off_the_grid(centred, canvas)
        except (KeyError, IndexError, ValueError) as error:
            raise self._misfit(f"are not those of the layout '{self._name}'") from error
        if centred.shape != (rows, 4):
            raise self._misfit(f"are not those of the layout '{self._name}'")
        if classes < labels:
            raise self._misfit(f"hold {classes} classes in the layout '{self._name}', but there are {labels} labels")
        return centred, by_label[:, class_columns(self._labels, classes)]

    def _categorise(self, by_label: Array) -> tuple[Array, Array]:
        """Each candidate's category and score. What is unsure between car and truck may be sure of a vehicle."""
        if not self._layout.exclusive:
            by_label = by_label * (np.arange(by_label.shape[1]) == by_label.argmax(axis=1)[:, None])
        by_category = by_label @ self._membership
        return by_category.argmax(axis=1), by_category.max(axis=1)

    def _misfit(self, cause: str) -> InputError:
        outputs = ", ".join(f"{name} {'x'.join(map(str, shape))}" for name, shape in self._network.shapes.items())
        return InputError(self._network.path, "outputs", f"{outputs} {cause}")
