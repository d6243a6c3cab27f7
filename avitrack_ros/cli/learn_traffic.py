"""Learn a site's typical velocities or normal paths from its tracks, and draw them."""

import argparse
import os
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from avitrack_ros.cli import options
from avitrack_ros.errors import InputError

if TYPE_CHECKING:
    from avitrack_ros.output.reading import TrackRow
    from avitrack_ros.site.site import Site


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.activity.paths.normal import paths_text, read_paths
    from avitrack_ros.learning.paths import learn_paths
    from avitrack_ros.learning.velocities import FEWEST_ROWS, learn_velocities
    from avitrack_ros.output.folder import write_whole
    from avitrack_ros.picture_files import png_of
    from avitrack_ros.site.loading import load_site
    from avitrack_ros.tracking.ground_model.velocity_map import VelocityMap
    from avitrack_ros.views.learned import paths_picture, velocity_picture

    site, out = load_site(arguments.site, arguments.overrides), arguments.out
    options.check_learned_out(out, read_paths if arguments.kind == "paths" else VelocityMap.read)
    drawing = out.with_name(f"{out.name}.png")
    if drawing.exists() and not out.exists():
        raise InputError(drawing, "--out", "is in the way of the picture; choose another name")
    paths = _paths(arguments.tracks) if arguments.tracks else _track(site)
    source, origin = f"{len(paths)} tracks of the site {site.name}", (arguments.tracks or [site.path])[0]
    if arguments.kind == "paths":
        activities = learn_paths(paths)
        if not any(one.scale == 1 for one in activities):
            raise InputError(
                origin, "", "has no two people or vehicles that went the same way; learn from a longer run"
            )
        text, picture = paths_text(activities, source), paths_picture(site, activities)
        use = "paths: {{learned: {!r}}}"
    else:
        if (velocities := learn_velocities(paths)) is None:
            raise InputError(origin, "", f"has under {FEWEST_ROWS} rows of moving vehicles, with vx and vy")
        text, picture = velocities.text(source), velocity_picture(site, velocities)
        use = "tracker: {{plugin: ground_model, velocity_map: {!r}}}"
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, text)
    write_whole(drawing, png_of(picture))
    print(f"Learned from {source}. Wrote {out}; look at {drawing}. To use it, put this in the site file:")
    print(f"pipeline:\n  {use.format(os.path.relpath(out, site.path.parent))}")
    return 0


def _paths(runs: Sequence[Path]) -> list[list["TrackRow"]]:
    from avitrack_ros.output.reading import read_all_tracks
    from avitrack_ros.output.run_writer import TRACKS

    paths = defaultdict(list)
    for number, run in enumerate(runs):
        for rows in read_all_tracks(run / TRACKS if run.is_dir() else run).values():
            for row in rows:
                paths[number, row.id].append(row)
    return list(paths.values())


def _track(site: "Site") -> list[list["TrackRow"]]:
    from avitrack_ros.cli.track import write_run
    from avitrack_ros.pipeline.offline import OfflineRun

    with tempfile.TemporaryDirectory() as folder:
        write_run(site, OfflineRun(site), Path(folder))
        return _paths([Path(folder)])
