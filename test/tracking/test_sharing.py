import numpy as np
from scenes import ring_camera

from avitrack_ros.geometry.bodies import body_table
from avitrack_ros.tracking import sharing_kernel as sharing
from avitrack_ros.tracking.people_kernel import COLUMNS


def test_people_cover_only_where_they_are_now_and_their_shares_are_counted():
    table, people = body_table(ring_camera(0)), np.full((3, COLUMNS), -1.0)
    people[:, :3] = [(100, 120, 1), (104, 124, 1), (318, 20, 1)]
    (used, fresh), nothing = np.zeros((2, 240, 320), np.int16), np.zeros((0, 4), np.int64)
    before = sharing.cover(table, people * 0.9, 0.3, used, nothing)
    painted = sharing.cover(table, people, 0.0, used, before)
    sharing.cover(table, people, 0.0, fresh, nothing)
    assert (used == fresh).all() and set(np.unique(used)) == {0, 1, 2, 3}

    labels = np.random.default_rng(0).integers(0, 3, used.shape, np.uint16)
    shares, extents = sharing.shares_of(labels, 2, used, painted)
    assert shares.tolist() == [[((labels == r) & (used == p)).sum() for p in (1, 2, 3)] for r in (1, 2)]
    rows, columns = np.nonzero((labels > 0) & (used == 2))
    assert extents[1].tolist() == [columns.min(), rows.min(), columns.max() + 1, rows.max() + 1]


def test_the_largest_square_is_of_what_nobody_covers():
    labels, owners = np.zeros((20, 30), np.uint16), np.zeros((20, 30), np.int16)
    labels[2:12, 5:25], owners[:, 12:20] = 1, 1
    assert sharing.largest_square(labels, 0, np.array([5.0, 2, 20, 10]), owners) == 7
