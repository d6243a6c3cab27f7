"""The bodies that stand, written down for a restart and put back after it.

On a full stand the silhouettes of parked vehicles run into the aircraft's, so they could not all be found afresh.
"""

from collections.abc import Iterable

import numpy as np

from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.bridge import Bridge, bridge_at
from avitrack_ros.fusion.bodies.roster import Roster
from avitrack_ros.records.standing import Standing


def standing(bodies: Iterable[Body]) -> tuple[Standing, ...]:
    """Not those in the cameras' backgrounds, which the cameras tell of again."""
    return tuple(
        Standing(body.subtype, tuple(body.state.round(3).tolist()), body.load.model.name if body.load else "")
        for body in bodies
        if body.confirmed and body.subtype and not (body.is_at_home or body.guide or body.part_of)
        if body.filter.standing or isinstance(body, Bridge)
    )


def put_back(roster: Roster, saved: Iterable[Standing]) -> None:
    """Each gets a new id, and is ended by its first fit if the cameras show that it has gone."""
    named = roster.catalogue.named
    for one in saved:
        shell, state = named.get(one.subtype), np.array(one.state)
        if shell is None or state.shape != shell.limits[0].shape or not np.isfinite(state).all():
            continue
        if shell in roster.catalogue.bridges:
            if bridge := bridge_at(roster.bodies, shell, state):
                bridge.become(shell, state.clip(*shell.limits))
                bridge.confirmed = True
        else:
            body = roster.add(shell, state.clip(*shell.limits), np.zeros(2))
            body.resume(named.get(one.load))
            roster.reviews[body].resume()
