"""Live cameras that FFmpeg reads: RTSP, HTTP and V4L2. Whatever fails, they connect again, less and less often."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import closing
from fractions import Fraction
from itertools import count
from typing import Any, Literal

import av
from av.container import InputContainer

from avitrack_ros.addresses import to_open
from avitrack_ros.plugins.context import SourceContext
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import SECOND, seconds
from avitrack_ros.sources.decoding import pixels_of, prepare_decoder
from avitrack_ros.sources.kept_video import MILLISECOND, VideoKeeper
from avitrack_ros.sources.stream_clock import StreamClock

_FIRST_PAUSE_S, _STEADY_S = 0.5, 10.0
_NO_PICTURE_S = 20.0
_TOO_LATE = 3 * SECOND // 2
_UNTIMED = ("mpjpeg", "mjpeg", "jpeg_pipe", "image2pipe", "h264", "hevc")
"""Formats whose times FFmpeg makes up."""
_NO_PROBING = {"probesize": "32", "analyzeduration": "1", "fpsprobesize": "0"}


class StreamSettings(Settings):
    timeout: float = setting(3.0, "Silence after which the connection is given up", "s", 0.2, 600)
    longest_pause: float = setting(8.0, "The pause between attempts doubles up to this", "s", 0.1, 3600)


class _Stream(ABC):
    live = True

    def __init__(self, settings: StreamSettings, context: SourceContext) -> None:
        self._settings, self._context = settings, context
        self._address, self._indices, self._latest = to_open(str(context.location)), count(), -(2**63)
        self.size, self.fps, self.length = (0, 0), 0.0, None
        self.damaged = self.dropped = 0
        self.lead: int | None = None
        """Of the sender's stamp over the arrival of the latest packet, if it has told its time."""
        self._pictured_s = 0.0

    def frames(self) -> Iterator[Frame]:
        pause_s = _FIRST_PAUSE_S
        while not self._context.stop.is_set():
            began_s = time.monotonic()
            try:
                with self._open() as container:
                    cause = "the stream has ended" if container.streams.video else "the stream holds no video"
                    yield from self._play(container)
            except (av.ExitError, TimeoutError):
                cause = f"no picture for {time.monotonic() - max(began_s, self._pictured_s):.0f} s"
            except av.InvalidDataError:
                cause = "it hung up, or sent something that is no stream; check the address and the password"
            except (av.FFmpegError, OSError) as error:  # its text would hold the address, password and all
                cause = error.strerror or type(error).__name__
            if self._pictured_s - began_s > _STEADY_S:
                pause_s = _FIRST_PAUSE_S
            if not self._context.stop.is_set():
                self._context.warn(f"{cause}; trying again in {pause_s:g} s")
                self._context.stop.wait(pause_s)
            pause_s = min(2 * pause_s, self._settings.longest_pause)

    @abstractmethod
    def _open(self) -> InputContainer: ...

    def _play(self, container: InputContainer) -> Iterator[Frame]:
        if not container.streams.video:
            return
        stream, clock, began_s = container.streams.video[0], StreamClock(self._context.time_offset), time.monotonic()
        prepare_decoder(stream)
        begun = False
        with closing(VideoKeeper(self._context, stream)) as keeper:
            for packet in container.demux(stream):
                if self._context.stop.is_set():
                    return
                if time.monotonic() - max(began_s, self._pictured_s) > _NO_PICTURE_S:
                    raise TimeoutError
                if packet.size and (begun := begun or packet.is_keyframe):
                    delay = self._restamp(packet, container, clock)
                    yield from self._decoded(packet, late=delay > _TOO_LATE)
                    keeper.write(packet)

    def _restamp(self, packet: Any, container: InputContainer, clock: StreamClock) -> int:
        """Puts our stamps on it, in milliseconds. Returns how long it has been on its way."""
        arrival, origin = time.time_ns(), container.start_time_realtime
        shown = decoded = arrival
        if packet.pts is not None and container.format.name not in _UNTIMED:
            times = packet.pts, packet.pts if packet.dts is None else packet.dts
            shown, decoded = (int(ticks * packet.time_base * SECOND) for ticks in times)
        trusted = None if origin is None or self._context.stamp_on_arrival else 1000 * origin
        self.lead = None if trusted is None else trusted + decoded - arrival
        skewed, offset = clock.skew is not None, clock.offset(decoded, arrival, trusted)
        if clock.skew is not None and not skewed:
            self._context.warn(
                f"its clock is {seconds(clock.skew):+.1f} s from ours, so frames are stamped as they arrive; "
                "set both from one time server, or set time_offset or stamp_on_arrival"
            )
        packet.time_base, packet.duration = Fraction(1, 1000), 0
        packet.pts, packet.dts = (shown + offset) // MILLISECOND, (decoded + offset) // MILLISECOND
        return arrival - (decoded + offset + self._context.time_offset)

    def _decoded(self, packet: Any, late: bool) -> Iterator[Frame]:
        try:
            pictures = packet.decode()
        except av.FFmpegError:
            self.damaged += 1
            return
        for picture in pictures:
            index, stamp = next(self._indices), (picture.pts or 0) * MILLISECOND
            if picture.is_corrupt:
                self.damaged += 1
                continue
            self._pictured_s = time.monotonic()
            if late or stamp <= self._latest:
                self.dropped += 1
            else:
                self._latest, frame = stamp, Frame(stamp, index, pixels_of(picture, self._context.may_be_skipped))
                self.size = frame.size
                yield frame


class RtspSettings(StreamSettings):
    transport: Literal["tcp", "udp"] = setting("tcp", "Over UDP a lost packet spoils frames; over TCP it delays them")


class RtspSource(_Stream):
    """An rtsp:// or rtsps:// address."""

    Settings = RtspSettings
    _settings: RtspSettings

    def _open(self) -> InputContainer:
        options = {"rtsp_transport": self._settings.transport, "allowed_media_types": "video", **_NO_PROBING}
        options |= {"buffer_size": "4000000", "protocol_whitelist": "rtsp,rtsps,rtp,tcp,tls,udp"}
        return av.open(self._address, format="rtsp", options=options, timeout=self._settings.timeout)


class HttpSource(_Stream):
    """An http:// or https:// address that serves MJPEG, or another stream that FFmpeg knows."""

    Settings = StreamSettings

    def _open(self) -> InputContainer:
        # FFmpeg takes a proxy that is no http:// address as none. A camera's pictures are not for the web proxy.
        options = {"protocol_whitelist": "http,https,tcp,tls", "http_proxy": "none"}
        options |= {"analyzeduration": "1", "fpsprobesize": "0"}
        return av.open(self._address, options=options, timeout=self._settings.timeout)


class DeviceSettings(StreamSettings):
    format: str = setting(
        "", "FFmpeg's name for what the device is to send, such as mjpeg or yuyv422; empty for its own"
    )


class DeviceSource(_Stream):
    """A V4L2 device, such as /dev/video0. The camera's `size` and `fps` are asked of it."""

    Settings = DeviceSettings
    _settings: DeviceSettings

    def _open(self) -> InputContainer:
        size, fps = self._context.size, self._context.fps
        wanted = {"input_format": self._settings.format, "video_size": size and "{}x{}".format(*size), "framerate": fps}
        options = {name: str(value) for name, value in wanted.items() if value}
        return av.open(self._address, format="v4l2", options=options, timeout=self._settings.timeout)
