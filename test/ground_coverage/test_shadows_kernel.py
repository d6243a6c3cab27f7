import numpy as np

from avitrack_ros.coverage.shadows_kernel import in_shadow, wall_shadows
from avitrack_ros.geometry.prisms import Prisms


def test_shadows_are_where_points_along_the_line_of_sight_fall_inside_a_box():
    random = np.random.default_rng(0)
    low = random.uniform((-15, -15, -3), (15, 15, 5), (9, 3)).clip((-15, -15, 0))
    high, eye = low + random.uniform(1, 5, (9, 3)), np.array([1.0, -4.0, 6.0])
    prisms = Prisms.of(([a[:2], (a[0], b[1]), b[:2], (b[0], a[1])], a[2], b[2]) for a, b in zip(low, high, strict=True))
    points = np.c_[random.uniform(-30, 30, (600, 2)), np.zeros(600)]
    lines = (eye + np.linspace(0, 1, 600)[:, None, None] * (points - eye))[:, :, None]
    expected = ((lines > low) & (lines < high)).all(axis=3).any(axis=(0, 2))
    found = in_shadow(prisms.corners, prisms.extents, eye, *points[:, :2].T.copy())
    assert 0.1 < expected.mean() < 0.9 and (high[:, 2] > eye[2]).any()
    assert found[expected].all() and (found != expected).sum() <= 3  # the samples may step over a corner
    assert (found == prisms.hide(eye, points)).all()


def test_a_wall_casts_its_corners_onto_the_ground_but_for_the_part_that_bears_the_camera():
    eye, heights = np.array([0.0, 0.0, 6.0]), np.array([(2.0, 3.0), (0.0, 3.0), (6.5, 9.0)])
    walls = np.array([[(1.0, 2.0), (3.0, 2.0)], [(-2.0, 0.3), (2.0, 0.3)], [(1.0, 1.0), (2.0, 1.0)]])
    ends = np.array([walls[0], [(-2, 0.3), (-0.4, 0.3)], [(0.4, 0.3), (2, 0.3)]])
    stretches = 6 / (6 - heights[[0, 1, 1]])
    assert np.allclose(wall_shadows(walls, heights, eye), ends[:, [0, 1, 1, 0]] * stretches[:, [0, 0, 1, 1], None])
