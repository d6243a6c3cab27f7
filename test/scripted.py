"""Scenes as a perfect tracker would give them, from the simulator's script. Nothing is rendered."""

from dataclasses import replace

import numpy as np
import yaml
from ground_tracks import scene_at, standing
from staging import site_of

from avitrack_ros.geometry.polygons import distance_inside, rectangle
from avitrack_ros.records.track import FootprintPart
from avitrack_ros.simulation.bodies.body import HEADING
from avitrack_ros.simulation.layout import AREA_M
from avitrack_ros.simulation.scenarios import SCENARIOS
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.simulation.site_file import site_text
from avitrack_ros.simulation.truth import footprints


def scripted(name, seed, every=2, noise_m=0.03):
    """The site, the true events, and the scenes."""
    scenario, rng = SCENARIOS[name], np.random.default_rng(seed)
    timeline, frames = scenario.script(seed), scenario.frames()
    keys = yaml.safe_load(site_text(scenario, seed))
    del keys["cameras"]
    boxes = [footprints(actor) for actor in timeline.actors]

    def tracks(frame):
        for actor, box in zip(timeline.actors, boxes, strict=True):
            body, centre, size = actor.body, box.centres_m[frame], tuple(box.sizes_m[frame])
            if distance_inside(AREA_M, centre)[0] > -size[0] / 2:
                place, heading = centre + rng.normal(0, noise_m, 2), actor.states[frame, HEADING]
                track = standing(actor.id, place, body.category, box.velocities_m_s[frame], heading, size=size)
                if body.subtype in ("narrow_body", "jet_bridge"):
                    parts = (FootprintPart(rectangle(b[:2], b[2], *2 * b[3:5]), *b[5:]) for b in actor.solids[frame])
                    track = replace(track, footprint=tuple(parts))
                yield replace(track, subtype=body.subtype, towed_by=(actor.id - 1) * (body.subtype == "baggage_cart"))

    start_s = frames.start / FPS
    true = [replace(m, time_s=m.time_s - start_s) for m in timeline.milestones if round(m.time_s * FPS) in frames]
    return site_of(**keys), true, (scene_at(f / FPS - start_s, *tracks(f)) for f in frames[::every])
