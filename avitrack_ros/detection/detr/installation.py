"""Makes the default model ready to run: its weights are had once, and its graph is built once."""

import hashlib
import time
from pathlib import Path

from avitrack_ros.detection.detr.checkpoint import Checkpoint
from avitrack_ros.errors import DetectorUnavailable

_BUILDERS = ("backbone", "calibration", "graph", "graph_writer", "quantisation", "transformer")
"""The modules whose source decides what a graph holds."""
_FAILURE_HOLDS = 60.0
"""Seconds. Long enough for all of a site's cameras to start, so that a silent hub is waited for only once."""
_failures: dict[Path, tuple[float, DetectorUnavailable]] = {}


def graph_file(checkpoint: Checkpoint, arithmetic: str) -> Path:
    """The graph's file. If it is there, neither the network is used nor anything written."""
    graph = _place(checkpoint, arithmetic)
    if not graph.is_file():
        with checkpoint.locked():
            if not graph.is_file():
                _make_unless_just_failed(checkpoint, arithmetic)
    return graph


def install(checkpoint: Checkpoint, arithmetic: str, source: Path | None) -> Path:
    """Takes the weights from `source`, or else from the cache or the hub, and builds the graph anew."""
    with checkpoint.locked():
        if source is not None:
            checkpoint.copy_from(source)
        for graph in checkpoint.folder.glob(_place(checkpoint, "*").name):
            graph.unlink()  # it may be damaged; one of another arithmetic is built again when it is next used
        return _make(checkpoint, arithmetic)


def _make_unless_just_failed(checkpoint: Checkpoint, arithmetic: str) -> None:
    if checkpoint.folder in _failures and not checkpoint.weights.is_file():
        until, failure = _failures[checkpoint.folder]
        if time.monotonic() < until:
            raise failure
    try:
        _make(checkpoint, arithmetic)
    except DetectorUnavailable as error:
        _failures[checkpoint.folder] = time.monotonic() + _FAILURE_HOLDS, error
        raise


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
