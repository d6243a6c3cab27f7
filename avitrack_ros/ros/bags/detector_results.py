"""Reads what a recording holds of the cameras' detectors. One made without any holds nothing."""

from collections.abc import Iterable
from dataclasses import replace

from avitrack_ros.pipeline.result_join import ResultJoin
from avitrack_ros.records.detector_status import DetectorStatus
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.stamps import SECOND, Span
from avitrack_ros.ros.bags.kinds import decoded
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.recording import Recording
from avitrack_ros.ros.conversion.detector import detector_status_from, results_from
from avitrack_ros.ros.conversion.fields import stamp_of

_READ_AHEAD = 3 * SECOND  # of the bag's time: the two topics of one frame may have been recorded in either order


class RecordedResults:
    def __init__(self, bag: Bag, recording: Recording, cameras: Iterable[str], span: Span) -> None:
        self._bag, self._recording = bag, recording
        self._joins = {recording.topic(name, "detector_results"): ResultJoin() for name in cameras}
        self._messages = bag.messages(list(self._joins), span)
        self._next = next(self._messages, None)

    def attached(self, recorded_at: int, observations: Observations) -> Observations:
        """With the results that this frame carried. Call it in the bag's order."""
        while self._next and self._next.time <= recorded_at + _READ_AHEAD:
            message = decoded(self._bag, self._next)
            self._joins[self._next.topic].add_results(stamp_of(message.header.stamp), results_from(message))
            self._next = next(self._messages, None)
        join = self._joins.get(self._recording.topic(observations.view.camera, "detector_results"))
        if join is None:
            return observations
        join.add_observations(observations)
        return join.release()[0]


def shifted(observations: Observations, offset: int) -> Observations:
    """With every stamp later by `offset`."""
    view = replace(observations.view, stamp=observations.view.stamp + offset)
    results = tuple(replace(result, stamp=result.stamp + offset) for result in observations.detector_results)
    return replace(observations, view=view, detector_results=results)


def recorded_statuses(bag: Bag, recording: Recording) -> dict[str, DetectorStatus]:
    messages = (decoded(bag, message) for message in bag.messages([recording.topic("detectors")]))
    return {message.camera: detector_status_from(message) for message in messages}
