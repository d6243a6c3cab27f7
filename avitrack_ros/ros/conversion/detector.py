"""A detector's results and its status."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros import msg
from avitrack_ros.records.category import CATEGORIES
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.detector_status import DetectorStatus
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.ros.conversion.fields import fixed, header, stamp_of, time_message


def results_message(results: Sequence[DetectorResult], stamp: int, frame_id: str) -> msg.DetectorResultArray:
    """`stamp` is that of the frame that carries them."""
    return msg.DetectorResultArray(
        header=header(stamp, frame_id),
        results=[
            msg.DetectorResult(
                stamp=time_message(result.stamp),
                region=fixed(result.region),
                scale=float(result.scale),
                detections=[
                    msg.DetectedBox(box=fixed(one.box), score=float(one.score), category=one.category)
                    for one in result.detections
                ],
            )
            for result in results
        ],
    )


def results_from(message: msg.DetectorResultArray) -> tuple[DetectorResult, ...]:
    """A box of a category that this release does not know is left out."""
    return tuple(
        DetectorResult(
            stamp_of(result.stamp),
            np.array(result.region),
            result.scale,
            tuple(
                Spotted(np.array(one.box), one.score, one.category)
                for one in result.detections
                if one.category in CATEGORIES
            ),
        )
        for result in message.results
    )


def detector_status_message(camera: str, status: DetectorStatus) -> msg.DetectorStatus:
    return msg.DetectorStatus(
        camera=camera, plugin=status.plugin, description=status.description, unavailable=status.unavailable
    )


def detector_status_from(message: msg.DetectorStatus) -> DetectorStatus:
    return DetectorStatus(message.plugin, message.description, message.unavailable)
