"""What the set-up page asks for. The site file is read anew each time, so it may also be edited by hand."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from avitrack_ros import pictures
from avitrack_ros.arrays import Image
from avitrack_ros.commissioning import verdict
from avitrack_ros.commissioning.draft import LAYOUT_KEYS, PICTURE_KEYS, Changes, Clicked, Draft, points_path, version_of
from avitrack_ros.commissioning.kept_view import blanked, keep_view, kept_view, shown_jpeg
from avitrack_ros.coverage.planning import coverage_map
from avitrack_ros.errors import suggestion
from avitrack_ros.geometry.resection import resect
from avitrack_ros.geometry.survey import read_rows
from avitrack_ros.picture_files import decode_picture
from avitrack_ros.site.document import Document
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site, SiteCamera
from avitrack_ros.site.validation import validated
from avitrack_ros.views.web import Route, drawn

_Model = TypeVar("_Model", bound=BaseModel)
_BY_COUNT = np.array([(48, 48, 230, 170), (0, 160, 255, 140), (90, 210, 210, 110), (120, 190, 70, 100)], np.uint8)
_ERRORS_M = (0.1, 0.2, 0.5)


class SetupRoutes:
    def __init__(self, path: Path, grab: Callable[[Site, SiteCamera], Image], live: bool) -> None:
        """`grab` gives a camera's present picture, or raises `InputError`."""
        self._path, self._grab, self._live = path, grab, live
        self._shown: dict[str, Image] = {}
        self._saving = threading.Lock()
        self.routes: dict[tuple[str, str], Route] = {
            ("GET", "/api/site"): self._site,
            ("GET", "/api/drawing"): self._drawing,
            ("GET", "/api/setup/{camera}"): self._camera,
            ("POST", "/api/setup/{camera}"): self._calibrate,
            ("POST", "/api/coverage"): self._coverage,
            ("POST", "/api/site"): self._save,
        }

    def _site(self) -> dict[str, Any]:
        version, site = version_of(self._path), load_site(self._path)
        written, file = site.document.content, site.file
        cameras = {
            name: {key: getattr(camera.entry, key) for key in PICTURE_KEYS} | drawn.site_camera(camera)
            for name, camera in site.cameras.items()
        }
        return {
            "name": site.name,
            "version": version,
            "live": self._live,
            "layout": {key: written.get(key) for key in LAYOUT_KEYS},
            "drawing": file.drawing and file.drawing.model_dump(exclude={"file"}),
            "cameras": cameras,
        }

    def _drawing(self) -> bytes:
        site, key = load_site(self._path), ("drawing", "file")
        if site.file.drawing is None:
            raise site.document.error(("drawing",), "is not given")
        try:
            return shown_jpeg(
                pictures.colour(decode_picture(site.document.existing(key, site.file.drawing.file).read_bytes()))
            )
        except ValueError as error:
            raise site.document.error(key, f"is no usable picture: {error}; save it as PNG or JPEG") from error

    def _camera(self, name: str) -> dict[str, Any]:
        site = load_site(self._path)
        if (camera := site.cameras.get(name)) is None:
            raise site.document.error(("cameras",), f"has no camera '{name}'; {suggestion(name, site.cameras)}")
        image = self._shown[name] = blanked(self._grab(site, camera), camera)
        size, rows = (image.shape[1], image.shape[0]), []
        if (path := points_path(self._path, name)).is_file() and camera.calibration:
            made_for = camera.calibration.size or size
            rows = [
                [*((np.add(row[:2], 0.5) * size / made_for) - 0.5).tolist(), *row[2:]]
                for row in read_rows(path, made_for)[0]
            ]
        grid = (model := camera.model(size)) and drawn.ground_grid(model)
        return {"url": drawn.data_url(shown_jpeg(image), "jpeg"), "size": size, "rows": rows, "grid": grid}

    def _calibrate(self, name: str, body: Any) -> dict[str, Any]:
        found = resect(survey := _read(Clicked, body).survey(name))
        return {
            "grid": drawn.ground_grid(found.camera),
            "mount": drawn.mount(found.camera),
            "used": found.used.tolist(),
            "left_out_m": drawn.numbers(found.left_out_m),
            "findings": list(verdict.findings(found))[:3],
            "doubts": list(verdict.doubts(survey, found, "point")),
        }

    def _coverage(self, body: Any) -> dict[str, Any]:
        found = coverage_map(Draft(self._path, _read(Changes, body)).site())
        grid, seen = found.grid, found.counts > 0

        def raster(levels: Any) -> dict[str, Any]:
            colours = np.zeros((grid.shape[0] * grid.shape[1], 4), np.uint8)
            colours[grid.watched] = _BY_COUNT[levels]
            return drawn.raster(colours.reshape(*grid.shape, 4), grid.origin, grid.cell_m)

        return {
            "cameras": raster(np.minimum(found.counts, 3)),
            "error": raster(np.where(seen, 3 - np.digitize(np.nan_to_num(found.errors_m), _ERRORS_M), 0)),
            "shares": drawn.numbers(np.bincount(np.minimum(found.counts, 3), minlength=4) / max(len(seen), 1), 3),
            "median_error_m": drawn.numbers(np.median(found.errors_m[seen]) if seen.any() else np.nan),
        }

    def _save(self, body: Any) -> dict[str, Any]:
        changes = _read(Changes, body)
        with self._saving:
            kept, site = Draft(self._path, changes).save(), load_site(self._path)
            for name, camera in site.cameras.items():
                if name in changes.points and name in self._shown:
                    keep_view(site, camera, self._shown[name])
                elif name in changes.pictures and (view := kept_view(site, camera)) is not None:
                    keep_view(site, camera, view)  # under the new privacy polygons
        return {"previous": kept and kept.name, "site": self._site()}


def _read(model: type[_Model], body: Any) -> _Model:
    return validated(model, body, Document(Path("the request"), {}))
