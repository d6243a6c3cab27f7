import numpy as np

from avitrack_ros.plugins.context import SourceContext
from avitrack_ros.plugins.settings import NoSettings
from avitrack_ros.sources.decoding import unpacked
from avitrack_ros.sources.video import VideoSource


def test_a_frame_that_may_be_skipped_is_converted_only_when_unpacked_and_to_the_same_pixels(walkers):
    contexts = (SourceContext(walkers.parent / "cam0.mp4", may_be_skipped=may) for may in (False, True))
    usual, deferred = (next(VideoSource(NoSettings(), context).frames()) for context in contexts)
    assert not isinstance(deferred.pixels, np.ndarray) and deferred.size == usual.size
    np.testing.assert_array_equal(unpacked(deferred).pixels, usual.pixels, strict=True)
