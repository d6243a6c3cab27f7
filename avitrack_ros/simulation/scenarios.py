"""The scenarios on offer. Each shows a stretch of a script; a new one is a script and a row here."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.simulation.bodies.airliners import Airliner, UnlistedAirliner, WideBody
from avitrack_ros.simulation.grounds import (
    CROSSING,
    CROSSING_AT_NIGHT,
    CROWDED_GATE,
    JUNCTION,
    REMOTE_STAND,
    SMALL_GATE,
    STAND,
    WIDE_GATE,
    Grounds,
)
from avitrack_ros.simulation.script.crossing import write_traffic, write_unusual
from avitrack_ros.simulation.script.hazards import DURATION_S as HAZARDS_S
from avitrack_ros.simulation.script.hazards import write_hazards
from avitrack_ros.simulation.script.incursions import write_incursions
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.simulation.script.queues import write_queues
from avitrack_ros.simulation.script.stands import StandPlan
from avitrack_ros.simulation.script.timeline import BlockedError, Timeline
from avitrack_ros.simulation.script.turnaround import write_turnaround
from avitrack_ros.simulation.script.walkabout import write_walkabout

_DRAFTS = 20
_STAND_S = 265.0


@dataclass(frozen=True)
class Scenario:
    name: str
    write: Callable[[np.random.Generator], Timeline]
    start_s: float
    duration_s: float
    starts_empty: bool
    grounds: Grounds = STAND
    cameras: int | None = None
    """How many of the grounds' cameras film it, unless others are asked for. None for all."""
    fps: float = FPS

    def random(self, seed: int, purpose: str) -> np.random.Generator:
        """A stream of its own for each purpose, so that a change to one leaves the others as they were."""
        return np.random.default_rng([seed, zlib.crc32(f"{self.name}/{purpose}".encode())])

    def script(self, seed: int) -> Timeline:
        """A draft in which someone is left standing in another's way is drawn again."""
        rng = self.random(seed, "script")
        for _ in range(_DRAFTS - 1):
            try:
                return self.write(rng)
            except BlockedError:
                continue
        return self.write(rng)

    def frames(self, duration_s: float | None = None) -> range:
        """The script's frames that it shows, all or only those of the first `duration_s`."""
        shown_s = self.duration_s if duration_s is None else duration_s
        if not 0 < shown_s <= self.duration_s:
            cause = f"must be above 0 and at most the {self.duration_s:g} s that '{self.name}' lasts, not {shown_s:g}"
            raise InputError("", "--duration", cause)
        first = round(self.start_s * FPS)
        return range(first, first + max(round(shown_s * FPS), 1))


def _stand(
    name: str,
    grounds: Grounds,
    aircraft: type[Airliner],
    *,
    cameras: int,
    fps: float,
    parked: int,
    crowded: bool = False,
) -> Scenario:
    plan = StandPlan(aircraft, grounds.fixtures, parked, crowded)
    return Scenario(name, plan.write, 0.0, _STAND_S, starts_empty=False, grounds=grounds, cameras=cameras, fps=fps)


SCENARIOS = {
    scenario.name: scenario
    for scenario in (
        Scenario("arrival", write_turnaround, start_s=0.0, duration_s=60.0, starts_empty=True),
        Scenario("turnaround", write_turnaround, start_s=0.0, duration_s=240.0, starts_empty=True),
        Scenario("occupied", write_turnaround, start_s=112.0, duration_s=30.0, starts_empty=False),
        Scenario("incursions", write_incursions, start_s=0.0, duration_s=60.0, starts_empty=True),
        Scenario("hazards", write_hazards, start_s=0.0, duration_s=HAZARDS_S, starts_empty=True),
        Scenario("walkabout", write_walkabout, start_s=0.0, duration_s=80.0, starts_empty=True),
        Scenario("occlusion", write_queues, start_s=0.0, duration_s=240.0, starts_empty=True, grounds=JUNCTION),
        Scenario("traffic", write_traffic, start_s=0.0, duration_s=240.0, starts_empty=True, grounds=CROSSING),
        Scenario("unusual", write_unusual, start_s=0.0, duration_s=240.0, starts_empty=True, grounds=CROSSING),
        Scenario("thermal", write_traffic, start_s=0.0, duration_s=60.0, starts_empty=True, grounds=CROSSING_AT_NIGHT),
        _stand("unlisted_aircraft", SMALL_GATE, UnlistedAirliner, cameras=1, fps=1.0, parked=8),
        _stand("wide_body", WIDE_GATE, WideBody, cameras=3, fps=2.0, parked=12),
        _stand("remote_stand", REMOTE_STAND, UnlistedAirliner, cameras=2, fps=3.0, parked=6),
        _stand("crowded_gate", CROWDED_GATE, Airliner, cameras=2, fps=4.0, parked=14, crowded=True),
    )
}


def find_scenario(name: str) -> Scenario:
    if name not in SCENARIOS:
        raise InputError("", "--scenario", f"unknown scenario '{name}'; {suggestion(name, SCENARIOS)}")
    return SCENARIOS[name]
