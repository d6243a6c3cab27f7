"""DETR's backbone: a ResNet of bottleneck blocks (He et al. 2016, with the stride in the 3x3 convolution).

Batch normalisation is folded into the convolutions, and so is the scaling of the picture's colours.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Protocol

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.detection.detr.graph_writer import GraphWriter

Weights = Mapping[str, Array]

STRIDE = 32
"""Pixels for each cell of the backbone's output."""
PICTURE = "picture"
_PREFIX = "model.backbone.conv_encoder.model."
_STAGES = 4
_MEAN_BGR = 255 * np.array([0.406, 0.456, 0.485], np.float32)
"""Grey levels; ImageNet's, with which the model was trained."""
_DEVIATION_BGR = 255 * np.array([0.225, 0.224, 0.229], np.float32)
"""Grey levels; likewise."""
_BORDER = 3
"""Pixels; half the first kernel."""
_VARIANCE_FLOOR = 1e-5
"""Batch normalisation's epsilon in training."""


@dataclass(frozen=True)
class Convolution:
    name: str
    kernel: Array
    bias: Array
    stride: int = 1
    padding: int = 0
    rectified: bool = False
    stage: str = ""
    """The stage to whose running sum its output is added, if any."""

    @property
    def attributes(self) -> dict[str, list[int]]:
        return {"kernel_shape": list(self.kernel.shape[2:]), "strides": [self.stride] * 2, "pads": [self.padding] * 4}


class Arithmetic(Protocol):
    """Writes the backbone's operations in one number format. Activations are known by the backbone's own names."""

    def start(self, picture: str) -> None:
        """Takes the graph's tensor of 8-bit colour planes as the activation `PICTURE`."""

    def convolve(self, source: str, layer: Convolution) -> str: ...

    def pool(self, source: str) -> str: ...

    def add(self, first: str, second: str, name: str, stage: str) -> str:
        """The rectified sum."""

    def finish(self, source: str) -> str:
        """The graph's float tensor for an activation."""


POOLING = {"kernel_shape": [3, 3], "strides": [2, 2], "pads": [1, 1, 1, 1]}


class FloatArithmetic:
    def __init__(self, writer: GraphWriter) -> None:
        self._writer = writer
        self.tensors: dict[str, str] = {}
        """The graph's tensor for each activation."""

    def start(self, picture: str) -> None:
        self.tensors[PICTURE] = self._writer.apply("DequantizeLinear", picture, np.float32(1))

    def convolve(self, source: str, layer: Convolution) -> str:
        tensor = self._writer.apply("Conv", self.tensors[source], layer.kernel, layer.bias, **layer.attributes)
        self.tensors[layer.name] = self._writer.apply("Relu", tensor) if layer.rectified else tensor
        return layer.name

    def pool(self, source: str) -> str:
        self.tensors[f"{source}.pooled"] = self._writer.apply("MaxPool", self.tensors[source], **POOLING)
        return f"{source}.pooled"

    def add(self, first: str, second: str, name: str, stage: str) -> str:
        total = self._writer.apply("Add", self.tensors[first], self.tensors[second])
        self.tensors[name] = self._writer.apply("Relu", total)
        return name

    def finish(self, source: str) -> str:
        return self.tensors[source]


def bordered(image: Image) -> Array:
    """The input `PICTURE` for an 8-bit BGR image. Its border of the mean colour is the first convolution's padding."""
    colour = _MEAN_BGR.round().tolist()
    return cv2.copyMakeBorder(image, _BORDER, _BORDER, _BORDER, _BORDER, cv2.BORDER_CONSTANT, value=colour)[None]


def write_backbone(writer: GraphWriter, weights: Weights, arithmetic: Arithmetic) -> str:
    """Writes all from the picture to the transformer's input, which is 1 x channels x rows x columns."""
    picture = writer.input(PICTURE, np.uint8, [1, "height", "width", 3])
    arithmetic.start(writer.apply("Transpose", picture, perm=[0, 3, 1, 2]))
    features = arithmetic.pool(arithmetic.convolve(PICTURE, _stem(weights)))
    for stage, block, stride in _blocks(weights):
        branch = features
        for layer in (
            Convolution(f"{block}.conv1", *_folded(weights, f"{block}.conv1", f"{block}.bn1"), rectified=True),
            Convolution(f"{block}.conv2", *_folded(weights, f"{block}.conv2", f"{block}.bn2"), stride, 1, True),
            Convolution(f"{block}.conv3", *_folded(weights, f"{block}.conv3", f"{block}.bn3"), stage=stage),
        ):
            branch = arithmetic.convolve(branch, layer)
        if f"{_PREFIX}{block}.downsample.0.weight" in weights:
            kernel, bias = _folded(weights, f"{block}.downsample.0", f"{block}.downsample.1")
            features = arithmetic.convolve(
                features, Convolution(f"{block}.shortcut", kernel, bias, stride, stage=stage)
            )
        features = arithmetic.add(features, branch, f"{block}.sum", stage)
    return arithmetic.finish(features)


def _blocks(weights: Weights) -> Iterator[tuple[str, str, int]]:
    """Each block's stage, name and stride."""
    for number in range(1, _STAGES + 1):
        names = (f"layer{number}.{index}" for index in count())
        for index, block in enumerate(takewhile(lambda name: f"{_PREFIX}{name}.conv1.weight" in weights, names)):
            yield f"layer{number}", block, 2 if number > 1 and index == 0 else 1


def _stem(weights: Weights) -> Convolution:
    kernel, bias = _folded(weights, "conv1", "bn1")
    kernel = kernel[:, ::-1] / _DEVIATION_BGR[:, None, None]
    return Convolution("stem", kernel, bias - kernel.sum(axis=(2, 3)) @ _MEAN_BGR, stride=2, rectified=True)


def _folded(weights: Weights, convolution: str, normalisation: str) -> tuple[Array, Array]:
    """The kernel and bias that do the work of a convolution and the batch normalisation after it."""
    weight, bias, mean, variance = (
        weights[f"{_PREFIX}{normalisation}.{part}"] for part in ("weight", "bias", "running_mean", "running_var")
    )
    gain = weight / np.sqrt(variance + _VARIANCE_FLOOR)
    return weights[f"{_PREFIX}{convolution}.weight"] * gain[:, None, None, None], bias - gain * mean
