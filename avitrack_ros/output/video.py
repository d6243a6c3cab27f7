"""Writes H.264 that any player opens, or 16-bit grey without loss."""

from fractions import Fraction
from pathlib import Path
from typing import Self

import av
import cv2

from avitrack_ros import pictures
from avitrack_ros.arrays import Image, Size


class VideoWriter:
    """A context manager. Both sides of `size` must be even. A lower `crf` is a better picture.

    A file named `.mkv` takes 16-bit grey pictures, as FFV1.
    """

    def __init__(self, path: Path, size: Size, fps: float, crf: int = 23, preset: str = "veryfast") -> None:
        self._container = av.open(str(path.absolute()), "w")
        rate = Fraction(fps).limit_denominator(1001)
        self._deep = path.suffix == ".mkv"
        self._stream = (
            self._container.add_stream("ffv1", rate)
            if self._deep
            else self._container.add_stream("libx264", rate, {"crf": str(crf), "preset": preset})
        )
        self._stream.width, self._stream.height = size
        self._stream.pix_fmt = "gray16le" if self._deep else "yuv420p"
        self._stream.codec_context.thread_count = 1  # the same bytes on any number of cores
        self._stream.codec_context.gop_size = max(1, round(4 * fps))
        self._written = 0

    def write(self, image: Image) -> None:
        planes = image if self._deep else cv2.cvtColor(pictures.colour(image), cv2.COLOR_BGR2YUV_I420)
        frame = av.VideoFrame.from_ndarray(planes, format=str(self._stream.pix_fmt))  # type: ignore[arg-type, unused-ignore]
        frame.pts, self._written = self._written, self._written + 1
        self._container.mux(self._stream.encode(frame))

    def close(self) -> None:
        self._container.mux(self._stream.encode(None))
        self._container.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
