"""Bodies for what the cameras have in their backgrounds: found at start-up, or declared by an operator."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.bridge import Bridge, bridge_at
from avitrack_ros.fusion.bodies.footprint import OVERLAP, overlap
from avitrack_ros.fusion.bodies.presumption import Presumption, presumptions
from avitrack_ros.fusion.bodies.roster import Roster
from avitrack_ros.fusion.bodies.spot import Key
from avitrack_ros.fusion.sight import Sight
from avitrack_ros.records.stamps import nanoseconds

_PERIOD = nanoseconds(0.5)


class Residents:
    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._keys: dict[Body, set[Key]] = {}

    def __contains__(self, body: object) -> bool:
        """Whether cameras vouch for it where it is."""
        return isinstance(body, Body) and body in self._keys and body.is_at_home

    def update(self, sights: Sequence[Sight]) -> None:
        if not (self._keys or any(sight.presumed for sight in sights)) or not self._roster.is_due(self, _PERIOD):
            return
        before, self._keys = self._keys, {}
        for presumption in presumptions(sights, self._roster.catalogue):
            keys = set(presumption.words)
            body = next((b for b, known in before.items() if known & keys and b not in self._keys), None)
            if body is None and presumption.is_believed(sights):
                body = self._body_for(presumption)
            if body is None or body in self._keys:
                continue
            self._keys[body], body.seen = keys, self._roster.stamp
            if body.is_at_home and keys != before.get(body):
                cameras = tuple(dict.fromkeys(camera for camera, _ in presumption.words))
                body.settle(presumption.shell, presumption.state, cameras)
        for body in before:
            if body not in self._keys and body.is_at_home and not isinstance(body, Bridge):
                self._roster.end(body)

    def _body_for(self, presumption: Presumption) -> Body | None:
        roster, shell, state = self._roster, presumption.shell, presumption.state
        if shell in roster.catalogue.bridges:
            return bridge_at(roster.bodies, shell, state)
        for body in roster.bodies:
            if (
                body.shell.model.category == shell.model.category
                and overlap(shell, state, body.shell, body.state) > OVERLAP
            ):
                return body
        body = roster.add(shell, state, np.zeros(2))
        body.home = state.copy()
        return body
