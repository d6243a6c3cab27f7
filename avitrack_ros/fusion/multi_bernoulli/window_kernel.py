"""Prepares the evidence around one object: what each sample of each picture, and each box, would be worth to it.

A sample's gain is the log ratio of its probability with the object and without it, given all other objects, in units of
the gain of foreground that nothing else explains. Hidden samples gain nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.fusion.multi_bernoulli.render_kernel import (
    BACKGROUND,
    BODY,
    BODY_IN_FRONT,
    CELL,
    GHOST,
    HEIGHT,
    PERSON,
    PERSON_IN_FRONT,
    RIM,
    STANDING,
    WIDTH,
    Cameras,
    Outlines,
    paint_cover,
    project,
)
from avitrack_ros.geometry.projection import FX

HIDDEN, EMPTY, SHARED, OWN = range(4)
"""What a sample shows of the object."""
CAMERA, LEFT, TOP, STEP, COLUMNS, ROWS, WEIGHT = range(7)
"""The columns of `Window.views`. The weight is in nats for each sample."""
REGION, FIRST_BOX, END_BOX, SET_WEIGHT, BOX_ERROR, LEAST_PIXELS, OCCLUDED, DETECTION = 1, 5, 6, 7, 8, 9, 10, 11
"""The columns of a set of boxes, after its camera. There is a probability of detection for each kind of object, and
`OCCLUDED` is the share of it that is left behind other objects."""
ODDS, SOURCE = 4, 5
"""The columns of a box after its four sides: odds for each kind; or in a window, its odds and its row in `Evidence`."""
PIXELS_PER_M, IN_VIEW, CLEAR = LEAST_PIXELS, DETECTION + 1, DETECTION + 2
"""In a window: the picture's scale, how well the set's region shows the object, and how much of it no object hides."""
IS_PERSON, IS_PASSING, IS_OWN = range(3)
MOST_SAMPLES = 128
_PERSON_KIND = 0


class Evidence(NamedTuple):
    """What the cameras say in one update."""

    labels: Array
    """For each camera, a picture in cells of the silhouettes' numbers, from 1."""
    label_traits: Array
    """For each camera and number: the probability that it is a person; whether it moves, and is no other object's
    silhouette; and 1 if it is that of the object in hand, or -1 if that has another and this is a third's."""
    box_sets: Array
    boxes: Array
    owners: Array
    """For each box, the slot of the object that it is given to, or -1."""


class Gains(NamedTuple):
    """The likelihood's parameters for one kind of object. parameters.yaml says what each means."""

    nats_per_m2: float
    most_nats_per_cell: float
    sample_m: float
    empty: float
    other_class: float
    shared: float
    in_front: float
    rim: float
    ghost: float
    on_ghost: float = 1.0


class Window(NamedTuple):
    """The evidence around one place."""

    views: Array
    integrals: Array
    """For each view, the summed-area table of its gains."""
    shows: Array
    labels: Array
    box_sets: Array
    boxes: Array


@inner_kernel
def _gain(gains: Gains, person: bool, cover: int, label: int, traits: Array) -> tuple[float, int]:
    """One sample's gain, and what it shows."""
    if cover & BACKGROUND:
        return 0.0, HIDDEN
    if label == 0:
        if cover & (BODY_IN_FRONT | PERSON_IN_FRONT):
            return 0.0, HIDDEN
        return (-gains.empty * gains.ghost, HIDDEN) if cover & GHOST and not person else (-gains.empty, EMPTY)
    if cover & BODY_IN_FRONT:
        return 0.0, HIDDEN
    alike = traits[label, IS_PERSON] if person else 1 - traits[label, IS_PERSON]
    gain = alike + (1 - alike) * gains.other_class
    if cover & PERSON:
        gain = 0.0 if person else alike
    if cover & BODY:  # a camera tells what passes in front of a parked object from that object
        if traits[label, IS_OWN] < 0 and cover & STANDING:
            return -gains.empty, EMPTY
        apart = 1.0 if person or traits[label, IS_OWN] > 0 else traits[label, IS_PASSING] * ((cover & STANDING) > 0)
        gain *= alike * apart * gains.in_front
    elif cover & GHOST or (cover & RIM and traits[label, IS_OWN] <= 0):
        gain *= gains.rim * (alike if person else 1.0) * (gains.on_ghost if cover & GHOST else 1.0)
    if gain > gains.shared:
        return gain, OWN
    return gains.shared, SHARED


@inner_kernel
def _is_blocked(cameras: Cameras, camera: int, u: float, v: float, depth: float) -> bool:
    """Whether a pixel is outside the picture, masked, or shows a structure that is nearer than `depth`."""
    across, down = u / cameras.frames[camera, WIDTH], v / cameras.frames[camera, HEIGHT]
    if not (0 <= across < 1 and 0 <= down < 1):
        return True
    _, rows, columns = cameras.clear_depths.shape
    return bool(cameras.clear_depths[camera, int(down * rows), int(across * columns)] <= depth)


@inner_kernel
def _project_box(cameras: Cameras, camera: int, box: Array) -> tuple[float, float, float, float, float]:
    """The sides in the picture of an upright box, and its centre's depth.

    `box` is its centre's x and y, heading, length, width, bottom and top.
    """
    cos, sin = math.cos(box[2]), math.sin(box[2])
    left, top, right, bottom = math.inf, math.inf, -math.inf, -math.inf
    for corner in range(8):
        x, y = box[3] * ((corner & 1) - 0.5), box[4] * ((corner >> 1 & 1) - 0.5)
        u, v, _ = project(cameras, camera, box[0] + cos * x - sin * y, box[1] + sin * x + cos * y, box[5 + corner // 4])
        left, top, right, bottom = min(left, u), min(top, v), max(right, u), max(bottom, v)
    return left, top, right, bottom, project(cameras, camera, box[0], box[1], (box[5] + box[6]) / 2)[2]


@inner_kernel
def _lay_grid(frame: Array, left: float, top: float, right: float, bottom: float, step: float, view: Array) -> bool:
    """Lays a grid of whole cells over the part of a box that is in the picture. False if there is none."""
    left, top, right, bottom = max(left, 0.0), max(top, 0.0), min(right, frame[WIDTH]), min(bottom, frame[HEIGHT])
    if left >= right or top >= bottom:
        return False
    fewest = math.ceil(max(right - left, bottom - top) / (MOST_SAMPLES - 2) / frame[CELL])
    step = frame[CELL] * max(int(step / frame[CELL]), fewest, 1)
    view[LEFT], view[TOP], view[STEP] = left // step * step, top // step * step, step
    view[COLUMNS], view[ROWS] = math.ceil((right - view[LEFT]) / step), math.ceil((bottom - view[TOP]) / step)
    return True


@inner_kernel
def _fill_view(
    cameras: Cameras,
    evidence: Evidence,
    gains: Gains,
    person: bool,
    depth: float,
    window: Window,
    index: int,
    xs: Array,
) -> None:
    """Turns a view's cover flags, which `window.shows` holds, into what each sample shows, and sums the gains.

    `xs` is working memory: for each column of samples, its cell and its place among the clear depths.
    """
    view, integral = window.views[index], window.integrals[index]
    camera, step = int(view[CAMERA]), view[STEP]
    labels, traits, cell = evidence.labels[camera], evidence.label_traits[camera], cameras.frames[camera, CELL]
    stride, first_row, first_column = int(step / cell), int(view[TOP] / cell), int(view[LEFT] / cell)
    shows, seen, clear_depths = window.shows[index], window.labels[index], cameras.clear_depths[camera]
    width, height = int(cameras.frames[camera, WIDTH] / cell), int(cameras.frames[camera, HEIGHT] / cell)
    across, down = clear_depths.shape[1] / width, clear_depths.shape[0] / height
    for column in range(int(view[COLUMNS]) + 1):
        integral[0, column] = 0
        x = min(first_column + column * stride + stride // 2, width - 1)
        xs[0, column], xs[1, column] = x, int(x * across)
    last, last_label, last_cover = (-gains.empty, EMPTY), np.uint8(0), np.uint8(0)  # neighbours are mostly alike
    for row in range(int(view[ROWS])):
        total, y = 0.0, min(first_row + row * stride + stride // 2, height - 1)
        cells, clear = labels[y], clear_depths[int(y * down)]
        integral[row + 1, 0] = 0
        for column in range(int(view[COLUMNS])):
            label, cover = cells[xs[0, column]], shows[row, column]
            if clear[xs[1, column]] <= depth:
                gain, state = 0.0, HIDDEN
            elif label == 0 and cover == 0:
                gain, state = -gains.empty, EMPTY
            else:
                if label != last_label or cover != last_cover:
                    last, last_label, last_cover = _gain(gains, person, cover, label, traits), label, cover
                gain, state = last
            total += gain
            integral[row + 1, column + 1] = integral[row, column + 1] + total
            shows[row, column], seen[row, column] = state, label


@kernel
def _with_room(views: Array, box_sets: Array, boxes: Array) -> Window:
    rows = columns = 1
    for view in views:
        rows, columns = max(rows, int(view[ROWS])), max(columns, int(view[COLUMNS]))
    shape = len(views), rows, columns
    integrals = np.empty((len(views), rows + 1, columns + 1))
    return Window(views, integrals, np.empty(shape, np.uint8), np.empty(shape, np.uint8), box_sets, boxes)


@kernel
def _fill(
    cameras: Cameras, outlines: Outlines, evidence: Evidence, gains: Gains, kind: int, depths: Array, window: Window
) -> None:
    spans, xs = np.empty((MOST_SAMPLES, 4)), np.empty((2, MOST_SAMPLES + 1), np.uint32)
    for index, view in enumerate(window.views):
        cover = window.shows[index, : int(view[ROWS]), : int(view[COLUMNS])]
        paint_cover(outlines, int(view[CAMERA]), view[LEFT], view[TOP], view[STEP], depths[index], cover, spans)
        _fill_view(cameras, evidence, gains, kind == _PERSON_KIND, depths[index], window, index, xs)


@kernel
def open_window(
    cameras: Cameras, outlines: Outlines, evidence: Evidence, gains: Gains, kind: int, box: Array, reach_m: float
) -> Window:
    """The evidence within `reach_m` of an object's upright box."""
    room = box.copy()
    room[3], room[4], room[6] = box[3] + 2 * reach_m, box[4] + 2 * reach_m, box[6] + min(reach_m, 0.4 * box[6])
    sample_m = max(gains.sample_m, reach_m / 20)
    views, depths, count = np.empty((len(cameras.models), 7)), np.empty(len(cameras.models)), 0
    for camera in range(len(cameras.models)):
        frame = cameras.frames[camera]
        if frame[CELL]:
            left, top, right, bottom, depth = _project_box(cameras, camera, room)
            scale, view = cameras.models[camera, FX] / depth, views[count]
            if depth > 1 and _lay_grid(frame, left, top, right, bottom, sample_m * scale, view):
                nats_per_pixel = min(gains.nats_per_m2 / scale**2, gains.most_nats_per_cell / frame[CELL] ** 2)
                view[CAMERA], view[WEIGHT], depths[count] = camera, nats_per_pixel * view[STEP] ** 2, depth
                count += 1
    box_sets, boxes = _nearby_boxes(cameras, outlines, evidence, kind, box, room)
    window = _with_room(views[:count], box_sets, boxes)
    _fill(cameras, outlines, evidence, gains, kind, depths, window)
    return window


@kernel
def _nearby_boxes(
    cameras: Cameras, outlines: Outlines, evidence: Evidence, kind: int, box: Array, room: Array
) -> tuple[Array, Array]:
    """The sets that look at the object, each with its probability of finding it, and their boxes within `room`."""
    box_sets, boxes = np.empty((len(evidence.box_sets), CLEAR + 1)), np.empty((len(evidence.boxes), SOURCE + 1))
    sets = count = 0
    for given in evidence.box_sets:
        camera, chosen = int(given[CAMERA]), box_sets[sets]
        left, top, right, bottom, depth = _project_box(cameras, camera, room)
        if depth < 1 or not _overlap(given[REGION:], left, top, right, bottom) or not given[DETECTION + kind]:
            continue
        for column in range(DETECTION):
            chosen[column] = given[column]
        chosen[FIRST_BOX], chosen[PIXELS_PER_M] = count, cameras.models[camera, FX] / depth
        chosen[IN_VIEW], chosen[CLEAR] = _detectable(cameras, outlines, given, box)
        unhidden = given[OCCLUDED] + (1 - given[OCCLUDED]) * chosen[CLEAR]
        chosen[DETECTION] = given[DETECTION + kind] * chosen[IN_VIEW] * unhidden
        for row in range(int(given[FIRST_BOX]), int(given[END_BOX])):
            free = evidence.owners[row] < 0 or not outlines.shown[evidence.owners[row]]
            if free and evidence.boxes[row, ODDS + kind] and _overlap(evidence.boxes[row], left, top, right, bottom):
                for side in range(4):
                    boxes[count, side] = evidence.boxes[row, side]
                boxes[count, ODDS], boxes[count, SOURCE] = evidence.boxes[row, ODDS + kind], row
                count += 1
        chosen[END_BOX], sets = count, sets + 1
    return box_sets[:sets], boxes[:count]


@inner_kernel
def _overlap(sides: Array, left: float, top: float, right: float, bottom: float) -> bool:
    return bool(sides[0] < right and sides[2] > left and sides[1] < bottom and sides[3] > top)


@kernel
def _detectable(cameras: Cameras, outlines: Outlines, box_set: Array, box: Array) -> tuple[float, float]:
    """From 0 to 1: how well a detector can find the object, by its size and the share in view; and by occlusion."""
    camera = int(box_set[CAMERA])
    left, top, right, bottom, depth = _project_box(cameras, camera, box)
    step = max(right - left, bottom - top) / 8
    cover = np.empty((max(round((bottom - top) / step), 1), max(round((right - left) / step), 1)), np.uint8)
    paint_cover(outlines, camera, left, top, step, depth, cover[:, :], np.empty((len(cover), 4)))
    shown = clear = 0
    for row in range(cover.shape[0]):
        for column in range(cover.shape[1]):
            stagger = (3 * row % len(cover) + 0.5) / len(cover)  # a person has only two columns
            u, v = left + (column + stagger) / cover.shape[1] * (right - left), top + (row + 0.5) * step
            if _overlap(box_set[REGION:], u, v, u, v) and not _is_blocked(cameras, camera, u, v, depth):
                shown += 1
                clear += not cover[row, column] & (BODY_IN_FRONT | PERSON_IN_FRONT | BACKGROUND)
    size = (8 * step / max(box_set[LEAST_PIXELS], 1e-3)) ** 4
    return (shown / cover.size) ** 2 * size / (1 + size), (clear / max(shown, 1)) ** 2


@kernel
def find_unexplained(
    cameras: Cameras, outlines: Outlines, evidence: Evidence, gains: Gains, kind: int, camera: int, query: Array
) -> tuple[float, float, float]:
    """Slides a box over a region, and returns the best mean gain in it, and its centre there.

    `query` is the region's left, top, right and bottom, then the box's width and height, all in pixels.
    """
    views, half_width, half_height = np.empty((1, 7)), query[4] / 2, query[5] / 2
    view, step = views[0], min(query[4], query[5]) / 5
    left, top = query[0] - half_width / 2, query[1] - half_height / 2
    right, bottom = query[2] + half_width / 2, query[3] + half_height / 2
    if not _lay_grid(cameras.frames[camera], left, top, right, bottom, step, view):
        return 0.0, 0.0, 0.0
    view[CAMERA] = camera
    window = _with_room(views, np.empty((0, CLEAR + 1)), np.empty((0, SOURCE + 1)))
    _fill(cameras, outlines, evidence, gains, kind, np.full(1, 1e-3), window)
    integral, step = window.integrals[0], view[STEP]
    width, height = max(round(query[4] / step), 1), max(round(query[5] / step), 1)
    across, down = min(width, int(view[COLUMNS])), min(height, int(view[ROWS]))
    best, best_row, best_column = -1e9, 0, 0
    for row in range(int(view[ROWS]) - down + 1):
        for column in range(int(view[COLUMNS]) - across + 1):
            lower = integral[row + down, column + across] - integral[row + down, column]
            gain = lower - integral[row, column + across] + integral[row, column]
            if gain + 1e-6 > best:  # of equal places the lowest, which is nearest the ground
                best, best_row, best_column = gain, row, column
    u, v = view[LEFT] + (best_column + across / 2) * step, view[TOP] + (best_row + down / 2) * step
    return best / (width * height), u, v


@kernel
def count_people_at(cameras: Cameras, evidence: Evidence, points: Array) -> Array:
    counts = np.zeros(len(points), np.int64)
    for i in range(len(points)):
        for camera in range(len(cameras.models)):
            u, v, depth = project(cameras, camera, points[i, 0], points[i, 1], points[i, 2])
            cell = cameras.frames[camera, CELL]
            if depth < 1 or _is_blocked(cameras, camera, u, v, depth):
                continue
            if cell:
                label = evidence.labels[camera, int(v / cell), int(u / cell)]
                counts[i] += evidence.label_traits[camera, label, IS_PERSON] > 0.5
            else:
                box_set, found = evidence.box_sets[camera], False
                for row in range(int(box_set[FIRST_BOX]), int(box_set[END_BOX])):
                    left, top, right, bottom = evidence.boxes[row, :ODDS]
                    found |= left < u < right and abs(v - (top + bottom) / 2) < (bottom - top) / 5
                counts[i] += found
    return counts


@kernel
def people_near(places: Array, shown: Array, box: Array, reach_m: float) -> Array:
    """The places of the shown slots that lie within reach of a box's centre, along both axes."""
    near, count = np.empty_like(places), 0
    for slot in range(len(places)):
        if shown[slot] and abs(places[slot, 0] - box[0]) < reach_m and abs(places[slot, 1] - box[1]) < reach_m:
            near[count, 0], near[count, 1], count = places[slot, 0], places[slot, 1], count + 1
    return near[:count]
