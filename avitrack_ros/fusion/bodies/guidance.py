"""Takes a model-based tracker's word for a vehicle that no other camera sees.

One silhouette cannot tell a vehicle that is half hidden from a smaller one, and the tracker can.
"""

import math
from collections.abc import Sequence

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.outline_kernel import JOINTS
from avitrack_ros.fusion.bodies.roster import Roster
from avitrack_ros.fusion.bodies.spot import Key
from avitrack_ros.fusion.canvas import is_large
from avitrack_ros.fusion.sight import Sight
from avitrack_ros.records.hypothesis import Hypothesis

_ELSEWHERE_M = 3.0


def guide(roster: Roster, fresh: Sequence[Sight]) -> None:
    for sight in fresh:
        shown = {(sight.camera, one.track.id): one for one in sight.observations if one.track.fit}
        for body in (body for body in roster.bodies if body.guide and body.guide[0] == sight.camera):
            if _is_seen_elsewhere(roster, sight, body.centre, body.size[0]):
                body.guide = None
            elif body.guide not in shown:
                body.hidden = True
        for key, one in shown.items():
            fit = one.track.fit
            shell = roster.catalogue.named.get(fit.subtype) if fit else None
            if not (fit and shell and len(fit.joints) == len(shell.model.joints)):
                continue
            if not _is_seen_elsewhere(roster, sight, fit.pose[:2], shell.model.size[0]):
                state = shell.state(fit.pose)
                state[JOINTS:] = fit.joints
                body = _body_of(roster, key, fit) or roster.add(shell, state)
                body.obey(key, shell, state, one.ground, roster.stamp)


def _is_seen_elsewhere(roster: Roster, sight: Sight, place: Array, length_m: float) -> bool:
    seen = (one for other in roster.canvas.sights if other.camera != sight.camera for one in other.observations)
    return any(is_large(one) and math.dist(place, one.ground.position) <= length_m / 2 + _ELSEWHERE_M for one in seen)


def _body_of(roster: Roster, key: Key, fit: Hypothesis) -> Body | None:
    if body := next((body for body in roster.bodies if body.guide == key), None):
        return body
    if (body := roster.absences.guided_by(key)) and all(other.id != body.id for other in roster.bodies):
        roster.restore(body)
        return body
    free = [
        body for body in roster.bodies if not (body.guide or body.is_aircraft or body.shell in roster.catalogue.bridges)
    ]
    near = [body for body in free if key in body.keys or math.dist(body.centre, fit.pose[:2]) < body.size[0] / 2]
    return min(near, key=lambda body: (not body.confirmed, body.born), default=None)
