"""The log-likelihood ratio of one object, in a window: with it in some state, against without it."""

import math
from typing import NamedTuple

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.fusion.multi_bernoulli.render_kernel import (
    JOINTS,
    Cameras,
    Mesh,
    X,
    Y,
    place,
    project_shape,
    span_rows,
)
from avitrack_ros.fusion.multi_bernoulli.window_kernel import (
    BOX_ERROR,
    CAMERA,
    COLUMNS,
    DETECTION,
    END_BOX,
    FIRST_BOX,
    LEFT,
    MOST_SAMPLES,
    ODDS,
    OWN,
    PIXELS_PER_M,
    REGION,
    ROWS,
    SET_WEIGHT,
    SOURCE,
    STEP,
    TOP,
    WEIGHT,
    Window,
)

LABEL, LABEL_SHARE = 4, 5
"""The columns of a view's tally after the nats of its four kinds of sample: the commonest label of its own."""
MATCH, MATCH_PROBABILITY = range(2)
"""A box set's tally: the likeliest box's row in `Evidence`, or -1, and the chance that it is the object's."""
_TAIL = 6.0
"""Degrees of freedom of a box's errors, which are Student's: a box is now and then badly wrong."""
HEIGHT_ERROR = 2.5
"""Of a person's box, in errors of its side, since people differ in height."""
_FORESHORTENING = 0.3
"""Of the ground, at the angle at which cameras usually look down."""


class Terms(NamedTuple):
    """What the likelihood needs beside a window. parameters.yaml says what the parameters mean."""

    neighbours: Array
    """The places of the people nearby."""
    personal_space_m: float
    crowding: float
    elevation: float
    calibration_error_m: float
    missed: float


class Scratch(NamedTuple):
    """Working memory for one shape."""

    world: Array
    pixels: Array
    spans: Array
    stretches: Array
    counts: Array


@kernel
def scratch_for(mesh: Mesh) -> Scratch:
    points, rows = (len(mesh.vertices), 3), MOST_SAMPLES
    stretches = np.empty((rows, mesh.solids, 2))
    return Scratch(np.empty(points), np.empty(points), np.empty((rows, 4)), stretches, np.empty(rows, np.int64))


@inner_kernel
def _trace(mesh: Mesh, scratch: Scratch, top: float, step: float, rows: int) -> None:
    """Finds on each row the stretches that the projected solid parts cover together."""
    stretches, counts = scratch.stretches, scratch.counts
    for row in range(rows):
        counts[row] = 0
    for part in range(mesh.solids):
        edges = mesh.edges[mesh.parts[part, 1] : mesh.parts[part, 2]]
        first, last = span_rows(scratch.pixels, edges, top, step, rows, scratch.spans)
        for row in range(first, last):
            left, right, kept = scratch.spans[row, 0], scratch.spans[row, 1], 0
            if left > right:
                continue
            for i in range(counts[row]):
                start, end = stretches[row, i, 0], stretches[row, i, 1]
                if end < left or start > right:
                    stretches[row, kept, 0], stretches[row, kept, 1], kept = start, end, kept + 1
                else:
                    left, right = min(left, start), max(right, end)
            stretches[row, kept, 0], stretches[row, kept, 1], counts[row] = left, right, kept + 1


@inner_kernel
def _summed(integral: Array, view: Array, u: float, v: float) -> float:
    """The sum of the gains above and to the left of a pixel. It is interpolated, which makes edges soft."""
    x = min(max((u - view[LEFT]) / view[STEP], 0.0), view[COLUMNS] - 1e-9)
    y = min(max((v - view[TOP]) / view[STEP], 0.0), view[ROWS] - 1e-9)
    column, row = int(x), int(y)
    x, y = x - column, y - row
    upper = integral[row, column] + x * (integral[row, column + 1] - integral[row, column])
    lower = integral[row + 1, column] + x * (integral[row + 1, column + 1] - integral[row + 1, column])
    return float(upper + y * (lower - upper))


@inner_kernel
def _silhouette_term(mesh: Mesh, scratch: Scratch, view: Array, integral: Array, top: float, bottom: float) -> float:
    """Sums the gains within the outline, in horizontal bands. A shape of more parts gets more bands."""
    top, bottom = max(top, view[TOP]), min(bottom, view[TOP] + view[ROWS] * view[STEP])
    if top >= bottom:
        return 0.0
    bands = min(4 + 2 * mesh.solids + 4 * (not mesh.billboard), 40)
    total, step = 0.0, (bottom - top) / bands
    _trace(mesh, scratch, top + step / 2, step, bands)
    for band in range(bands):
        upper, lower = top + band * step, top + (band + 1) * step
        for i in range(scratch.counts[band]):
            left, right = scratch.stretches[band, i, 0], scratch.stretches[band, i, 1]
            total += _summed(integral, view, right, lower) - _summed(integral, view, left, lower)
            total -= _summed(integral, view, right, upper) - _summed(integral, view, left, upper)
    return float(total * view[WEIGHT])


@inner_kernel
def foot_variances(error: float, misplaced: float) -> tuple[float, float, float]:
    """The variance of a box's side, and those of its foot across and down the picture, with the calibration's error."""
    own = error**2 + 1
    return own, own + misplaced**2, own + (_FORESHORTENING * misplaced) ** 2


@inner_kernel
def log_student(distance: float) -> float:
    """The log-likelihood of a box at this squared Mahalanobis distance, against that of one which fits."""
    return -(_TAIL + 4) / 2 * math.log1p(distance / _TAIL)


@inner_kernel
def _box_term(
    window: Window, box_set: Array, sides: tuple[float, float, float, float], terms: Terms, billboard: bool
) -> tuple[float, float, int]:
    """The likelihood ratio of one set of boxes, the likeliest box's part in it, and that box's row in the window.

    The object's box is cut to the examined region, as a detector's is.
    """
    left, top = max(sides[0], box_set[REGION]), max(sides[1], box_set[REGION + 1])
    right, bottom = min(sides[2], box_set[REGION + 2]), min(sides[3], box_set[REGION + 3])
    total, best, chosen = 1 - box_set[DETECTION], 0.0, -1
    if left >= right or top >= bottom:
        return total, best, chosen
    for row in range(int(box_set[FIRST_BOX]), int(box_set[END_BOX])):
        box = window.boxes[row]
        width, height = box[2] - box[0], box[3] - box[1]
        error = box_set[BOX_ERROR] * (height if billboard else math.sqrt(width * height))
        own, across, down = foot_variances(error, terms.calibration_error_m * box_set[PIXELS_PER_M])
        distance = (left + right - box[0] - box[2]) ** 2 / 4 / across + (bottom - box[3]) ** 2 / down
        distance += (bottom - top - height) ** 2 / (HEIGHT_ERROR**2 * own if billboard else 2 * own)
        distance += (right - left - width) ** 2 / (25 * own if billboard else 2 * own)
        ratio = max(box_set[DETECTION], 0.2) * box[ODDS] * math.exp(log_student(distance))
        if ratio > best:
            best, chosen = ratio, row
    return total + best, best, chosen


@inner_kernel
def log_ratio(mesh: Mesh, state: Array, cameras: Cameras, window: Window, terms: Terms, scratch: Scratch) -> float:
    """The evidence for an object in this state, in nats."""
    count, total = mesh.parts[mesh.solids - 1, 0], 0.0
    place(mesh, state, count, scratch.world)
    for index in range(len(window.views)):
        view = window.views[index]
        sides = project_shape(mesh, state, count, scratch.world, cameras, int(view[CAMERA]), scratch.pixels)
        gain = _silhouette_term(mesh, scratch, view, window.integrals[index], sides[1], sides[3])
        total += gain if gain > 20 else math.log(terms.missed + (1 - terms.missed) * math.exp(gain))
    for index in range(len(window.box_sets)):
        box_set = window.box_sets[index]
        sides = project_shape(mesh, state, count, scratch.world, cameras, int(box_set[CAMERA]), scratch.pixels)
        total += box_set[SET_WEIGHT] * math.log(_box_term(window, box_set, sides, terms, mesh.billboard)[0])
    if mesh.billboard:
        total -= terms.elevation * min(state[JOINTS] / 0.3, 1.0)
        for i in range(len(terms.neighbours)):
            apart = (terms.neighbours[i, 0] - state[X]) ** 2 + (terms.neighbours[i, 1] - state[Y]) ** 2
            total -= terms.crowding * max(1 - apart / terms.personal_space_m**2, 0.0)
    return total


@kernel
def log_ratios(mesh: Mesh, states: Array, cameras: Cameras, window: Window, terms: Terms) -> Array:
    scratch, scores = scratch_for(mesh), np.empty(len(states))
    for i in range(len(states)):
        scores[i] = log_ratio(mesh, states[i], cameras, window, terms, scratch)
    return scores


@kernel
def tally(mesh: Mesh, state: Array, cameras: Cameras, window: Window, terms: Terms) -> tuple[Array, Array]:
    """What each view shows within the object's outline, and which box of each set is the object's."""
    scratch, count = scratch_for(mesh), mesh.parts[mesh.solids - 1, 0]
    views, matches = np.zeros((len(window.views), 6)), np.zeros((len(window.box_sets), 2))
    place(mesh, state, count, scratch.world)
    for index, view in enumerate(window.views):
        project_shape(mesh, state, count, scratch.world, cameras, int(view[CAMERA]), scratch.pixels)
        _trace(mesh, scratch, view[TOP] + view[STEP] / 2, view[STEP], int(view[ROWS]))
        votes = np.zeros(256)
        for row in range(int(view[ROWS])):
            for i in range(scratch.counts[row]):
                start = max((scratch.stretches[row, i, 0] - view[LEFT]) / view[STEP] + 0.5, 0.0)
                end = min((scratch.stretches[row, i, 1] - view[LEFT]) / view[STEP] + 0.5, view[COLUMNS])
                for column in range(int(min(start, view[COLUMNS])), int(max(end, 0.0))):
                    views[index, window.shows[index, row, column]] += view[WEIGHT]
                    votes[window.labels[index, row, column]] += view[WEIGHT] * (window.shows[index, row, column] == OWN)
        for label in range(1, 256):
            if votes[label] > views[index, LABEL_SHARE]:
                views[index, LABEL], views[index, LABEL_SHARE] = label, votes[label]
    for index, box_set in enumerate(window.box_sets):
        sides = project_shape(mesh, state, count, scratch.world, cameras, int(box_set[CAMERA]), scratch.pixels)
        total, best, row = _box_term(window, box_set, sides, terms, mesh.billboard)
        matches[index, MATCH] = window.boxes[row, SOURCE] if row >= 0 else -1
        matches[index, MATCH_PROBABILITY] = best / total
    return views, matches
