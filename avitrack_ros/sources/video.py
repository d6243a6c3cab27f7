"""A video file, decoded by FFmpeg through PyAV."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import av
from av.container import InputContainer

from avitrack_ros import limits
from avitrack_ros.errors import InputError
from avitrack_ros.plugins.context import SourceContext
from avitrack_ros.plugins.settings import NoSettings
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.sources.decoding import pixels_of, prepare_decoder


class VideoSource:
    """A video file. Its first frame is time 0."""

    Settings = NoSettings

    def __init__(self, settings: NoSettings, context: SourceContext) -> None:
        self._path, self._forced_fps = Path(context.location), context.fps
        self._may_be_skipped = context.may_be_skipped
        self.damaged, self._from_s = 0, seconds(context.span[0])
        with open_video(self._path) as container:
            stream = container.streams.video[0]
            self.fps = context.fps or float(stream.average_rate or stream.guessed_rate or 0)
            self.length = stream.frames or None
            first = next(filter(None, decoded(container)), None)
        if first is None:
            raise InputError(self._path, "", "holds no frame that can be decoded")
        if not self.fps:
            raise InputError(self._path, "", "does not say its frame rate; give the camera an 'fps'")
        self.size = Frame(0, 0, pixels_of(first)).size

    def frames(self) -> Iterator[Frame]:
        skipped, origin_s = self._before_the_span()
        latest = -1
        with open_video(self._path) as container:
            for index, picture in enumerate(decoded(container, skipped), skipped):
                time_s = index / self.fps
                if picture and picture.pts is not None and not self._forced_fps:
                    origin_s = picture.time - time_s if origin_s is None else origin_s
                    time_s = picture.time - origin_s
                if picture is None or nanoseconds(time_s) <= latest:
                    self.damaged += 1
                    continue
                latest = nanoseconds(time_s)
                yield Frame(latest, index, pixels_of(picture, self._may_be_skipped))

    def _before_the_span(self) -> tuple[int, float | None]:
        """How many packets lie before the last key frame that is not after its start, and the file's time 0."""
        if self._from_s <= 0:
            return 0, None
        skipped, origin_s = 0, None
        with open_video(self._path) as container, suppress(av.FFmpegError):
            for index, packet in enumerate(container.demux(container.streams.video[0])):
                time_s = index / self.fps
                if packet.pts is not None and packet.time_base and not self._forced_fps:
                    shown_s = float(packet.pts * packet.time_base)
                    origin_s = shown_s if origin_s is None else origin_s
                    time_s = shown_s - origin_s
                if time_s > self._from_s or packet.is_discard or not (index or packet.is_keyframe):
                    break  # packets that give no frame would put the count out
                skipped = index if packet.is_keyframe and packet.size else skipped
        return skipped, origin_s if skipped else None


def open_video(path: Path) -> InputContainer:
    try:
        # A playlist in the guise of a video must not make us open a connection.
        container = av.open(
            f"file:{path.absolute()}", options={"protocol_whitelist": "file"}, metadata_errors="replace"
        )
    except (av.FFmpegError, OSError) as error:
        hint = ". An MP4 that was cut short has lost its index" * (path.suffix.lower() in (".mp4", ".mov"))
        raise InputError(path, "", f"cannot be opened as a video: {error.strerror}{hint}") from error
    if not container.streams.video or container.format.name == "tty":
        container.close()
        raise InputError(path, "", "holds no video")
    stream = container.streams.video[0]
    if excess := limits.excess_of_picture(stream.width, stream.height):
        container.close()
        raise InputError(path, "", excess)
    prepare_decoder(stream)
    return container


def decoded(container: InputContainer, skipped: int = 0) -> Iterator[av.VideoFrame | None]:
    """Every frame in order, with None for a damaged one. The first `skipped` packets are passed over."""
    try:
        for packet in islice(container.demux(container.streams.video[0]), skipped, None):
            try:
                for picture in packet.decode():
                    yield None if picture.is_corrupt else picture
            except av.FFmpegError:
                yield None
    except av.FFmpegError:  # the file is cut short
        yield None
