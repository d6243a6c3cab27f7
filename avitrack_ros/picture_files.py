"""The one place where the bytes of someone's picture are decoded, and ours encoded."""

import re
import struct

import cv2
import numpy as np

from avitrack_ros import limits
from avitrack_ros.arrays import Image

_JPEG, _PNG = b"\xff\xd8", b"\x89PNG"
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_JPEG_MARKER = re.compile(rb"\xff+([^\xff])")


def decode_picture(data: bytes) -> Image:
    """BGR or grey, of 8 or 16 bits. Raises `ValueError`."""
    if excess := limits.excess_of_picture(*declared_size(data)):
        raise ValueError(excess)
    # libjpeg fills the missing part of a truncated picture with grey, and reports success.
    if data.startswith(_JPEG) and data.rfind(b"\xff\xd9") < data.rfind(b"\xff\xda"):
        raise ValueError("it is cut short")
    try:
        image = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_ANYDEPTH | cv2.IMREAD_ANYCOLOR)
    except cv2.error:
        image = None
    if image is None or image.dtype not in (np.uint8, np.uint16):
        raise ValueError("it cannot be decoded")
    if excess := limits.excess_of_picture(*image.shape[1::-1]):
        raise ValueError(excess)
    return image


def jpeg_of(image: Image, quality: int = 95) -> bytes:
    return cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()


def png_of(image: Image) -> bytes:
    return cv2.imencode(".png", image)[1].tobytes()


def declared_size(data: bytes) -> tuple[int, int]:
    """Of the formats in which a few bytes commonly unpack to gigabytes. Zeros for any other."""
    if data.startswith(_PNG) and len(data) >= 24:
        return struct.unpack_from(">II", data, 16)
    at = len(_JPEG) if data.startswith(_JPEG) else len(data)
    while (marker := _JPEG_MARKER.match(data, at)) and marker.end() + 7 <= len(data):
        length, _, height, width = struct.unpack_from(">HBHH", data, marker.end())
        if marker[1][0] in _JPEG_FRAMES:
            return width, height
        at = marker.end() + length
    return 0, 0
