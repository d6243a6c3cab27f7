"""Shares the foreground out among the vehicles' outlines."""

import cv2
import numpy as np

from avitrack_ros.arrays import Mask
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PictureScale
from avitrack_ros.tracking.newcomers import people_in
from avitrack_ros.tracking.regions import RegionFinder

_MARGIN = np.ones((5, 5), np.uint8)
_APPENDAGE, _NEAR_M = 1.0, 1.0


def share_out(mask: Mask, outlines: Mask, scale: PictureScale) -> tuple[Mask, Mask]:
    """Each pixel's vehicle, and the foreground that is none's.

    No model fits exactly. So what lies close to an outline is the vehicle's too, unless it is large or a person.
    """
    if not cv2.countNonZero(outlines):
        return outlines, mask
    near = cv2.copyTo(outlines, outlines, cv2.dilate(outlines, _MARGIN))
    owners, rest = cv2.bitwise_and(near, mask), mask * (near == 0)
    regions, areas = (
        RegionFinder(scale, 0.0, 0.0).find(rest),
        cv2.calcHist([outlines], [0], None, [256], [0, 256]).ravel(),
    )
    for index, box in enumerate(regions.boxes.astype(float)):
        reach = 2 + round(_NEAR_M * scale.of_box(box) / PERSON_HEIGHT_M)
        window = boxes.window(boxes.grown(box, reach), mask.shape[::-1])
        patch = regions.patch([index], window) > 0
        touched = outlines[window][cv2.dilate(patch.view(np.uint8), np.ones((2 * reach + 1,) * 2, np.uint8)) > 0]
        label = int(np.bincount(touched[touched > 0], minlength=1).argmax())
        is_person = bool(people_in(patch, box, scale)) and box[3] > 1.5 * box[2]
        if label and regions.areas[index] < _APPENDAGE * areas[label] and not is_person:
            owners[window][patch], rest[window][patch] = label, 0
    return owners, rest
