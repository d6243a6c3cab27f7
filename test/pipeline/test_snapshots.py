from dataclasses import replace

import numpy as np
import pytest

from avitrack_ros.pipeline.snapshots import Snapshots
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.stamps import nanoseconds

WALKER = ImageTrack(1, np.array([1.0, 1, 4, 8]), np.ones(2), 1.0, True)
STAMPS = [nanoseconds(n / 4) for n in range(48)]


@pytest.mark.parametrize(
    ("tracks", "pictures"), [(None, 12), ([WALKER], 12), ([replace(WALKER, stationary=True)], 6), ([], 6)]
)
def test_fewer_pictures_are_kept_while_nothing_moves_and_one_is_still_near_any_time(tracks, pictures):
    snapshots = Snapshots()
    for index, stamp in enumerate(STAMPS):
        snapshots.add(Frame(stamp, index, np.zeros((16, 16, 3), np.uint8)), tracks)
        assert snapshots.near(stamp) is not None
    assert len({snapshots.near(stamp).stamp for stamp in STAMPS}) == pictures
