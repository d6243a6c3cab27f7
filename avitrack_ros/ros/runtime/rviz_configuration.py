"""Fits rviz/apron.rviz, which is written for the simulated stand, to another site and namespace."""

import math
from dataclasses import dataclass
from typing import Any

import yaml

from avitrack_ros.ros.planned import DEFAULT_NAMESPACE

_DISTANCE = 1.08
"""From which RViz's field of view takes in a stand, as a share of the stand's diagonal."""


@dataclass(frozen=True)
class RvizView:
    frame: str
    camera: str = ""
    """The one whose picture is shown, if any."""
    points: tuple[tuple[float, float], ...] = ()
    """Places on the ground that are to be in view."""


def fitted_configuration(shipped: str, view: RvizView, namespace: str) -> str:
    configuration = yaml.safe_load(shipped)
    manager, prefix = configuration["Visualization Manager"], namespace.rstrip("/")
    manager["Global Options"]["Fixed Frame"] = view.frame
    manager["Displays"] = [one for one in manager["Displays"] if view.camera or not one["Class"].endswith("/Camera")]
    for display in manager["Displays"]:
        if display["Class"].endswith("/Camera"):
            display["Topic"]["Value"] = f"{prefix}/{view.camera}/overlay/image"
        elif "Topic" in display:
            display["Topic"]["Value"] = prefix + display["Topic"]["Value"].removeprefix(DEFAULT_NAMESPACE)
    if view.points:
        _look_at(manager["Views"]["Current"], view.points)
    return yaml.safe_dump(configuration, sort_keys=False, width=math.inf)


def _look_at(orbit: dict[str, Any], points: tuple[tuple[float, float], ...]) -> None:
    xs, ys = zip(*points, strict=True)
    orbit["Focal Point"] = {"X": (min(xs) + max(xs)) / 2, "Y": (min(ys) + max(ys)) / 2, "Z": 0}
    orbit["Distance"] = max(_DISTANCE * math.hypot(max(xs) - min(xs), max(ys) - min(ys)), 20)
