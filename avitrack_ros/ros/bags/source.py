"""A camera whose topic is in a bag."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.plugins.context import SourceContext
from avitrack_ros.plugins.settings import NoSettings
from avitrack_ros.records.frame import Detections, Frame
from avitrack_ros.records.stamps import ALWAYS, SECOND
from avitrack_ros.ros.bags.reading import Bag

if TYPE_CHECKING:
    from avitrack_ros.ros.camera_messages import CameraMessages

_LONGEST_DELAY = 10 * SECOND
_FIRST_FRAMES = 9


class BagSource:
    """Images or boxes on a topic in the site's `bag`, with camera_info and tf from there too."""

    Settings = NoSettings

    def __init__(self, settings: NoSettings, context: SourceContext) -> None:
        # Not at the top, where listing the plugins would load ROS.
        from avitrack_ros.ros.camera_messages import CameraMessages

        assert context.site
        camera, self._context, self._bag = context.site.cameras[context.camera], context, Bag(Path(context.location))
        self._new_messages = partial(CameraMessages, camera, context.site.file.frame_id)
        self._topic, messages = "/" + (camera.entry.topic or "").lstrip("/"), self._new_messages()
        if fault := self._bag.encoding_fault(self._topic):
            raise InputError(self._bag.path, self._topic, fault)
        offered = [
            name for name, one in self._bag.topics.items() if one.kind in messages.kinds and self._bag.counts[name]
        ]
        if self._topic not in offered:
            what = "boxes" if camera.entry.detections else "images"
            raise InputError(
                self._bag.path, "", f"holds no {what} on {self._topic}; {suggestion(self._topic, offered)}"
            )
        self.damaged = 0
        self.length = self._bag.counts[self._topic] if context.span == ALWAYS else None
        first = list(islice(self._frames(messages, ALWAYS[0]), _FIRST_FRAMES))
        if not first or messages.lack:
            hint = "; if their stamps are zero or repeated, set stamp_on_arrival"
            raise InputError(self._bag.path, self._topic, messages.lack if first else f"no message can be read{hint}")
        if len(first) == 1 < self._bag.counts[self._topic] and self.damaged >= _FIRST_FRAMES:
            raise InputError(self._bag.path, self._topic, "its stamps do not advance; set stamp_on_arrival")
        steps = np.diff([frame.stamp for frame in first])
        self.size, self.fps, self.damaged = first[0].size, SECOND / float(np.median(steps)) if len(steps) else 1.0, 0

    def frames(self) -> Iterator[Frame | Detections]:
        return self._frames(self._new_messages(), self._context.span[0] - _LONGEST_DELAY)

    def _frames(self, messages: "CameraMessages", since: int) -> Iterator[Frame | Detections]:
        from avitrack_ros.ros.bags.kinds import decoded
        from avitrack_ros.ros.conversion.fields import stamp_of
        from avitrack_ros.ros.encodings import BadImageError

        bag, latest, index = self._bag, -1, -1
        about = {"/" + name.lstrip("/"): take for name, (_, take) in messages.wanted.items()}
        for message in bag.messages(about):  # the calibration may have been published long before, or a little after
            if message.time > max(since, bag.span[0]) + _LONGEST_DELAY or (not messages.lack and message.time > since):
                break
            about[message.topic](decoded(bag, message))
        for message in bag.messages([self._topic, *about], (since, ALWAYS[1])):
            if message.topic != self._topic:
                about[message.topic](decoded(bag, message))
                continue
            content, index = decoded(bag, message), index + 1
            stamp = message.time if self._context.stamp_on_arrival else stamp_of(content.header.stamp)
            try:
                frame = messages.frame(stamp, index, content) if stamp > latest else None
            except BadImageError:
                frame = None
            self.damaged += frame is None or messages.take_bad_boxes()
            if frame is not None:
                latest = stamp
                yield frame
