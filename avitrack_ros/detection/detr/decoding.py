"""Turns DETR's answers to its queries into one box for each object."""

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.boxes import overlaps
from avitrack_ros.records.category import Category
from avitrack_ros.records.spotted import Spotted

COCO_IDS: dict[Category, list[int]] = {
    "person": [1],
    "vehicle": [3, 4, 6, 8],  # car, motorcycle, bus, truck
    "aircraft": [5],
}
"""Adding train and boat to the vehicles found no more of them, on streets or on a stand."""


def decode(probabilities: Array, boxes: Array, least_score: float, most_overlap: float) -> list[Spotted]:
    """The boxes, best first. What is unsure between car and truck may be sure of a vehicle, so labels are summed."""
    by_category = np.column_stack([probabilities[:, ids].sum(axis=1) for ids in COCO_IDS.values()])
    categories = by_category.argmax(axis=1)
    scores = by_category.max(axis=1).clip(max=1)
    duplicates = (overlaps(boxes, boxes) > most_overlap) & (categories[:, None] == categories)
    waiting = (scores >= least_score) & (boxes[:, 2:] >= 1).all(axis=1)
    found = []
    for query in np.argsort(-scores, kind="stable"):
        if waiting[query]:
            found.append(Spotted(boxes[query], float(scores[query]), list(COCO_IDS)[categories[query]]))
            waiting &= ~duplicates[query]
    return found
