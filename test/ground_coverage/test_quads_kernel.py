import numpy as np
import shapely

from avitrack_ros.coverage.quads_kernel import touched_cells, touching
from avitrack_ros.geometry.polygons import rectangle

RANDOM = np.random.default_rng(0)
QUADS = np.array([rectangle(RANDOM.uniform(-2, 22, 2), *RANDOM.uniform(0.01, (3, 9, 2))) for _ in range(60)])
ROWS, COLUMNS = np.indices((16, 20))


def overlaps(margin):
    cells = shapely.box(COLUMNS - margin, ROWS - margin, COLUMNS + 1 + margin, ROWS + 1 + margin)
    return shapely.intersects(shapely.polygons(QUADS)[:, None, None], cells)


def test_touched_cells_are_those_that_a_quadrilateral_overlaps():
    assert (np.array([touched_cells(quad[None], 16, 20) for quad in QUADS]) == overlaps(0)).all()


def test_a_quadrilateral_is_touching_if_it_comes_within_its_margin_of_a_set_cell():
    grid = np.random.default_rng(1).random((16, 20)) < 0.04
    expected = (overlaps(0.3) & grid).any(axis=(1, 2))
    assert 0.2 < expected.mean() < 0.8
    for windows in ([(0, 0, 20, 16)], [(column, row, 1, 1) for row, column in np.argwhere(grid)]):
        found = touching(QUADS, np.full(60, 0.3), np.arange(60), grid.view(np.uint8), np.array(windows), 1)
        assert (found == expected).all()
