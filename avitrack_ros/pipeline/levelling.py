"""Keeps the 8-bit view of a 16-bit camera steady, while it follows a scene that warms and cools."""

import math
from dataclasses import replace

from avitrack_ros.pictures import Levels
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import seconds

_FOLLOWING_S = 60.0
_SPAN_FACTOR = 4
"""A new span changes every pixel and costs the background, so it is taken only when it is this far from the old."""


class Levelling:
    def __init__(self) -> None:
        self._levels: Levels | None = None
        self._stamp = 0

    def apply(self, frame: Frame) -> Frame:
        if not frame.is_deep:
            return frame
        wanted, old = Levels.of(frame.image), self._levels
        if old and 1 / _SPAN_FACTOR < wanted.span / old.span < _SPAN_FACTOR:
            black = min(max(wanted.black + (wanted.span - old.span) / 2, 0), Levels().span - old.span)
            share = -math.expm1(-seconds(frame.stamp - self._stamp) / _FOLLOWING_S)
            if abs(black - old.black) > old.span / 2:
                share = 1.0
            wanted = Levels(old.black + share * (black - old.black), old.span)
        self._levels, self._stamp = wanted, frame.stamp
        return replace(frame, levels=wanted)
