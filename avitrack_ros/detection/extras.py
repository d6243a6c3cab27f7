"""Libraries that are imported only when a detector is built."""

from importlib import import_module
from typing import Any

from avitrack_ros.errors import InputError

SECTION = "pipeline.detector"
"""What an error names when the fault lies in no file of the model's."""


def optional(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        cause = f"needs {module} for its {extra}: run `pip install {module}` ({error})"
        raise InputError(SECTION, "model", cause) from error
