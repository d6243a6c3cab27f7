"""How much a track's place jitters, and when a creep that hides in that jitter ended.

The last metre to an aircraft is covered at a few centimetres a second, which no two neighbouring samples show.
It is found by fitting a ramp between two levels to all the samples since the apparent stop.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from avitrack_ros.records.stamps import nanoseconds, seconds

_BIN_S = 0.9
"""Samples are pooled for at least this long, so that every frame rate has the evidence of about 1 fps."""
_KEPT_BINS = 60
"""About a minute: longer than a pause and the creep after it."""
_FEWEST_FOR_JITTER = 8
"""Bins. With fewer, one manoeuvre would pass for jitter."""
_MEDIAN_THIRD_DIFFERENCE = 5.27
"""Of white noise in the plane, in standard deviations along one axis: sqrt(20) * sqrt(2 ln 2)."""
_LEAST_CREEP_M = 0.25
"""A fitted shape settles by up to about this much without the object having moved."""
_LAST_STRETCH_M = 0.1
"""Of a ramp. It is put down to the lag of the filter and the settling of the shape."""
_RECENT_BINS, _HINT_M = 5, 0.08
"""The slowest creep, 2 cm/s, covers this in about four seconds."""
_SIGNIFICANT = 4.0
"""Standard errors. It is high because the best of some hundred ramps is tested."""


@dataclass
class _Bin:
    stamp: int
    first: complex
    total: complex
    total_s: float = 0.0
    """Of the samples' times after `stamp`."""
    count: int = 1


class Settling:
    def __init__(self) -> None:
        self._bins: deque[_Bin] = deque(maxlen=_KEPT_BINS)
        self.jitter_m = 0.0
        """The standard deviation of a place. Third differences ignore steady speed and steady braking."""

    def add(self, stamp: int, place: complex) -> None:
        if self._bins and (age_s := seconds(stamp - self._bins[-1].stamp)) < _BIN_S:
            latest = self._bins[-1]
            latest.total += place
            latest.total_s += age_s
            latest.count += 1
            return
        self._bins.append(_Bin(stamp, place, place))
        if len(self._bins) >= _FEWEST_FOR_JITTER:
            differences = np.diff([one.first for one in self._bins], 3)
            self.jitter_m = float(np.median(np.abs(differences))) / _MEDIAN_THIRD_DIFFERENCE

    def crept_until(self, since: int, direction: complex) -> int:
        """When it last advanced along a unit vector, or `since` if it has not done so after that stamp."""
        while (until := self._end_of_ramp(since, direction)) > since:
            since = until
        return since

    def may_be_creeping(self, direction: complex) -> bool:
        """Whether it has advanced in the last few seconds, if by too little yet to be sure."""
        latest = [one.total / one.count for one in self._bins][-_RECENT_BINS:]
        return bool(latest) and ((latest[-1] - latest[0]) / direction).real > max(_HINT_M, 2 * self.jitter_m)

    def _end_of_ramp(self, since: int, direction: complex) -> int:
        """Of the one advance that explains most of the samples, if it is large and clear enough; or else `since`."""
        bins = [one for one in self._bins if one.stamp > since - nanoseconds(_BIN_S)]
        if len(bins) < 3:
            return since
        times_s = np.array([seconds(one.stamp - since) + one.total_s / one.count for one in bins])
        along_m = np.array([(one.total / one.count / direction).real for one in bins])
        first, last = np.triu_indices(len(bins), 1)
        ramps = np.clip((times_s - times_s[first, None]) / (times_s[last] - times_s[first])[:, None], 0, 1)
        ramps -= ramps.mean(axis=1, keepdims=True)
        norms = np.linalg.norm(ramps, axis=1)
        explained_m = ramps @ along_m / norms
        best = int(explained_m.argmax())
        if explained_m[best] / norms[best] < _LEAST_CREEP_M or explained_m[best] < _SIGNIFICANT * self.jitter_m:
            return since
        unfinished = _LAST_STRETCH_M * norms[best] / explained_m[best]
        return since + nanoseconds(float(np.interp(unfinished, (0, 1), times_s[[last[best], first[best]]])))
