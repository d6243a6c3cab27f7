"""The coverage stage: the cameras' latest frames and the fused tracks in, a grid of the ground out."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.coverage.camera_sight import CameraSight
from avitrack_ros.coverage.cell_shadows import CellShadows
from avitrack_ros.coverage.cell_sight import CellSight
from avitrack_ros.coverage.ground_grid import GroundGrid
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.track import Track
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.site import Site
from avitrack_ros.site.structures import structures_of

_BODY_HEIGHTS_M = (0.2, 1.2)  # the chest of someone who lies, and of someone who stands
_THINNEST_M = 0.2  # a body, seen from the side


class LineOfSight:
    """A cell is covered if one healthy camera both sees all of its ground and has verified all of it."""

    def __init__(self, site: Site) -> None:
        self._site, self._grid = site, GroundGrid.over(site)
        self._structures = structures_of(site.file)
        self._sights: dict[str, CellSight] = {}

    def survey(self, frames: Iterable[Observations], tracks: Sequence[Track]) -> Coverage:
        """`frames` are the latest of the cameras that are still delivering. Nothing is remembered of the others."""
        grid, shadows = self._grid, CellShadows(prisms_of(tracks), self._grid)
        cover = np.full(len(grid.points), Cover.UNKNOWN, np.int8)
        for frame in frames:
            if frame.view.state != CameraState.OK or (model := frame.view.model) is None:
                continue
            bare, offered = self._sight(frame.view.camera, model).look(frame, cover)
            clear = shadows.clear(model.centre, bare)
            cover[bare[clear]] = offered[clear]
        cells = np.full(grid.shape, Cover.UNKNOWN, np.int8)
        cells.ravel()[grid.watched] = cover
        return Coverage(grid.origin, grid.cell_m, cells)

    def could_hide(self, frames: Iterable[Observations], tracks: Sequence[Track], spot: Array, radius_m: float) -> bool:
        """Whether, near a spot and low down or at chest height, most cameras that show a point do not see it bare.

        One bare view proves nothing, since silhouettes have holes.
        """
        steps = np.arange(-radius_m, radius_m + _THINNEST_M / 2, _THINNEST_M)
        offsets = np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2)
        around = spot + offsets[np.hypot(*offsets.T) <= radius_m]
        points = np.vstack([np.column_stack([around, np.full(len(around), height)]) for height in _BODY_HEIGHTS_M])
        shapes = prisms_of(tracks)
        showing, seeing = np.zeros((2, len(points)), int)
        for frame in frames:
            if frame.view.state == CameraState.OK and (model := frame.view.model) is not None:
                sight = CameraSight(self._site.cameras[frame.view.camera].entry, model, points, self._structures)
                bare, _ = sight.look(frame)
                showing[sight.shown] += 1
                seeing[bare] += ~shapes.hide(model.centre, points[bare])
        return bool((2 * seeing < showing).any())

    def _sight(self, camera: str, model: Camera) -> CellSight:
        if camera not in self._sights or not self._sights[camera].follow(model):
            entry = self._site.cameras[camera].entry
            self._sights[camera] = CellSight(entry, model, self._grid, CellShadows(self._structures, self._grid))
        return self._sights[camera]


def prisms_of(tracks: Sequence[Track]) -> Prisms:
    """What the tracks hide."""
    return Prisms.of(_prisms(tracks))


def _prisms(tracks: Sequence[Track]) -> Iterator[tuple[Array, float, float]]:
    for track in tracks:
        yield from ((part.outline, part.lowest, part.highest) for part in track.footprint)
        if not track.footprint:
            outline = rectangle(track.position, track.heading, track.length, track.width)
            yield outline, track.elevation, track.elevation + track.height
