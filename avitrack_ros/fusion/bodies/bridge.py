"""The jet bridge, which only swings and extends about its pivot (the report's section 5.6)."""

import math
from collections.abc import Iterable

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.body import CONFIRMING, Body
from avitrack_ros.fusion.bodies.outline_kernel import HEADING, JOINTS
from avitrack_ros.fusion.bodies.shell import Shell, direction
from avitrack_ros.fusion.bodies.spot import Spot, Tally
from avitrack_ros.site.layout import JetBridge

_CAB_M_S = 0.6


class Bridge(Body):
    """The site says that it is there, so it is never doubted."""

    def __init__(self, number: int, stamp: int, shell: Shell, layout: JetBridge) -> None:
        model = shell.model
        self.pivot, self._joint = complex(*layout.pivot), JOINTS + model.joints.index("extension")
        self._travel_m = float(model.moves[self._joint - JOINTS, :, 0].max())
        self._withdrawn_m = model.landmarks["cab"] - model.landmarks["pivot"]
        parked = complex(*layout.parked) - self.pivot
        state = shell.state(np.array([0, 0, np.angle(parked)]))
        state[self._joint] = min(max((abs(parked) - self._withdrawn_m) / self._travel_m, 0), 1)
        super().__init__(number, stamp, shell, self._pinned(shell, state), np.zeros(2))
        self.subtype, self.score, self.home = model.name, 2 * CONFIRMING, self.state.copy()

    def predict(self, elapsed_s: float) -> None:
        self.filter.predict(elapsed_s, "vehicle", not self.hidden)

    def move_to(self, state: Array, centre: Array) -> None:
        state = self._pinned(self.shell, state)
        super().move_to(state, self.shell.box(state)[0])

    def _pinned(self, shell: Shell, state: Array) -> Array:
        origin = self.pivot - shell.model.landmarks["pivot"] * direction(state)
        state[:2] = origin.real, origin.imag
        return state

    def _moves(self, step_m: float) -> Array:
        moves = np.zeros((2, len(self.state)))
        moves[0, HEADING], moves[1, self._joint] = step_m / self.size[0], step_m / self._travel_m
        return moves

    def _prior(self, elapsed_s: float) -> tuple[Array, Array]:
        deviations, reach_m = np.ones(len(self.state)), _CAB_M_S * math.sqrt(elapsed_s)
        deviations[:2], deviations[HEADING], deviations[self._joint] = (
            0.4,
            reach_m / self.size[0],
            reach_m / self._travel_m,
        )
        return self.state.copy(), deviations

    def _update(self, state: Array, variances: Array, elapsed_s: float) -> None:
        self.move_to(state, self.centre)
        self.filter.update(self.centre, np.eye(2) * 0.1**2)
        self._heading_variance = min(variances[HEADING], 0.03**2)

    def _weigh(self, tally: Tally, spot: Spot, stamp: int) -> None:
        score, confirmed = self.score, self.confirmed
        super()._weigh(tally, spot, stamp)
        self.score, self.confirmed, self.hidden, self.seen = score, confirmed, False, stamp


def bridge_at(bodies: Iterable[Body], shell: Shell, state: Array) -> Bridge | None:
    """The site's bridge of that model whose pivot is nearest."""
    bridges = (body for body in bodies if isinstance(body, Bridge) and body.shell.model.name == shell.model.name)
    return min(bridges, key=lambda bridge: pivot_miss_m(bridge.pivot, shell, state), default=None)


def pivot_miss_m(pivot: complex, shell: Shell, state: Array) -> float:
    """How far a bridge's state is from turning about that pivot.

    The state's origin is the model's; but in what `multi_bernoulli` has saved, it is the pivot itself.
    """
    origin = complex(state[0], state[1])
    return min(abs(origin + shell.model.landmarks["pivot"] * direction(state) - pivot), abs(origin - pivot))
