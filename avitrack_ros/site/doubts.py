"""What is allowed in a site, but is far more often a mistake than meant."""

import os
from collections.abc import Iterator

import numpy as np

from avitrack_ros.arrays import Size
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.geometry.scale import pixel_grid
from avitrack_ros.plugins.roles import NO_DETECTOR, ROLES
from avitrack_ros.site.loading import DETECTOR_VARIABLE
from avitrack_ros.site.site import Site, SiteCamera

_STRETCH = 0.03


def _subtractor_doubts(site: Site) -> Iterator[str]:
    role = ROLES["motion"]
    keys = [
        ("cameras", name, "pipeline", role.name) if own else ("pipeline", role.name)
        for name, camera in site.cameras.items()
        if "plugin" not in (own := camera.entry.pipeline.get(role.name, {})) | site.file.pipeline.get(role.name, {})
        and camera.plugins[role.name].name != role.default
    ]
    cause = f"chooses the subtractor '{role.released_default}' and not '{role.default}', which sees more in poor light"
    yield from (
        str(site.document.error(key, f"{cause}; name the one that is meant with 'plugin'"))
        for key in dict.fromkeys(keys)
    )


def plugin_doubts(site: Site) -> Iterator[str]:
    """Warnings where a setting, and not a plugin's name, has put a default plugin out of use."""
    pipeline, fusion, default = site.file.pipeline, site.plugins["fusion"].name, ROLES["fusion"].default
    if fusion != default and "plugin" not in pipeline.get("fusion", {}):
        role = "fusion" if pipeline.get("fusion") else "association"
        cause = f"chooses the fusion '{fusion}' and not '{default}'; if that is meant, give fusion 'plugin: {fusion}'"
        yield str(site.document.error(("pipeline", role), cause))
    yield from _subtractor_doubts(site)
    if os.environ.get(DETECTOR_VARIABLE) == NO_DETECTOR or "plugin" in pipeline.get("detector", {}):
        return
    keys = [
        ("cameras", name, "pipeline", "detector") if own else ("pipeline", "detector")
        for name, camera in site.cameras.items()
        if "plugin" not in (own := camera.entry.pipeline.get("detector", {}))
        and not ("detector" in camera.plugins or camera.entry.detections)
    ]
    for key in dict.fromkeys(keys):
        yield str(site.document.error(key, "has settings of 'onnx' without 'plugin: onnx', so no detector runs"))


def doubts(site: Site, camera: SiteCamera, size: Size | None) -> Iterator[str]:
    """Warnings about a camera whose pictures have `size`, if that is known."""
    made_for = camera.calibration.size if camera.calibration else None
    shown = size or made_for
    if shown is None or (model := camera.model(shown)) is None:
        return
    causes, area = [], site.file.area
    if made_for and abs(shown[0] * made_for[1] / (shown[1] * made_for[0]) - 1) > _STRETCH:
        causes.append(
            f"is for {made_for[0]}x{made_for[1]}, and is stretched to {shown[0]}x{shown[1]}; "
            "that is wrong if the pictures were cropped or turned"
        )
    ground = model.to_ground(pixel_grid(shown))
    ground = ground[np.isfinite(ground[:, 0])]
    if len(ground) < 20:
        causes.append("shows next to no ground; check the pose and the distortion")
    elif area and distance_inside(area, ground).max() < 0 and not model.sees([(x, y, 0) for x, y in area]).any():
        causes.append("shows none of the site's area; check that both are in metres, in the same frame")
    for cause in causes:
        yield str(site.document.error(("cameras", camera.name, "calibration"), cause))
