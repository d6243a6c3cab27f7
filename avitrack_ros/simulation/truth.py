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
from avitrack_ros.simulation.script.paths import FPS, sampled, wrapped
from avitrack_ros.simulation.script.timeline import Actor, Milestone
from avitrack_ros.simulation.shutter import exposures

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


def truth_lines(actors: Sequence[Actor], frames: range, area_m: Line = AREA_M, fps: float = FPS) -> Iterator[str]:
    """The header, then a row per picture for everything whose footprint's centre is in the area and is not carried."""
    taken, tables = exposures(frames, fps), []
    for actor in actors:
        box = footprints(actor)
        rows = np.column_stack([box.centres_m, box.velocities_m_s, actor.states[:, HEADING], box.sizes_m])
        tables.append(np.array([sampled(rows, frame) for frame in taken]))
    inside = [
        (distance_inside(area_m, table[:, :2]) >= 0) & (np.array(taken) >= round(actor.listed_from_s * FPS))
        for actor, table in zip(actors, tables, strict=True)
    ]
    yield HEADER
    for shown in range(len(taken)):
        for actor, table, present in zip(actors, tables, inside, strict=True):
            if present[shown]:
                x, y, vx, vy, heading, *size = table[shown]
                numbers = ",".join(f"{value:z.3f}" for value in (x, y, vx, vy, wrapped(heading), *size))
                yield f"{shown / fps:.3f},{actor.id},{numbers},{actor.body.category},{actor.body.subtype},1"


def event_lines(milestones: Sequence[Milestone], frames: range) -> Iterator[str]:
    for milestone in sorted(milestones, key=lambda milestone: milestone.time_s):
        if round(milestone.time_s * FPS) in frames:
            time_s = round(milestone.time_s - frames.start / FPS, 3)
            event = {"kind": milestone.kind, "name": milestone.name, "track": milestone.actor_id, "zone": None}
            yield json.dumps({"time": time_s, "known_at": time_s, **event})
