"""Writes a simulated data set. The site file comes last, so a folder that has one is whole."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.geometry.calibration import write_calibration
from avitrack_ros.output.folder import claim_folder, write_whole
from avitrack_ros.simulation.cameras import surveyed, true_cameras
from avitrack_ros.simulation.conditions import DAY, check_conditions
from avitrack_ros.simulation.filming import film
from avitrack_ros.simulation.grounds import Grounds
from avitrack_ros.simulation.rendering.studio import Studio
from avitrack_ros.simulation.scenarios import find_scenario
from avitrack_ros.simulation.shutter import FPS_RANGE
from avitrack_ros.simulation.site_file import calibration_name, site_text, video_name
from avitrack_ros.simulation.truth import event_lines, truth_lines

SITE, TRUTH, EVENTS, TRUE_CALIBRATIONS = "site.yaml", "truth.csv", "events.truth.jsonl", "truth"


def simulate(
    folder: Path,
    scenario_name: str = "arrival",
    seed: int = 0,
    duration_s: float | None = None,
    cameras: int | Sequence[str] | None = None,
    fps: float | None = None,
    conditions: str = DAY,
) -> Path:
    """Returns the site file. If it fails or is interrupted, it removes what it wrote.

    `cameras` is a number of cameras or their names. It and `fps` default to the scenario's own.
    `conditions` change the videos and the site's name, and nothing else.
    """
    scenario = find_scenario(scenario_name)
    check_conditions(conditions)
    frames, grounds = scenario.frames(duration_s), scenario.grounds
    if seed < 0:
        raise InputError("", "--seed", f"must be 0 or more, not {seed}")
    fps = scenario.fps if fps is None else fps
    if not FPS_RANGE[0] <= fps <= FPS_RANGE[1]:
        raise InputError("", "--fps", f"must be from {FPS_RANGE[0]:g} to {FPS_RANGE[1]:g}, not {fps:g}")
    watched = grounds.seen_through((scenario.cameras or len(grounds.mounts)) if cameras is None else cameras)
    claim_folder(folder, _files(grounds), "simulate")
    with ExitStack() as on_failure:
        on_failure.callback(_remove, folder, grounds)
        random, script = partial(scenario.random, seed), scenario.script(seed)
        # All are drawn, so that a camera has the same lens whichever others are chosen.
        drawn = true_cameras(random("cameras"), grounds)
        chosen = {name: camera for name, camera in drawn.items() if name in watched.mounts}
        film(Studio(script.actors, random, grounds, conditions), chosen, frames, folder, fps)
        for name, camera in chosen.items():
            write_calibration(folder / TRUE_CALIBRATIONS / calibration_name(name), camera)
            write_calibration(folder / calibration_name(name), surveyed(camera, random(f"survey/{name}")))
        _write_lines(folder / TRUTH, truth_lines(script.actors, frames, grounds.area_m, fps))
        _write_lines(folder / EVENTS, event_lines(script.milestones, frames))
        write_whole(folder / SITE, site_text(replace(scenario, grounds=watched), seed, conditions))
        on_failure.pop_all()
    return folder / SITE


def _write_lines(path: Path, lines: Iterable[str]) -> None:
    write_whole(path, "".join(f"{line}\n" for line in lines))


def _files(grounds: Grounds) -> list[str]:
    calibrations = [calibration_name(name) for name in grounds.mounts]
    videos = [video_name(name, grounds) for name in grounds.mounts]
    return [SITE, TRUTH, EVENTS, *videos, *calibrations, *(f"{TRUE_CALIBRATIONS}/{name}" for name in calibrations)]


def _remove(folder: Path, grounds: Grounds) -> None:
    for name in _files(grounds):
        (folder / name).unlink(missing_ok=True)
