"""Writes the network in 8-bit integers, after training and without real data.

Channels are balanced against each other and biases are corrected for the weights' rounding, after Nagel et al. 2019,
"Data-free quantization through weight equalization and bias correction". The statistics come from synthetic pictures
instead of batch normalisation's, which DETR froze while it went on training the convolutions.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from onnx import TensorProto

from avitrack_ros.arrays import Array
from avitrack_ros.detection.detr.backbone import PICTURE, POOLING, Convolution
from avitrack_ros.detection.detr.calibration import Statistics
from avitrack_ros.detection.detr.graph_writer import GraphWriter

_LARGEST_WEIGHT = 64
"""Steps. Without VNNI, x86 adds pairs of products in 16 bits, and 2 x 255 x 64 is the most that cannot saturate."""
_LARGEST_ACTIVATION = 255
"""Steps."""
_HEADROOM = 1.5
"""An activation's range, as a multiple of the widest in the synthetic pictures, which hold no objects to excite it."""
_BALANCE = 0.5
"""How much of the difference between channels' ranges is moved into the next layer's weights: half, as an exponent."""
_TINY = 1e-9


@dataclass(frozen=True)
class _Quantised:
    """An activation in the graph. Its true value is the tensor's, times its channel's gain."""

    tensor: str
    step: np.float32
    zero: np.uint8
    gains: Array


class IntegerArithmetic:
    """Writes each operation between quantising and dequantising ones, which a runtime fuses into an integer kernel."""

    def __init__(self, writer: GraphWriter, statistics: Mapping[str, Statistics]) -> None:
        self._writer = writer
        self._statistics = statistics
        self._activations: dict[str, _Quantised] = {}

    def start(self, picture: str) -> None:
        step, zero = np.float32(1), np.uint8(0)
        tensor = self._writer.apply("DequantizeLinear", picture, step, zero)
        self._activations[PICTURE] = _Quantised(tensor, step, zero, np.ones(3, np.float32))

    def convolve(self, source: str, layer: Convolution) -> str:
        given = self._activations[source]
        gains = self._gains(layer.name, layer.stage)
        kernel = layer.kernel * given.gains[:, None, None] / gains[:, None, None, None]
        bias = layer.bias / gains
        # A channel with next to no weights keeps steps that are large enough for its bias to fit into 32 bits.
        steps = np.maximum(_weight_steps(kernel), np.abs(bias) / given.step / 2**24).astype(np.float32)
        whole = _round_kernels(kernel / steps[:, None, None, None])
        lost = (kernel - whole * steps[:, None, None, None]).sum(axis=(2, 3))
        bias = bias + lost @ (self._statistics[source].mean / given.gains)

        apply = self._writer.apply
        weights = apply("DequantizeLinear", whole.astype(np.int8), steps, np.zeros(len(steps), np.int8), axis=0)
        biases = apply(
            "DequantizeLinear", np.rint(bias / steps / given.step).astype(np.int32), steps * given.step, axis=0
        )
        return self._quantise(apply("Conv", given.tensor, weights, biases, **layer.attributes), layer.name, gains)

    def pool(self, source: str) -> str:
        given = self._activations[source]
        pooled = self._rounded(self._writer.apply("MaxPool", given.tensor, **POOLING), given.step, given.zero)
        self._activations[f"{source}.pooled"] = replace(given, tensor=pooled)
        return f"{source}.pooled"

    def add(self, first: str, second: str, name: str, stage: str) -> str:
        total = self._writer.apply("Add", self._activations[first].tensor, self._activations[second].tensor)
        return self._quantise(total, name, self._gains(name, stage))

    def finish(self, source: str) -> str:
        given = self._activations[source]
        return self._writer.apply("Mul", given.tensor, given.gains[:, None, None])

    def _gains(self, name: str, stage: str) -> Array:
        """What each channel is divided by. All that is added into one stage's running sum must share its gains."""
        sharing = (
            [key for key in self._statistics if key.startswith(stage) and key.endswith(".sum")] if stage else [name]
        )
        ranges = np.max([self._statistics[key].highest - self._statistics[key].lowest for key in sharing], axis=0)
        # Only loud channels are turned down. One that is quiet here may be loud in a real scene.
        return np.asarray(np.maximum(ranges, ranges.mean() + _TINY) ** _BALANCE, np.float32)

    def _quantise(self, tensor: str, name: str, gains: Array) -> str:
        """Rounds to 8 bits. A rectified activation's range starts at 0, so that rounding it also rectifies it."""
        seen = self._statistics[name]
        lowest = _HEADROOM * min((seen.lowest / gains).min(), 0)
        highest = _HEADROOM * max((seen.highest / gains).max(), _TINY)
        step = np.float32((highest - lowest) / _LARGEST_ACTIVATION)
        zero = np.uint8(round(-lowest / step))
        self._activations[name] = _Quantised(self._rounded(tensor, step, zero), step, zero, gains)
        return name

    def _rounded(self, tensor: str, step: np.float32, zero: np.uint8) -> str:
        whole = self._writer.apply("QuantizeLinear", tensor, step, zero)
        return self._writer.apply("DequantizeLinear", whole, step, zero)


def integer_linear(writer: GraphWriter, rows: str, weight: Array, bias: Array) -> str:
    """Writes `rows @ weight.T + bias` in integers. The rows' range is measured in each run."""
    steps = _weight_steps(weight)
    whole_rows, step, zero = writer.apply_for(3, "DynamicQuantizeLinear", rows)
    product = writer.apply("MatMulInteger", whole_rows, np.rint(weight.T / steps).astype(np.int8), zero)
    scaled = writer.apply("Mul", writer.apply("Cast", product, to=TensorProto.FLOAT), writer.apply("Mul", step, steps))
    return writer.apply("Add", scaled, bias)


def _weight_steps(weight: Array) -> Array:
    """The size of one step, for each output channel."""
    return np.asarray(np.abs(weight).reshape(len(weight), -1).max(axis=1) / _LARGEST_WEIGHT + _TINY, np.float32)


def _round_kernels(kernel: Array) -> Array:
    """Rounds so that each window's errors cancel, because neighbouring pixels are alike and would add them up."""
    exact = kernel.reshape(*kernel.shape[:2], -1)
    whole = np.rint(exact)
    if exact.shape[2] > 1:
        missing = np.rint((exact - whole).sum(axis=2, keepdims=True))
        ranks = ((whole - exact) * np.sign(missing)).argsort(axis=2).argsort(axis=2)
        whole += np.sign(missing) * (ranks < np.abs(missing))
    return np.asarray(whole.clip(-_LARGEST_WEIGHT, _LARGEST_WEIGHT).reshape(kernel.shape))
