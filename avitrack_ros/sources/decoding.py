"""From FFmpeg's pictures to ours."""

import math
import threading
from dataclasses import replace

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from av.video.stream import VideoStream

from avitrack_ros import limits
from avitrack_ros.arrays import Image, Size
from avitrack_ros.records.frame import Frame, Planes

_LARGE_PIXELS = 1280 * 720
_MOST_CONVERTERS = 16


class _Converters(threading.local):
    """Setting one up costs as much as using it."""

    def __init__(self) -> None:
        self.kept: dict[tuple[object, ...], VideoReformatter] = {}


_converters = _Converters()


class _DecodedPlanes:
    def __init__(self, picture: av.VideoFrame) -> None:
        self._picture, self._lock = picture, threading.Lock()
        self.size = picture.width, picture.height

    def image(self, size: Size) -> Image:
        with self._lock:  # PyAV changes a picture's fields while it converts it
            return _converted(self._picture, size, "bgr24")


def prepare_decoder(stream: VideoStream) -> None:
    stream.codec_context.thread_count = 1
    stream.codec_context.options = {"max_pixels": str(limits.PIXELS)}


def pixels_of(picture: av.VideoFrame, may_be_skipped: bool = False) -> Image | Planes:
    """Turned as a player would show it. A large picture stays in its planes, since it will be wanted smaller.

    So does one that `may_be_skipped`, until it is `unpacked`.
    """
    deep, turns = picture.format.name.startswith("gray1"), round(picture.rotation / 90) % 4
    if (may_be_skipped or picture.width * picture.height >= _LARGE_PIXELS) and not deep and not turns:
        return _DecodedPlanes(picture)
    image = _converted(picture, (picture.width, picture.height), "gray16le" if deep else "bgr24")
    return np.ascontiguousarray(np.rot90(image, turns)) if turns else image


def unpacked(frame: Frame) -> Frame:
    """The frame as it would be if it could not have been skipped."""
    is_small = isinstance(frame.pixels, _DecodedPlanes) and math.prod(frame.size) < _LARGE_PIXELS
    return replace(frame, pixels=frame.image) if is_small else frame


def _converted(picture: av.VideoFrame, size: Size, layout: str) -> Image:
    kept, key = _converters.kept, (picture.width, picture.height, picture.format.name, size)
    if key not in kept:
        if len(kept) >= _MOST_CONVERTERS:
            kept.clear()
        kept[key] = VideoReformatter()
    method = None if size == (picture.width, picture.height) else "AREA"
    return np.ascontiguousarray(
        kept[key].reformat(picture, *size, layout, interpolation=method, threads=1).to_ndarray()
    )
