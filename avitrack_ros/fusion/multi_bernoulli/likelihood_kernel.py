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

U = np.uint64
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
    firsts: Array
    """For each vertex, the first row that is not above it."""
    spans: Array
    stretches: Array
    counts: Array
    sides: Array
    """For each view, the box of the outline."""


@kernel
def scratch_for(mesh: Mesh, window: Window) -> Scratch:
    count, rows = len(mesh.vertices), MOST_SAMPLES
    points = np.empty((count, 3)), np.empty((count, 3)), np.empty(count, np.uint32)
    stretches, counts = np.empty((rows, mesh.solids, 2)), np.empty(rows, np.uint32)
    return Scratch(*points, np.empty((2, rows)), stretches, counts, np.empty((len(window.views), 4)))


@inner_kernel
def _trace(mesh: Mesh, scratch: Scratch, top: float, step: float, rows: int) -> None:
    """Finds on each row the stretches that the projected solid parts cover together."""
    pixels, firsts, edges, parts = scratch.pixels, scratch.firsts, mesh.edges, mesh.parts
    stretches, counts, lefts, rights = scratch.stretches, scratch.counts, scratch.spans[0], scratch.spans[1]
    for i in range(parts[mesh.solids - 1, 0]):
        firsts[i] = np.ceil(min(max((pixels[i, 1] - top) / step, 0.0), rows))
    for row in range(rows):
        counts[row], lefts[row], rights[row] = 0, math.inf, -math.inf
    for part in range(mesh.solids):
        first, last = np.uint32(rows), np.uint32(0)
        for edge in range(U(parts[part, 1]), U(parts[part, 2])):
            one, other = U(edges[edge, 0]), U(edges[edge, 1])
            if firsts[one] != firsts[other]:
                a, b = (one, other) if firsts[one] < firsts[other] else (other, one)
                u, v, row, lower = pixels[a, 0], pixels[a, 1], firsts[a], firsts[b]
                across, down, first, last = pixels[b, 0] - u, pixels[b, 1] - v, min(first, row), max(last, lower)
                while row < lower:
                    crossing = u + (top + row * step - v) / down * across
                    lefts[row] = crossing if crossing < lefts[row] else lefts[row]
                    rights[row] = crossing if crossing > rights[row] else rights[row]
                    row += np.uint32(1)
        for row in range(first, last):
            left, right, kept = lefts[row], rights[row], U(0)
            lefts[row], rights[row] = math.inf, -math.inf
            for i in range(counts[row]):
                start, end = stretches[row, i, 0], stretches[row, i, 1]
                if end < left or start > right:
                    stretches[row, kept, 0], stretches[row, kept, 1], kept = start, end, kept + U(1)
                else:
                    left, right = start if start < left else left, end if end > right else right
            stretches[row, kept, 0], stretches[row, kept, 1], counts[row] = left, right, kept + U(1)


@inner_kernel
def _in_grid(place: float, count: float) -> tuple[np.uint64, float]:
    """The sample in which a place lies, and how far into it."""
    place = 0.0 if place < 0 else count - 1e-9 if place > count - 1e-9 else place
    return U(np.int64(place)), place - np.int64(place)


@inner_kernel
def _summed(integral: Array, row: np.uint64, y: float, column: np.uint64, x: float) -> float:
    """The sum of the gains above and to the left of a place. It is interpolated, which makes edges soft."""
    below, beside = row + U(1), column + U(1)
    upper = integral[row, column] + x * (integral[row, beside] - integral[row, column])
    lower = integral[below, column] + x * (integral[below, beside] - integral[below, column])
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
    lower = _in_grid((top - view[TOP]) / view[STEP], view[ROWS])
    for band in range(bands):
        upper, lower = lower, _in_grid((top + (band + 1) * step - view[TOP]) / view[STEP], view[ROWS])
        for i in range(scratch.counts[band]):
            left = _in_grid((scratch.stretches[band, i, 0] - view[LEFT]) / view[STEP], view[COLUMNS])
            right = _in_grid((scratch.stretches[band, i, 1] - view[LEFT]) / view[STEP], view[COLUMNS])
            total += _summed(integral, *lower, *right) - _summed(integral, *lower, *left)
            total -= _summed(integral, *upper, *right) - _summed(integral, *upper, *left)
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
        for side in range(4):
            scratch.sides[index, side] = sides[side]
        gain = _silhouette_term(mesh, scratch, view, window.integrals[index], sides[1], sides[3])
        total += gain if gain > 20 else math.log(terms.missed + (1 - terms.missed) * math.exp(gain))
    for index in range(len(window.box_sets)):
        box_set = window.box_sets[index]
        if index < len(window.views) and window.views[index, CAMERA] == box_set[CAMERA]:
            sides = scratch.sides[index, 0], scratch.sides[index, 1], scratch.sides[index, 2], scratch.sides[index, 3]
        else:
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
    scratch, scores = scratch_for(mesh, window), np.empty(len(states))
    for i in range(len(states)):
        scores[i] = log_ratio(mesh, states[i], cameras, window, terms, scratch)
    return scores


@kernel
def tally(mesh: Mesh, state: Array, cameras: Cameras, window: Window, terms: Terms) -> tuple[Array, Array]:
    """What each view shows within the object's outline, and which box of each set is the object's."""
    scratch, count = scratch_for(mesh, window), mesh.parts[mesh.solids - 1, 0]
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
