"""Tracks at the cameras' rate while instants are skipped."""

import numpy as np
import pytest

from avitrack_ros.pipeline.gap_filling import GapFilling
from avitrack_ros.pipeline.pacing import LONGEST_GAP, Pacing
from avitrack_ros.records.category import certainly
from avitrack_ros.records.track import FootprintPart, Track, Tracks, TrackState

START, PERIOD = 40 * LONGEST_GAP, 80_000_000
LATER = START + 100 * PERIOD


def fused(instant):
    """Someone who walks east at 2 m/s."""
    stamp, place = START + instant * PERIOD, np.array([0.16 * instant, 5.0])
    part = FootprintPart(place + np.array([(0, 0), (1, 0), (1, 1)]), 0.0, 1.8)
    motion = place, np.array([2.0, 0.0]), 0.01 * np.eye(4), 0.0, 0.1
    return Tracks(
        stamp, (Track(7, TrackState.CONFIRMED, *motion, 0.5, 0.5, 1.8, certainly("person"), 0.9, stamp, (), (part,)),)
    )


def filling(skipped, offered=0):
    """A process whose camera has been offered so many instants."""
    pacing = Pacing(lambda: 0.0)
    for instant in skipped:
        pacing.skip(START + instant * PERIOD)
    for instant in range(offered):
        pacing.admits("north", START + instant * PERIOD)
    return GapFilling(pacing)


def instants(published):
    return [(tracks.stamp - START) // PERIOD for tracks in published]


def test_a_skipped_instant_gets_the_track_where_it_has_gone_less_surely_and_seen_no_later():
    gaps = filling([1, 2], offered=3)
    assert instants(gaps.take(fused(0))) == [0] and gaps.is_due(LATER)
    filled = gaps.until(LATER)
    (track,), (true,) = filled[-1].tracks, fused(2).tracks
    assert instants(filled) == [1, 2] and not gaps.is_due(LATER)
    assert track.position == pytest.approx(true.position) and (track.id, track.last_seen) == (7, START)
    assert track.footprint[0].outline == pytest.approx(true.footprint[0].outline)
    assert (np.diag(track.covariance) > np.diag(filled[0].tracks[0].covariance)).all()
    assert instants(gaps.take(fused(3))) == [3]


def test_a_skipped_instant_waits_for_the_frame_before_it_and_for_its_own_time():
    gaps = filling([2, 3], offered=3)
    gaps.take(fused(0))
    assert not gaps.until(LATER)
    assert instants([*gaps.take(fused(1)), *gaps.until(LATER)]) == [1, 2]


def test_a_process_without_cameras_fills_by_the_clock_or_before_the_next_tracks():
    gaps = filling([1, 2, 3])
    gaps.take(fused(0))
    assert instants(gaps.until(START + PERIOD)) == [1]
    assert instants(gaps.take(fused(4))) == [2, 3, 4]


def test_no_instant_is_published_twice_when_another_process_did_not_skip_it():
    gaps = filling([1], offered=2)
    published = [*gaps.take(fused(0)), *gaps.until(LATER), *gaps.take(fused(1)), *gaps.take(fused(2))]
    assert instants(published) == [0, 1, 2]


def test_an_instant_that_a_camera_is_given_after_all_is_left_to_fusion():
    gaps = filling(range(1, 7), offered=7)  # the fifth is overdue
    gaps.take(fused(0))
    assert instants(gaps.until(LATER)) == [1, 2, 3, 4]


def test_tracks_are_not_carried_on_for_long_after_the_last_fused_ones():
    gaps = filling(range(1, 30))
    assert not gaps.until(LATER)
    gaps.take(fused(0))
    assert gaps.until(LATER)[-1].stamp == START + LONGEST_GAP


def test_without_skips_every_fused_instant_passes_however_close_they_are():
    gaps, close = filling([]), [Tracks(START + n * PERIOD // 10, ()) for n in range(5)]
    assert [one for tracks in close for one in gaps.take(tracks)] == close
