"""An ONNX Runtime session that runs on the calling thread alone, shared by all who name the same file."""

import os
import threading
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from avitrack_ros.arrays import Array, Size
from avitrack_ros.detection.extras import optional
from avitrack_ros.errors import InputError

_MASK, _SIZES = "pixel_mask", "orig_target_sizes"
_FLOATS = {"tensor(float)": np.float32, "tensor(float16)": np.float16}
_TYPES = _FLOATS | {"tensor(int64)": np.int64, "tensor(int32)": np.int32, "tensor(bool)": np.bool_}
_TRIAL_SIDE = 320
_LOADING = threading.Lock()


class Network:
    """It is tried on a blank picture when it is made, so that a model that cannot run stops start-up."""

    def __init__(self, path: Path) -> None:
        self.path, self._session = path, _open(path)
        self.runtime = f"ONNX Runtime {optional('onnxruntime', 'detector').__version__}"
        self.metadata: Mapping[str, str] = self._session.get_modelmeta().custom_metadata_map
        self._inputs = {entry.name: entry for entry in self._session.get_inputs()}
        self._picture = self._picture_input()
        self.takes_mask = _MASK in self._inputs
        height, width = _fixed(self._picture.shape)[2:]
        self.size: Size | None = (width, height) if width and height else None
        """None if it takes any."""
        width, height = self.size or (_TRIAL_SIDE, _TRIAL_SIDE)
        self.trial_size: Size = width, height
        self.blank = self.run(np.zeros((height, width, 3), np.float32), self.trial_size)
        """Its outputs for a blank picture of that size."""
        self.shapes = {name: output.shape for name, output in self.blank.items()}

    def run(self, picture: Array, filled: Size) -> dict[str, Array]:
        """`filled` is how much of the picture, from its top left corner, is not padding."""
        height, width = picture.shape[:2]
        feed = {self._picture.name: picture.transpose(2, 0, 1)[None]}
        if self.takes_mask:
            rows, columns = _fixed(self._inputs[_MASK].shape)[-2:]
            rows, columns = rows or height, columns or width
            feed[_MASK] = mask = np.zeros((1, rows, columns))
            mask[0, : round(rows * filled[1] / height), : round(columns * filled[0] / width)] = 1
        if _SIZES in self._inputs:
            feed[_SIZES] = np.array([[width, height]])
        typed = {name: np.ascontiguousarray(value, _TYPES[self._inputs[name].type]) for name, value in feed.items()}
        try:
            outputs = self._session.run(None, typed)
            names = [entry.name for entry in self._session.get_outputs()]
            return {name: np.asarray(output, np.float32) for name, output in zip(names, outputs, strict=True)}
        except Exception as error:  # ONNX Runtime's errors have no common base
            raise InputError(self.path, "", f"fails on a picture of {width}x{height}: {_brief(error)}") from error

    def _picture_input(self) -> Any:
        pictures = [entry for name, entry in self._inputs.items() if name not in (_MASK, _SIZES)]
        if len(pictures) != 1:
            cause = f"are {', '.join(self._inputs) or 'none'}; one picture is needed, with at most {_MASK} and {_SIZES}"
            raise InputError(self.path, "inputs", cause)
        (picture,) = pictures
        for entry in self._inputs.values():
            if entry.type not in (_FLOATS if entry is picture else _TYPES):
                raise InputError(self.path, f"input {entry.name}", f"is a {entry.type}; export it with float inputs")
        shape = _fixed(picture.shape)
        if len(shape) != 4 or shape[0] not in (None, 1) or shape[1] not in (None, 3):
            cause = f"has the shape {picture.shape}, where 1 x 3 x height x width is needed"
            raise InputError(self.path, f"input {picture.name}", cause)
        if (shape[2] is None) != (shape[3] is None):
            raise InputError(self.path, f"input {picture.name}", "fixes one side of the picture; fix both or neither")
        return picture


def shared_network(path: Path) -> Network:
    with _LOADING:
        status = path.stat()
        return _network(path.absolute(), (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=8)
def _network(path: Path, version: tuple[int, int]) -> Network:
    return Network(path)


def _open(path: Path) -> Any:
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # or it reports to its maker, from the moment it is imported
    runtime = optional("onnxruntime", "detector")
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False  # it would keep a picture's working memory between pictures
    options.log_severity_level = 4  # whatever it would print, it also raises
    try:
        return runtime.InferenceSession(str(path), options, providers=["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors have no common base
        raise InputError(path, "", f"cannot be loaded as an ONNX model: {_brief(error)}") from error


def _fixed(shape: list[Any]) -> list[int | None]:
    return [side if isinstance(side, int) and side > 0 else None for side in shape]


def _brief(error: Exception) -> str:
    return " ".join(str(error).split()).split(" : ", 3)[-1][:400]
