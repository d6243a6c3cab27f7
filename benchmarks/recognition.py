"""Types, poses and the cost of fitting on simulated turnarounds, with the whole library and without some types.

python benchmarks/recognition.py [DATA_SET...]
"""

import gc
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from footage import avitrack, print_head, print_row

from avitrack_ros.evaluation.comparison import Comparison, matches, on_the_ground
from avitrack_ros.evaluation.mot import mot_scores
from avitrack_ros.evaluation.recognition import recognition_scores
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Tracks, TrackState
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

SEEDS = (11, 12)
LEFT_OUT = ("belt_loader", "catering_truck", "ground_power_unit", "pushback_tractor", "tanker")
_SCORES = ("mota", "idf1", "vehicles", "category", "subtype", "position", "heading")


def compared(site: Site, results: Iterable[Tracks]) -> list[Comparison]:
    rows = {
        seconds(tracks.stamp): [
            TrackRow(0, str(t.id), *t.position.tolist(), heading=t.heading, category=t.category, subtype=t.subtype)
            for t in tracks.tracks
            if t.state != TrackState.TENTATIVE
        ]
        for tracks in results
    }
    return list(on_the_ground(read_tracks(site.path.parent / "truth.csv"), rows, 1.0, site.file.area))


def unnamed(frames: Sequence[Comparison], subtype: str) -> str:
    """The share of that type's rows that were found, and the share of those without a subtype."""
    pairs = [(f.truth_rows[i], f.result_rows[j]) for f in frames for i, j in matches(f.similarity)]
    empty = [not found.subtype for true, found in pairs if true.subtype == subtype]
    rows = sum(row.subtype == subtype for frame in frames for row in frame.truth_rows)
    return f"{len(empty) / rows:.2f}, {sum(empty) / max(len(empty), 1):.2f}"


def measure(folder: Path) -> list[str]:
    site = load_site(folder / "site.yaml")
    warm_up(site)
    run = OfflineRun(site)
    instants, results = zip(*run.fused(), strict=True)
    frames, duration_s = compared(site, results), seconds(instants[-1].stamp)
    scores = mot_scores(frames) | recognition_scores(frames)
    loads = (run.summary().stage_cpu_s.get(stage, 0.0) / duration_s for stage in ("fitting", "fusion"))
    print_row(site.name, *(scores[name] for name in _SCORES), *(f"{100 * load:.1f} %" for load in loads))
    reduced = load_site(site.path, [f"without_models={','.join(LEFT_OUT)}"])
    frames = compared(reduced, map(build_fusion(reduced).update, instants))
    return [site.name, *(unnamed(frames, subtype) for subtype in LEFT_OUT)]


if __name__ == "__main__":
    gc.set_threshold(100_000)  # every instant is kept, and searching those for garbage would count as fitting
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(name) for name in sys.argv[1:]]
        for seed in () if folders else SEEDS:
            folders.append(Path(scratch, str(seed)))
            avitrack("simulate", folders[-1], "--scenario", "turnaround", "--seed", seed)
        print_head("Set", *_SCORES, "Cameras' fits, of a core", "Fusion")
        without = [measure(folder) for folder in folders]
    print_head("Left out: found, without subtype", *LEFT_OUT)
    for row in without:
        print_row(*row)
