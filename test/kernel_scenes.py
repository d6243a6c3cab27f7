"""Small inputs for the kernels of `multi_bernoulli`, with parameters of their own so that tuning changes no test."""

import cv2
import numpy as np

from avitrack_ros.fusion.multi_bernoulli.likelihood import box_of
from avitrack_ros.fusion.multi_bernoulli.likelihood_kernel import Terms
from avitrack_ros.fusion.multi_bernoulli.parameters import Kind, shipped_parameters
from avitrack_ros.fusion.multi_bernoulli.render_kernel import Cameras, Outlines, draw
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeCatalogue, plain_shape
from avitrack_ros.fusion.multi_bernoulli.window_kernel import IS_PERSON, Evidence, open_window
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.shapes.library import built_in
from avitrack_ros.shapes.plain_box import plain_box

SIZE = (320, 240)
SOUTH, EAST = (Camera.looking_at(eye, (0, 0, 0.5), SIZE, 50) for eye in ((0, -14, 6), (14, 0, 6)))
CATALOGUE = ShapeCatalogue(built_in())
CRATE, PERSON = plain_shape(plain_box("vehicle", 3.0, 1.6, 1.8)), CATALOGUE.person
GAINS = shipped_parameters().vehicle.gains._replace(
    nats_per_m2=2.0,
    most_nats_per_cell=1.0,
    sample_m=0.01,
    empty=0.5,
    other_class=0.25,
    shared=0.1,
    in_front=0.5,
    rim=0.4,
    ghost=0.2,
    on_ghost=0.5,
)
TERMS = Terms(np.empty((0, 2)), personal_space_m=0.5, crowding=4.0, elevation=1.5, calibration_error_m=0.1, missed=0.0)
DETECTION, BOX_ERROR = 0.8, 0.05


def at(shape, x, y, heading=0.0):
    return shape.state(np.array([x, y, heading], float))


def cameras_of(*models, cell=1, offset=(0, 0)):
    """Nothing blocks their sight. With a `cell` of 0 they give no silhouettes."""
    frames = np.array([(*SIZE, cell, *offset)] * len(models), float)
    return Cameras(np.array([m.packed for m in models]), frames, np.full((len(models), 24, 32), np.inf, np.float32))


def outlines_of(cameras, *objects):
    """Each object is a shape, its state and its flags, and takes the next slot."""
    sizes = [(len(shape.mesh.vertices), len(shape.mesh.edges), len(shape.mesh.parts)) for shape, _, _ in objects]
    *starts, (vertices, edges, parts) = np.cumsum([(0, 0, 0), *sizes], axis=0)
    tables = np.zeros((edges, 2), np.int64), np.zeros((parts, 4), np.int64), np.zeros((len(cameras.models), parts, 4))
    outlines = Outlines(np.zeros((len(cameras.models), vertices, 3)), *tables, np.ones(len(objects), np.bool_))
    for slot, (shape, state, flags) in enumerate(objects):
        draw(shape.mesh, state, cameras, outlines, starts[slot], slot, flags)
    return outlines


def mask_of(model, x, y, heading=0.0):
    """The pixels whose centres lie within the crate's outline."""
    corners = model.project(CRATE.model.placed(np.array([x, y, heading], float), np.empty(0), np.ones(3)))
    hull = cv2.convexHull(corners.astype(np.float32))[:, 0]
    edges, centres = np.roll(hull, -1, axis=0) - hull, np.stack(np.meshgrid(*map(np.arange, SIZE)), axis=-1)
    offsets = centres[:, :, None] - hull
    return (edges[:, 0] * offsets[..., 1] - edges[:, 1] * offsets[..., 0] >= 0).all(axis=2)


def silhouettes(*pictures, people=()):
    """Evidence of a picture of labels for each camera. Those in `people` are people, and the others vehicles."""
    traits = np.zeros((len(pictures), 256, 3))
    traits[:, list(people), IS_PERSON] = 1
    return Evidence(np.array(pictures, np.uint8), traits, np.empty((0, 15)), np.empty((0, 8)), np.empty(0, np.int64))


def detections(*boxes, odds=20.0):
    """Evidence of one set of boxes, as sides, from the whole of the first camera's picture. Each may be of any kind."""
    box_set = [0, 0, 0, *SIZE, 0, len(boxes), 1, BOX_ERROR, 0, 0.1, *[DETECTION] * len(Kind)]
    rows = np.array([(*box, *[odds] * len(Kind)) for box in boxes], float).reshape(-1, 4 + len(Kind))
    empty = silhouettes(np.zeros((1, 1)))
    return empty._replace(box_sets=np.array([box_set], float), boxes=rows, owners=np.full(len(boxes), -1))


def window_on(cameras, evidence, shape, state, *others, reach_m=1.0):
    outlines = outlines_of(cameras, *others)
    return open_window(cameras, outlines, evidence, GAINS, int(shape.kind), box_of(shape, state), reach_m)
