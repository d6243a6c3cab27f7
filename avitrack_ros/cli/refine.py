"""`avitrack calibrate SITE --refine`: all cameras together, from people who walk about."""

import argparse
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from avitrack_ros.cli import options
from avitrack_ros.commissioning.refinement import FEWEST_PAIRS, Refined, refine
from avitrack_ros.commissioning.site_editing import edited_text, replace_file, unshared
from avitrack_ros.commissioning.walks import CameraWalks, gather_walks
from avitrack_ros.errors import InputError
from avitrack_ros.output.progress import progress_bar
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.records.observation import Observations
from avitrack_ros.site.document import Document
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

_LEAST_OFFSET_S = 0.02
_NO_FILES = ("name", "plugin", "model", "zone", "who", "part", "frame_id", "prefix")


def run(arguments: argparse.Namespace) -> int:
    site, out = load_site(arguments.points), arguments.out
    if out.is_dir() or out.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(out, "--out", "must name the site file to write; it may be the same one")
    if sum(bool(c.calibration or c.entry.camera_info or c.lens) for c in site.cameras.values()) < 2:
        raise site.document.error(("cameras",), "refining needs two cameras or more that have a rough calibration")
    walks = gather_walks(_recorded(site, arguments.bag) if arguments.bag else _tracked(site))
    found = refine(walks) if walks else {}
    refined = {name: one for name, one in found.items() if one.pairs >= FEWEST_PAIRS}
    if len(refined) < 2:
        cause = "no two cameras saw the same people for long enough; film people who walk about for a minute or two"
        raise InputError(arguments.bag or site.path, "", cause)
    content = unshared(site.document.content)
    # A bag's stamps hold the offsets that it was recorded with, which need no longer be the site's.
    as_run = Document.read(arguments.bag / "site/as_run.yaml").content if arguments.bag else site.document.content
    for name, one in refined.items():
        entry, pose = content["cameras"][name], (cv2.Rodrigues(one.camera.rotation)[0].ravel(), one.camera.translation)
        entry["pose"] = {"rvec": pose[0].round(7).tolist(), "tvec": pose[1].round(4).tolist()}
        if abs(one.time_offset_s) >= _LEAST_OFFSET_S:
            entry["time_offset"] = round(float(as_run["cameras"][name].get("time_offset", 0)) + one.time_offset_s, 3)
    out.parent.mkdir(parents=True, exist_ok=True)
    if out.parent.resolve() != site.path.parent.resolve():
        _rebase(content, site.path.parent, out.parent)
    kept = replace_file(out, edited_text(site.path, content))
    print(*_table(walks, refined), f"Wrote {out}" + (f"; the previous one is {kept.name}" if kept else ""), sep="\n")
    options.warn(
        f"{name} shared too few people with the others, and is as it was"
        for name in site.cameras
        if name not in refined
    )
    return 0


def _tracked(site: Site) -> Iterator[Observations]:
    if live := [name for name, camera in site.cameras.items() if camera.is_live]:
        cause = "is live; make a recording with 'avitrack run --record BAG', and name it with --bag"
        raise site.document.error(("cameras", live[0]), cause)
    offline = OfflineRun(site)
    with progress_bar("tracking", offline.length) as bar:
        for frame in offline.observations():
            bar.update()
            yield frame


def _recorded(site: Site, path: Path) -> Iterator[Observations]:
    from avitrack_ros.records.stamps import ALWAYS
    from avitrack_ros.ros.bags.reading import Bag
    from avitrack_ros.ros.bags.recording import Recording
    from avitrack_ros.ros.bags.replay import recorded_observations

    if (recording := Recording.at(path)) is None:
        raise InputError(path, "", "is no recording of ours; for another bag, name it as the site's 'bag'")
    topics = [recording.topic(name, "observations") for name in site.cameras]
    return (frame for _, frame in recorded_observations(Bag(path), topics, ALWAYS))


def _rebase(section: dict[str, Any], old: Path, new: Path) -> None:
    """Whatever names a file beside the old site file is made to name it from the new one."""
    for key, value in section.items():
        if isinstance(value, dict):
            _rebase(value, old, new)
        elif isinstance(value, str) and value and key not in _NO_FILES:
            beside = not Path(value).is_absolute() and os.path.lexists(old / value.partition("#")[0])
            section[key] = os.path.relpath(old.resolve() / value, new.resolve()) if beside else value


def _table(walks: dict[str, CameraWalks], refined: dict[str, Refined]) -> Iterator[str]:
    width = max(map(len, [*refined, "camera"]))
    yield f"{'camera':{width}}  pairs  turned    moved  time offset  apart before  after"
    for name, one in refined.items():
        old = walks[name].model
        turned = math.degrees(np.linalg.norm(cv2.Rodrigues(one.camera.rotation @ old.rotation.T)[0]))
        changes = f"{turned:6.2f}° {math.dist(one.camera.centre, old.centre):6.2f} m {one.time_offset_s:+10.2f} s"
        yield f"{name:{width}} {one.pairs:6} {changes} {one.before_m:11.2f} m {one.after_m:4.2f} m"
