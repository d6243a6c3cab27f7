"""Opens a graph in ONNX Runtime, on the calling thread alone or on an accelerator."""

import os
from pathlib import Path
from typing import Any

from avitrack_ros.detection.extras import SECTION
from avitrack_ros.errors import InputError, suggestion

os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # or it reports to its maker, from the moment it is imported
import onnxruntime

CPU = "cpu"
RUNTIME = f"ONNX Runtime {onnxruntime.__version__}"
_SUFFIX = "ExecutionProvider"
_REMOTE = "AzureExecutionProvider"
"""Every build lists it, but it only calls a web service."""


def provider_for(device: str) -> str:
    """The runtime's execution provider for a device's name, such as `cuda`."""
    providers = [name for name in onnxruntime.get_available_providers() if name != _REMOTE]
    offered = {name.removesuffix(_SUFFIX).lower(): name for name in providers}
    if device.lower() not in offered:
        remedy = "an accelerator needs its own build in place of onnxruntime, such as onnxruntime-gpu for cuda"
        raise InputError(
            SECTION, "device", f"this {RUNTIME} has no '{device}': {remedy}; {suggestion(device, offered)}"
        )
    return str(offered[device.lower()])


def open_session(graph: Path | bytes, device: str = CPU) -> Any:
    """A session that several threads may run at once. It releases the GIL while it runs."""
    provider = provider_for(device)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False  # it would keep a picture's working memory between pictures
    options.log_severity_level = 4  # whatever it would print, it also raises
    session = onnxruntime.InferenceSession(graph, options, providers=[provider])
    if provider not in session.get_providers():  # the runtime falls back to the processor without raising
        raise InputError(SECTION, "device", f"{RUNTIME} could not start '{device}'; check its driver and libraries")
    return session
