"""Carries any fusion plugin's tracks on to an instant that was not observed."""

from dataclasses import replace

import numpy as np

from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Track, Tracks

_NOISE_M2_S3 = 0.4
"""White noise in acceleration: what `activity.prediction` assumes of a vehicle on the move."""


def extrapolated(tracks: Tracks, stamp: int) -> Tracks:
    """At constant velocity. Each track's `last_seen` stays, and its covariance grows."""
    elapsed_s = seconds(stamp - tracks.stamp)
    step = np.kron([[1, elapsed_s], [0, 1]], np.eye(2))
    noise = _NOISE_M2_S3 * np.kron([[elapsed_s**3 / 3, elapsed_s**2 / 2], [elapsed_s**2 / 2, elapsed_s]], np.eye(2))

    def moved(track: Track) -> Track:
        shift = track.velocity * elapsed_s
        return replace(
            track,
            position=track.position + shift,
            covariance=step @ track.covariance @ step.T + noise,
            footprint=tuple(replace(part, outline=part.outline + shift) for part in track.footprint),
        )

    return Tracks(stamp, tuple(map(moved, tracks.tracks)), camera_errors=tracks.camera_errors)
