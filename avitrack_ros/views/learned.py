"""Pictures of what has been learned of a site's traffic, on its ground plan."""

from collections.abc import Sequence

import cv2
import numpy as np

from avitrack_ros.activity.paths.normal import Activity
from avitrack_ros.arrays import Array, Image
from avitrack_ros.site.site import Site
from avitrack_ros.tracking.ground_model.velocity_map import VelocityMap
from avitrack_ros.views.drawing import WHITE, draw_label
from avitrack_ros.views.plan import GroundPlan

_SIZE, _ARROW_S = (1000, 1000), 0.4
_AGREED, _MIXED, _ON_FOOT = (90, 220, 120), (80, 120, 250), (240, 190, 90)


def velocity_picture(site: Site, learned: VelocityMap) -> Image:
    steps = _ARROW_S * learned.speeds * np.exp(1j * learned.headings)
    colours = [_AGREED if agreement >= 0.8 else _MIXED for agreement in learned.agreements]
    legend = f"An arrow is {_ARROW_S} s of travel. Green: traffic agrees on it. Red: it goes several ways"
    return _arrows(site, learned.places @ (1, 1j), steps, colours, legend)


def paths_picture(site: Site, activities: Sequence[Activity]) -> Image:
    shortest = [one for one in activities if one.scale == 1]
    steps = np.concatenate([one.poses * (one.shape[4] - one.shape[3]) for one in shortest])
    colours = [_ON_FOOT if one.mover == "person" else _AGREED for one in shortest for _ in one.poses]
    legend = "Where and which way is normal. Green: vehicles. Blue: people"
    return _arrows(site, np.concatenate([one.places for one in shortest]), steps, colours, legend)


def _arrows(site: Site, places: Array, steps: Array, colours: Sequence[tuple[int, int, int]], legend: str) -> Image:
    tails, heads = (np.column_stack([ends.real, ends.imag]) for ends in (places - steps / 2, places + steps / 2))
    plan = GroundPlan(site.file, {}, _SIZE, tails)
    image = plan.blank()
    for tail, head, colour in zip(
        *((8 * plan.pixels(ends)).astype(int).tolist() for ends in (tails, heads)), colours, strict=True
    ):
        cv2.arrowedLine(image, tail, head, colour, 1, cv2.LINE_AA, 3, 0.3)
    draw_label(image, legend, (6, 20), WHITE, None)
    return image
