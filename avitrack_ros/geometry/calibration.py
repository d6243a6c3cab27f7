"""Calibration files: Tsai's XML as PETS publishes it, and those of OpenCV, ROS and Kalibr."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from avitrack_ros import limits
from avitrack_ros.arrays import Array, Size
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.geometry.calibration_text import keys_of
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.lens import Lens
from avitrack_ros.text_files import read_text

FORMAT_VERSION = 1
_VERSION_KEY = "avitrack_calibration"
_MOST_VALUES = 100


@dataclass(frozen=True, eq=False)
class Calibration:
    """What a file says. Many give no picture size, or no pose."""

    matrix: Array
    lens: Lens
    size: Size | None
    rvec: Array | None
    tvec: Array | None

    @classmethod
    def of(cls, camera: Camera) -> "Calibration":
        return cls(camera.matrix, camera.lens, camera.size, cv2.Rodrigues(camera.rotation)[0], camera.translation)

    def camera(self, size: Size) -> Camera:
        """The camera for pictures of `size`. A calibration without a size is taken to be for that one."""
        if self.rvec is None or self.tvec is None:
            raise ValueError("the calibration has no pose")
        return Camera(self.size or size, self.matrix, self.lens, cv2.Rodrigues(self.rvec)[0], self.tvec).scaled(size)


def read_calibration(path: Path) -> Calibration:
    """`FILE#cam1` is one of the cameras in a file of Kalibr's."""
    path, chosen = file_and_camera(path)
    text = read_text(path, "replace", limits.DOCUMENT_BYTES)
    try:
        keys = keys_of(text)
        calibration = (
            _tsai(keys["tsai"]) if isinstance(keys.get("tsai"), dict) else _opencv(_kalibr_camera(keys, chosen))
        )
        if not (np.diag(calibration.matrix) > 0).all():
            raise ValueError("the focal lengths must be positive")
        if calibration.size and (min(calibration.size) < 1 or limits.excess_of_picture(*calibration.size)):
            raise ValueError(f"the picture size {calibration.size} is impossible")
    except ValueError as error:
        raise InputError(path, "", f"is not a usable calibration: {error}") from error
    return calibration


def file_and_camera(path: Path) -> tuple[Path, str]:
    name, _, chosen = path.name.rpartition("#")
    return (path.with_name(name), chosen) if name.strip(".") and not path.exists() else (path, "")


def write_calibration(path: Path, camera: Camera) -> None:
    path.write_text(calibration_text(camera), encoding="utf-8")


def calibration_text(camera: Camera) -> str:
    """OpenCV YAML with lens, picture size and pose."""
    storage = cv2.FileStorage(".yaml", cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY)
    storage.write(_VERSION_KEY, FORMAT_VERSION)
    storage.write("image_width", camera.size[0])
    storage.write("image_height", camera.size[1])
    storage.write("camera_matrix", camera.matrix)
    storage.write("distortion_model", camera.opencv_lens.model)
    storage.write("distortion_coefficients", np.array([camera.opencv_lens.coefficients]))
    storage.write("rvec", cv2.Rodrigues(camera.rotation)[0])
    storage.write("tvec", camera.translation.reshape(3, 1))
    return storage.releaseAndGetString()


def _tsai(written: dict[str, Any]) -> Calibration:
    def number(name: str, positive: bool = False) -> float:
        if name not in written:
            raise ValueError(f"the attribute '{name}' is missing")
        try:
            value = float(written[name])
        except (TypeError, ValueError):
            value = np.nan
        if not np.isfinite(value) or (positive and value <= 0):
            raise ValueError(f"'{name}' must be a {'positive ' * positive}number, not '{written[name]}'")
        return value

    focal, sx, dpx, dpy, width, height = (number(n, True) for n in ("focal", "sx", "dpx", "dpy", "width", "height"))
    matrix = np.array([[focal * sx / dpx, 0, number("cx")], [0, focal / dpy, number("cy")], [0, 0, 1]])
    rx, ry, rz = (cv2.Rodrigues(np.eye(3)[axis] * number(name))[0] for axis, name in enumerate(("rx", "ry", "rz")))
    millimetres = np.array([number("tx"), number("ty"), number("tz")])
    lens = Lens("tsai", (number("kappa1") * focal**2,))
    return Calibration(
        matrix, lens, (int(width), int(height)), cv2.Rodrigues(rz @ ry @ rx)[0].ravel(), millimetres / 1000
    )


def _kalibr_camera(keys: dict[str, Any], chosen: str) -> dict[str, Any]:
    """A Kalibr file holds a chain of cameras. Its poses are relative to each other, and so of no use."""
    cameras = {name: one for name, one in keys.items() if isinstance(one, dict) and "intrinsics" in one}
    if chosen and chosen not in cameras:
        raise ValueError(f"it has no camera '{chosen}'; {suggestion(chosen, cameras)}")
    if not chosen and len(cameras) > 1:
        raise ValueError(f"it holds {', '.join(cameras)}; add one to the file's name, as in FILE#{next(iter(cameras))}")
    if not cameras:
        return keys
    one = cameras[chosen or next(iter(cameras))]
    if one.get("camera_model", "pinhole") != "pinhole":
        raise ValueError("its camera_model is not 'pinhole'; calibrate as pinhole-radtan or pinhole-equi")
    (fx, fy, cx, cy), size = _needed(one, "intrinsics", 4).tolist(), _needed(one, "resolution", 2).tolist()
    return {
        "camera_matrix": [fx, 0, cx, 0, fy, cy, 0, 0, 1],
        "distortion_model": one.get("distortion_model", ""),
        "distortion_coefficients": one.get("distortion_coeffs", []),
        "image_width": size[0],
        "image_height": size[1],
    }


def _opencv(keys: dict[str, Any]) -> Calibration:
    """ROS uses the same names."""
    version = _numbers(keys, _VERSION_KEY, 1)
    if version is not None and version[0] > FORMAT_VERSION:
        raise ValueError(f"it has format version {version[0]:g}, and this release reads up to {FORMAT_VERSION}")
    matrix = _needed(keys, "camera_matrix", 9).reshape(3, 3)
    if matrix[2].tolist() != [0, 0, 1]:
        raise ValueError("the last row of 'camera_matrix' must be 0 0 1; it may be transposed, as MATLAB writes it")
    model = keys.get("distortion_model", "")
    model = model[0] if isinstance(model, list) and len(model) == 1 else model
    if (fisheye := _numbers(keys, "fisheye_model", 1)) is not None and fisheye[0]:
        model = "fisheye"
    distortion = _numbers(keys, "distortion_coefficients", 0, 4, 5, 8, 12, 14)
    lens = Lens.named(
        model.strip('"') if isinstance(model, str) else "?", () if distortion is None else distortion.tolist()
    )
    width, height = _numbers(keys, "image_width", 1), _numbers(keys, "image_height", 1)
    size = None if width is None or height is None else (int(width[0]), int(height[0]))
    return Calibration(matrix, lens, size, _numbers(keys, "rvec", 3), _numbers(keys, "tvec", 3))


def _needed(keys: dict[str, Any], name: str, count: int) -> Array:
    if (values := _numbers(keys, name, count)) is None:
        raise ValueError(f"'{name}' is missing")
    return values


def _numbers(keys: dict[str, Any], name: str, *counts: int) -> Array | None:
    """A value, a list, a list of rows, or a matrix with its `data`."""
    if name not in keys:
        return None
    written = keys[name].get("data") if isinstance(keys[name], dict) else keys[name]
    rows = written[:_MOST_VALUES] if isinstance(written, list) else [written]
    items = [item for row in rows for item in (row[:_MOST_VALUES] if isinstance(row, list) else [row])]
    try:
        values = np.array([float(item) for item in items])
    except (TypeError, ValueError) as error:
        raise ValueError(f"'{name}' holds something that is not a number") from error
    if not np.isfinite(values).all():
        raise ValueError(f"'{name}' holds a value that is not a finite number")
    if len(values) not in counts:
        raise ValueError(f"'{name}' has {len(values)} values, not {' or '.join(map(str, counts))}")
    return values
