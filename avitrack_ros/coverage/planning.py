"""How many cameras see each place of the empty stand, and how well they would place someone there."""

from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.coverage.camera_sight import CameraSight
from avitrack_ros.coverage.ground_grid import GroundGrid
from avitrack_ros.site.site import Site
from avitrack_ros.site.structures import structures_of

_PIXEL_ERROR, _AT_WIDTH, _ANY_SIZE = 2.0, 720, (720, 576)


@dataclass(frozen=True, eq=False)
class CoverageMap:
    grid: GroundGrid
    counts: Array
    errors_m: Array
    """Root mean square, for an error of two pixels in a picture 720 wide. Both are for the grid's watched cells."""


def coverage_map(site: Site) -> CoverageMap:
    grid = GroundGrid.over(site)
    structures = structures_of(site.file)
    counts, information = np.zeros(len(grid.points), int), np.zeros((len(grid.points), 2, 2))
    for camera in site.cameras.values():
        if camera.calibration and (model := camera.model(camera.calibration.size or camera.entry.size or _ANY_SIZE)):
            shown = CameraSight(camera.entry, model, grid.points, structures).shown
            slopes = (
                model.ground_jacobians(model.project(grid.points[shown])) * _PIXEL_ERROR * model.size[0] / _AT_WIDTH
            )
            sound = np.isfinite(slopes).all(axis=(1, 2))
            counts[shown[sound]] += 1
            information[shown[sound]] += np.linalg.pinv(slopes[sound] @ slopes[sound].transpose(0, 2, 1))
    errors_m = np.full(len(counts), np.nan)
    errors_m[counts > 0] = np.sqrt(np.trace(np.linalg.pinv(information[counts > 0]), axis1=1, axis2=2))
    return CoverageMap(grid, counts, errors_m)
