"""The usual ways in which an exported detector gives its boxes, and how each is told from the rest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit, softmax

from avitrack_ros.arrays import Array, Size
from avitrack_ros.detection.description import Description

Outputs = Mapping[str, Array]
_Read = tuple[Array, Array]
_SOFTMAX_TYPES = ("detr", "yolos", "table-transformer")
_MOST_FINAL_BOXES = 1000
"""An end-to-end model keeps a few hundred. YOLOv5 gives 6300 for a picture of 320 pixels."""
_YOLOX_STRIDES = (8, 16, 32), (8, 16, 32, 64)
"""Pixels for each cell of each of its grids: the usual three, or four."""


@dataclass(frozen=True)
class Layout:
    read: Callable[[Outputs, int], _Read]
    """Given how many labels there are: each candidate's centre and size, and its score for each class."""
    family: Literal["yolo", "detr", "square", "yolox"]
    """How pictures are fitted in: between grey bars, in their own shape, stretched, or in a corner as unscaled BGR."""
    in_pixels: bool
    """Otherwise boxes are in fractions of the picture."""
    normalised: bool = False
    """It takes colours less ImageNet's mean, unless its files say otherwise."""
    exclusive: bool = False
    """A candidate's scores add up to 1 at most, so those of labels that share a category may be added."""
    least_score: float = 0.5
    on_grid: bool = False
    """Boxes are relative to the cells of YOLOX's grids, and `off_the_grid` turns them into pixels."""


def _only(outputs: Outputs) -> Array:
    """The first output, as a row for each candidate. Any others are masks or raw feature maps."""
    (rows,) = next(iter(outputs.values()))
    return np.asarray(rows)


def _logits(outputs: Outputs) -> Array:
    return np.asarray(outputs["pred_logits" if "pred_logits" in outputs else "logits"][0])


def _centred(corners: Array) -> Array:
    return np.hstack([(corners[:, :2] + corners[:, 2:4]) / 2, corners[:, 2:4] - corners[:, :2]])


def _by_class(scores: Array, classes: Array, labels: int) -> Array:
    return np.asarray(scores[:, None] * (classes[:, None] == np.arange(labels)))


def _detr(outputs: Outputs, labels: int) -> _Read:
    return outputs["pred_boxes"][0], softmax(_logits(outputs), axis=1)[:, :-1]  # the last class is "no object"


def _detr_sigmoid(outputs: Outputs, labels: int) -> _Read:
    return outputs["pred_boxes"][0], expit(_logits(outputs))


def _rf_detr(outputs: Outputs, labels: int) -> _Read:
    return outputs["dets"][0], expit(outputs["labels"][0])


def _rt_detr(outputs: Outputs, labels: int) -> _Read:
    return _centred(outputs["boxes"][0]), _by_class(outputs["scores"][0], outputs["labels"][0], labels)


def _ultralytics_detr(outputs: Outputs, labels: int) -> _Read:
    """Older versions give a score for each class. With two classes, only whole numbers in the last column tell."""
    rows = _only(outputs)
    chosen = rows.shape[1] == 6 and (labels != 2 or not (rows[:, 5] % 1).any())
    return rows[:, :4], _by_class(rows[:, 4], rows[:, 5], labels) if chosen else rows[:, 4:]


def _yolov5(outputs: Outputs, labels: int) -> _Read:
    rows = _only(outputs)
    return rows[:, :4], rows[:, 5:] * rows[:, 4:5]


def _yolov7(outputs: Outputs, labels: int) -> _Read:
    rows = next(iter(outputs.values()))
    return _centred(rows[:, 1:5]), _by_class(rows[:, 6], rows[:, 5], labels)


def _yolov8(outputs: Outputs, labels: int) -> _Read:
    rows = _only(outputs)
    rows = rows.T if rows.shape[0] < rows.shape[1] else rows
    return rows[:, :4], rows[:, 4:]


def _end_to_end(outputs: Outputs, labels: int) -> _Read:
    rows = _only(outputs)
    return _centred(rows), _by_class(rows[:, 4], rows[:, 5], labels)


LAYOUTS = {
    "detr": Layout(_detr, "detr", in_pixels=False, normalised=True, exclusive=True, least_score=0.9),
    "detr_sigmoid": Layout(_detr_sigmoid, "detr", in_pixels=False, normalised=True),
    "rf_detr": Layout(_rf_detr, "square", in_pixels=False, normalised=True),
    "rt_detr": Layout(_rt_detr, "square", in_pixels=True),
    "ultralytics_detr": Layout(_ultralytics_detr, "square", in_pixels=False),
    "yolov5": Layout(_yolov5, "yolo", in_pixels=True),
    "yolov7": Layout(_yolov7, "yolo", in_pixels=True),
    "yolov8": Layout(_yolov8, "yolo", in_pixels=True),
    "end_to_end": Layout(_end_to_end, "yolo", in_pixels=True),
    "yolox": Layout(_yolov5, "yolox", in_pixels=True, on_grid=True),
    "yolox_decoded": Layout(_yolov5, "yolox", in_pixels=True),
}


def off_the_grid(raw: Array, canvas: Size) -> Array:
    """Centres and sizes in pixels, from YOLOX's offsets within cells and logarithms of sizes in cells."""
    cells = _cells(len(raw), canvas)
    if cells is None:
        raise ValueError(f"{len(raw)} candidates are not one for each cell of a picture of {canvas}")
    sizes = np.exp(np.minimum(raw[:, 2:], np.log(max(canvas))))
    return np.asarray(np.hstack([raw[:, :2] + cells[:, :2], sizes]) * cells[:, 2:])


def _cells(candidates: int, canvas: Size) -> Array | None:
    """The column, row and stride of each candidate's cell, if there is exactly one candidate for each cell."""
    for strides in _YOLOX_STRIDES:
        grids = []
        for stride in strides:
            rows, columns = np.indices((canvas[1] // stride, canvas[0] // stride)).reshape(2, -1)
            grids.append(np.column_stack([columns, rows, np.full(len(rows), stride)]))
        if sum(map(len, grids)) == candidates:
            return np.vstack(grids)
    return None


def recognise_yolox(blank: Outputs, canvas: Size, labels: int) -> str | None:
    """Which layout of YOLOX these outputs for a blank picture have, if either.

    Its rows are as long as YOLOv5's, but there is one for each cell where YOLOv5 has three. So there is in YOLOv6,
    which is read and fed as YOLOv5 is, and whose objectness is always 1.
    """
    first = next(iter(blank.values()))
    if first.ndim != 3 or first.shape[2] != 5 + labels or _cells(first.shape[1], canvas) is None:
        return None
    if (first[0, :, 4] == 1).all():
        return None
    spans_the_picture = first[0, :, :2].max() > min(canvas) / 2
    return "yolox_decoded" if spans_the_picture else "yolox"


def recognise(shapes: Mapping[str, tuple[int, ...]], description: Description, labels: int) -> str | None:
    """The layout of outputs with these names and shapes, unless they fit none or several. It knows no YOLOX."""
    metadata, kind = description.metadata, description.config.model_type
    if "pred_boxes" in shapes and (logits := shapes.get("logits") or shapes.get("pred_logits")):
        if kind:
            return "detr" if kind in _SOFTMAX_TYPES else "detr_sigmoid"
        return {labels + 1: "detr", labels: "detr_sigmoid"}.get(logits[-1])
    if {"dets", "labels"} <= set(shapes):
        return "rf_detr" if len(shapes["labels"]) == 3 else None
    if {"labels", "boxes", "scores"} <= set(shapes):
        return "rt_detr"
    first = next(iter(shapes.values()))
    if len(first) != 3:
        return "yolov7" if first[1:] == (7,) else None
    _, rows, columns = first
    if "RTDETR" in metadata.head or "rtdetr" in metadata.description.lower().replace("-", ""):
        return "ultralytics_detr"
    if metadata.end2end or metadata.args.get("nms") or (columns == 6 and rows <= _MOST_FINAL_BOXES):
        return "end_to_end"
    if rows < columns:
        return "yolov8" if rows == 4 + labels or metadata.task != "detect" else None
    return {4 + labels: "yolov8", 5 + labels: "yolov5"}.get(columns)
