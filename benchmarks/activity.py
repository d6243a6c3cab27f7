"""The figures of docs/activity.md and docs/guidance.md, from pictures."""

import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from footage import avitrack, print_head, print_row

from avitrack_ros.activity.guidance import FREE, OCCUPIED, UNKNOWN, Guide
from avitrack_ros.evaluation.events import score_events
from avitrack_ros.output.reading import read_tracks
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.loading import load_site

RUNS = [("turnaround", seed) for seed in (0, 1, 5, *range(9, 17))] + [("incursions", seed) for seed in (0, 9)]


def row(data: Path, out: Path, results: Iterable[object], offline: OfflineRun) -> list[object]:
    site, truth = load_site(data / "site.yaml"), read_tracks(data / "truth.csv")
    writer, guide, under = RunWriter(site, out), Guide(site.file, 2.3), Counter[int]()
    for result in results:
        writer.write(result)
        if isinstance(result, Scene) and result.surveyed:
            rows = truth.get(round(seconds(result.tracks.stamp), 3), [])
            under.update(guide.feed(result).grid.at([(r.x, r.y) for r in rows if r.category == "person"]).tolist())
    writer.close(offline.summary())
    scores, cells = score_events(data, out), []
    for kind in ("milestone", "alert"):
        cells += [f"{scores[f'{kind}s_found']} of {scores[f'{kind}s']}", scores[f"{kind}s_false"]]
        cells += [f"{scores[f'{kind}_{name}']:.1f} s" for name in ("error", "delay")]
    return [*cells, *(f"{under[value] / under.total():.1%}" for value in (OCCUPIED, UNKNOWN, FREE))]


if __name__ == "__main__":
    columns = [f"{kind}: {what}" for kind in ("Milestones", "Alerts") for what in ("found", "false", "error", "delay")]
    print_head("Run", *columns, "People's cells: occupied", "unknown", "free")
    for scenario, seed in RUNS:
        with tempfile.TemporaryDirectory() as scratch:
            avitrack("simulate", folder := Path(scratch, "set"), "--scenario", scenario, "--seed", seed)
            run = OfflineRun(load_site(folder / "site.yaml"))
            print_row(f"{scenario} {seed}", *row(folder, Path(scratch, "out"), run.results(), run))
