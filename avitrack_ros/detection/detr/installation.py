"""Makes the default model ready to run: its weights are had once, and its graph is built once."""

import hashlib
from pathlib import Path

from avitrack_ros.detection.detr.checkpoint import Checkpoint

_BUILDERS = ("backbone", "calibration", "graph", "graph_writer", "quantisation", "transformer")
"""The modules whose source decides what a graph holds."""


def graph_file(checkpoint: Checkpoint, arithmetic: str) -> Path:
    """The graph's file. If it is there, neither the network is used nor anything written."""
    graph = _place(checkpoint, arithmetic)
    if not graph.is_file():
        with checkpoint.locked():
            if not graph.is_file():
                _make(checkpoint, arithmetic)
    return graph


def install(checkpoint: Checkpoint, arithmetic: str, source: Path | None) -> Path:
    """Takes the weights from `source`, or else from the cache or the hub, and builds the graph anew."""
    with checkpoint.locked():
        if source is not None:
            checkpoint.copy_from(source)
        return _make(checkpoint, arithmetic)


def _make(checkpoint: Checkpoint, arithmetic: str) -> Path:
    if not checkpoint.is_in(checkpoint.weights):
        checkpoint.fetch()
    from safetensors.numpy import load_file

    from avitrack_ros.detection.detr.graph import build_graph

    graph = _place(checkpoint, arithmetic)
    partial = graph.with_suffix(".partial")
    partial.write_bytes(build_graph(load_file(checkpoint.weights), quantised=arithmetic == "int8"))
    return partial.replace(graph)


def _place(checkpoint: Checkpoint, arithmetic: str) -> Path:
    """Its name holds a fingerprint of the code that builds it, so that another version's graph is never run."""
    sources = b"".join(Path(__file__).with_name(f"{module}.py").read_bytes() for module in _BUILDERS)
    return checkpoint.folder / f"{arithmetic}-{hashlib.sha256(sources).hexdigest()[:12]}.onnx"
