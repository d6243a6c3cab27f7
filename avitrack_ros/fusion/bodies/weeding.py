"""Ends the bodies that are false, doubled, lost or gone, and gives a lost one's id back."""

import math
from collections.abc import Container, Sequence

from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.bridge import Bridge
from avitrack_ros.fusion.bodies.footprint import OVERLAP, overlap
from avitrack_ros.fusion.bodies.outline_kernel import HEADING
from avitrack_ros.fusion.bodies.roster import Roster
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Correction, CorrectionKind
from avitrack_ros.site.layout import Polygon

_LOWEST_SCORE, _TENTATIVE_S, _HIDDEN_S = -3.0, 6.0, 4.0
_LEFT_M, _RECALL_S = 14.0, 20.0
_JACKKNIFED = math.cos(math.radians(80))


def weed(roster: Roster, vouched_for: Container[Body], area: Polygon | None) -> list[Correction]:
    stamp, corrections = roster.stamp, []
    ids = {body.id for body in roster.bodies}
    roster.lost = [body for body in roster.lost if seconds(stamp - body.seen) < _RECALL_S and body.id not in ids]
    ranked = sorted(
        roster.bodies,
        key=lambda b: (not b.is_aircraft, not b.guide, not b.load, not b.subtype, not b.confirmed, b.born),
    )
    for rank, body in enumerate(ranked):
        if isinstance(body, Bridge) or body in vouched_for:
            continue
        if body.part_of and not (body.part_of in roster.bodies and body.is_at_wheels_of(body.part_of)):
            body.part_of, body.confirmed, body.score, body.born = None, False, 0.0, stamp
        if better := next((b for b in ranked[:rank] if b in roster.bodies and _doubles(body, b)), None):
            if body.confirmed and not body.part_of:
                corrections.append(Correction(CorrectionKind.MERGE, body.born, (better.id, body.id), (better.id,)))
            roster.absences.forget(body)
            roster.end(body)
        elif _is_over(body, stamp, area):
            roster.absences.lose(body, stamp)
            roster.end(body)
        elif (
            body.confirmed
            and not body.guide
            and seconds(stamp - body.born) < _TENTATIVE_S
            and (known := _recall(body, roster.lost))
        ):
            corrections.append(Correction(CorrectionKind.RELABEL, body.born, (body.id,), (known.id,)))
            roster.lost.remove(known)
            roster.absences.forget(known)
            body.id, body.born = known.id, known.born
    return corrections


def _doubles(body: Body, better: Body) -> bool:
    if better.is_aircraft != body.is_aircraft or isinstance(better, Bridge) or (body.guide and better.guide):
        return False
    near = math.dist(body.centre, better.centre) < (body.size[0] + better.size[0]) / 2
    return near and overlap(body.shell, body.state, better.shell, better.state) > OVERLAP


def _is_over(body: Body, stamp: int, area: Polygon | None) -> bool:
    depth = float(distance_inside(area, body.centre)[0]) if area else 0.0
    body.entered |= depth > 0
    if body.leader and math.cos(body.state[HEADING] - body.leader.state[HEADING]) < _JACKKNIFED:
        return True
    if body.score < _LOWEST_SCORE or (body.entered and depth < -_LEFT_M - body.size[0] and not body.is_aircraft):
        return True
    if not body.confirmed:
        return seconds(stamp - body.born) > _TENTATIVE_S
    waits = body.filter.standing and body.hidden and depth > 0 and bool(body.subtype) and not body.guide
    return seconds(stamp - body.seen) > _HIDDEN_S and not waits


def _recall(body: Body, lost: Sequence[Body]) -> Body | None:
    def is_same(other: Body) -> bool:
        reach_m = 1 + other.size[0] / 2 + abs(other.velocity) * min(seconds(body.born - other.seen), 4.0)
        return bool(other.subtype) and other.subtype == body.subtype and math.dist(other.centre, body.centre) < reach_m

    return min(filter(is_same, lost), key=lambda other: math.dist(other.centre, body.centre), default=None)
