"""Fusion's CPU time with ten times the cameras and objects: ten copies of a site in a row, in one fusion.

The copies are so far apart that no camera should see another's objects, as its observations do not show them.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from footage import print_head, print_row

from avitrack_ros.arrays import Array
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.records.observation import Instant, Observations
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.site.site import Site

_COPIES, _APART_M = 10, 2000.0


def instants_of(site: Site, until_s: float) -> list[Instant]:
    warm_up(site)
    return [instant for instant, _ in OfflineRun(site, (0, nanoseconds(until_s))).fused()]


def _shift(copy: int) -> Array:
    return np.array([copy * _APART_M, 0.0, 0.0])


@cache
def _moved_model(model: Camera, copy: int) -> Camera:
    return replace(model, translation=model.translation - model.rotation @ _shift(copy))


def _moved(seen: Observations, copy: int) -> Observations:
    view, shift = seen.view, _shift(copy)
    return Observations(
        replace(view, camera=f"{view.camera}_{copy}", model=view.model and _moved_model(view.model, copy)),
        tuple(
            replace(
                one,
                ground=replace(one.ground, position=one.ground.position + shift[:2]),
                hypotheses=tuple(replace(fit, pose=fit.pose + shift) for fit in one.hypotheses),
            )
            for one in seen.observations
        ),
        seen.detector_results,
    )


def _in_a_row(site: Site, copies: int) -> Site:
    """Within one long rectangle, and without the jet bridge, of which a site has only one."""
    corners = np.array(site.file.area)
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0) + _shift(copies - 1)[:2]
    structures = {
        f"{name}_{copy}": one.model_copy(update={"outline": (one.outline + _shift(copy)[:2]).tolist()})
        for name, one in site.file.structures.items()
        for copy in range(copies)
    }
    area = ((west, south), (east, south), (east, north), (west, north))
    return replace(site, file=site.file.model_copy(update={"area": area, "structures": structures, "jet_bridge": None}))


def fusion_cost(site: Site, instants: Sequence[Instant], copies: int) -> tuple[float, float]:
    """CPU milliseconds and tracks, for each instant."""
    fusion, spent_s, tracks = build_fusion(_in_a_row(site, copies)), 0.0, 0
    for instant in instants:
        row = Instant(instant.stamp, tuple(_moved(seen, copy) for copy in range(copies) for seen in instant.cameras))
        start_s = time.thread_time()
        tracks += len(fusion.update(row).tracks)
        spent_s += time.thread_time() - start_s
    return 1000 * spent_s / len(instants), tracks / len(instants)


def print_scaling(*cases: tuple[Site, Sequence[Instant]]) -> None:
    """One copy is timed before and after the ten, in case the machine's speed drifts."""
    print_head("Fusion", "Cameras", "Tracks", "CPU ms an instant", "Tracks, ten copies", "CPU ms", "Ratio")
    for site, instants in cases:
        (before_ms, tracks), (ten_ms, more), (after_ms, _) = (fusion_cost(site, instants, n) for n in (1, _COPIES, 1))
        one_ms = (before_ms + after_ms) / 2
        print_row(site.name, len(site.cameras), *(f"{n:.1f}" for n in (tracks, one_ms, more, ten_ms, ten_ms / one_ms)))
