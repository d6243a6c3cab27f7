"""Scenes made from a script's truth, with the flaws of a tracker, to try the activity rules without rendering."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lfilter

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.polygons import distance_inside, rectangle
from avitrack_ros.output.reading import TrackRow
from avitrack_ros.records.category import CATEGORIES, certainly
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.track import FootprintPart, Track, Tracks, TrackState
from avitrack_ros.records.view import CameraState
from avitrack_ros.simulation.bodies.body import HEADING
from avitrack_ros.simulation.scenarios import Scenario
from avitrack_ros.simulation.script.paths import sampled
from avitrack_ros.simulation.script.timeline import Actor, Timeline
from avitrack_ros.simulation.shutter import exposures
from avitrack_ros.simulation.truth import footprints

_CORRELATION_S = 1.0
_STANDING_M_S = 0.25
_PARKED_AFTER_S = 1.5
_GAP_S = (1.0, 5.0)
_FOUND_WITHIN_S = 8.0
_NEW_ID_STEP = 1000
_MISTAKES = ("van", "pickup", "baggage_tug", "belt_loader", "tanker", "catering_truck", "ground_power_unit")
_BARE = Coverage((-60.0, -30.0), 0.5, np.full((240, 240), Cover.COVERED, np.int8))


@dataclass(frozen=True)
class Flaws:
    """Errors are standard deviations."""

    cameras: int = 3
    jitter_m: float = 0.05
    offset_m: float = 0.15
    """A track's constant error of place."""
    size: float = 0.04
    """A track's constant error of size, as a share. An aircraft's nose stays where it is."""
    untyped: float = 0.0
    """The share of vehicles and aircraft that never have a subtype."""
    mistyped: float = 0.0
    """The share of vehicles whose subtype changes every second or two, and is mostly wrong."""
    gaps_per_minute: float = 0.0
    """For each track. A gap lasts 1 to 5 s, and half of them end with a new id."""


def flawed_scenes(scenario: Scenario, script: Timeline, fps: float, flaws: Flaws, seed: int) -> Iterator[Scene]:
    """All ground counts as seen, even where a track is missing. The cameras are cam0, cam1 and so on."""
    rng, taken = np.random.default_rng(seed), exposures(scenario.frames(), fps)
    cameras = dict.fromkeys((f"cam{n}" for n in range(flaws.cameras)), CameraState.OK)
    lives = [_tracks(actor, scenario, taken, fps, flaws, tuple(cameras), rng) for actor in script.actors]
    for index, tracks in enumerate(zip(*lives, strict=True)):
        yield Scene(Tracks(nanoseconds(index / fps), tuple(filter(None, tracks))), _BARE, cameras, nanoseconds(1 / fps))


def true_rows(scenario: Scenario, script: Timeline, fps: float = 4.0) -> Iterator[TrackRow]:
    """The place and type of everything in the area, as `truth.csv` would give them."""
    for scene in flawed_scenes(replace(scenario, starts_empty=True), script, fps, Flaws(1, 0.0, 0.0, 0.0), 0):
        for track in scene.tracks.tracks:
            x, y = track.position.tolist()
            yield TrackRow(seconds(scene.tracks.stamp), str(track.id), x, y, subtype=track.subtype)


def _tracks(
    actor: Actor,
    scenario: Scenario,
    taken: list[float],
    fps: float,
    flaws: Flaws,
    cameras: tuple[str, ...],
    rng: np.random.Generator,
) -> Iterator[Track | None]:
    body, box = actor.body, footprints(actor)
    table = np.column_stack([box.centres_m, box.velocities_m_s, box.sizes_m, actor.states[:, HEADING]])
    rows, times_s = np.array([sampled(table, frame) for frame in taken]), np.arange(len(taken)) / fps
    errors_m = rng.normal(0, flaws.offset_m, 2) + flaws.jitter_m * _correlated(rng, len(taken), fps)
    velocities = rows[:, 2:4] + flaws.jitter_m * _correlated(rng, len(taken), fps)
    stretch = np.ones(3) if body.subtype == "jet_bridge" else rng.normal(1, flaws.size, 3)
    moved_s = np.maximum.accumulate(np.where(np.hypot(*rows[:, 2:4].T) > _STANDING_M_S, times_s, -np.inf))
    parked = (times_s - moved_s >= _PARKED_AFTER_S) & (body.category != "person")
    shown, ids = _gaps(rng, times_s, flaws, actor.id)
    shown &= distance_inside(scenario.grounds.area_m, rows[:, :2]) > -rows[:, 4] / 2
    shown &= times_s >= (0.0 if scenario.starts_empty else rng.uniform(0, _FOUND_WITHIN_S))
    subtypes = _subtypes(rng, times_s, flaws, actor)
    categories = certainly(next(name for name in CATEGORIES if name == body.category))
    for index, frame in enumerate(taken):
        if not shown[index]:
            yield None
            continue
        (length, width, height), heading = rows[index, 4:7] * stretch, float(rows[index, 7])
        place = rows[index, :2] + errors_m[index]
        if body.category == "aircraft":
            place -= (length - rows[index, 4]) / 2 * np.array([np.cos(heading), np.sin(heading)])
        if body.category == "aircraft" or body.subtype == "jet_bridge":
            solids = sampled(actor.solids, frame)
            parts = [FootprintPart(rectangle(b[:2] + errors_m[index], b[2], *2 * b[3:5]), *b[5:]) for b in solids]
        else:
            parts = [FootprintPart(rectangle(place, heading, length, width), 0.0, height)]
        yield Track(
            id=int(ids[index]),
            state=TrackState.PARKED if parked[index] else TrackState.CONFIRMED,
            position=place,
            velocity=velocities[index],
            covariance=0.02 * np.eye(4),
            heading=heading,
            heading_variance=0.01,
            length=length,
            width=width,
            height=height,
            categories=categories,
            confidence=1.0,
            last_seen=nanoseconds(index / fps),
            cameras=cameras,
            footprint=tuple(parts),
            subtype=subtypes[index],
        )


def _correlated(rng: np.random.Generator, count: int, fps: float) -> Array:
    """Noise in the plane, of unit variance along each axis."""
    kept = np.exp(-1 / (fps * _CORRELATION_S))
    return np.asarray(lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.standard_normal((count, 2)), axis=0))


def _gaps(rng: np.random.Generator, times_s: Array, flaws: Flaws, number: int) -> tuple[Array, Array]:
    """Whether the track is shown at each time, and its id."""
    shown, ids = np.ones(len(times_s), bool), np.full(len(times_s), number)
    for start_s in rng.uniform(0, times_s[-1], rng.poisson(flaws.gaps_per_minute * times_s[-1] / 60)):
        shown &= (times_s < start_s) | (times_s > start_s + rng.uniform(*_GAP_S))
        ids[times_s >= start_s] += _NEW_ID_STEP * rng.integers(2)
    return shown, ids


def _subtypes(rng: np.random.Generator, times_s: Array, flaws: Flaws, actor: Actor) -> list[str]:
    category, draw = actor.body.category, rng.random()
    if category in ("vehicle", "aircraft") and draw < flaws.untyped:
        return [""] * len(times_s)
    if category == "vehicle" and draw < flaws.untyped + flaws.mistyped:
        guesses = rng.choice([actor.body.subtype, "", *rng.choice(_MISTAKES, 2)], len(times_s))
        return [str(guesses[int(time_s / 1.5)]) for time_s in times_s]
    return [actor.body.subtype] * len(times_s)
