"""All that the rules are given at one instant."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import shapely

from avitrack_ros.activity.solids import Solids
from avitrack_ros.activity.things import Thing
from avitrack_ros.activity.work import Job
from avitrack_ros.records.scene import Scene


@dataclass(frozen=True, eq=False)
class Moment:
    scene: Scene
    things: Mapping[int, Thing]
    """The confirmed tracks."""
    solids: Solids
    """Of tentative ones too."""
    aircraft: Thing | None
    zones: Mapping[str, shapely.Geometry]
    """Where each lies now. One that is attached is missing while there is no aircraft."""
    jobs: Mapping[Thing, Job] = field(default_factory=dict)
    """What each thing that rests at the aircraft does there. Only the milestones' rules are told."""

    @property
    def stamp(self) -> int:
        return self.scene.tracks.stamp
