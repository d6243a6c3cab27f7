"""Measures the backbone's activations on synthetic pictures, so that quantising it needs no footage.

The pictures follow the dead-leaves model: overlapping shapes whose sizes obey a power law, which gives the edges and
the spectrum of natural scenes at every scale.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.detection.detr.backbone import PICTURE, FloatArithmetic, Weights, bordered, write_backbone
from avitrack_ros.detection.detr.graph_writer import GraphWriter
from avitrack_ros.detection.detr.runtime import open_session

_PICTURES = 8
_SIDE = 256
"""Pixels."""
_LEAVES = 40, 2500
"""In the emptiest picture and in the fullest."""
_LEAST_RADIUS = 3.0
"""Pixels."""
_COLOURFULNESS = 30.0
"""Grey levels; the standard deviation of a leaf's channels about its grey."""


@dataclass(frozen=True)
class Statistics:
    """Of one activation, for each of its channels."""

    lowest: Array
    highest: Array
    mean: Array


def calibrate(weights: Weights) -> dict[str, Statistics]:
    """The statistics of every activation of the float backbone."""
    writer = GraphWriter()
    arithmetic = FloatArithmetic(writer)
    write_backbone(writer, weights, arithmetic)
    session = open_session(writer.serialise({f"seen.{name}": tensor for name, tensor in arithmetic.tensors.items()}))
    random = np.random.default_rng(0)
    seen: dict[str, list[Array]] = {name: [] for name in arithmetic.tensors}
    for leaves in np.geomspace(*_LEAVES, _PICTURES):
        activations = session.run(None, {PICTURE: bordered(dead_leaves(random, int(leaves)))})
        for name, activation in zip(seen, activations, strict=True):
            channels = activation.reshape(activation.shape[1], -1)
            seen[name].append(np.array([channels.min(axis=1), channels.max(axis=1), channels.mean(axis=1)]))
    return {
        name: Statistics(np.min(rows, axis=0)[0], np.max(rows, axis=0)[1], np.mean(rows, axis=0)[2])
        for name, rows in seen.items()
    }


def dead_leaves(random: np.random.Generator, leaves: int) -> Image:
    """A picture of ellipses and rectangles, the smaller over the larger."""
    picture = np.full((_SIDE, _SIDE, 3), random.integers(256), np.uint8)
    for radius in np.minimum(_LEAST_RADIUS * np.sqrt(_LEAVES[1] / np.arange(1, leaves + 1)), _SIDE):
        colour = np.clip(random.uniform(0, 255) + random.normal(0, _COLOURFULNESS, 3), 0, 255).tolist()
        leaf = (
            random.uniform(0, _SIDE, 2).tolist(),
            (radius * random.uniform(0.2, 2, 2)).tolist(),
            random.uniform(0, 180),
        )
        if random.integers(2):
            cv2.ellipse(picture, leaf, colour, cv2.FILLED, cv2.LINE_AA)
        else:
            cv2.fillConvexPoly(picture, cv2.boxPoints(leaf).astype(np.int32), colour, cv2.LINE_AA)
    return picture
