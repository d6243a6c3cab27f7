"""The coverage stage: the cameras' latest frames and the fused tracks in, a grid of the ground out."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.coverage.camera_sight import CameraSight, shadowed
from avitrack_ros.coverage.ground_grid import GroundGrid
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.track import Track
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.site import Site

_CHEST_M, _THINNEST_M = 1.2, 0.2


class LineOfSight:
    """A cell is covered if one healthy camera both sees the ground at its centre and has verified it."""

    def __init__(self, site: Site) -> None:
        self._site, self._grid = site, GroundGrid.over(site)
        self._structures = Prisms.of((s.outline, s.clearance, s.height) for s in site.file.structures.values())
        self._sights: dict[str, CameraSight] = {}

    def survey(self, frames: Iterable[Observations], tracks: Sequence[Track]) -> Coverage:
        """`frames` are the latest of the cameras that are still delivering. Nothing is remembered of the others."""
        grid, shapes = self._grid, Prisms.of(_prisms(tracks))
        cover = np.full(len(grid.points), Cover.UNKNOWN, np.int8)
        for frame in frames:
            if frame.view.state != CameraState.OK or (model := frame.view.model) is None:
                continue
            shown, verified = self._sight(frame.view.camera, model).look(frame)
            so_far = cover[shown]
            better = (so_far == Cover.UNKNOWN.value) | (verified & (so_far == Cover.UNVERIFIED.value))
            shown, verified = shown[better], verified[better]
            clear = ~shadowed(shapes, model.centre, grid.points[:, 0][shown], grid.points[:, 1][shown])
            cover[shown[clear]] = np.where(verified[clear], Cover.COVERED.value, Cover.UNVERIFIED.value)
        cells = np.full(grid.shape, Cover.UNKNOWN, np.int8)
        cells.ravel()[grid.watched] = cover
        return Coverage(grid.origin, grid.cell_m, cells)

    def could_hide(self, frames: Iterable[Observations], tracks: Sequence[Track], spot: Array, radius_m: float) -> bool:
        """Whether, at chest height near a spot, most of the cameras that show some point do not see it bare.

        One bare view proves nothing, since silhouettes have holes.
        """
        steps = np.arange(-radius_m, radius_m + _THINNEST_M / 2, _THINNEST_M)
        offsets = np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2)
        around = spot + offsets[np.hypot(*offsets.T) <= radius_m]
        points, shapes = np.column_stack([around, np.full(len(around), _CHEST_M)]), Prisms.of(_prisms(tracks))
        showing, seeing = np.zeros((2, len(points)), int)
        for frame in frames:
            if frame.view.state == CameraState.OK and (model := frame.view.model) is not None:
                sight = CameraSight(self._site.cameras[frame.view.camera].entry, model, points, self._structures)
                bare, _ = sight.look(frame)
                showing[sight.shown] += 1
                seeing[bare] += ~shapes.hide(model.centre, points[bare])
        return bool((2 * seeing < showing).any())

    def _sight(self, camera: str, model: Camera) -> CameraSight:
        if camera not in self._sights or not self._sights[camera].follow(model):
            entry = self._site.cameras[camera].entry
            self._sights[camera] = CameraSight(entry, model, self._grid.points, self._structures)
        return self._sights[camera]


def _prisms(tracks: Sequence[Track]) -> Iterator[tuple[Array, float, float]]:
    for track in tracks:
        yield from ((part.outline, part.lowest, part.highest) for part in track.footprint)
        if not track.footprint:
            outline = rectangle(track.position, track.heading, track.length, track.width)
            yield outline, track.elevation, track.elevation + track.height
