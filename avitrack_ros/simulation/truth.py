"""What really happened, from the script alone."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.simulation.bodies.body import HEADING, SPEED, WORK, X, Y
from avitrack_ros.simulation.grounds import Line
from avitrack_ros.simulation.layout import AREA_M
from avitrack_ros.simulation.script.paths import FPS, wrapped
from avitrack_ros.simulation.script.timeline import Actor, Milestone

HEADER = "time,id,x,y,vx,vy,heading,length,width,height,category,subtype,confidence"


@dataclass(frozen=True)
class Footprints:
    """The box around an actor, with a row for each frame of the script."""

    centres_m: Array
    velocities_m_s: Array
    sizes_m: Array


def footprints(actor: Actor) -> Footprints:
    """Measured on the mesh that is drawn, at nine positions of its joint, with a person's limbs at rest."""
    body, states = actor.body, actor.states
    measured = ~np.isin(body.mesh.bones, body.unmeasured_bones)
    order = np.argsort(states[:, WORK], kind="stable")
    levels = np.unique(np.linspace(states[order[0], WORK], states[order[-1], WORK], 9))
    bounds = []
    for level in levels:
        state = states[order[np.searchsorted(states[order, WORK], level)]].copy()
        state[[SPEED, WORK]] = 0.0, level
        points = body.mesh.posed(body.bones(state)).points_m[measured]
        bounds.append([*points.min(axis=0)[:2], *points.max(axis=0)])
    back, right, front, left, top = (np.interp(states[:, WORK], levels, column) for column in np.transpose(bounds))
    offset = ((back + front) / 2 + 1j * (right + left) / 2) * np.exp(1j * states[:, HEADING])
    centres = np.stack([states[:, X] + offset.real, states[:, Y] + offset.imag], axis=1)
    return Footprints(centres, np.gradient(centres, 1 / FPS, axis=0), np.stack([front - back, left - right, top], 1))


def truth_lines(actors: Sequence[Actor], frames: range, area_m: Line = AREA_M) -> Iterator[str]:
    """The header, then a row per frame for everything whose footprint's centre is in the area."""
    boxes = [footprints(actor) for actor in actors]
    inside = [distance_inside(area_m, box.centres_m[frames.start : frames.stop]) >= 0 for box in boxes]
    yield HEADER
    for shown, frame in enumerate(frames):
        for actor, box, present in zip(actors, boxes, inside, strict=True):
            if present[shown]:
                heading = wrapped(actor.states[frame, HEADING])
                values = (*box.centres_m[frame], *box.velocities_m_s[frame], heading, *box.sizes_m[frame])
                numbers = ",".join(f"{value:z.3f}" for value in values)
                yield f"{shown / FPS:.3f},{actor.id},{numbers},{actor.body.category},{actor.body.subtype},1"


def event_lines(milestones: Sequence[Milestone], frames: range) -> Iterator[str]:
    for milestone in sorted(milestones, key=lambda milestone: milestone.time_s):
        if round(milestone.time_s * FPS) in frames:
            time_s = round(milestone.time_s - frames.start / FPS, 3)
            event = {"kind": milestone.kind, "name": milestone.name, "track": milestone.actor_id, "zone": None}
            yield json.dumps({"time": time_s, "known_at": time_s, **event})
