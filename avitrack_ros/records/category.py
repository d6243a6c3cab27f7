"""The kinds of object. An array of class probabilities has one entry for each, in this order."""

from typing import Literal, get_args

import numpy as np

from avitrack_ros.arrays import Array

Category = Literal["person", "vehicle", "aircraft", "equipment", "other"]
CATEGORIES: tuple[Category, ...] = get_args(Category)
PERSON, VEHICLE, AIRCRAFT, EQUIPMENT, OTHER = range(len(CATEGORIES))


def certainly(category: Category) -> Array:
    return np.array([float(name == category) for name in CATEGORIES])


def likeliest(probabilities: Array) -> Category:
    return CATEGORIES[int(np.asarray(probabilities).argmax())]
