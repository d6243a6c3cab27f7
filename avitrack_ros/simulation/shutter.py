"""When the cameras take their pictures."""

import math

from avitrack_ros.simulation.script.paths import FPS

FPS_RANGE = (0.1, 50.0)


def exposures(frames: range, fps: float) -> list[float]:
    """The instants of the pictures taken during these frames of the script, counted in its frames."""
    step = FPS / fps
    length = len(frames) - min(step, 1.0) / 2  # a duration may have been rounded up to a whole frame
    return [frames.start + index * step for index in range(math.ceil(length / step))]
