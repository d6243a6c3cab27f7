"""Scores the answers to "is this path clear?" against the simulator's truth.

    paths.py [CASE]...

Twice a second, tugs of 3 x 1.5 x 2 m that are in no picture ask about straight paths from random places, at 2 m/s for
3 s, with a margin of 0.3 m. A path is truly blocked if that box, without the margin, would touch a person or a
vehicle at the same moment. Paths that begin within 1 m of one, or come that near an aircraft or a bridge, whose true
shapes the truth does not hold, are not asked about.

The stand's own vehicles ask too, about the next 3 s of their true paths, while they drive well within the area: without
sensors of their own, and with a `sight` of 3 m. bench_cases.py explains cases.
"""

import argparse
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np
import shapely
from bench_cases import Case
from footage import print_head, print_row

from avitrack_ros.activity.guidance import Guide
from avitrack_ros.activity.path_check import Clearance, PlannedPath, check_path
from avitrack_ros.activity.solids import polygons
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.surveying import Surveying
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.loading import load_site

CASES = (
    "turnaround,seed=1",
    "turnaround,seed=23",
    "turnaround,seed=1,conditions=rain",
    "turnaround,seed=1,conditions=night",
)
_BOX, _CLEARANCE_M, _MARGIN_M, _SPEED_M_S = rectangle((0, 0), 0, 3, 1.5), 2.3, 0.3, 2.0
_TIMES_S = np.arange(13) * 0.25
_EVERY_S, _PATHS_AT_A_TIME, _APART_M = 0.5, 60, 1.0
_SIGHTS_M = (0.0, 3.0)
_SOON_S = 1.5
"""In which such a tug notices and stops."""


def true_shapes(rows: Sequence[TrackRow], large: bool) -> shapely.Geometry:
    """Of the aircraft and bridges, or of all else."""
    chosen = [row for row in rows if (row.category == "aircraft" or row.subtype == "jet_bridge") == large]
    return shapely.union_all(polygons([rectangle((r.x, r.y), r.heading, r.length, r.width) for r in chosen]))


def rows_ahead(truth: Mapping[float, list[TrackRow]], now_s: float) -> list[list[TrackRow]]:
    """The truth at each time of a path."""
    known_s = np.array(list(truth))
    return [truth[known_s[np.abs(known_s - now_s - later_s).argmin()]] for later_s in _TIMES_S]


def questions(
    truth: Mapping[float, list[TrackRow]], now_s: float, area: np.ndarray, rng: np.random.Generator
) -> Iterator[tuple[PlannedPath, float]]:
    """Paths, and the seconds after which each is truly blocked: infinite for one that is not."""
    rows = rows_ahead(truth, now_s)
    small, large = (np.array([true_shapes(then, large) for then in rows]) for large in (False, True))
    for _ in range(_PATHS_AT_A_TIME):
        start, heading = rng.uniform(area.min(axis=0), area.max(axis=0)), rng.uniform(-np.pi, np.pi)
        places = start + np.outer(_SPEED_M_S * _TIMES_S, [np.cos(heading), np.sin(heading)])
        path = PlannedPath(np.column_stack([places, np.full(len(places), heading)]), _BOX, _TIMES_S, margin_m=_MARGIN_M)
        boxes = shapely.polygons(path.outlines(path.poses))
        if not (shapely.dwithin(boxes, large, _APART_M).any() or shapely.dwithin(boxes[0], small[0], _APART_M)):
            yield path, float(_TIMES_S[shapely.intersects(boxes, small)].min(initial=np.inf))


def own_paths(truth: Mapping[float, list[TrackRow]], now_s: float, area: np.ndarray) -> Iterator[PlannedPath]:
    """Of the true vehicles that drive, but for the tractor that goes under the aircraft."""
    then, inner = [{row.id: row for row in rows} for rows in rows_ahead(truth, now_s)], shapely.Polygon(area).buffer(-5)
    for first in then[0].values():
        rows = [one[first.id] for one in then if first.id in one]
        drives = (
            first.category == "vehicle" and first.subtype != "pushback_tractor" and np.hypot(first.vx, first.vy) > 1
        )
        if drives and len(rows) == len(then) and all(shapely.contains_xy(inner, row.x, row.y) for row in rows):
            poses = np.array([(row.x, row.y, row.heading) for row in rows])
            yield PlannedPath(poses, rectangle((0, 0), 0, first.length, first.width), _TIMES_S, margin_m=_MARGIN_M)


def score(case: Case) -> None:
    site, truth = load_site(case.folder() / "site.yaml"), read_tracks(case.folder() / "truth.csv")
    fusion, surveying, watching = build_fusion(site), Surveying(site), Watching(site)
    guide, rng, area = Guide(site.file, _CLEARANCE_M), np.random.default_rng(0), np.array(site.file.area)
    answers, spent_s, due_s = Counter[tuple[str, Clearance]](), 0.0, 0.0
    own: dict[float, list[bool]] = {sight_m: [] for sight_m in _SIGHTS_M}
    for instant in case.instants():
        scene = surveying.update(instant, fusion.update(instant))
        outlook, now_s = watching.update(scene), seconds(instant.stamp)
        if due_s <= now_s <= max(truth) - _TIMES_S[-1]:
            due_s, feed = now_s + _EVERY_S, guide.feed(scene)
            for path, after_s in questions(truth, now_s, area, rng):
                blocked = "soon" if after_s <= _SOON_S else "later" if np.isfinite(after_s) else "never"
                began_s = time.process_time()
                answers[blocked, check_path(path, feed, outlook, instant.stamp, _CLEARANCE_M).state] += 1
                spent_s += time.process_time() - began_s
            for path, sight_m in product(own_paths(truth, now_s, area), _SIGHTS_M):
                its_feed = guide.feed(scene, path.outline_at_start(), sight_m)
                own[sight_m].append(
                    check_path(path, its_feed, outlook, instant.stamp, _CLEARANCE_M).state == Clearance.CLEAR
                )
    totals = {truly: sum(answers[truly, state] for state in Clearance) for truly in ("soon", "later", "never")}
    wrong = (f"{answers[truly, Clearance.CLEAR]} of {totals[truly]}" for truly in ("soon", "later"))
    states = Clearance.CLEAR, Clearance.UNKNOWN, Clearance.BLOCKED
    shares = (f"{answers['never', state] / totals['never']:.0%}" for state in states)
    print_row(
        str(case),
        *wrong,
        *shares,
        *(f"{np.mean(clear):.0%}" for clear in own.values()),
        f"{1000 * spent_s / answers.total():.1f}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", default=CASES)
    print_head(
        "Case",
        f"Called clear, but blocked within {_SOON_S} s",
        "later",
        "Never blocked: clear",
        "unknown",
        "blocked",
        "The stand's vehicles: clear",
        "with sight",
        "CPU ms an answer",
    )
    for name in parser.parse_args().cases:
        score(Case.parse(name))


if __name__ == "__main__":
    main()
