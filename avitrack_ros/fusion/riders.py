"""Tracks that may be only pieces of a body: a wheel, a driver, the rim of a shadow, or what the masks cut off.

One that begins beside a body, or is carried along by it, stays tentative until it has proved itself: cameras see it on
the ground and apart from the body, or it walks its own way. A wheel that its model misplaces is seen well, but touches.
"""

import math
from collections.abc import Mapping, Sequence

from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.ground_track import GroundTrack
from avitrack_ros.fusion.measurement import Measurement
from avitrack_ros.geometry.polygons import distance_inside

_BESIDE_M, _RIM_M, _OVERHEAD_M, _GROUNDED_M = 5.0, 0.2, 1.2, 0.5
_CARRYING_M_S, _KEEPING_UP, _WALKING_M_S = 0.5, 0.4, 0.6
_MANY_VIEWS, _SEEN_S, _WALKED_S = 3, 0.4, 1.2
_TOUCHING_M, _CLEAR_M, _PLAIN_ODDS, _STOOD_S = 0.4, 1.0, 2.5, 2.0


class Riders:
    def __init__(self) -> None:
        self._proofs: dict[GroundTrack, float] = {}
        self._births: dict[GroundTrack, int] = {}

    def __contains__(self, track: GroundTrack) -> bool:
        return track in self._proofs

    def update(
        self,
        tracks: Sequence[GroundTrack],
        matched: Mapping[GroundTrack, Measurement],
        bodies: Sequence[Body],
        cameras: int,
        elapsed_s: float,
    ) -> None:
        """A track that has been given an older one's id has an earlier birth, and needs no proof."""
        proofs = {}
        for track in tracks:
            carriers = [body for body in bodies if _keeps_up(track, body)]
            if track not in self._births:
                proof = 0.0 if any(_gap_m(track, body, math.inf) < _BESIDE_M for body in bodies) else 1.0
            else:
                proof = self._proofs.get(track, 1.0) if track.born == self._births[track] else 1.0
            if any(_gap_m(track, body, _OVERHEAD_M) < -_RIM_M for body in carriers):
                proof = 0.0
            elif proof < 1 and track in matched and track.elevation < _GROUNDED_M:
                carried = any(_gap_m(track, body, math.inf) < _BESIDE_M for body in carriers)
                gap_m = min((_gap_m(track, body, _OVERHEAD_M) for body in bodies), default=math.inf)
                proof += elapsed_s * _proof_rate(track, matched[track], cameras, carried, gap_m)
            if proof < 1:
                proofs[track] = proof
        self._proofs, self._births = proofs, {track: track.born for track in tracks}


def _proof_rate(track: GroundTrack, seen: Measurement, cameras: int, carried: bool, gap_m: float) -> float:
    views = len(seen.sightings)
    if views >= _MANY_VIEWS and gap_m > (_CLEAR_M if carried else _TOUCHING_M):
        return 1 / _SEEN_S
    if carried or views < min(cameras - 1, 2):
        return 0.0
    if math.hypot(*track.filter.state[2:].tolist()) > _WALKING_M_S:
        return 1 / _WALKED_S
    return (gap_m > _CLEAR_M and (seen.evidence or 0.0) > _PLAIN_ODDS) / _STOOD_S


def _keeps_up(track: GroundTrack, body: Body) -> bool:
    speed, pace = abs(body.velocity), complex(*track.filter.state[2:].tolist())
    return speed > _CARRYING_M_S and abs(pace - body.velocity) < _KEEPING_UP * speed


def _gap_m(track: GroundTrack, body: Body, below_m: float) -> float:
    """To the nearest of the body's parts that reach below that height. Negative within one."""
    if math.dist(track.position, body.centre) > body.size[0] + _BESIDE_M:
        return math.inf
    parts = (part for part in body.footprint if part.lowest < below_m)
    return min((-float(distance_inside(part.outline, track.position)[0]) for part in parts), default=math.inf)
