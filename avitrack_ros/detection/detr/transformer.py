"""DETR's transformer and prediction heads (Carion et al. 2020, section 3.2 and appendix A.3)."""

from collections.abc import Callable
from functools import lru_cache
from itertools import count, takewhile

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.detection.detr.backbone import Weights
from avitrack_ros.detection.detr.graph_writer import GraphWriter

POSITIONS = "positions"
HEADS = 8
_LONGEST_WAVE = 10_000.0
"""The positional encoding's temperature in training."""

Linear = Callable[[GraphWriter, str, Array, Array], str]
"""Writes `rows @ weight.T + bias`, given the rows' tensor, the weight and the bias."""


def float_linear(writer: GraphWriter, rows: str, weight: Array, bias: Array) -> str:
    return writer.apply("Add", writer.apply("MatMul", rows, weight.T), bias)


@lru_cache(maxsize=32)
def positions(rows: int, columns: int, channels: int) -> Array:
    """The input `POSITIONS`: sines and cosines of each cell's row, then of its column, as shares of the picture."""
    waves = _LONGEST_WAVE ** np.linspace(0, 1, channels // 4, endpoint=False)
    shares = (np.indices((rows, columns)).reshape(2, -1).T + 1) / (rows, columns)
    angles = 2 * np.pi * shares[..., None] / waves
    return np.stack([np.sin(angles), np.cos(angles)], axis=-1).reshape(-1, channels).astype(np.float32)


class TransformerWriter:
    """`linear` writes the feed-forward layers and attention's output, which are most of the work.

    Attention's queries, keys and values are always floats: rounding them moves boxes, and saves little time.
    """

    def __init__(self, writer: GraphWriter, weights: Weights, linear: Linear) -> None:
        self._writer = writer
        self._weights = weights
        self._write_linear = linear
        self._queries = weights["model.query_position_embeddings.weight"]
        self._channels = self._queries.shape[1]

    def write(self, features: str, decoder_layers: int | None = None) -> dict[str, str]:
        """The outputs: for each query, a probability of each label and of none, and a box's centre and size."""
        apply = self._writer.apply
        places = self._writer.input(POSITIONS, np.float32, ["cells", self._channels])
        weight, bias = self._parameters("model.input_projection")
        cells = apply("Reshape", apply("Transpose", features, perm=[0, 2, 3, 1]), np.array([-1, weight.shape[1]]))
        memory = float_linear(self._writer, cells, weight[:, :, 0, 0], bias)
        for layer in self._layers("encoder"):
            placed = apply("Add", memory, places)
            memory = self._feed_forward(layer, self._attend(f"{layer}.self_attn", memory, placed, placed, memory))

        keys = apply("Add", memory, places)
        queries = self._writer.constant(self._queries)
        objects = self._writer.constant(np.zeros_like(self._queries))
        for layer in self._layers("decoder")[:decoder_layers]:
            placed = apply("Add", objects, queries)
            objects = self._attend(f"{layer}.self_attn", objects, placed, placed, objects)
            objects = self._attend(f"{layer}.encoder_attn", objects, apply("Add", objects, queries), keys, memory)
            objects = self._feed_forward(layer, objects)
        return self._heads(self._normalise("model.decoder.layernorm", objects))

    def _layers(self, half: str) -> list[str]:
        names = (f"model.{half}.layers.{index}" for index in count())
        return list(takewhile(lambda name: f"{name}.fc1.weight" in self._weights, names))

    def _attend(self, name: str, state: str, queries: str, keys: str, values: str) -> str:
        """Multi-head attention, added to `state` and normalised."""
        apply = self._writer.apply
        depth = self._channels // HEADS

        def by_head(part: str, rows: str, order: list[int], gain: float = 1.0) -> str:
            weight, bias = self._parameters(f"{name}.{part}_proj")
            projected = float_linear(self._writer, rows, weight * gain, bias * gain)
            return apply("Transpose", apply("Reshape", projected, np.array([-1, HEADS, depth])), perm=order)

        likeness = apply("MatMul", by_head("q", queries, [1, 0, 2], depth**-0.5), by_head("k", keys, [1, 2, 0]))
        mixed = apply("MatMul", apply("Softmax", likeness), by_head("v", values, [1, 0, 2]))
        joined = apply("Reshape", apply("Transpose", mixed, perm=[1, 0, 2]), np.array([-1, self._channels]))
        return self._normalise(f"{name}_layer_norm", apply("Add", state, self._linear(f"{name}.out_proj", joined)))

    def _feed_forward(self, layer: str, state: str) -> str:
        hidden = self._writer.apply("Relu", self._linear(f"{layer}.fc1", state))
        total = self._writer.apply("Add", state, self._linear(f"{layer}.fc2", hidden))
        return self._normalise(f"{layer}.final_layer_norm", total)

    def _heads(self, objects: str) -> dict[str, str]:
        logits = float_linear(self._writer, objects, *self._parameters("class_labels_classifier"))
        boxes = objects
        for index, activation in enumerate(("Relu", "Relu", "Sigmoid")):
            boxes = float_linear(self._writer, boxes, *self._parameters(f"bbox_predictor.layers.{index}"))
            boxes = self._writer.apply(activation, boxes)
        return {"probabilities": self._writer.apply("Softmax", logits), "boxes": boxes}

    def _linear(self, name: str, rows: str) -> str:
        return self._write_linear(self._writer, rows, *self._parameters(name))

    def _normalise(self, name: str, rows: str) -> str:
        return self._writer.apply("LayerNormalization", rows, *self._parameters(name))

    def _parameters(self, name: str) -> tuple[Array, Array]:
        return self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
