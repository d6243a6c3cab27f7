"""The scores of the simulated `occlusion`, in which vehicles pass behind containers."""

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from avitrack_ros.evaluation.comparison import matches, on_the_ground
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.simulation.grounds import JUNCTION

_GATE_M = 2.0


def occlusion_scores(data: Path, out: Path) -> dict[str, float]:
    """The share of hidden vehicles that kept their id, the rows of people, and the share of truth that is hidden."""
    rows = [row for rows in read_tracks(data / "truth.csv").values() for row in rows]
    hidden, last_s = defaultdict(list), {row.id: row.time for row in rows}
    for row in filter(_is_hidden, rows):
        hidden[row.id].append(row.time)
    ids, kept = ids_by_time(data, out), []
    for name, times_s in hidden.items():
        if last_s[name] > times_s[-1] + 1:  # it came out before the film ended
            before = Counter(found for t, found in ids[name].items() if t < times_s[0])
            after = Counter(found for t, found in ids[name].items() if t > times_s[-1])
            kept.append(bool(before and after) and before.most_common(1)[0][0] == after.most_common(1)[0][0])
    people = sum(row.category == "person" for found in read_tracks(out / "tracks.csv").values() for row in found)
    return {
        "ids_kept": float(np.mean(kept)),
        "false_people": people,
        "hidden": sum(map(len, hidden.values())) / len(rows),
    }


def ids_by_time(data: Path, out: Path) -> dict[str, dict[float, str]]:
    """For each true object, the id of the track that matches it at each time at which one does."""
    found = defaultdict(dict)
    for frame in on_the_ground(read_tracks(data / "truth.csv"), read_tracks(out / "tracks.csv"), _GATE_M, None):
        for row, column in matches(frame.similarity):
            found[frame.truth_ids[row]][frame.truth_rows[row].time] = frame.result_ids[column]
    return found


def _is_hidden(row: TrackRow) -> bool:
    """Whether the sight of every corner of its roof passes through the containers."""
    (block,), eye = JUNCTION.unlisted, np.array(JUNCTION.mounts["junction"].position_m)
    roof = np.column_stack([rectangle((row.x, row.y), row.heading, row.length, row.width), np.full(4, row.height)])
    low, high = np.transpose([block.x_m, block.y_m, block.z_m])
    reaches = np.sort([(low - eye) / (roof - eye), (high - eye) / (roof - eye)], axis=0)
    return bool((reaches[0].max(axis=1) < np.minimum(reaches[1].min(axis=1), 1)).all())
