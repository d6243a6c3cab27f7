"""From the times that a user types to stamps in a bag."""

from avitrack_ros.errors import InputError
from avitrack_ros.records.stamps import ALWAYS, Span, nanoseconds, seconds
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.recording import Recording

_SINCE_1970_S = 1e8


def span_of(bag: Bag, from_s: float | None, to_s: float | None, recording: Recording | None = None) -> Span:
    """Seconds as in tracks.csv. Where those count from 1970, a small number counts from the bag's first message."""
    recording = recording or Recording.at(bag.path)
    start = (recording and recording.manifest.start) or 0
    origin = start or (bag.span[0] if seconds(bag.span[0]) > _SINCE_1970_S else 0)
    first, last = (
        unlimited if time_s is None else nanoseconds(time_s) + (origin if time_s < _SINCE_1970_S else start)
        for time_s, unlimited in zip((from_s, to_s), ALWAYS, strict=True)
    )
    if first > min(last, bag.span[1]) or last < bag.span[0]:
        held = " to ".join(f"{seconds(stamp - origin):.1f}" for stamp in bag.span)
        raise InputError(bag.path, "from and to", f"leave nothing of the bag, which runs from {held} s")
    return first, last
