"""The cameras as they are, and as a surveyor would believe them to be."""

from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.lens import Lens
from avitrack_ros.simulation.grounds import STAND, Grounds


def true_cameras(rng: np.random.Generator, grounds: Grounds = STAND) -> dict[str, Camera]:
    """None is quite level, and no two have the same lens."""
    cameras = {}
    for name, mount in grounds.mounts.items():
        k1, k2, (p1, p2) = rng.uniform(-0.2, -0.1), rng.uniform(0.03, 0.06), rng.normal(0, 4e-4, 2)
        lens = Lens("plumb_bob", (k1, k2, p1, p2, 0.0))
        level = Camera.looking_at(mount.position_m, mount.target_m, mount.size, mount.field_of_view_deg, lens)
        cameras[name] = _disturbed(level, rng, angle_deg=0.6, position_m=0.0, focal=0.01, centre_px=4.0)
    return cameras


def surveyed(camera: Camera, rng: np.random.Generator) -> Camera:
    """A good calibration, which is wrong by a pixel or two."""
    k1, k2 = np.multiply(camera.lens.coefficients[:2], rng.normal(1, 0.02, 2))
    radial = replace(camera, lens=Lens("plumb_bob", (float(k1), float(k2), 0.0, 0.0, 0.0)))
    return _disturbed(radial, rng, angle_deg=0.06, position_m=0.04, focal=0.002, centre_px=0.5)


def _disturbed(
    camera: Camera, rng: np.random.Generator, angle_deg: float, position_m: float, focal: float, centre_px: float
) -> Camera:
    """Each amount is a standard deviation; that of the focal length is a share of it."""
    rotation = cv2.Rodrigues(np.radians(rng.normal(0, angle_deg, 3)))[0] @ camera.rotation
    matrix = camera.matrix.copy()
    matrix[:2, :2] *= rng.normal(1, focal)
    matrix[:2, 2] += rng.normal(0, centre_px, 2)
    centre = camera.centre + rng.normal(0, position_m, 3)
    return replace(camera, matrix=matrix, rotation=rotation, translation=-rotation @ centre)
