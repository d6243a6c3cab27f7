"""From a model's labels to our categories."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.records.category import CATEGORIES

_USUAL = {
    "person": "person people pedestrian worker crew",
    "vehicle": "vehicle car van truck lorry bus motorcycle motorbike tractor tug trailer forklift",
    "aircraft": "aircraft airplane aeroplane plane helicopter",
    "equipment": "equipment cone traffic_cone chock",
    "other": "other",
}
_COCO_IDS = 91
_UNUSED_COCO_IDS = (0, 12, 26, 29, 30, 45, 66, 68, 69, 71, 83)


def class_columns(labels: Sequence[str], classes: int) -> Array:
    """Which of a model's classes each label names.

    RF-DETR and DETR number their classes by COCO's ids, which start at 1 and have gaps. The usual list of 80 names
    has no gaps, so that list, or its beginning, is spread over the ids that are in use.
    """
    used = np.setdiff1d(np.arange(_COCO_IDS), _UNUSED_COCO_IDS)
    begins_the_list = len(labels) < len(used) and [_key(label) for label in labels[:2]] == ["person", "bicycle"]
    if classes == _COCO_IDS and (len(labels) == len(used) or begins_the_list):
        return used[: len(labels)]
    return np.arange(len(labels))


def membership(labels: Sequence[str], types: Mapping[str, str], chosen: Mapping[str, str], model: Path) -> Array:
    """A row for each label, with a 1 under its category if it has one.

    `chosen` goes before `types`, the categories of the library's models, and those before the usual words.
    """
    keys = [_key(label) for label in labels]
    for label in chosen:
        if _key(label) not in keys:
            cause = f"the setting names '{label}', which is not one of its labels; {suggestion(label, set(labels))}"
            raise InputError(model, "categories", cause)
    usual = {word: category for category, words in _USUAL.items() for word in words.split()}
    known = {_key(label): category for source in (usual, types, chosen) for label, category in source.items()}
    table = np.array([[known.get(key) == category for category in CATEGORIES] for key in keys], np.float32)
    if not table.any():
        cause = f"none of its labels ({', '.join(labels[:10])}) has a category; map them in the setting 'categories'"
        raise InputError(model, "labels", cause)
    return table


def _key(label: str) -> str:
    return re.sub(r"[\s_-]+", " ", label).strip().casefold()
