"""Fits the outlines of people to foreground regions.

A row of `people` is the foot's u and v, the stature as a ratio, and the twelve values of the colour descriptor, which
are negative while unknown. Each foreground pixel is worth most to the person whose colour suits it best, and an
outline pays for the background that it covers.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.geometry.bodies import body_at, breadth
from avitrack_ros.records.colour import BANDS

COLUMNS = 3 + 3 * BANDS
AREA = 0.75
"""An outline's area as a share of its height times its width."""
RIM = 0.15
"""Foreground this near an outline, as a share of its width, is not evidence of someone else."""
_PRESENCE, _LIKENESS, _COLOUR_SPREAD = 0.25, 1.1, 35.0
_BULK_CLAIM = 0.8
_EMPTY_COST = (0.9, 0.7, 0.45, 0.3)  # by band: legs are thin, and are the first thing that an obstacle hides
_PRIOR = 0.015
_CELLS_HIGH = 24


@inner_kernel
def _worth(image: Image, y: int, x: int, person: Array, band: int) -> float:
    if person[3] < 0:
        return 1.0
    distance = 0.0
    for channel in range(3):
        distance += (image[y, x, channel] - person[3 + 3 * band + channel]) ** 2
    return _PRESENCE + _LIKENESS / (1 + distance / _COLOUR_SPREAD**2)


@inner_kernel
def outline_of(table: Array, person: Array) -> tuple[float, float, float, float, float]:
    height, width, lean = body_at(table, person[0], person[1])
    return person[0], person[1], height * person[2], width, lean


@inner_kernel
def row_of(outline: tuple[float, float, float, float, float], y: float) -> tuple[float, float, int]:
    """The outline's left and right edge and its band, at height `y`."""
    u, v, height, width, lean = outline
    depth = min(max(1 - (v - y) / height, 0.0), 0.999)
    middle, half = u + lean * (1 - depth), breadth(depth) * width / 2
    return middle - half, middle + half, int(depth * BANDS)


@kernel
def _gains(
    image: Image,
    labels: Array,
    bulky: Array,
    table: Array,
    people: Array,
    who: int,
    grid: tuple[int, int, int, int, int],
    bands: Array,
) -> Array:
    """What each cell of a window would add to person `who`, for each row's `bands`, as running sums."""
    left, top, columns, rows, step = grid
    newcomer = people[who, 3] < 0
    claims = np.zeros((rows, columns), np.float32)
    for other in range(len(people)):
        outline = outline_of(table, people[other])
        margin = RIM * outline[3] if newcomer else 0.0
        if other == who or abs(outline[0] - left - columns * step / 2) > columns * step / 2 + outline[2]:
            continue
        first, end = outline[1] - outline[2] - margin - top, outline[1] + margin - top
        for row in range(max(0, round(first / step)), min(rows, round(end / step))):
            y = top + row * step + step // 2
            a, b, band = row_of(outline, y + 0.5)
            for column in range(
                max(0, round((a - margin - left) / step)), min(columns, round((b + margin - left) / step))
            ):
                x = left + column * step + step // 2
                if 0 <= y < labels.shape[0] and 0 <= x < labels.shape[1] and labels[y, x]:
                    claim = 1.0 if newcomer else _worth(image, y, x, people[other], band)
                    claims[row, column] = max(claims[row, column], claim)
    sums = np.zeros((rows, BANDS, columns + 1), np.float32)
    person, costs, bulk = people[who], np.array(_EMPTY_COST), 1.0 if newcomer else _BULK_CLAIM
    for row in range(rows):
        y = top + row * step + step // 2
        for band in range(BANDS if 0 <= y < labels.shape[0] else 0):
            total = 0.0
            for column in range(columns * bands[row, band]):
                x = left + column * step + step // 2
                if 0 <= x < labels.shape[1]:
                    if labels[y, x]:
                        claim = max(claims[row, column], bulk * bulky[labels[y, x]])
                        total += max(_worth(image, y, x, person, band) - claim, 0.0)
                    else:
                        total -= costs[band]
                sums[row, band, column + 1] = total
    return sums


@kernel
def place(image: Image, labels: Array, bulky: Array, table: Array, people: Array, who: int, search: Array) -> None:
    """Moves person `who` to the best place. `search` is its centre, its reach and the prior's deviation, as u and v."""
    u, v, reach_u, reach_v, sigma_u, sigma_v = search[0], search[1], search[2], search[3], search[4], search[5]
    stature = people[who, 2]
    height, width, _ = body_at(table, u, v)
    step = max(1, int(height / _CELLS_HIGH))
    nearest, farthest = body_at(table, u, v + reach_v), body_at(table, u, v - reach_v)
    side = reach_u + nearest[1] / 2 + abs(nearest[2]) + step
    left, top = int(u - side), int(min(v - reach_v - farthest[0] * stature, v + reach_v - nearest[0] * stature)) - step
    columns, rows = int(2 * side / step) + 2, int((v + reach_v - top) / step) + 2
    across, down, bands = int(reach_u / step), int(reach_v / step), np.zeros((rows, BANDS), np.bool_)
    for j in range(-down, down + 1):
        outline = u, v + j * step, body_at(table, u, v + j * step)[0] * stature, width, 0.0
        for row in range(rows):
            bands[row, row_of(outline, top + row * step + step / 2)[2]] = True
    sums = _gains(image, labels, bulky, table, people, who, (left, top, columns, rows, step), bands)

    scores = np.zeros((2 * down + 1, 2 * across + 1))
    for j in range(2 * down + 1):
        foot = v + (j - down) * step
        tall, wide, lean = body_at(table, u, foot)
        head = foot - tall * stature
        for row in range(max(0, int((head - top) / step)), min(rows, int((foot - top) / step) + 1)):
            y = top + row * step
            share = (min(y + step, foot) - max(y, head)) * step / (AREA * height * width)
            a, b, band = row_of((u, foot, tall * stature, wide, lean), y + step / 2)
            first, last = round((a - left) / step) - across, round((b - left) / step) - across
            for i in range(max(0, -first), min(2 * across + 1, columns + 1 - last)):
                scores[j, i] += share * (sums[row, band, last + i] - sums[row, band, first + i])
        for i in range(2 * across + 1):
            surprise = ((i - across) * step / sigma_u) ** 2 + ((foot - v) / sigma_v) ** 2
            scores[j, i] -= _PRIOR * surprise / (2 + math.sqrt(surprise) / 2)  # linear far out: people do turn
    j, i = divmod(int(scores.argmax()), 2 * across + 1)
    people[who, 0] = u + (i - across + _peak(scores[j], i)) * step
    people[who, 1] = v + (j - down + _peak(scores[:, i].copy(), j)) * step


@kernel
def _peak(values: Array, best: int) -> float:
    if not 0 < best < len(values) - 1:
        return 0.0
    bend = values[best - 1] - 2 * values[best] + values[best + 1]
    return (values[best - 1] - values[best + 1]) / (2 * bend) if bend < 0 else 0.0


@kernel
def place_all(image: Image, labels: Array, bulky: Array, table: Array, people: Array, searches: Array) -> None:
    """Everyone in turn, and those who stand close to another a second time."""
    for turn in range(2):
        for who in range(len(people)):
            height, width, _ = body_at(table, people[who, 0], people[who, 1])
            close = 0
            for other in people:
                close += abs(other[0] - people[who, 0]) < 1.5 * width and abs(other[1] - people[who, 1]) < height
            if turn == 0 or close > 1:
                place(image, labels, bulky, table, people, who, searches[who])


@kernel
def evidence(image: Image, labels: Array, bulky: Array, table: Array, people: Array, first: int) -> Array:
    """From person `first` on, as shares of the outline within the picture: foreground, foreground that no other outline
    or bulky object covers, and what the colours add to the others' claims. Then the share within the picture."""
    result = np.zeros((len(people), 4))
    outlines = [outline_of(table, person) for person in people]
    for who in range(first, len(people)):
        u, v, height, width, _ = outline = outlines[who]
        near = [i for i, o in enumerate(outlines) if i != who and abs(o[0] - u) < width + o[3] + abs(o[4])]
        step, cells, shown = max(1, int(height / 20)), 0, 0
        for y in range(round(v - height), round(v), step):
            a, b, band = row_of(outline, y + 0.5)
            for x in range(round(a), round(b), step):
                cells += 1
                if not (0 <= y < labels.shape[0] and 0 <= x < labels.shape[1]):
                    continue
                shown += 1
                if labels[y, x]:
                    claim = _BULK_CLAIM * bulky[labels[y, x]]
                    for other in near:
                        c, d, other_band = row_of(outlines[other], y + 0.5)
                        rim, up = RIM * outlines[other][3], outlines[other][1] - y
                        if c - rim <= x + 0.5 <= d + rim and -rim <= up <= outlines[other][2] + rim:
                            claim = max(claim, _worth(image, y, x, people[other], other_band))
                    result[who, 0] += 1
                    result[who, 1] += claim == 0
                    result[who, 2] += max(_worth(image, y, x, people[who], band) - claim, 0.0)
        result[who] /= max(shown, 1)
        result[who, 3] = shown / max(cells, 1)
    return result[first:]
