"""Shapes in the cameras' pictures, against the camera model and the library's own placing."""

import numpy as np
import pytest
from kernel_scenes import CATALOGUE, EAST, PERSON, SIZE, SOUTH, at, cameras_of, outlines_of

from avitrack_ros.fusion.multi_bernoulli import render_kernel as render
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M


def test_a_scaled_shape_with_a_raised_lift_is_drawn_where_each_camera_projects_it():
    shape, state = CATALOGUE.named["catering_truck"], np.array([1.0, 0.5, 0.7, 1.05, 0.95, 1.02, 0.4])
    outlines = outlines_of(cameras_of(SOUTH, EAST, offset=(3, -2)), (shape, state, render.BODY))
    world = shape.model.placed(state[:3], state[render.JOINTS :], state[render.SCALE : render.JOINTS])
    ends = np.cumsum([len(part.vertices) for part in shape.model.parts])
    for model, drawn, bounds in zip((SOUTH, EAST), outlines.pixels, outlines.bounds, strict=True):
        pixels = model.project(world) + np.array([3.5, -1.5])
        assert drawn[: len(world), :2] == pytest.approx(pixels)
        assert drawn[: len(world), 2] == pytest.approx(world @ model.rotation[2] + model.translation[2])
        sides = [(*part.min(axis=0), *part.max(axis=0)) for part in np.split(pixels, ends[:-1])]
        assert bounds[: len(ends)] == pytest.approx(np.array(sides))


def test_a_persons_figure_reaches_from_their_feet_to_their_head_and_faces_every_camera():
    state = at(PERSON, 0, 0)
    state[render.JOINTS] = 1.5
    outlines = outlines_of(cameras_of(SOUTH, EAST), (PERSON, state, render.PERSON))
    (u, bottom), (_, top) = SOUTH.project([(0, 0, 1.5), (0, 0, 1.5 + PERSON_HEIGHT_M)]) + 0.5
    left, found_top, right, found_bottom = outlines.bounds[0, 0]
    assert ((left + right) / 2, found_top, found_bottom) == pytest.approx((u, top, bottom), abs=0.2)
    assert 0.3 < (right - left) / SOUTH.pixels_per_metre((0, 0, 2.4))[0] < 0.7
    assert outlines.bounds[1, 0] == pytest.approx(outlines.bounds[0, 0])


def test_what_is_behind_a_camera_covers_none_of_its_picture():
    van = CATALOGUE.named["van"]
    assert (outlines_of(cameras_of(SOUTH), (van, at(van, 0, -30), render.BODY)).bounds < 0).all()


def test_the_clear_depth_is_where_each_ray_first_meets_a_wall():
    wall, depths = Prisms.of([([(-2, 0), (2, 0), (2, 1), (-2, 1)], 0, 3)]), np.empty((24, 32), np.float32)
    render.fill_clear_depths(SOUTH.packed, np.array(SIZE, float), wall.corners, wall.extents, depths)
    u, v = np.meshgrid(10 * np.arange(32) + 4.5, 10 * np.arange(24) + 4.5)
    rays = np.stack([u, v, np.ones_like(u)], axis=-1) @ np.linalg.inv(SOUTH.matrix).T @ SOUTH.rotation
    near, far = np.sort([(np.array(corner) - SOUTH.centre) / rays for corner in ((-2, 0, 0), (2, 1, 3))], axis=0)
    expected = np.where(near.max(axis=2) < far.min(axis=2), near.max(axis=2), np.inf)
    assert np.isfinite(expected).sum() > 30
    assert depths == pytest.approx(expected, abs=0.25)
