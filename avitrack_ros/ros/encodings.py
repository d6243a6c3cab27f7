"""sensor_msgs images as arrays, and back.

The common encodings are viewed in place, honouring `step`. Any other goes to cv_bridge where that is installed.
"""

import array
from typing import Any, cast

import cv2
import numpy as np
from numpy.typing import NDArray
from sensor_msgs.msg import CompressedImage, Image

from avitrack_ros import limits, pictures
from avitrack_ros.picture_files import decode_picture, jpeg_of

Pixels = NDArray[Any]

# encoding: (bytes per sample, samples per pixel, OpenCV's conversion to BGR or None if it is BGR or grey already)
_LAYOUTS: dict[str, tuple[int, int, int | None]] = {
    "bgr8": (1, 3, None),
    "bgr16": (2, 3, None),
    "mono8": (1, 1, None),
    "mono16": (2, 1, None),
    "rgb8": (1, 3, cv2.COLOR_RGB2BGR),
    "rgb16": (2, 3, cv2.COLOR_RGB2BGR),
    "bgra8": (1, 4, cv2.COLOR_BGRA2BGR),
    "rgba8": (1, 4, cv2.COLOR_RGBA2BGR),
    "yuyv": (1, 2, cv2.COLOR_YUV2BGR_YUY2),
    "yuv422_yuy2": (1, 2, cv2.COLOR_YUV2BGR_YUY2),
    "uyvy": (1, 2, cv2.COLOR_YUV2BGR_UYVY),
    "yuv422": (1, 2, cv2.COLOR_YUV2BGR_UYVY),
    # OpenCV names a Bayer pattern by the second row's second and third pixels, ROS by the top left four.
    **{
        f"bayer_{pattern}{8 * size}": (size, 1, conversion)
        for size in (1, 2)
        for pattern, conversion in {
            "rggb": cv2.COLOR_BayerBG2BGR,
            "bggr": cv2.COLOR_BayerRG2BGR,
            "gbrg": cv2.COLOR_BayerGR2BGR,
            "grbg": cv2.COLOR_BayerGB2BGR,
        }.items()
    },
}


class BadImageError(ValueError):
    """A message that cannot be read as an image. The frame is counted and skipped."""


def image_to_array(message: Image) -> Pixels:
    """BGR or grey pixels at the message's bit depth; `bgr8` and `mono8` share the message's memory."""
    if excess := limits.excess_of_picture(message.width, message.height):
        raise BadImageError(excess)
    if message.encoding not in _LAYOUTS:
        return _through_cv_bridge(message)
    size, channels, conversion = _LAYOUTS[message.encoding]
    height, width, step = message.height, message.width, message.step
    if not height or not width or step < width * channels * size or len(message.data) != height * step:
        raise BadImageError(f"{width}x{height} {message.encoding} with step {step} cannot be {len(message.data)} bytes")
    sample = np.dtype(f"{'>' if message.is_bigendian else '<'}u{size}")
    pixels: Pixels = np.ndarray((height, width, channels), sample, message.data, strides=(step, channels * size, size))
    pixels = pixels.astype(sample.newbyteorder("="), copy=False)
    if conversion is None:
        return pixels[..., 0] if channels == 1 else pixels
    try:
        return cv2.cvtColor(pixels, conversion)
    except cv2.error as error:
        raise BadImageError(f"{width}x{height} is not a possible size for {message.encoding}") from error


def compressed_to_array(message: CompressedImage) -> Pixels:
    """BGR or grey pixels. image_transport's `format` is like 'rgb8; jpeg compressed bgr8', or just names the codec."""
    encoding, _, stored = message.format.lower().partition(";")
    try:
        pixels = decode_picture(bytes(message.data))
        if encoding.startswith("bayer_") and encoding in _LAYOUTS and pixels.ndim == 2:  # the mosaic, as a grey picture
            return cv2.cvtColor(pixels, cast(int, _LAYOUTS[encoding][2]))
        return cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR) if "compressed rgb" in stored and pixels.ndim == 3 else pixels
    except (ValueError, cv2.error) as error:
        raise BadImageError(f"{len(message.data)} bytes of '{message.format}': {error}") from error


def array_to_image(pixels: Pixels, header: Any) -> Image:
    message = Image(header=header, height=pixels.shape[0], width=pixels.shape[1])
    message.encoding = f"{'bgr' if pixels.ndim == 3 and pixels.shape[2] == 3 else 'mono'}{8 * pixels.itemsize}"
    message.step = pixels[0].nbytes
    message.data = byte_array(pixels.astype(pixels.dtype.newbyteorder("<"), copy=False))
    return message


def array_to_jpeg(pixels: Pixels, header: Any) -> CompressedImage:
    data = array.array("B", jpeg_of(pictures.colour(pixels)))
    return CompressedImage(header=header, format="bgr8; jpeg compressed bgr8", data=data)


def byte_array(values: Pixels) -> "array.array[int]":
    """The only form that a uint8[] field takes without checking every element in Python."""
    data = array.array("B")
    if values.size:
        data.frombytes(np.ascontiguousarray(values).data.cast("B"))
    return data


def _through_cv_bridge(message: Image) -> Pixels:
    try:
        from cv_bridge import CvBridge, CvBridgeError
    except ImportError as error:
        raise BadImageError(f"encoding '{message.encoding}' needs cv_bridge, which is not installed") from error
    try:
        # Encodings such as 8UC3 say nothing of colour, so cv_bridge converts them to nothing else.
        plain = message.encoding in ("8UC1", "8UC3", "16UC1", "16UC3")
        pixels: Pixels = CvBridge().imgmsg_to_cv2(message, "passthrough" if plain else "bgr8")
    except (CvBridgeError, TypeError, ValueError) as error:
        raise BadImageError(f"cv_bridge cannot convert encoding '{message.encoding}': {error}") from error
    return pixels
