"""Draws shapes into the cameras' pictures, as convex parts with depth.

A state is x, y, heading, a scale along each of the shape's axes, and its joints. Pixels are measured from the picture's
corner, like boxes. A part's outline on a row is the span of the edges that cross that row, so no hull is needed.
"""

import math
from typing import NamedTuple

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.compiled import inner_kernel, kernel
from avitrack_ros.geometry.prisms import is_hidden
from avitrack_ros.geometry.projection import (
    CENTRE,
    CX,
    CY,
    FISHEYE,
    FX,
    FY,
    KIND,
    REACH,
    ROTATION,
    TRANSLATION,
    TSAI,
    distorted,
    lens_of,
    pixel_ray,
    project_point,
)

X, Y, HEADING, SCALE, JOINTS = 0, 1, 2, 3, 6
WIDTH, HEIGHT, CELL, OFFSET_U, OFFSET_V = range(5)
"""The columns of `Cameras.frames`. `CELL` is 0 for a camera that gives no silhouettes."""
BODY, PERSON, RIM, GHOST, BACKGROUND, BODY_IN_FRONT, PERSON_IN_FRONT, STANDING = (1 << bit for bit in range(8))
"""What covers a sample. A ghost is where an object once was in the background; `BACKGROUND` is one that still is."""
_NEAREST_M = 0.5
_FARTHEST_M = 400.0


class Mesh(NamedTuple):
    """A shape as the kernels take it. Its solid parts come first, and then those of its rim."""

    vertices: Array
    moves: Array
    """For each joint, how far each vertex goes as the joint rises by 1."""
    margins: Array
    """Added to each vertex after scaling."""
    edges: Array
    parts: Array
    """For each part: the end of its vertices, and the start and end of its edges."""
    solids: int
    billboard: bool
    """A flat figure that faces every camera, as a person's outline does. Its vertices' y is across the picture."""


class Cameras(NamedTuple):
    """The cameras of one update, a row for each."""

    models: Array
    frames: Array
    clear_depths: Array
    """On a coarse grid over each picture: how far the camera sees before a structure or a mask blocks it."""


class Outlines(NamedTuple):
    """All objects, projected into all cameras."""

    pixels: Array
    """For each camera and vertex: u, v and depth."""
    edges: Array
    parts: Array
    """For each part: the start and end of its edges, its object's slot, and its cover flags."""
    bounds: Array
    """For each camera and part: left, top, right and bottom."""
    shown: Array
    """For each slot, whether its object counts."""


@inner_kernel
def project(cameras: Cameras, camera: int, x: float, y: float, z: float) -> tuple[float, float, float]:
    """Pixel and depth of a point. One beyond the lens's reach, or behind it, lands far off on its own side."""
    model, r, t = cameras.models[camera], ROTATION, TRANSLATION
    depth = model[r + 6] * x + model[r + 7] * y + model[r + 8] * z + model[t + 2]
    u, v = project_point(model, x, y, z)
    if math.isnan(u) or depth < _NEAREST_M:
        near = max(depth, _NEAREST_M)
        u = model[CX] + model[FX] * (model[r] * x + model[r + 1] * y + model[r + 2] * z + model[t]) / near
        v = model[CY] + model[FY] * (model[r + 3] * x + model[r + 4] * y + model[r + 5] * z + model[t + 1]) / near
    return u + 0.5 + cameras.frames[camera, OFFSET_U], v + 0.5 + cameras.frames[camera, OFFSET_V], depth


@inner_kernel
def place(mesh: Mesh, state: Array, count: int, world: Array) -> None:
    """Puts the first `count` vertices into the world. A billboard's stay in its own frame."""
    cos, sin = math.cos(state[HEADING]), math.sin(state[HEADING])
    for i in range(count):
        x, y, z = mesh.vertices[i, 0], mesh.vertices[i, 1], mesh.vertices[i, 2]
        for joint in range(0 if mesh.billboard else len(mesh.moves)):
            turn = state[JOINTS + joint]
            x += turn * mesh.moves[joint, i, 0]
            y += turn * mesh.moves[joint, i, 1]
            z += turn * mesh.moves[joint, i, 2]
        x, y = x * state[SCALE] + mesh.margins[i, 0], y * state[SCALE + 1] + mesh.margins[i, 1]
        world[i, 2] = z * state[SCALE + 2] + mesh.margins[i, 2]
        if mesh.billboard:
            world[i, 1] = y
        else:
            world[i, 0], world[i, 1] = state[X] + cos * x - sin * y, state[Y] + sin * x + cos * y


@inner_kernel
def project_shape(
    mesh: Mesh, state: Array, count: int, world: Array, cameras: Cameras, camera: int, pixels: Array
) -> tuple[float, float, float, float]:
    """Projects the vertices that `place` has placed. Returns their box, which is empty if all are behind the camera."""
    if mesh.billboard:
        _project_billboard(state, count, world, cameras, camera, pixels)
    elif not _project_plainly(count, world, cameras.models[camera], cameras.frames[camera], pixels):
        for i in range(count):
            pixels[i, 0], pixels[i, 1], pixels[i, 2] = project(cameras, camera, world[i, 0], world[i, 1], world[i, 2])
    return _bounds(pixels, 0, count)


@inner_kernel
def _project_plainly(count: int, world: Array, model: Array, frame: Array, pixels: Array) -> bool:
    """Does what `project` does, several points at a time. False unless the lens is an ordinary one that shows all."""
    if model[KIND] == TSAI or model[KIND] == FISHEYE:
        return False
    r, t, lens, reach = model[ROTATION:], model[TRANSLATION:], lens_of(model), model[REACH] ** 2
    r0, r1, r2, r3, r4, r5, r6, r7, r8 = r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8]
    t0, t1, t2 = t[0], t[1], t[2]
    fx, fy, cx, cy, offset_u, offset_v = model[FX], model[FY], model[CX], model[CY], frame[OFFSET_U], frame[OFFSET_V]
    points, out, shown = world.reshape(world.size), pixels.reshape(pixels.size), 0
    for i in range(count):
        x, y, z = points[3 * i], points[3 * i + 1], points[3 * i + 2]
        depth = r6 * x + r7 * y + r8 * z + t2
        a, b = (r0 * x + r1 * y + r2 * z + t0) / depth, (r3 * x + r4 * y + r5 * z + t1) / depth
        shown += (depth >= _NEAREST_M) & (a * a + b * b <= reach)
        a, b = distorted(lens, a, b)
        out[3 * i], out[3 * i + 1], out[3 * i + 2] = fx * a + cx + 0.5 + offset_u, fy * b + cy + 0.5 + offset_v, depth
    return shown == count


@inner_kernel
def _project_billboard(state: Array, count: int, world: Array, cameras: Cameras, camera: int, pixels: Array) -> None:
    """Its first joint is its elevation. Seen from above, it is as long as it is wide."""
    tall, wide = 0.0, 0.0
    for i in range(count):
        tall, wide = max(tall, world[i, 2]), max(wide, world[i, 1])
    u, v, depth = project(cameras, camera, state[X], state[Y], state[JOINTS])
    head_u, head_v, head_depth = project(cameras, camera, state[X], state[Y], state[JOINTS] + tall)
    depth = (depth + head_depth) / 2
    scale = cameras.models[camera, FX] / max(depth, _NEAREST_M)
    length = max(math.hypot(head_u - u, head_v - v), 1e-6)
    up_u, up_v, spare = (head_u - u) / length, (head_v - v) / length, max(2 * wide * scale - length, 0.0)
    for i in range(count):
        along, across = world[i, 2] / tall * (length + spare) - spare / 2, world[i, 1] * scale
        pixels[i, 0], pixels[i, 1] = u + along * up_u - across * up_v, v + along * up_v + across * up_u
        pixels[i, 2] = depth


@inner_kernel
def _bounds(pixels: Array, start: int, end: int) -> tuple[float, float, float, float]:
    left, top, right, bottom, deepest = math.inf, math.inf, -math.inf, -math.inf, -math.inf
    for i in range(start, end):
        left, right = min(left, pixels[i, 0]), max(right, pixels[i, 0])
        top, bottom, deepest = min(top, pixels[i, 1]), max(bottom, pixels[i, 1]), max(deepest, pixels[i, 2])
    return (left, top, right, bottom) if deepest > _NEAREST_M else (-1.0, -1.0, -1.0, -1.0)


@inner_kernel
def span_rows(pixels: Array, edges: Array, top: float, step: float, rows: int, spans: Array) -> tuple[int, int]:
    """Fills in a convex part's left, right, and the depth at each, on the rows at `top`, `top + step`, and so on.

    Returns the first row that it covers and the one after its last.
    """
    highest, lowest = math.inf, -math.inf
    for a, b in edges:
        highest, lowest = min(highest, pixels[a, 1], pixels[b, 1]), max(lowest, pixels[a, 1], pixels[b, 1])
    first, last = _row_at(highest, top, step, rows), _row_at(lowest, top, step, rows)
    if first == last:
        return 0, 0
    for row in range(first, last):
        spans[row, 0], spans[row, 1] = math.inf, -math.inf
    for one, other in edges:
        a, b = (one, other) if pixels[one, 1] < pixels[other, 1] else (other, one)
        for row in range(_row_at(pixels[a, 1], top, step, rows), _row_at(pixels[b, 1], top, step, rows)):
            share = (top + row * step - pixels[a, 1]) / (pixels[b, 1] - pixels[a, 1])
            u = pixels[a, 0] + share * (pixels[b, 0] - pixels[a, 0])
            if u < spans[row, 0]:
                spans[row, 0], spans[row, 2] = u, pixels[a, 2] + share * (pixels[b, 2] - pixels[a, 2])
            if u > spans[row, 1]:
                spans[row, 1], spans[row, 3] = u, pixels[a, 2] + share * (pixels[b, 2] - pixels[a, 2])
    return first, last


@inner_kernel
def _row_at(v: float, top: float, step: float, rows: int) -> int:
    return math.ceil(min(max((v - top) / step, 0.0), rows))


@kernel
def draw(
    mesh: Mesh, state: Array, cameras: Cameras, outlines: Outlines, starts: tuple[int, int, int], slot: int, flags: int
) -> None:
    """Projects a shape into every camera. `starts` are its first vertex, edge and part in `outlines`."""
    vertex, edge, part = starts
    world = np.empty((len(mesh.vertices), 3))
    place(mesh, state, len(world), world)
    for i in range(len(mesh.edges)):
        for end in range(2):
            outlines.edges[edge + i, end] = mesh.edges[i, end] + vertex
    for i in range(len(mesh.parts)):
        outlines.parts[part + i, 0], outlines.parts[part + i, 1] = edge + mesh.parts[i, 1], edge + mesh.parts[i, 2]
        outlines.parts[part + i, 2] = slot
        if flags & BACKGROUND:
            outlines.parts[part + i, 3] = BACKGROUND if i < mesh.solids else 0
        else:
            outlines.parts[part + i, 3] = flags if i < mesh.solids or mesh.billboard else RIM
    for camera in range(len(cameras.models)):
        pixels, start = outlines.pixels[camera, vertex : vertex + len(world)], 0
        project_shape(mesh, state, len(world), world, cameras, camera, pixels)
        for i in range(len(mesh.parts)):
            box, start = _bounds(pixels, start, mesh.parts[i, 0]), mesh.parts[i, 0]
            for side in range(4):
                outlines.bounds[camera, part + i, side] = box[side]


@inner_kernel
def paint_cover(
    outlines: Outlines, camera: int, left: float, top: float, step: float, depth: float, cover: Array, spans: Array
) -> None:
    """Flags what covers each sample of a grid, and whether that is nearer than `depth`."""
    rows, columns = cover.shape
    for row in range(rows):
        for column in range(columns):
            cover[row, column] = 0
    for part in range(len(outlines.parts)):
        box, flags = outlines.bounds[camera, part], outlines.parts[part, 3]
        if box[2] <= left or box[0] >= left + columns * step or box[3] <= top or box[1] >= top + rows * step:
            continue
        if not (flags and outlines.shown[outlines.parts[part, 2]]):
            continue
        edges = outlines.edges[outlines.parts[part, 0] : outlines.parts[part, 1]]
        first, last = span_rows(outlines.pixels[camera], edges, top + step / 2, step, rows, spans)
        nearer = flags | (BODY_IN_FRONT if flags & BODY else PERSON_IN_FRONT if flags & PERSON else 0)
        farther = flags & ~BACKGROUND
        for row in range(first, last):
            start, end = (spans[row, 0] - left) / step - 0.5, (spans[row, 1] - left) / step - 0.5
            slope = (spans[row, 3] - spans[row, 2]) / max(end - start, 1e-6)
            for column in range(_row_at(start, 0.0, 1.0, columns), _row_at(end, 0.0, 1.0, columns)):
                cover[row, column] |= nearer if spans[row, 2] + slope * (column - start) < depth else farther


@kernel
def fill_clear_depths(model: Array, size: Array, corners: Array, extents: Array, depths: Array) -> None:
    """For each cell of a grid over the picture, finds by bisection the depth at which its ray meets a prism."""
    eye = model[CENTRE : CENTRE + 3]
    for row in range(depths.shape[0]):
        for column in range(depths.shape[1]):
            u, v = (column + 0.5) * size[0] / depths.shape[1] - 0.5, (row + 0.5) * size[1] / depths.shape[0] - 0.5
            dx, dy, dz = pixel_ray(model, u, v)
            clear, blocked, depth = 0.0, math.inf, _FARTHEST_M
            while blocked - clear > 0.2 and clear < _FARTHEST_M:
                if is_hidden(corners, extents, eye, eye[0] + depth * dx, eye[1] + depth * dy, eye[2] + depth * dz):
                    blocked = depth
                else:
                    clear = depth
                depth = (clear + blocked) / 2
            depths[row, column] = blocked
